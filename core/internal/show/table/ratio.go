package table

import (
	"cmp"
	"fmt"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/number"
)

// optional returns a number that a document may lack.
func optional(x *results.Number) float64 { return float64(*cmp.Or(x, &results.Unknown)) }

// RatioLikelihood gives r by the likelihood of the visibilities. It is empty
// without a tensor template, and for results that were saved without it.
func RatioLikelihood(r *results.Results) Table {
	t := Table{Name: "r-likelihood"}
	if r.R == nil || r.R.Likelihood == nil {
		return t
	}
	l := r.R.Likelihood
	p := number.Of(float64(l.Sigma), sigmaDigits, optional(l.Estimate), optional(l.UpperLimit))
	hasData := l.Estimate != nil || l.UpperLimit != nil
	var row Row
	row.text(fmt.Sprintf("r (input %g)", r.R.Input), "method", "likelihood of the visibilities")
	if row.keep("input", r.R.Input); hasData {
		row.numberAt("estimate", "estimate", optional(l.Estimate), p)
	}
	if row.numberAt("Fisher sigma", "sigma", float64(l.Sigma), p); hasData {
		row.show("68% interval", p.Interval(optional(l.Low), optional(l.High)))
		row.keep("low", optional(l.Low))
		row.keep("high", optional(l.High))
		row.numberAt("95% upper limit", "upper_limit", optional(l.UpperLimit), p)
	}
	t.Rows = []Row{row}
	return t
}

// Ratio gives the two estimates of r from band-powers. It is empty without a tensor template.
func Ratio(r *results.Results) Table {
	t := Table{Name: "r"}
	if r.R == nil {
		return t
	}
	for i, e := range []*results.REstimate{r.R.FirstBand, r.R.Template} {
		if e == nil {
			continue
		}
		var row Row
		row.text(fmt.Sprintf("r from band-powers (input %g)", r.R.Input), "method", []string{"first band, with lensing", "template, all bands"}[i])
		row.keep("input", r.R.Input)
		p := number.Of(float64(e.Sigma), sigmaDigits, float64(e.Estimate))
		row.numberAt("estimate", "estimate", float64(e.Estimate), p)
		row.numberAt("sigma", "sigma", float64(e.Sigma), p)
		if row.numberAt("r + 2 sigma", "upper_limit", float64(e.UpperLimit), p); r.Verdict != nil {
			row.measured("rms shift", "shift", float64(e.Shift), float64(e.ShiftError))
			row.keep("mean_shift", float64(e.MeanShift))
			row.shift("shift of sigma", "sigma_shift", float64(e.SigmaShift), 2)
			row.numberAt("r + 2 sigma with errors", "upper_limit_with_errors", float64(e.UpperLimitWithError), p)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// RatioBasis says in a sentence what the shifts of Ratio are. r must have a verdict.
func RatioBasis(r *results.Results) string {
	if r.Expected == nil {
		return "Shifts are rms over the draws."
	}
	return fmt.Sprintf("For r from band-powers, shifts are rms over %s, not the average that the verdict rests on.", OwnDraws(r))
}

// ExpectedRatio gives the shift in r, averaged over skies. It is empty without that.
func ExpectedRatio(r *results.Results) Table {
	t := Table{Name: "expected-r"}
	if r.Expected == nil || r.Expected.R == nil {
		return t
	}
	var row Row
	e := r.Expected.R
	row.text("averaged over skies", "method", "r of the likelihood")
	row.measured("rms shift", "shift", float64(e.Shift), float64(e.ShiftError))
	row.measured("mean shift", "mean_shift", float64(e.MeanShift), float64(e.MeanShiftError))
	t.Rows = append(t.Rows, row)
	return t
}
