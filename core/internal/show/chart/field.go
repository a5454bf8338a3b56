package chart

import (
	"bytes"
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Field is values on a plane: a grid that fills the axes, or dots. Its panel must give both ranges.
type Field struct {
	// Values are shown by colour, beside a colour bar. Dots without them are all blue.
	Values []float64
	Scale  Scale

	// Size is the side of a grid, whose rows run upwards. It is 0 for dots.
	Size int
	// Block, if not 0, makes the grid's cells crisp, and rules it after each Block of them.
	Block int

	X, Y     []float64
	Mirrored bool      // each dot also stands opposite the origin
	Radius   float64   // of a dot, in the units of the axes
	DX, DY   []float64 // an arrow on each dot, in the units of the axes; left out of a crowd
	Rings    []float64 // radii of circles about the origin, which must fit the axes
}

// Scale maps values to colours.
type Scale int

// The scales.
const (
	Magnitude   Scale = iota // from zero
	Logarithmic              // over the top two decades
	Signed                   // even about zero
)

const (
	// crowd is the number of dots above which they are drawn as an image.
	crowd = 1000
	// resolution is the side of such an image in pixels: 200 to the inch.
	resolution = 434
	// shades counts the colours of a scale. The palette has one more, for no value.
	shades = 63
)

var (
	// sequential gets steadily lighter, from violet through teal to yellow, so that it also reads in grey.
	sequential = blend(color.White, [][3]float64{{59, 18, 92}, {56, 86, 140}, {34, 144, 140}, {98, 196, 98}, {232, 208, 40}})
	diverging  = blend(color.Gray{0xb8}, [][3]float64{{16, 60, 120}, {70, 140, 196}, {250, 250, 250}, {220, 110, 70}, {130, 16, 28}})
)

// blend returns shades that run evenly through some colours, given as red, green and blue, and then blank.
func blend(blank color.Color, stops [][3]float64) (palette color.Palette) {
	for i := range shades {
		place := float64(i*(len(stops)-1)) / (shades - 1)
		from := min(int(place), len(stops)-2)
		mix := func(c int) uint8 {
			return uint8(stops[from][c] + (place-float64(from))*(stops[from+1][c]-stops[from][c]))
		}
		palette = append(palette, color.RGBA{mix(0), mix(1), mix(2), 0xff})
	}
	return append(palette, blank)
}

// colouring is a scale fitted to some values.
type colouring struct {
	Axis
	palette color.Palette
}

func (d *Field) colouring() colouring {
	if d.Values == nil {
		return colouring{palette: color.Palette{skyBlue, color.White}}
	}
	if _, high := bounds(d.Values, true); d.Scale == Logarithmic && high > 0 {
		return colouring{Axis{Log: true, Min: high / 100, Max: high}, sequential}
	}
	low, high := bounds(d.Values, false)
	top := max(-low, high)
	if top < 1e-150 {
		top = 1
	}
	if d.Scale == Signed {
		return colouring{Axis{Min: -top, Max: top}, diverging}
	}
	return colouring{Axis{Max: top}, sequential}
}

func (c colouring) blank() uint8 { return uint8(len(c.palette) - 1) }

// index returns the colour of values[i].
func (c colouring) index(values []float64, i int) uint8 {
	if values == nil {
		return 0
	} else if !drawable(values[i]) {
		return c.blank()
	}
	return uint8(math.Round(min(max(c.fraction(values[i]), 0), 1) * (shades - 1)))
}

func (f frame) field(d *Field, style text.Style) {
	colours := d.colouring()
	switch {
	case d.Size > 0:
		f.grid(d, colours)
	case d.crowded():
		f.DrawImage(f.Rectangle, f.crowdImage(d, colours))
	default:
		f.dots(d, colours)
	}
	for _, radius := range d.Rings {
		f.SetLineStyle(draw.LineStyle{Color: Ink, Width: 0.6, Dashes: []vg.Length{2.5, 1.5}})
		f.Stroke(circle(f.point(0, 0), f.length(radius)))
	}
	if d.Values != nil {
		f.colourBar(colours, style)
	}
}

// length converts a distance in the units of the axes.
func (f frame) length(distance float64) vg.Length {
	return f.Size().X * vg.Length(distance/(f.x.Max-f.x.Min))
}

func (f frame) grid(d *Field, colours colouring) {
	zoom := 1
	if d.Block > 0 { // viewers blur the pixels of an image, so each cell gets many
		zoom = resolution/d.Size + 1
	}
	side := d.Size * zoom
	img := image.NewPaletted(image.Rect(0, 0, side, side), colours.palette)
	for i := range d.Values {
		index, x, y := colours.index(d.Values, i), i%d.Size*zoom, (d.Size-1-i/d.Size)*zoom
		for row := range zoom {
			for column := range zoom {
				img.Pix[(y+row)*side+x+column] = index
			}
		}
	}
	f.DrawImage(f.Rectangle, img)
	var lines [][]vg.Point
	for i := d.Block; 0 < i && i < d.Size; i += d.Block {
		x, y := f.X(float64(i)/float64(d.Size)), f.Y(float64(i)/float64(d.Size))
		lines = append(lines, []vg.Point{{X: x, Y: f.Min.Y}, {X: x, Y: f.Max.Y}}, []vg.Point{{X: f.Min.X, Y: y}, {X: f.Max.X, Y: y}})
	}
	f.stroke(draw.LineStyle{Color: Grey, Width: 0.4}, lines...)
}

func (d *Field) crowded() bool { return len(d.X)*len(d.sides()) > crowd }

// sides returns the signs that the place of a dot takes.
func (d *Field) sides() []float64 {
	if d.Mirrored {
		return []float64{1, -1}
	}
	return []float64{1}
}

// dotRadius keeps dots visible in a sparse array, and modest in a small one.
func (f frame) dotRadius(d *Field) vg.Length {
	least := vg.Length(1.2)
	if d.crowded() {
		least = 0.6
	}
	return min(max(f.length(d.Radius), least), 7)
}

func (f frame) crowdImage(d *Field, colours colouring) image.Image {
	img := image.NewPaletted(image.Rect(0, 0, resolution, resolution), colours.palette)
	img.Pix = bytes.Repeat([]byte{colours.blank()}, len(img.Pix))
	radius := float64(f.dotRadius(d)/f.Size().X) * resolution
	reach := int(radius)
	var disc []int // offsets of its pixels from its centre
	for row := -reach; row <= reach; row++ {
		for column := -reach; column <= reach; column++ {
			if float64(row*row+column*column) <= radius*radius {
				disc = append(disc, row*resolution+column)
			}
		}
	}
	sides := d.sides()
	for i := range d.X {
		if !drawable(d.X[i]) || !drawable(d.Y[i]) {
			continue
		}
		index := colours.index(d.Values, i)
		for _, side := range sides {
			left, top := int(f.x.fraction(side*d.X[i])*resolution), int((1-f.y.fraction(side*d.Y[i]))*resolution)
			if min(left, top) < reach || max(left, top) >= resolution-reach {
				continue
			}
			for _, offset := range disc {
				img.Pix[top*resolution+left+offset] = index
			}
		}
	}
	return img
}

func (f frame) dots(d *Field, colours colouring) {
	radius := f.dotRadius(d)
	if d.DX != nil {
		radius /= 2.5
	}
	var paths [shades + 1]vg.Path // by colour
	var arrows [shades + 1][][]vg.Point
	for i := range d.X {
		at := f.point(d.X[i], d.Y[i])
		if !f.Contains(at) {
			continue
		}
		index := colours.index(d.Values, i)
		for _, side := range d.sides() {
			paths[index] = append(paths[index], circle(f.point(side*d.X[i], side*d.Y[i]), radius)...)
		}
		if d.DX != nil && math.Hypot(d.DX[i], d.DY[i]) > 0 {
			tip, angle := f.point(d.X[i]+d.DX[i], d.Y[i]+d.DY[i]), math.Atan2(d.DY[i], d.DX[i])
			barb := min(0.35*f.length(math.Hypot(d.DX[i], d.DY[i])), 4)
			arrows[index] = append(arrows[index], []vg.Point{at, tip}, []vg.Point{tip.Sub(polar(barb, angle+0.45)), tip, tip.Sub(polar(barb, angle-0.45))})
		}
	}
	for index, path := range paths {
		if path != nil {
			f.SetColor(colours.palette[index])
			f.Fill(path)
			f.stroke(draw.LineStyle{Color: colours.palette[index], Width: 0.7}, arrows[index]...)
		}
	}
}

func (f frame) colourBar(colours colouring, style text.Style) {
	bar := draw.Crop(f.Canvas, f.Size().X+6, 13, 0, 0)
	img := image.NewPaletted(image.Rect(0, 0, 1, shades), colours.palette)
	for i := range img.Pix {
		img.Pix[i] = uint8(shades - 1 - i)
	}
	bar.DrawImage(bar.Rectangle, img)
	var marks [][]vg.Point
	for _, tick := range colours.ticks() {
		if !tick.IsMinor() {
			at := vg.Point{X: bar.Max.X + 2, Y: bar.Y(colours.fraction(tick.Value))}
			marks = append(marks, []vg.Point{{X: bar.Max.X, Y: at.Y}, at})
			labelBeside(bar, style, at, tick.Label)
		}
	}
	strokeAll(bar, axisLine, marks...)
}
