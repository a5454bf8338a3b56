package chart

import (
	"image"
	"image/color"
	"math"
	"sync"

	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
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

	X, Y   []float64
	Radius float64   // of a dot, in the units of the axes
	DX, DY []float64 // an arrow on each dot, in the units of the axes; left out of a crowd
	Rings  []float64 // radii of circles about the origin
}

// Scale maps values to colours.
type Scale int

// The scales.
const (
	Magnitude   Scale = iota // from zero
	Logarithmic              // over the top four decades at most
	Signed                   // even about zero
)

const (
	// crowd is the number of dots above which they are drawn as an image.
	crowd = 1000
	// resolution is the side of such an image in pixels: 240 to the inch.
	resolution = 520
	// shades counts the colours of a scale. The palette has white after them, for no value.
	shades = 255
)

var sequential = sync.OnceValue(func() color.Palette {
	// Steadily lighter from violet through teal to yellow, so that it also reads in grey.
	m, _ := moreland.NewLuminance([]color.Color{ // fails only if the colours do not get lighter
		color.RGBA{0x3b, 0x12, 0x5c, 0xff}, color.RGBA{0x38, 0x56, 0x8c, 0xff}, color.RGBA{0x22, 0x90, 0x8c, 0xff},
		color.RGBA{0x62, 0xc4, 0x62, 0xff}, color.RGBA{0xf0, 0xdc, 0x30, 0xff},
	})
	return sample(m)
})

var diverging = sync.OnceValue(func() color.Palette { return sample(moreland.SmoothBlueRed()) })

func sample(m palette.ColorMap) color.Palette {
	m.SetMin(0)
	m.SetMax(shades - 1)
	return append(m.Palette(shades).Colors(), color.White)
}

// colouring is a scale fitted to some values.
type colouring struct {
	Axis
	palette color.Palette
}

func (d *Field) colouring() colouring {
	if d.Values == nil {
		return colouring{palette: color.Palette{Blue, color.White}}
	}
	if low, high := bounds(d.Values, true); d.Scale == Logarithmic && low <= high {
		return colouring{Axis{Log: true, Min: min(max(low, high/1e4), high/10), Max: high}, sequential()}
	}
	low, high := bounds(d.Values, false)
	top := max(-low, high)
	if top < 1e-150 {
		top = 1
	}
	if d.Scale == Signed {
		return colouring{Axis{Min: -top, Max: top}, diverging()}
	}
	return colouring{Axis{Max: top}, sequential()}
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
	case len(d.X) > crowd:
		f.DrawImage(f.Rectangle, f.crowdImage(d, colours))
	default:
		f.dots(d, colours)
	}
	for _, radius := range d.Rings {
		if radius > 0 && radius < f.x.Max {
			f.SetLineStyle(draw.LineStyle{Color: Vermilion, Width: 0.6})
			f.Stroke(circle(f.point(0, 0), f.length(radius)))
		}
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
		for k := range zoom * zoom {
			img.Pix[(y+k/zoom)*side+x+k%zoom] = index
		}
	}
	f.DrawImage(f.Rectangle, img)
	var lines [][]vg.Point
	for i := d.Block; 0 < i && i < d.Size; i += d.Block {
		x, y := f.X(float64(i)/float64(d.Size)), f.Y(float64(i)/float64(d.Size))
		lines = append(lines, []vg.Point{{X: x, Y: f.Min.Y}, {X: x, Y: f.Max.Y}}, []vg.Point{{X: f.Min.X, Y: y}, {X: f.Max.X, Y: y}})
	}
	f.stroke(draw.LineStyle{Color: color.White, Width: 0.7}, lines...)
}

// dotRadius keeps dots visible in a sparse array, and modest in a small one.
func (f frame) dotRadius(d *Field) vg.Length {
	least := vg.Length(1.2)
	if len(d.X) > crowd {
		least = 0.55
	}
	return min(max(f.length(d.Radius), least), 7)
}

func (f frame) crowdImage(d *Field, colours colouring) image.Image {
	img := image.NewPaletted(image.Rect(0, 0, resolution, resolution), colours.palette)
	for i := range img.Pix {
		img.Pix[i] = colours.blank()
	}
	radius := float64(f.dotRadius(d)/f.Size().X) * resolution
	for i := range d.X {
		if !drawable(d.X[i]) || !drawable(d.Y[i]) {
			continue
		}
		x, y, index := f.x.fraction(d.X[i])*resolution, (1-f.y.fraction(d.Y[i]))*resolution, colours.index(d.Values, i)
		for row := max(0, int(y-radius)); row <= min(resolution-1, int(y+radius)); row++ {
			for column := max(0, int(x-radius)); column <= min(resolution-1, int(x+radius)); column++ {
				if dx, dy := float64(column)+0.5-x, float64(row)+0.5-y; dx*dx+dy*dy <= radius*radius {
					img.Pix[row*resolution+column] = index
				}
			}
		}
	}
	return img
}

func (f frame) dots(d *Field, colours colouring) {
	radius := f.dotRadius(d)
	var paths [shades + 1]vg.Path // by colour
	var arrows [][]vg.Point
	for i := range d.X {
		at := f.point(d.X[i], d.Y[i])
		if !f.Contains(at) {
			continue
		}
		index := colours.index(d.Values, i)
		paths[index] = append(paths[index], circle(at, radius)...)
		if d.DX != nil && math.Hypot(d.DX[i], d.DY[i]) > 0 {
			tip, angle := f.point(d.X[i]+d.DX[i], d.Y[i]+d.DY[i]), math.Atan2(d.DY[i], d.DX[i])
			barb := min(0.35*f.length(math.Hypot(d.DX[i], d.DY[i])), 4)
			arrows = append(arrows, []vg.Point{at, tip}, []vg.Point{tip.Sub(polar(barb, angle+0.45)), tip, tip.Sub(polar(barb, angle-0.45))})
		}
	}
	for index, path := range paths {
		if path != nil {
			f.SetColor(colours.palette[index])
			f.Fill(path)
		}
	}
	f.stroke(draw.LineStyle{Color: Ink, Width: 0.45}, arrows...)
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
