package chart

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"strconv"
	"sync"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// canvas is a vg.Canvas that writes each mark in several formats at once. gonum's own, for SVG and PDF,
// took over three times as long: each draws the panel anew, compresses its images again and prints with fmt.
// It draws no arcs, and only turns and moves text.
type canvas struct {
	state
	saved   []state
	formats []format
}

// state is what Push saves.
type state struct {
	pen
	origin vg.Point
	angle  float64
}

type pen struct {
	color  color.RGBA
	width  vg.Length
	dashes []vg.Length
}

// format takes marks in points from a panel's bottom left corner.
type format interface {
	path(p vg.Path, with pen, filled bool)
	text(s string, face font.Face, at vg.Point, angle float64, c color.RGBA)
	image(box vg.Rectangle, encoded []byte) // a PNG with a palette
}

func (c *canvas) SetLineWidth(width vg.Length)                { c.width = width }
func (c *canvas) SetLineDash(dashes []vg.Length, _ vg.Length) { c.dashes = dashes }
func (c *canvas) Rotate(angle float64)                        { c.angle += angle }
func (c *canvas) Translate(by vg.Point)                       { c.origin = c.place(by) }
func (c *canvas) Scale(_, _ float64)                          { panic("chart: nothing is drawn to a scale") }
func (c *canvas) Push()                                       { c.saved = append(c.saved, c.state) }
func (c *canvas) Pop()                                        { c.state, c.saved = c.saved[len(c.saved)-1], c.saved[:len(c.saved)-1] }

func (c *canvas) SetColor(to color.Color) {
	if to == nil {
		to = color.Black
	}
	c.color, _ = color.RGBAModel.Convert(to).(color.RGBA)
}

func (c *canvas) place(p vg.Point) vg.Point {
	sin, cos := math.Sincos(c.angle)
	return c.origin.Add(p.Scale(vg.Length(cos))).Add(vg.Point{X: -p.Y, Y: p.X}.Scale(vg.Length(sin)))
}

func (c *canvas) Stroke(p vg.Path) {
	for _, f := range c.formats {
		if c.width > 0 {
			f.path(p, c.pen, false)
		}
	}
}

func (c *canvas) Fill(p vg.Path) {
	for _, f := range c.formats {
		f.path(p, c.pen, true)
	}
}

func (c *canvas) FillString(face font.Face, at vg.Point, s string) {
	for _, f := range c.formats {
		f.text(s, face, c.place(at), c.angle, c.color)
	}
}

func (c *canvas) DrawImage(box vg.Rectangle, img image.Image) {
	var encoded bytes.Buffer
	_ = pngEncoder.Encode(&encoded, img) // it fails only for an empty image
	for _, f := range c.formats {
		f.image(box, encoded.Bytes())
	}
}

// pngEncoder keeps its compressors, which take a megabyte each.
var pngEncoder = png.Encoder{CompressionLevel: png.BestSpeed, BufferPool: &pngBuffers{}}

type pngBuffers struct{ pool sync.Pool }

func (b *pngBuffers) Put(buffer *png.EncoderBuffer) { b.pool.Put(buffer) }

func (b *pngBuffers) Get() *png.EncoderBuffer {
	buffer, _ := b.pool.Get().(*png.EncoderBuffer)
	return buffer
}

// markup is the text of a drawing.
type markup []byte

func (m *markup) write(words ...string) {
	for _, word := range words {
		*m = append(*m, word...)
	}
}

// numbers writes some to a hundredth, with spaces between.
func (m *markup) numbers(values ...vg.Length) {
	text := *m
	for i, value := range values {
		if i > 0 {
			text = append(text, ' ')
		}
		n := int64(math.Round(100 * float64(value)))
		if n < 0 {
			text, n = append(text, '-'), -n
		}
		if text = strconv.AppendInt(text, n/100, 10); n%100 != 0 {
			text = append(text, '.', byte('0'+n/10%10), byte('0'+n%10))
		}
	}
	*m = text
}
