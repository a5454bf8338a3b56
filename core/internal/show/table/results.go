package table

import (
	"fmt"
	"iter"
	"slices"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/number"
	"github.com/visibias/visibias/core/internal/show/wording"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// Spectra yields the spectra that were fitted, in their usual order.
func Spectra(r *results.Results) iter.Seq2[spectrum.Kind, *results.Spectrum] {
	return func(yield func(spectrum.Kind, *results.Spectrum) bool) {
		for _, k := range spectrum.Kinds {
			if s := r.Spectra[k.String()]; s != nil && !yield(k, s) {
				return
			}
		}
	}
}

// Scope says in a sentence what was fitted, and how.
func Scope(p *results.Provenance) string {
	how := fmt.Sprintf("solver: %s.", p.Solver.Name)
	if p.Season != nil {
		how = fmt.Sprintf("%d days; %s", p.Season.Days, how)
	}
	if len(p.Channels) > 1 {
		how = fmt.Sprintf("%d channels; %s", len(p.Channels), how)
	}
	if a := p.Array; a.Pairs > 0 {
		return fmt.Sprintf("%d antennas; %d pairs on %d distinct baselines; %d times; %s", a.Antennas, a.Pairs, a.Baselines, a.Times, how)
	}
	return fmt.Sprintf("%d points of the uv plane; %s", p.Array.Samples, how)
}

// Definitions says in a sentence what alpha and beta are.
func Definitions(r *results.Results) string {
	over, e, yield := OwnDraws(r), r.Expected, r.Verdict.Yield
	switch {
	case e != nil && yield > 0:
		over = fmt.Sprintf("%d arrays, each on %d skies", (e.Samples+len(e.FailedDraws))/max(e.Skies, 1), e.Skies)
	case e != nil:
		over = fmt.Sprintf("%d draws of the errors on %d skies", e.Samples, e.Skies)
	}
	text := fmt.Sprintf("Over %s, alpha is the rms shift and beta the rms change of sigma, both in sigmas.", over)
	if yield > 0 {
		text += fmt.Sprintf(" A value at the yield is what %s of the arrays stay under in that band alone; "+
			"the verdict needs as many to pass in all bands at once.", wording.Percent(yield))
	}
	return text
}

// OwnDraws names the draws behind r.Spectra, as in "50 draws on the seed's one sky". r must have a verdict.
func OwnDraws(r *results.Results) string {
	return draws(r.Draws) + " " + wording.Skies(results.Basis{FreshSky: r.Verdict.FreshSky})
}

func draws(n int) string {
	if n == 1 {
		return "1 draw"
	}
	return fmt.Sprintf("%d draws", n)
}

const (
	overLimit = "over the limit"
	// sigmaDigits are kept of a statistical error, by which designs are compared. What it belongs to ends at the same place.
	sigmaDigits = 3
)

// Verdict gives the largest alpha and beta of each spectrum, those of the criterion first. r must have a verdict.
func Verdict(r *results.Results) Table {
	r = r.Judged()
	var judged, others []Row
	for k, s := range Spectra(r) {
		a, b := largest(s.Alpha), largest(s.Beta)
		var row Row
		row.text("", "spectrum", k.String())
		row.measured("largest alpha", "alpha", s.Alpha[a], s.AlphaError[a])
		row.band("at l", "alpha_", r.Bands[a])
		row.measured("largest beta", "beta", s.Beta[b], s.BetaError[b])
		row.band("at l", "beta_", r.Bands[b])
		alpha, beta := s.Judged()
		if a, b = largest(alpha), largest(beta); s.AlphaAtYield != nil {
			row.shift("alpha at the yield", "alpha_at_yield", alpha[a], 3)
			row.shift("beta at the yield", "beta_at_yield", beta[b], 3)
		}
		row.Flagged = r.Verdict.Exceeded(k.String(), s.Bias, a) || r.Verdict.Exceeded(k.String(), s.Bias, b)
		list := &judged
		if row.Remark = "within the limit"; row.Flagged {
			row.Remark = overLimit
		} else if !slices.Contains(r.Verdict.Spectra, k.String()) {
			row.Remark, list = "not judged", &others
		}
		row.keepText("remark", row.Remark)
		*list = append(*list, row)
	}
	return Table{"verdict", append(judged, others...)}
}

// largest returns the index of the greatest value that is known, or 0.
func largest(values results.Values) (best int) {
	for i, v := range values {
		if v > values[best] || !results.Number(values[best]).Known() && results.Number(v).Known() {
			best = i
		}
	}
	return best
}

// BandPowers has a row for each spectrum and band of the sky that was fitted.
func BandPowers(r *results.Results) Table { return bandTable("band-powers", r, r.Expected == nil) }

// Expected has a row for each spectrum and band of an average over skies. It is empty without one.
func Expected(r *results.Results) Table {
	if r.Expected == nil {
		return Table{}
	}
	return bandTable("expected", r.Judged(), true)
}

func bandTable(name string, r *results.Results, judged bool) Table {
	t := Table{Name: name}
	for k, s := range Spectra(r) {
		for b, band := range r.Bands {
			var row Row
			row.text("", "spectrum", k.String())
			row.band("l", "", band)
			p := bandPrecision(s, b)
			if row.numberAt("input", "input_uK2", s.Input[b], p); s.Realization != nil {
				row.keep("realization_uK2", s.Realization[b])
			}
			if s.Estimate != nil {
				row.numberAt("estimate", "estimate_uK2", s.Estimate[b], p)
			}
			if row.numberAt("sigma", "sigma_uK2", s.Sigma[b], p); r.Verdict != nil {
				row.bias(&s.Bias, b)
			}
			if band.Unconstrained {
				row.Remark = "not constrained"
			} else if judged && r.Verdict.Exceeded(k.String(), s.Bias, b) {
				row.Remark, row.Flagged = overLimit, true
			}
			row.keepText("remark", row.Remark)
			t.Rows = append(t.Rows, row)
		}
	}
	return t
}

// bandPrecision is that of a band's input, estimate and sigma.
func bandPrecision(s *results.Spectrum, band int) number.Precision {
	if s.Estimate == nil {
		return number.Of(s.Sigma[band], sigmaDigits, number.Denoised(s.Input[band]))
	}
	return number.Of(s.Sigma[band], sigmaDigits, number.Denoised(s.Input[band]), s.Estimate[band])
}

// SideBySide has a row for each band and a column for each spectrum, BB first, for the terminal alone.
// It gives the estimates, or in a forecast their errors.
func SideBySide(r *results.Results) Table {
	t := Table{}
	for b, band := range r.Bands {
		var row Row
		row.band("l", "", band)
		for _, name := range []string{"BB", "EE", "TT", "TE", "TB", "EB"} {
			s := r.Spectra[name]
			if s == nil {
				continue
			}
			p := bandPrecision(s, b)
			switch sigma := p.Format(s.Sigma[b]); {
			case band.Unconstrained:
				row.show(name, number.Unknown)
			case s.Estimate == nil:
				row.show(name, sigma)
			default:
				row.show(name, p.Format(s.Estimate[b])+number.PlusMinus+sigma)
			}
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// FalsePower returns the rms shift of a band-power in uK^2 and its standard error, or zeros if the shift is roundoff.
func FalsePower(s *results.Spectrum, band int) (power, standardError float64) {
	if number.Denoised(s.Alpha[band]) == 0 {
		return 0, 0
	}
	return s.FalsePower[band], s.FalsePower[band] * s.AlphaError[band] / s.Alpha[band]
}

func (r *Row) bias(b *results.Bias, band int) {
	r.measured("alpha", "alpha", b.Alpha[band], b.AlphaError[band])
	r.measured("beta", "beta", b.Beta[band], b.BetaError[band])
	r.measured("mean shift", "mean_shift", b.MeanShift[band], b.MeanShiftError[band])
	if r.keep("false_power_uK2", b.FalsePower[band]); b.AlphaAtYield != nil {
		r.shift("alpha at the yield", "alpha_at_yield", b.AlphaAtYield[band], 3)
		r.keep("beta_at_yield", b.BetaAtYield[band])
	}
}

// BModes gives the false BB and the Stokes V monitor of each band. It is empty without draws.
func BModes(r *results.Results) Table {
	t, bb := Table{Name: "b-modes"}, r.Judged().Spectra["BB"]
	if r.Verdict == nil || bb == nil {
		return t
	}
	for b, band := range r.Bands {
		var row Row
		row.band("l", "", band)
		row.show("false BB (uK^2)", number.Measured(FalsePower(bb, b)))
		row.keep("false_bb_uK2", bb.FalsePower[b])
		if bb.AnalyticAlpha != nil {
			row.shift("alpha of BB", "alpha", bb.Alpha[b], 2)
			row.shift("analytic (pointing)", "analytic_alpha", bb.AnalyticAlpha[b], 2)
		}
		if v := r.StokesV; v != nil && v.WithErrors != nil {
			row.numberAt("Stokes V power over noise", "stokes_v", v.WithErrors[b], number.OfInterval(v.WithErrors[b], 1-v.Sigma[b], 1+v.Sigma[b]))
			row.keep("stokes_v_error_free", v.ErrorFree[b])
			row.keep("stokes_v_sigma", v.Sigma[b])
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// Shares gives the worst that each systematic does alone.
func Shares(r *results.Results) Table {
	t, heading := Table{Name: "shares"}, "value"
	if r.Verdict != nil && r.Verdict.Yield > 0 {
		heading = "at the yield"
	}
	for _, share := range r.Shares {
		var row Row
		row.text("alone", "name", share.Name)
		row.text(Worst, "worst", wording.Measure(share.Worst))
		row.measured(heading, "value", share.Worst.Value, float64(share.Worst.Error))
		if r.Verdict != nil && share.Worst.Value > r.Verdict.Limit {
			row.Remark, row.Flagged = overLimit, true
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// SharesByBand has a row for each systematic, spectrum and band.
func SharesByBand(r *results.Results) Table {
	t := Table{Name: "shares-by-band"}
	for _, share := range r.Shares {
		for k := range Spectra(r) {
			for b, band := range r.Bands {
				var row Row
				row.text("alone", "name", share.Name)
				row.text("", "spectrum", k.String())
				row.band("l", "", band)
				row.bias(share.Spectra[k.String()], b)
				t.Rows = append(t.Rows, row)
			}
		}
	}
	return t
}

// Covariance is the observed covariance of the fitted band-powers, in uK^4, for CSV alone.
func Covariance(r *results.Results) Table { return covariance("band-covariance", r, r.BandCovariance) }

// FisherCovariance is the expected one. It is empty for results that were saved without it.
func FisherCovariance(r *results.Results) Table {
	return covariance("fisher-covariance", r, r.FisherCovariance)
}

func covariance(name string, r *results.Results, matrix []results.Values) Table {
	t := Table{Name: name}
	if len(matrix) == 0 {
		return t
	}
	var names []string
	var places []int
	for k := range Spectra(r) {
		for b, band := range r.Bands {
			names, places = append(names, fmt.Sprintf("%v_%d_%d", k, band.LMin, band.LMax)), append(places, int(k)*len(r.Bands)+b)
		}
	}
	for i, from := range places {
		var row Row
		row.keepText("uK4", names[i])
		for j, to := range places {
			row.keep(names[j], matrix[from][to])
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// Antennas gives their places in the instrument's frame, for CSV alone.
func Antennas(d *results.Details) Table {
	t := Table{Name: "antennas"}
	for _, antenna := range d.Antennas {
		var row Row
		row.keepText("name", antenna.Name)
		row.keep("x_m", antenna.X)
		row.keep("y_m", antenna.Y)
		t.Rows = append(t.Rows, row)
	}
	return t
}

// Versions identifies the program, the plugins and the files behind a result.
func Versions(p *results.Provenance) Table {
	t := Table{Name: "versions"}
	add := func(kind, name, version, checksum string) {
		var row Row
		row.text("", "kind", kind)
		row.text("name", "name", name)
		row.text("version", "version", version)
		row.text("SHA-256", "sha256", checksum)
		t.Rows = append(t.Rows, row)
	}
	add("program", "visibias", p.Version, "")
	for _, plugin := range p.Plugins {
		add("plugin", plugin.Name, plugin.Plugin+" "+plugin.Version, plugin.SHA256)
	}
	for _, input := range p.Inputs {
		add("file", input.Path, "", input.SHA256)
	}
	return t
}
