package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/chart"
	"github.com/visibias/visibias/core/internal/show/number"
	"github.com/visibias/visibias/core/internal/show/table"
	"github.com/visibias/visibias/core/internal/show/wording"
)

// amplitudeFigure shows the criterion at each amplitude that the searches tried.
func amplitudeFigure(b *results.Budget) figure {
	f := figure{
		Name: "amplitude", Title: "Rms shift against amplitude", chart: chart.Figure{Wide: true},
		Caption: "The largest rms shift α over the bands for each spectrum, and the largest β of them all. ",
	}
	if b.Spectra == nil {
		f.Caption = "The rms shift in r. "
	}
	if b.Yield > 0 && b.Spectra != nil {
		f.Caption += fmt.Sprintf("Each is what %s of the arrays stay under in one band; the criterion holds them to all bands at once. ", wording.Percent(b.Yield))
	}
	f.Caption += "The tolerance is where the highest curve meets the limit, and its 95% Monte Carlo interval is shaded. " +
		"Markers stand where all draws were run. Beyond them, the dashed curve comes from a few of the same draws, scaled to meet the nearest marker: " +
		"it gives the slope, which is 1 for a first-order effect and 2 for a second-order one."
	for _, t := range table.Searches(b) {
		if len(t.Curve) == 0 {
			continue
		}
		p := chart.Panel{Title: t.Name, X: chart.Axis{Label: withUnit(t.Parameter, t.Unit), Log: true}}
		p.Rules = []chart.Rule{{Label: "limit " + wording.Limit(b.Limit), At: b.Limit, Line: chart.Dotted}}
		if t.Status == results.Found {
			p.Rules = append(p.Rules, chart.Rule{
				Label: "tolerance " + wording.Amount(t.Search), Vertical: true, At: float64(t.Value), Low: float64(t.Low), High: float64(t.High), Line: chart.Solid,
			})
		}
		p.Y, p.Series = searchCurves(b, t.Search)
		f.chart.Panels = append(f.chart.Panels, p)
	}
	return f
}

func searchCurves(b *results.Budget, s results.Search) (chart.Axis, []chart.Series) {
	all := b.Draws
	if b.Sky == results.AllSkies {
		all = s.Samples
	}
	var series []chart.Series
	add := func(label string, style chart.Style, of func(results.Point) float64) {
		var full, pilots track
		for _, p := range s.Curve {
			to := &full
			if p.Draws < all {
				to = &pilots
			}
			if p.Failed < p.Draws {
				to.x, to.y = append(to.x, p.Amplitude), append(to.y, number.Denoised(of(p)))
			}
		}
		beyond, dashed := pilots.continuing(full), chart.Style{Color: style.Color, Line: chart.Dashed}
		if full.x == nil {
			series = append(series, chart.Series{Label: label + ", few draws", Style: dashed, X: beyond.x, Y: beyond.y})
			return
		}
		series = append(series, chart.Series{Label: label, Style: style, X: full.x, Y: full.y}, chart.Series{Style: dashed, X: beyond.x, Y: beyond.y})
	}
	worst := func(p results.Point) float64 { return p.Worst.Value }
	if b.Spectra == nil {
		add("rms shift in r", chart.Nth(0), worst)
		return chart.Axis{Label: "rms shift in r", Log: true}, series
	}
	if b.Yield > 0 {
		add("criterion", chart.Style{Color: chart.Ink, Marker: chart.Wedge, Line: chart.Solid}, worst)
	}
	for i, name := range b.Spectra {
		add("α of "+name, chart.Nth(i), func(p results.Point) float64 { return p.Alpha[name] })
	}
	add("β", chart.Style{Color: chart.Grey, Marker: chart.Diamond, Hollow: true, Line: chart.Solid}, func(p results.Point) (largest float64) {
		for _, name := range b.Spectra {
			largest = max(largest, p.Beta[name])
		}
		return largest
	})
	return chart.Axis{Label: "α, β (units of σ)", Log: true}, series
}

// track is a quantity at rising amplitudes.
type track struct{ x, y []float64 }

// at interpolates a track as a power law between its neighbouring points, or the two at its end. It needs two.
func (t track) at(x float64) float64 {
	i, _ := slices.BinarySearch(t.x, x)
	i = min(max(i, 1), len(t.x)-1)
	return t.y[i-1] * math.Pow(t.y[i]/t.y[i-1], math.Log(x/t.x[i-1])/math.Log(t.x[i]/t.x[i-1]))
}

// continuing returns the pilots that lie beyond the ends of the full samples, scaled to meet those ends, with NaN between the two sides.
// A pilot's few draws are the same at every amplitude, so they miss the full sample by a factor that changes only slowly.
func (t track) continuing(full track) (scaled track) {
	if len(full.x) == 0 {
		return t
	} else if len(t.x) < 2 {
		return track{}
	}
	add := func(x, y float64) { scaled.x, scaled.y = append(scaled.x, x), append(scaled.y, y) }
	beyond := func(end int, side float64) {
		factor := full.y[end] / t.at(full.x[end])
		for i, x := range t.x {
			if side*(x-full.x[end]) > 0 {
				add(x, factor*t.y[i])
			}
		}
	}
	last := len(full.x) - 1
	beyond(0, -1)
	add(full.x[0], full.y[0])
	add(math.NaN(), math.NaN())
	add(full.x[last], full.y[last])
	beyond(last, 1)
	return scaled
}
