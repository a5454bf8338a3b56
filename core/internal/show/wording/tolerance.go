package wording

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/visibias/visibias/core/internal/budget/search"
	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/number"
)

// Budget returns the summary of a tolerance search.
func Budget(b *results.Budget) string {
	var parts []string
	others := "its other errors"
	if b.Calibration != nil && b.Calibration.Noise.Given > 0 {
		others = "the calibration's noise and any other errors of its own"
	}
	for _, t := range b.Tolerances {
		parts = append(parts, tolerance(t, others))
	}
	sentence := "Alone, " + strings.Join(parts, ", ")
	switch {
	case len(parts) == 1 || b.Together == nil:
	case b.Together.Value.Known():
		sentence += fmt.Sprintf("; together they pass at %s times these amplitudes", commonFactor(b.Together))
	case b.Together.UsedUp:
		sentence += "; together, the errors that were not varied have used up the budget"
	default:
		sentence += fmt.Sprintf("; together they fail even at %s times these amplitudes", number.Short(b.Together.High, 2))
	}
	if sentence += ". "; parts == nil {
		sentence = ""
	}
	if b.Calibration != nil {
		sentence += signalToNoise(b.Calibration)
	}
	return sentence + Basis(b.Basis, b.Spectra == nil)
}

// Precision returns that of a tolerance and its interval.
func Precision(s results.Search) number.Precision {
	return number.OfInterval(float64(s.Value), float64(s.Low), float64(s.High))
}

// Amount writes a tolerance, or the bound on one that lies out of range, as in "> 5".
func Amount(s results.Search) string {
	switch s.Status {
	case results.AboveRange:
		return "> " + number.Short(s.Low, 3)
	case results.BelowRange:
		return "< " + number.Short(s.High, 3)
	}
	return Precision(s).Format(float64(s.Value))
}

// commonFactor is 1 where the tolerances pass together as they are.
func commonFactor(together *results.Search) string {
	return strings.TrimPrefix(Amount(*together), "> ")
}

// tolerance is told what to call the errors that act beside the one varied.
func tolerance(t results.Tolerance, others string) string {
	amount := strings.TrimSpace(fmt.Sprintf("%s = %s %s", t.Parameter, strings.TrimLeft(Amount(t.Search), "<> "), t.Unit))
	switch {
	case t.UsedUp && t.AtZero != nil:
		return fmt.Sprintf("%s has no room for %s: %s have used up the budget, as without it %s is already %s",
			t.Name, t.Parameter, others, Measure(*t.AtZero), number.Shift(t.AtZero.Value, t.AtZero.Error))
	case t.UsedUp:
		return fmt.Sprintf("%s has no room for %s: %s have used up the budget, as without it the fits already fail", t.Name, t.Parameter, others)
	case t.Status == results.Found && t.AtZero != nil:
		return fmt.Sprintf("%s may reach %s beside %s", t.Name, amount, others)
	case t.Status == results.Found:
		return fmt.Sprintf("%s may reach %s", t.Name, amount)
	case t.Status == results.AboveRange:
		return fmt.Sprintf("%s does not reach the limit up to %s", t.Name, amount)
	}
	return fmt.Sprintf("%s exceeds the limit even at %s", t.Name, amount)
}

// BudgetWarnings gathers the warnings of every amplitude that was tried. That of an excursion is
// sure to come at large ones, and counts only at the amplitude nearest to the result.
func BudgetWarnings(b *results.Budget) (warnings []string) {
	note := func(name string, s results.Search) {
		apart := func(p results.Point) float64 {
			if s.Value.Known() {
				return math.Abs(p.Amplitude - float64(s.Value))
			}
			return math.Abs(p.Worst.Value - b.Limit)
		}
		for _, p := range s.Curve {
			nearest := !slices.ContainsFunc(s.Curve, func(other results.Point) bool { return apart(other) < apart(p) })
			for _, warning := range p.Warnings {
				if nearest || !strings.HasPrefix(warning, excursion) {
					warnings = append(warnings, fmt.Sprintf("%s at %g: %s", name, p.Amplitude, warning))
				}
			}
		}
	}
	for _, t := range b.Tolerances {
		note(t.Name, t.Search)
	}
	if b.Calibration != nil {
		note(b.Calibration.Noise.Name, b.Calibration.Noise.Search)
	}
	if b.Together != nil {
		note("all together", *b.Together)
	}
	return warnings
}

// LimitedBy names what set a tolerance.
func LimitedBy(found search.Result, limiting results.Measure) string {
	switch {
	case found.Status == search.AboveRange:
		return "nothing in the range"
	case found.UsedUp && !found.FitsFail:
		return "the other errors, through " + Measure(limiting)
	case found.FitsFail:
		return "fits that do not converge"
	}
	return Measure(limiting)
}
