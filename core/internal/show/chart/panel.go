package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Measures of a panel, in points.
const (
	titleHeight = 17
	footHeight  = 34
	leftMargin  = 54
	rightMargin = 10
	edge        = 4
	nameHeight  = 19 // of a row that has a name on the vertical axis
)

// shape is the size of a figure's panels, in points, and how many stand in a row.
type shape struct {
	width, frameHeight vg.Length
	columns            int
}

var (
	// column is as wide as a journal's, and reads well on a phone.
	column = shape{264, 156, 3}
	half   = shape{340, 190, 2}
	full   = shape{680, 230, 1}
)

func (f Figure) shape() shape {
	switch n := len(f.Panels); {
	case f.Wide && n == 1:
		return full
	case f.Wide && (n == 2 || n == 4):
		return half
	}
	return column
}

var axisLine = draw.LineStyle{Color: Ink, Width: 0.6}

// placed is a panel with its ranges and its layout settled.
type placed struct {
	Panel
	shape
	types  *typesetter
	legend legend
	left   vg.Length // margin
}

// place lays the panels out, and returns the height that they share.
func (f Figure) place(s shape, types *typesetter) (panels []placed, height vg.Length) {
	detail := types.style(detailSize)
	var shared extent
	for i := range f.Panels {
		shared.add(&f.Panels[i], true)
	}
	for _, panel := range f.Panels {
		p := placed{Panel: panel, shape: s, types: types, left: leftMargin}
		var x, y extent
		x.add(&panel, false)
		if y.add(&panel, true); f.ShareY {
			y = shared
		}
		p.X, p.Y = x.fit(p.X), y.fit(p.Y)
		if p.Field != nil {
			p.left -= 6 // for the colour bar
		} else if n := vg.Length(len(p.Y.Names)); n > 0 {
			p.frameHeight = nameHeight * max(n+1, 3)
		}
		p.Title = shortened(p.Title, types.titleStyle(), s.width-2*edge)
		p.X.Label = shortened(p.X.Label, types.style(labelSize), 0.65*s.width)
		p.Y.Names = slices.Clone(p.Y.Names)
		for i, name := range p.Y.Names {
			p.Y.Names[i] = shortened(name, detail, 0.36*s.width)
		}
		beside := vg.Length(edge + 6) // the tick and the gap to its label
		if p.Y.Label != "" {
			beside += 18
		}
		for _, tick := range p.Y.ticks() {
			p.left = max(p.left, beside+detail.Width(tick.Label))
		}
		p.legend = newLegend(&p.Panel, detail, s.width-2*edge)
		height = max(height, titleHeight+p.legend.height+edge+p.frameHeight+footHeight)
		panels = append(panels, p)
	}
	return panels, vg.Length(math.Ceil(height.Points()))
}

func (p *placed) draw(c draw.Canvas) {
	corner := vg.Point{X: c.Min.X + edge, Y: c.Max.Y - titleHeight}
	c.FillText(p.types.titleStyle(), corner.Add(vg.Point{Y: 3}), p.Title)
	p.legend.draw(c, corner)

	f := frame{draw.Crop(c, p.left, -rightMargin, footHeight, 0), p.X, p.Y}
	if f.Max.Y = f.Min.Y + p.frameHeight; p.Field == nil && p.Y.Names != nil { // it may be much shorter than the others
		f.Max.Y = corner.Y - p.legend.height - edge
		f.Min.Y = f.Max.Y - p.frameHeight
	}
	if p.Field != nil {
		f.Max.X = f.Min.X + p.frameHeight
		f.field(p.Field, p.types.style(detailSize))
	} else {
		f.background(p.Rules)
	}
	p.axes(f)
	for i := range slices.Backward(p.Series) { // the first in the legend lies on top
		f.series(&p.Series[i])
	}
}

// axes has gonum draw them round the frame, so that the frames of a sheet line up.
func (p *placed) axes(f frame) {
	axes := plot.New()
	axes.BackgroundColor = nil
	for to, from := range map[*plot.Axis]Axis{&axes.X: p.X, &axes.Y: p.Y} {
		to.Min, to.Max, to.Scale, to.Padding = from.Min, from.Max, from.scale(), 0
		to.Width, to.Tick.LineStyle, to.Tick.Length, to.Tick.Marker = 0, axisLine, 3.5, plot.ConstantTicks(from.ticks())
		to.Label.Text, to.Label.Padding = from.Label, 2
		label, tick := &to.Label.TextStyle, &to.Tick.Label
		label.Color, label.Font, label.Handler = Ink, p.types.style(labelSize).Font, p.types
		tick.Color, tick.Font, tick.Handler = Ink, p.types.style(detailSize).Font, p.types
	}
	axes.Y.Label.Padding = 5
	outer := f.Canvas
	for range 3 { // gonum's margins depend a little on the size
		inner := axes.DataCanvas(outer)
		outer.Min, outer.Max = outer.Min.Add(f.Min.Sub(inner.Min)), outer.Max.Add(f.Max.Sub(inner.Max))
	}
	axes.Draw(outer)
	f.SetLineStyle(axisLine)
	f.Stroke(f.Rectangle.Path())
}
