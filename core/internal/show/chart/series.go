package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// frame is the area inside the axes of a panel whose ranges are settled.
type frame struct {
	draw.Canvas
	x, y Axis
}

// fraction returns where v lies along a. A value off the axis lands at most one length beyond it.
func (a Axis) fraction(v float64) float64 {
	place := (v - a.Min) / (a.Max - a.Min)
	if a.Log && v <= 0 {
		return -1
	} else if a.Log {
		place = math.Log(v/a.Min) / math.Log(a.Max/a.Min)
	}
	return min(max(place, -1), 2)
}

func (f frame) point(x, y float64) vg.Point {
	return vg.Point{X: f.X(f.x.fraction(x)), Y: f.Y(f.y.fraction(y))}
}

// stroke draws the part of some lines that is inside the frame.
func (f frame) stroke(style draw.LineStyle, lines ...[]vg.Point) {
	strokeAll(f.Canvas, style, f.ClipLinesXY(lines...)...)
}

// strokeAll draws lines as one path, which keeps the files small.
func strokeAll(c draw.Canvas, style draw.LineStyle, lines ...[]vg.Point) {
	var path vg.Path
	for _, points := range lines {
		for i, p := range points {
			if i == 0 {
				path.Move(p)
			} else {
				path.Line(p)
			}
		}
	}
	if path != nil {
		c.SetLineStyle(style)
		c.Stroke(path)
	}
}

func (l Line) style(c color.Color) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: 1, Dashes: map[Line][]vg.Length{Dashed: {4.5, 2.5}, Dotted: {1.1, 1.9}}[l]}
}

// shows reports whether s has any point to draw.
func (s *Series) shows() bool {
	for i := range s.X {
		if drawable(s.X[i]) && drawable(s.Y[i]) {
			return true
		}
	}
	return false
}

func (f frame) series(s *Series) {
	var lines, bars [][]vg.Point
	var marks []vg.Point
	broken := true
	for i, x := range s.X {
		y := s.Y[i]
		if !drawable(x) || !drawable(y) {
			broken = true
			continue
		}
		if broken {
			lines, broken = append(lines, nil), false
		}
		p := f.point(x, y)
		lines[len(lines)-1], marks = append(lines[len(lines)-1], p), append(marks, p)
		if s.Low != nil && drawable(s.Low[i]) && drawable(s.High[i]) {
			bars = append(bars, []vg.Point{f.point(x, s.Low[i]), f.point(x, s.High[i])})
		}
		if s.Left != nil && drawable(s.Left[i]) && drawable(s.Right[i]) {
			bars = append(bars, []vg.Point{f.point(s.Left[i], y), f.point(s.Right[i], y)})
		}
	}
	if s.Line != 0 {
		f.stroke(s.Line.style(s.Color), lines...)
	}
	f.stroke(Solid.style(s.Color), bars...)
	for _, p := range marks {
		if f.Contains(p) {
			s.mark(f.Canvas, p)
		}
	}
}

func (s Style) mark(c draw.Canvas, at vg.Point) {
	var path vg.Path
	switch s.Marker {
	case 0:
		return
	case Circle:
		path = circle(at, 2.3)
	case Square:
		path = polygon(at, 4, 2.8, math.Pi/4)
	case Triangle:
		path = polygon(at, 3, 3, math.Pi/2)
	case Diamond:
		path = polygon(at, 4, 2.8, 0)
	case Wedge:
		path = polygon(at, 3, 3, -math.Pi/2)
	}
	if c.SetColor(s.Color); s.Hollow {
		c.SetColor(color.White)
	}
	c.Fill(path)
	c.SetLineStyle(draw.LineStyle{Color: s.Color, Width: 0.8})
	c.Stroke(path)
}

func polar(radius vg.Length, angle float64) vg.Point {
	sin, cos := math.Sincos(angle)
	return vg.Point{X: radius * vg.Length(cos), Y: radius * vg.Length(sin)}
}

func polygon(centre vg.Point, corners int, radius vg.Length, turn float64) (path vg.Path) {
	path.Move(centre.Add(polar(radius, turn)))
	for i := 1; i < corners; i++ {
		path.Line(centre.Add(polar(radius, turn+2*math.Pi*float64(i)/float64(corners))))
	}
	path.Close()
	return path
}

// circle is four cubic arcs, as gonum's PDF canvas cannot join true arcs to a path.
func circle(centre vg.Point, radius vg.Length) (path vg.Path) {
	const handle = 4 * (math.Sqrt2 - 1) / 3
	from := vg.Point{X: radius}
	path.Move(centre.Add(from))
	for range 4 {
		to := vg.Point{X: -from.Y, Y: from.X}
		path.CubeTo(centre.Add(from).Add(to.Scale(handle)), centre.Add(to).Add(from.Scale(handle)), centre.Add(to))
		from = to
	}
	return path
}

// across returns the strip from low to high that crosses the frame.
func (f frame) across(vertical bool, low, high float64) vg.Rectangle {
	r := f.Rectangle
	if vertical {
		r.Min.X, r.Max.X = f.X(max(0, f.x.fraction(low))), f.X(min(1, f.x.fraction(high)))
	} else {
		r.Min.Y, r.Max.Y = f.Y(max(0, f.y.fraction(low))), f.Y(min(1, f.y.fraction(high)))
	}
	return r
}

func (f frame) lineAcross(vertical bool, at float64) []vg.Point {
	r := f.across(vertical, at, at)
	return []vg.Point{r.Min, r.Max}
}

// background draws the grid and the rules.
func (f frame) background(rules []Rule) {
	var grid [][]vg.Point
	for _, tick := range f.y.ticks() {
		if !tick.IsMinor() {
			grid = append(grid, f.lineAcross(false, tick.Value))
		}
	}
	f.stroke(draw.LineStyle{Color: gridColor, Width: 0.5}, grid...)
	for _, r := range rules {
		if r.Low < r.High {
			f.SetColor(shadeColor)
			f.Fill(f.across(r.Vertical, r.Low, r.High).Path())
		}
	}
	for _, r := range rules {
		if r.Line != 0 && drawable(r.At) {
			f.stroke(r.Line.style(Ink), f.lineAcross(r.Vertical, r.At))
		}
	}
}
