package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/chart"
	"github.com/visibias/visibias/core/internal/show/wording"
)

// linesInPanel is as many as have colours of their own.
const linesInPanel = 6

// grid lays out the points of a sweep. One key runs along an axis, the next has a line for each value, and any others a panel.
type grid struct {
	axes   []results.Axis
	points []results.SweptPoint
	order  []int // of the keys: the first is on the axis. Others of one value are left out
}

// newGrid takes for the axis the key with most values, and one of numbers before any other.
func newGrid(s *results.Sweep, points []results.SweptPoint) grid {
	g := grid{axes: s.Axes, points: points}
	for a, axis := range s.Axes {
		if len(axis.Labels) > 1 {
			g.order = append(g.order, a)
		}
	}
	slices.SortStableFunc(g.order, func(a, b int) int {
		first, second := s.Axes[a], s.Axes[b]
		return cmp.Or(len(second.Numbers)-len(first.Numbers), len(second.Labels)-len(first.Labels))
	})
	if g.order == nil {
		g.order = []int{0}
	}
	return g
}

func (g grid) along() results.Axis { return g.axes[g.order[0]] }

// label gives the values of some keys at a point.
func (g grid) label(p results.SweptPoint, keys []int) string {
	var parts []string
	for _, a := range keys {
		parts = append(parts, wording.ShortKey(g.axes, a)+" = "+g.axes[a].Labels[p.Index[a]])
	}
	return strings.Join(parts, ", ")
}

// reading is the answer at one point, with the ends of its bar. Unless its status is found, it is only a bound.
type reading struct {
	value, low, high float64
	status           string
}

var missing = reading{math.NaN(), math.NaN(), math.NaN(), results.Found}

// groups splits the numbers of some points by a name, and keeps their order.
func groups(points []int, name func(int) string) (all [][]int) {
	places := map[string]int{}
	for _, i := range points {
		place, ok := places[name(i)]
		if !ok {
			place, places[name(i)], all = len(all), len(all), append(all, nil)
		}
		all[place] = append(all[place], i)
	}
	return all
}

// panels shows a quantity against the first key, with any limit on it.
func (g grid) panels(title, quantity string, limit *chart.Rule, at func(point int) reading) (panels []chart.Panel) {
	var known []int
	for i := range g.points {
		if !math.IsNaN(at(i).value) {
			known = append(known, i)
		}
	}
	byLine, byPanel := g.order[1:min(2, len(g.order))], g.order[min(2, len(g.order)):]
	for _, points := range groups(known, func(i int) string { return g.label(g.points[i], byPanel) }) {
		for lines := range slices.Chunk(groups(points, func(i int) string { return g.label(g.points[i], byLine) }), linesInPanel) {
			p := chart.Panel{Title: strings.TrimSuffix(title+": "+g.label(g.points[points[0]], byPanel), ": ")}
			var values []float64
			for n, line := range lines {
				p.Series = append(p.Series, g.line(g.label(g.points[line[0]], byLine), n, len(lines), line, at)...)
				for _, i := range line {
					values = append(values, at(i).value)
				}
			}
			if limit != nil {
				p.Rules, values = []chart.Rule{*limit}, append(values, limit.At)
			}
			along := g.along()
			p.X = chart.Axis{Label: withUnit(along.Key, along.Unit), Log: logarithmic(along.Numbers)}
			if p.Y = (chart.Axis{Label: quantity, Log: slices.Max(values) > 4*slices.Min(values)}); along.Numbers == nil {
				p = sideways(p, along)
			}
			panels = append(panels, p)
		}
	}
	return panels
}

// line returns the n-th of a panel's lines, and then its bounds.
func (g grid) line(label string, n, of int, points []int, at func(int) reading) []chart.Series {
	along, style := g.along(), chart.Nth(n)
	place := func(i int) float64 {
		index := g.points[i].Index[g.order[0]]
		if along.Numbers == nil {
			return float64(len(along.Labels)-1-index) - 2*spread(n, of)
		}
		return along.Numbers[index]
	}
	if along.Numbers == nil {
		style = style.Plain()
	}
	bound := func(what string, marker chart.Marker) chart.Series {
		return chart.Series{Label: strings.TrimPrefix(label+", "+what, ", "), Style: chart.Style{Color: style.Color, Marker: marker, Hollow: true}}
	}
	found, atLeast, atMost := chart.Series{Label: label, Style: style}, bound("at least", chart.Triangle), bound("at most", chart.Wedge)
	for _, i := range slices.SortedStableFunc(slices.Values(points), func(a, b int) int { return cmp.Compare(place(a), place(b)) }) {
		r := at(i)
		if s := map[string]*chart.Series{results.AboveRange: &atLeast, results.BelowRange: &atMost}[r.status]; s != nil {
			s.X, s.Y, r = append(s.X, place(i)), append(s.Y, r.value), missing
		}
		found.X, found.Y, found.Low, found.High = append(found.X, place(i)), append(found.Y, r.value), append(found.Low, r.low), append(found.High, r.high)
	}
	return []chart.Series{found, atLeast, atMost}
}

// logarithmic reports whether values span a wide range, and are spaced more evenly in their logarithm.
func logarithmic(values []float64) bool {
	sorted := slices.Sorted(slices.Values(values))
	n := len(sorted)
	if n < 2 || sorted[0] <= 0 || sorted[n-1] < 4*sorted[0] {
		return false
	}
	var step, ratio float64 // the largest, as a part of the whole
	for i := range n - 1 {
		step = max(step, (sorted[i+1]-sorted[i])/(sorted[n-1]-sorted[0]))
		ratio = max(ratio, math.Log(sorted[i+1]/sorted[i])/math.Log(sorted[n-1]/sorted[0]))
	}
	return ratio <= step
}

// sideways gives each value of a key that is no number a row, where its name has room.
func sideways(p chart.Panel, along results.Axis) chart.Panel {
	names := slices.Clone(along.Labels)
	slices.Reverse(names)
	p.Title += ", by " + along.Key
	p.X, p.Y = p.Y, namedRows(names)
	for i, s := range p.Series {
		p.Series[i] = chart.Series{Label: s.Label, Style: s.Style, X: s.Y, Y: s.X, Left: s.Low, Right: s.High}
	}
	for i := range p.Rules {
		p.Rules[i].Vertical = true
	}
	return p
}
