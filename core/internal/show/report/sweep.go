package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/chart"
	"github.com/visibias/visibias/core/internal/show/number"
	"github.com/visibias/visibias/core/internal/show/table"
	"github.com/visibias/visibias/core/internal/show/wording"
)

func (p *page) openSweep(s *results.Sweep, points []results.SweptPoint) {
	p.Title, p.Version = cmp.Or(p.Title, "Sweep"), cmp.Or(p.Version, s.Version)
	p.verdict(wording.Sweep(s, points), "none")
	g := newGrid(s, points)
	switch first := points[0]; {
	case first.Budget != nil:
		p.figure(g.tolerancesFigure())
	case first.Results.Verdict != nil:
		p.figure(g.verdictsFigure())
	default:
		ofR, ofBB := g.sigmaFigure(), g.bandErrorsFigure()
		if ofR.chart.Panels == nil {
			ofBB.Name = ofR.Name
		}
		p.figure(ofR)
		p.figure(ofBB)
	}
	p.table(table.Sweep(s, points), table.SweepKey(points))
}

func (g grid) figure(title, caption string, panels []chart.Panel) figure {
	return figure{Name: "sweep", Title: title + " against " + g.along().Key, Caption: caption, chart: chart.Figure{Wide: true, Panels: panels}}
}

func (g grid) tolerancesFigure() figure {
	caption := "The largest amplitude that each systematic may have alone, with its 95% Monte Carlo interval."
	order, found := table.SweptSearches(g.points)
	var panels []chart.Panel
	bounded := false
	for _, key := range order {
		panels = append(panels, g.panels(key.Name, withUnit("tolerance: "+key.Parameter, key.Unit), nil, func(i int) reading {
			s := found[key][i]
			if s == nil {
				return missing
			}
			bounded = bounded || s.Status != results.Found
			return reading{wording.Reached(*s), float64(s.Low), float64(s.High), s.Status}
		})...)
	}
	if slices.ContainsFunc(g.points, func(p results.SweptPoint) bool { return len(p.Budget.Tolerances) > 1 }) {
		caption += " The common factor is that on all of them at which they pass together."
	}
	if bounded {
		caption += " An open marker is only a bound, as the search left its range."
	}
	return g.figure("Tolerance", caption, panels)
}

func (g grid) verdictsFigure() figure {
	var panels []chart.Panel
	for _, onR := range []bool{false, true} {
		verdicts, limits := make([]*results.Verdict, len(g.points)), []float64{}
		for i, p := range g.points {
			if limitsRatio(p.Results) == onR {
				verdicts[i], limits = p.Results.Verdict, append(limits, p.Results.Verdict.Limit)
			}
		}
		if limits = slices.Compact(limits); len(limits) == 0 {
			continue
		}
		label, rule := "largest α or β (units of σ)", limitRule(limits[0])
		if onR {
			label = "rms shift in r"
		}
		if len(limits) > 1 {
			label, rule = "worst measure / its limit", chart.Rule{Label: "limit", At: 1, Line: chart.Dashed}
		}
		panels = append(panels, g.panels("Worst measure", label, &rule, func(i int) reading {
			v := verdicts[i]
			if v == nil {
				return missing
			}
			scale := rule.At / v.Limit
			value, spread := scale*number.Denoised(v.Worst.Value), scale*number.Denoised(v.Worst.Error)
			return reading{value, value - spread, value + spread, results.Found}
		})...)
	}
	return g.figure("The criterion", "The measure that comes closest to the limit, or passes it furthest, with its Monte Carlo standard error. "+
		"α is the rms shift of a band-power and β the rms change of its error. The errors are tolerable where it is less than the dashed limit.", panels)
}

func (g grid) sigmaFigure() figure {
	return g.figure("Error of r", "The Fisher error of the tensor-to-scalar ratio, without systematics.", g.panels("Error of r", "σ(r)", nil, func(i int) reading {
		return reading{wording.SigmaOfR(g.points[i].Results), missing.low, missing.high, results.Found}
	}))
}

func (g grid) bandErrorsFigure() figure {
	f := figure{
		Name: "sweep-bb", Title: "Errors of BB", chart: chart.Figure{Wide: true, ShareY: true},
		Caption: "The Fisher error of BB in each band, at each point. The band-powers are detected where it lies under the input.",
	}
	for points := range slices.Chunk(g.points, linesInPanel) {
		p := chart.Panel{Title: "Errors of BB", X: chart.Axis{Label: "multipole ℓ"}, Y: chart.Axis{Label: powerLabel, Log: true}}
		var inputs []chart.Series
		for i, point := range points {
			r := point.Results
			if bb := r.Spectra["BB"]; bb != nil {
				p.Series = append(p.Series, perBand(g.label(point, g.order), chart.Nth(i), r.Bands, spread(i, len(points)), bb.Sigma, nil))
				inputs = append(inputs, acrossBands("input", chart.Style{Color: chart.Ink, Line: chart.Solid}, r.Bands, bb.Input))
			}
		}
		if inputs == nil {
			continue
		}
		if p.Series = append(p.Series, inputs[0]); len(points) > 1 {
			p.Series[len(p.Series)-1].Label = fmt.Sprint("input at ", p.Series[0].Label)
		}
		f.chart.Panels = append(f.chart.Panels, p)
	}
	return f
}
