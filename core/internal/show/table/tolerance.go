package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/number"
	"github.com/visibias/visibias/core/internal/show/wording"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// Criterion says in a sentence what a search held the systematics to.
func Criterion(b *results.Budget) string {
	what := fmt.Sprintf("alpha (the rms shift in sigmas) and beta of %s at most %s", strings.Join(b.Spectra, ", "), wording.Limit(b.Limit))
	if b.Spectra == nil {
		what = fmt.Sprintf("an rms shift of at most %s in %s", wording.Limit(b.Limit), wording.JudgedR(b.Basis))
	}
	if b.Yield > 0 {
		what += fmt.Sprintf(" for %s of the arrays built", wording.Percent(b.Yield))
	}
	switch {
	case b.Sky == results.AllSkies:
		return fmt.Sprintf("Criterion: %s, %s. The intervals cover skies, noise and errors.", what, wording.Skies(b.Basis))
	case b.FreshSky:
		return fmt.Sprintf("Criterion: %s, over %s, %s.", what, draws(b.Draws), wording.Skies(b.Basis))
	}
	return fmt.Sprintf("Criterion: %s, over %s %s. The intervals leave out the scatter between skies.", what, draws(b.Draws), wording.Skies(b.Basis))
}

// Searches returns the tolerances, then their common factor as one more if there are several, and then the calibration's noise.
func Searches(b *results.Budget) []results.Tolerance {
	all := slices.Clone(b.Tolerances)
	if b.Together != nil && len(all) > 1 {
		all = append(all, results.Tolerance{
			Name: "all together", Parameter: "common factor", Given: float64(results.Unknown), Search: *b.Together, Budgeted: results.Unknown,
		})
	}
	if b.Calibration != nil {
		all = append(all, b.Calibration.Noise)
	}
	return all
}

// Headings of the error budget, by which a narrow screen leaves columns out.
const (
	Systematic = "systematic"
	Parameter  = "parameter"
	LimitedBy  = "limited by"
	Together   = "together"
)

// Tolerances is the error budget.
func Tolerances(b *results.Budget) Table {
	t := Table{Name: "tolerances"}
	for _, s := range Searches(b) {
		row := Row{Flagged: s.Status == results.BelowRange}
		row.text(Systematic, "name", s.Name)
		row.text(Parameter, "parameter", s.Parameter)
		row.tolerance(s.Search, s.Unit)
		row.show(Together, wording.Precision(s.Search).Showing(float64(s.Budgeted)).Format(float64(s.Budgeted)))
		row.text(LimitedBy, "limited_by", s.LimitedBy)
		row.keep("budgeted", float64(s.Budgeted))
		row.keep("given", s.Given)
		t.Rows = append(t.Rows, row)
	}
	if len(b.Tolerances) < 2 {
		t = t.Without(Together)
	}
	return t.withUnitsIfAny()
}

const unitHeading = "unit"

func (t Table) withUnitsIfAny() Table {
	for _, row := range t.Rows {
		if slices.ContainsFunc(row.Cells, func(c Cell) bool { return c.Heading == unitHeading && c.Text != "" }) {
			return t
		}
	}
	return t.Without(unitHeading)
}

// tolerance adds cells for the result of a search, its unit and its interval, and their fields.
func (r *Row) tolerance(s results.Search, unit string) {
	interval := number.Unknown
	if s.Status == results.Found {
		interval = wording.Precision(s).Interval(float64(s.Low), float64(s.High))
	}
	r.show("tolerance", wording.Amount(s))
	r.text(unitHeading, "unit", unit)
	r.show("95% interval", interval)
	r.keepText("status", s.Status)
	r.keep("value", float64(s.Value))
	r.keep("low", float64(s.Low))
	r.keep("high", float64(s.High))
}

// AtBudget returns the searches that have a false BB in every band.
func AtBudget(b *results.Budget) []results.Tolerance {
	n := len(b.Bands)
	return slices.DeleteFunc(Searches(b), func(t results.Tolerance) bool {
		return n == 0 || len(b.SigmaBB) != n || len(t.FalseBB) != n || len(t.FalseBBError) != n
	})
}

// FalseBB returns that of one of AtBudget in a band, and its standard error, or zeros if the shift is roundoff.
func FalseBB(b *results.Budget, t results.Tolerance, band int) (power, standardError float64) {
	if number.Denoised(t.FalseBB[band]/b.SigmaBB[band]) == 0 {
		return 0, 0
	}
	return t.FalseBB[band], t.FalseBBError[band]
}

// BudgetBModes has the false BB of each search at its tolerance, band by band. It is empty for a budget that was saved without that.
func BudgetBModes(b *results.Budget) Table {
	t := Table{Name: "budget-b-modes"}
	for _, s := range AtBudget(b) {
		for i, band := range b.Bands {
			var row Row
			row.text(Systematic, "name", s.Name)
			row.band("l", "", band)
			row.show("false BB (uK^2)", number.Measured(FalseBB(b, s, i)))
			row.keep("false_bb_uK2", s.FalseBB[i])
			row.keep("false_bb_error_uK2", s.FalseBBError[i])
			row.number("sigma of BB", "sigma_uK2", b.SigmaBB[i], sigmaDigits)
			t.Rows = append(t.Rows, row)
		}
	}
	return t
}

// Curves has a row for each amplitude that a search tried, for CSV alone.
func Curves(b *results.Budget) Table {
	t := Table{Name: "tolerance-curves"}
	for _, s := range Searches(b) {
		for _, p := range s.Curve {
			var row Row
			row.keepText("name", s.Name)
			row.keepText("parameter", s.Parameter)
			row.keepText("unit", s.Unit)
			row.keep("amplitude", p.Amplitude)
			row.keep("draws", float64(p.Draws))
			row.keep("failed", float64(p.Failed))
			row.keepText("worst", wording.Measure(p.Worst))
			row.measured("", "value", p.Worst.Value, float64(p.Worst.Error))
			for _, k := range spectrum.Kinds {
				row.keep("alpha_"+k.String(), p.Alpha[k.String()])
				row.keep("beta_"+k.String(), p.Beta[k.String()])
			}
			t.Rows = append(t.Rows, row)
		}
	}
	return t
}
