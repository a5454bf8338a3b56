package wording

import (
	"fmt"
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/number"
)

// Fit stands for the verdict where there are no draws to judge: in a forecast, and in an estimate.
func Fit(r *results.Results) string {
	spectra, fitted := "All six spectra", 0
	verb := map[bool]string{true: "can be", false: "were"}[r.Command == "forecast"]
	if r.Spectra["BB"] == nil {
		spectra, verb = "TT alone", "was"
	}
	for _, band := range r.Bands {
		if !band.Unconstrained {
			fitted++
		}
	}
	count := fmt.Sprint(fitted, " bands")
	if fitted < len(r.Bands) {
		count = fmt.Sprintf("%d of %d bands", fitted, len(r.Bands))
	} else if fitted == 1 {
		count = "one band"
	}
	return strings.TrimSpace(fmt.Sprintf("%s %s %s fitted in %s over l = %d-%d, from %d points of the uv plane.",
		Ratio(r), spectra, verb, count, r.Bands[0].LMin, r.Bands[len(r.Bands)-1].LMax, r.Array.Samples))
}

// Ratio says what the likelihood gives for r, and how far the errors shift that. It is empty without a tensor template.
func Ratio(r *results.Results) string {
	if r.R == nil || r.R.Likelihood == nil {
		return ""
	}
	l := r.R.Likelihood
	p := number.Of(float64(l.Sigma), 3)
	text := fmt.Sprintf("The Fisher error of r is %s, at r = %s", p.Format(float64(l.Sigma)), number.Short(r.R.Input, 6))
	if r.Verdict == nil && l.Estimate != nil && l.Estimate.Known() {
		text = "The likelihood gives r = " + p.Format(float64(*l.Estimate)) + number.PlusMinus + p.Format(float64(l.Sigma))
	}
	if r.Verdict == nil && l.UpperLimit != nil && l.UpperLimit.Known() {
		text += ", and r < " + p.Format(float64(*l.UpperLimit)) + " at 95%"
	}
	if e := r.Expected; e != nil && e.R != nil {
		text = fmt.Sprintf("The rms shift in r is %s, against a Fisher error of %s", number.Shift(e.R.Shift, e.R.ShiftError), p.Format(float64(l.Sigma)))
	} else if t := r.R.Template; r.Verdict != nil && t != nil && t.Shift.Known() {
		text = fmt.Sprintf("The rms shift in r from the band-powers is %s, against an error of %s", number.Shift(t.Shift, t.ShiftError), number.Significant(t.Sigma, 3))
	}
	return text + "."
}

// FalseBB says where the false B-modes of a run come closest to those of the input. It is empty if there are none.
func FalseBB(r *results.Results) string {
	bb, worst := r.Judged().Spectra["BB"], -1
	if bb == nil {
		return ""
	}
	share := func(b int) float64 { return bb.FalsePower[b] / bb.Input[b] }
	for b, alpha := range bb.Alpha {
		if number.Denoised(alpha) > 0 && number.Denoised(bb.Input[b]) > 0 && (worst < 0 || share(b) > share(worst)) {
			worst = b
		}
	}
	if worst < 0 {
		return ""
	}
	return fmt.Sprintf("False BB is at most %s%% of the input BB: %s uK^2 at l = %d-%d.",
		number.Significant(100*share(worst), 2), number.Significant(bb.FalsePower[worst], 2), r.Bands[worst].LMin, r.Bands[worst].LMax)
}

// Calibrated says what a calibration does to the rms errors of the antennas. It is empty without one.
func Calibrated(r *results.Results) string {
	c := r.Calibration
	if c == nil {
		return ""
	}
	rms := func(x float64) string { return number.Significant(number.Denoised(x), 2) }
	text := fmt.Sprintf("Calibration takes gain errors from %s to %s", rms(c.Before.Gain), rms(c.After.Gain))
	if before, after := rms(c.Before.Leakage), rms(c.After.Leakage); before != after {
		text += fmt.Sprintf(", and leakage from %s to %s", before, after)
	} else if before != "0" {
		text += ", and leaves leakage at " + before
	}
	return text + "."
}
