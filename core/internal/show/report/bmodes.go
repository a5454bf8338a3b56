package report

import (
	"slices"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/chart"
	"github.com/visibias/visibias/core/internal/show/number"
	"github.com/visibias/visibias/core/internal/show/table"
	"github.com/visibias/visibias/core/internal/show/wording"
)

// falseBChart sets false B-modes against the error of BB and the signals, and says how to read that. Without a theory it shows the input, if that is known.
func falseBChart(series []chart.Series, bands []results.Band, sigma, input results.Values, theory *results.Theory) (chart.Figure, string) {
	p := bandPanel("False BB against the signal", bands, chart.Axis{Label: powerLabel, Log: true})
	p.Series = append(slices.Clone(series), acrossBands("σ of BB", chart.Style{Color: chart.Grey, Line: chart.Dotted}, bands, sigma))
	caption := " It matters to this experiment where it nears σ, and to any deeper one where it nears the signal"
	signal := chart.Style{Color: chart.Ink, Line: chart.Solid}
	switch {
	case theory != nil && theory.TensorBB != nil:
		caption += ": lensing, or primordial tensors."
		p.Series = append(p.Series,
			curve("lensing", signal, theory.LMin, theory.LensingBB, 1),
			curve("tensors, r = 0.01", chart.Style{Color: chart.Ink, Line: chart.Dashed}, theory.LMin, theory.TensorBB, 0.01),
			curve("r = 0.001", chart.Style{Color: chart.Grey, Line: chart.Dashed}, theory.LMin, theory.TensorBB, 0.001))
	case theory != nil:
		caption += ". The input has no tensor template, so lensing and tensors are not shown apart."
		p.Series = append(p.Series, curve("input", signal, theory.LMin, theory.Input["BB"], 1))
	default:
		caption += "."
		p.Series = append(p.Series, acrossBands("input", signal, bands, input))
	}
	return chart.Figure{Wide: true, Panels: []chart.Panel{p}}, caption
}

func falseBFigure(variants []variant, theory *results.Theory) figure {
	if len(variants) == 0 || variants[0].results.Spectra["BB"] == nil {
		return figure{}
	}
	var series []chart.Series
	for i, v := range variants {
		power, errors := eachBand(v.results.Bands, func(band int) (float64, float64) { return table.FalsePower(v.results.Spectra["BB"], band) })
		series = append(series, perBand(v.label("false BB"), chart.Nth(i), v.results.Bands, 0, power, errors))
	}
	first := variants[0].results
	drawn, key := falseBChart(series, first.Bands, first.Spectra["BB"].Sigma, first.Spectra["BB"].Input, theory)
	caption := "False BB is the rms shift that the systematics cause in the BB estimate, " + wording.Skies(first.Verdict.Basis) + ", with Monte Carlo errors." + key
	if first.R != nil {
		caption += " The simulated sky has r\u00a0=\u00a0" + number.Short(first.R.Input, 6) + "."
	}
	return figure{Name: "false-b-modes", Title: "False B-modes", Caption: caption, chart: drawn}
}

// budgetFalseBFigure is empty for a budget that was saved without its false BB.
func budgetFalseBFigure(b *results.Budget, theory *results.Theory) figure {
	searches := table.AtBudget(b)
	if len(searches) == 0 {
		return figure{}
	}
	var series []chart.Series
	for i, t := range searches {
		power, errors := eachBand(b.Bands, func(band int) (float64, float64) { return table.FalseBB(b, t, band) })
		series = append(series, perBand(t.Name, chart.Nth(i), b.Bands, spread(i, len(searches)), power, errors))
	}
	drawn, key := falseBChart(series, b.Bands, b.SigmaBB, nil, theory)
	caption := "The rms shift of the BB estimate with each systematic alone at its tolerance"
	if len(b.Tolerances) > 1 && b.Together != nil && b.Together.FalseBB != nil {
		caption += ", and with all together at their common factor"
	}
	caption += ", " + wording.Skies(b.Basis) + ", with Monte Carlo errors." + key
	if slices.ContainsFunc(searches, func(t results.Tolerance) bool { return t.Status == results.AboveRange }) {
		caption += " One that never reaches the limit is shown at the top of its range."
	}
	return figure{Name: "budget-false-b-modes", Title: "False B-modes at the budget", Caption: caption, chart: drawn}
}
