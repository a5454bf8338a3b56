// Package wording puts results into sentences, for the documents, the terminal and the report alike.
package wording

import (
	"fmt"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/number"
)

// AlphaAndBeta defines them.
const AlphaAndBeta = "Alpha is the rms shift and beta the rms change of sigma, both in sigmas"

// Measure names a quantity, as in "alpha of BB at l = 328-384".
func Measure(m results.Measure) string {
	if m.Quantity == "r_shift" {
		return "the rms shift in r"
	}
	return fmt.Sprintf("%s of %s at l = %d-%d", m.Quantity, m.Spectrum, m.LMin, m.LMax)
}

// Verdict returns the summary of a run's verdict.
func Verdict(r *results.Results) string {
	if len(r.Plugins) == 0 {
		return "The study lists no systematics, so every draw is the error-free fit."
	}
	v := r.Verdict
	figure := Measure(v.Worst) + " is " + number.Shift(v.Worst.Value, v.Worst.Error)
	var sentence string
	switch {
	case v.Worst.Value > v.Limit:
		sentence = fmt.Sprintf("The errors are not tolerable: %s, above the limit of %s", figure, Limit(v.Limit))
	case !v.Tolerable:
		sentence = fmt.Sprintf("The errors cannot be called tolerable: at worst, %s, within the limit of %s", figure, Limit(v.Limit))
	default:
		sentence = fmt.Sprintf("The errors are tolerable: at worst, %s, within the limit of %s", figure, Limit(v.Limit))
	}
	if v.Marginal {
		sentence += ", though the limit lies within its 95% interval"
	}
	failed, draws := len(r.FailedDraws), r.Draws
	if e := r.Expected; e != nil {
		failed, draws = len(e.FailedDraws), len(e.FailedDraws)+e.Samples
	}
	if failed > 0 {
		sentence += fmt.Sprintf("; %d of %d fits did not converge and are left out", failed, draws)
	}
	return sentence + ". " + Basis(v.Basis, v.Spectra == nil)
}

// Basis says over what a figure holds.
func Basis(b results.Basis, onR bool) string {
	arrays := "the rms over the arrays that could be built"
	if b.Yield > 0 {
		arrays = fmt.Sprintf("a yield of %s of the arrays built", Percent(b.Yield))
	}
	text := fmt.Sprintf("That is for %s, %s.", arrays, Skies(b))
	if onR {
		text += " The shift is in " + JudgedR(b) + "."
	}
	if b.BetaUnjudged {
		text += " Beta was not judged: the quadratic estimator gave the fits, and its errors do not follow the data."
	}
	return text
}

// JudgedR says which r a criterion on r limits.
func JudgedR(b results.Basis) string {
	if b.Sky == results.AllSkies {
		return "the r of the likelihood"
	}
	return "the r of the template fit"
}

// Skies says on which skies a figure holds.
func Skies(b results.Basis) string {
	switch {
	case b.Sky == results.AllSkies:
		return "averaged over skies and noise"
	case b.FreshSky:
		return "each on a sky of its own"
	}
	return "on the seed's one sky"
}

// Limit writes that of a criterion.
func Limit(limit float64) string { return number.Short(limit, 6) }

// Percent writes a share, as in "99.5%".
func Percent[T ~float64](share T) string { return fmt.Sprintf("%.4g%%", 100*float64(share)) }
