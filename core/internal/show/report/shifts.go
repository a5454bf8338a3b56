package report

import (
	"fmt"
	"slices"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/chart"
	"github.com/visibias/visibias/core/internal/show/number"
	"github.com/visibias/visibias/core/internal/show/table"
	"github.com/visibias/visibias/core/internal/show/wording"
)

// bSpectra are those that the paper judges.
var bSpectra = []string{"BB", "TB", "EB"}

// variant is one of several runs that share a figure. A run on its own has no name.
type variant struct {
	name    string
	results *results.Results
}

func (v variant) label(quantity string) string {
	if v.name == "" {
		return quantity
	}
	return quantity + ", " + v.name
}

// splitSpectra returns the spectra that the criterion judges, or the paper's if it is on r, and the rest.
func splitSpectra(r *results.Results) (judged, others []string) {
	chosen := bSpectra
	if r.Verdict != nil && !limitsRatio(r) {
		chosen = r.Verdict.Spectra
	}
	for k := range table.Spectra(r) {
		if slices.Contains(chosen, k.String()) {
			judged = append(judged, k.String())
		} else {
			others = append(others, k.String())
		}
	}
	return judged, others
}

func limitRule(limit float64) chart.Rule {
	return chart.Rule{Label: "limit " + wording.Limit(limit), At: limit, Line: chart.Dashed}
}

// alphaPanel has the axes for one spectrum's alpha, and the limit if that applies.
func alphaPanel(r *results.Results, name, quantity string) chart.Panel {
	p := bandPanel(name, r.Bands, chart.Axis{Label: quantity + " (units of σ)", Log: true})
	if r.Verdict != nil && slices.Contains(r.Verdict.Spectra, name) {
		p.Rules = append(p.Rules, limitRule(r.Verdict.Limit))
	}
	return p
}

// alphaChart has a panel for each spectrum, with alpha and beta of each variant and the analytic estimate of the first.
func alphaChart(variants []variant, spectra []string) chart.Figure {
	f := chart.Figure{ShareY: true, Wide: true}
	for _, name := range spectra {
		if len(variants) == 0 || slices.ContainsFunc(variants, func(v variant) bool { return v.results.Spectra[name] == nil }) {
			continue
		}
		first := variants[0].results
		p := alphaPanel(first, name, "α, β")
		for i, v := range variants {
			s, alpha, beta := v.results.Spectra[name], chart.Nth(i), chart.Nth(i)
			labels := [2]string{v.label("α"), v.label("β")}
			if len(variants) == 1 {
				beta, labels = chart.Nth(1), [2]string{v.label("α (rms shift)"), v.label("β (rms change of σ)")}
			}
			beta.Hollow, beta.Line = true, chart.Dotted
			p.Series = append(p.Series,
				perBand(labels[0], alpha, v.results.Bands, spread(2*i, 2*len(variants)), denoised(s.Alpha, 1), denoised(s.AlphaError, 1)),
				perBand(labels[1], beta, v.results.Bands, spread(2*i+1, 2*len(variants)), denoised(s.Beta, 1), denoised(s.BetaError, 1)))
			if s.AlphaAtYield != nil {
				p.Series = append(p.Series, acrossBands(v.label("α at the yield"), chart.Style{Color: chart.Ink, Line: chart.Solid}, v.results.Bands, s.AlphaAtYield))
			}
		}
		analytic := chart.Style{Color: chart.Green, Marker: chart.Triangle, Hollow: true}
		p.Series = append(p.Series, perBand("α, analytic", analytic, first.Bands, 0, first.Spectra[name].AnalyticAlpha, nil))
		f.Panels = append(f.Panels, p)
	}
	return f
}

const (
	alphaCaption    = "α is the rms shift of a band-power and β the rms change of its error, both in units of the error-free σ. Bars are Monte Carlo errors. "
	analyticCaption = " Triangles are the paper's first-order estimate for independent pointing errors alone."
)

func alphaFigure(r *results.Results, spectra []string) figure {
	f := figure{Name: "alpha", Title: "Rms shift in each band", chart: alphaChart([]variant{{results: r}}, spectra)}
	if f.Caption = alphaCaption + "The study passes if the simulated α and β stay under the dashed limit."; limitsRatio(r) {
		f.Caption = alphaCaption + "The criterion is on r, so no limit applies to them."
	} else if r.Verdict.Yield > 0 {
		f.Caption = alphaCaption + fmt.Sprintf("In each band, %s of the arrays built stay under the solid line. The study passes if as many stay "+
			"under the dashed limit in all bands at once.", wording.Percent(r.Verdict.Yield))
	}
	f.Caption += " All are " + wording.Skies(r.Verdict.Basis) + "."
	if slices.Contains(spectra, "BB") && r.Spectra["BB"].AnalyticAlpha != nil {
		f.Caption += analyticCaption
	}
	return f
}

func otherAlphaFigure(r *results.Results, spectra []string) figure {
	return figure{
		Name: "alpha-other", Title: "Rms shift in the other spectra", chart: alphaChart([]variant{{results: r}}, spectra),
		Caption: "α and β of the spectra that the criterion does not judge. Where the signal is far above the noise, as in TT, " +
			"a small error of the instrument can be a large part of σ.",
	}
}

func modesFigure(modes []variant) figure {
	return figure{
		Name: "alpha", Title: "Rms shift from pointing errors", chart: alphaChart(modes, bSpectra),
		Caption: alphaCaption + "Uncorrelated offsets differ from antenna to antenna; a correlated one is shared by all." + analyticCaption,
	}
}

func framesFigure(frames []variant) figure {
	if len(frames) < 2 {
		return figure{}
	}
	return figure{
		Name: "alpha-frames", Title: "Offsets that turn with the array", chart: alphaChart(frames, bSpectra),
		Caption: "Uncorrelated offsets fixed on the sky, which is the paper's approximation, and fixed on the instrument, as real ones are. " +
			"A gap beyond the bars is the cost of that approximation.",
	}
}

func sharesFigure(r *results.Results, spectra []string) figure {
	f := figure{
		Name: "shares", Title: "Share of each systematic", chart: chart.Figure{ShareY: true, Wide: true},
		Caption: "The rms shift α of each systematic alone, and of all together. The highest coloured line in a band is the one to improve first. " +
			"Shares need not add up: independent scatter adds in quadrature, and mean shifts can cancel.",
	}
	if r.Verdict.Yield > 0 {
		f.Caption += " These are rms over the arrays; the table has the values at the yield."
	}
	for _, name := range spectra {
		p := alphaPanel(r, name, "rms shift α")
		for i, share := range r.Shares {
			b := share.Spectra[name]
			p.Series = append(p.Series, perBand(share.Name, chart.Nth(i), r.Bands, spread(i, len(r.Shares)), denoised(b.Alpha, 1), denoised(b.AlphaError, 1)))
		}
		together := chart.Style{Color: chart.Ink, Line: chart.Solid}
		p.Series = append(p.Series, acrossBands("all together", together, r.Bands, denoised(r.Spectra[name].Alpha, 1)))
		f.chart.Panels = append(f.chart.Panels, p)
	}
	return f
}

func meanShiftFigure(r *results.Results, spectra []string) figure {
	f := figure{
		Name: "mean-shift", Title: "Mean shift in each band",
		Caption: "The signed mean of the shift, in units of the error-free σ, with Monte Carlo errors: the part of α that is a bias. " +
			"Where it reaches the dotted levels at ±α, every array shifts alike; where it is near zero, α is scatter. All are " + wording.Skies(r.Verdict.Basis) + ".",
	}
	for _, name := range spectra {
		s, rms := r.Spectra[name], chart.Style{Color: chart.Grey, Line: chart.Dotted}
		p := bandPanel(name, r.Bands, chart.Axis{Label: "mean shift (units of σ)"})
		p.Rules = append(p.Rules, chart.Rule{At: 0, Line: chart.Solid})
		p.Series = []chart.Series{
			perBand("mean shift", chart.Nth(0).Plain(), r.Bands, 0, denoised(s.MeanShift, 1), denoised(s.MeanShiftError, 1)),
			acrossBands("±α (rms shift)", rms, r.Bands, denoised(s.Alpha, 1)), acrossBands("", rms, r.Bands, denoised(s.Alpha, -1)),
		}
		f.chart.Panels = append(f.chart.Panels, p)
	}
	return f
}

// denoised returns shifts times a sign, with zero for those that are roundoff.
func denoised(shifts results.Values, sign float64) (clean results.Values) {
	for _, x := range shifts {
		clean = append(clean, sign*number.Denoised(x))
	}
	return clean
}
