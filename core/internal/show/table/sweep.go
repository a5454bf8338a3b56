package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/number"
	"github.com/visibias/visibias/core/internal/show/wording"
)

// Sweep has the answer at each point: a row for each search of a tolerance job, and otherwise one.
func Sweep(s *results.Sweep, points []results.SweptPoint) Table {
	t, bands := Table{Name: "sweep"}, sweptBands(points)
	for _, p := range points {
		if p.Budget == nil {
			row := sweptRow(s, p)
			if p.Results.Verdict != nil {
				row.verdict(p.Results.Verdict)
			} else {
				row.forecast(p.Results, bands)
			}
			row.keepText("folder", p.Folder)
			t.Rows = append(t.Rows, row)
			continue
		}
		for _, search := range Searches(p.Budget) {
			row := sweptRow(s, p)
			row.Flagged = search.Status == results.BelowRange
			row.text(Systematic, "name", search.Name)
			row.text(Parameter, "parameter", search.Parameter)
			row.tolerance(search.Search, search.Unit)
			row.text(LimitedBy, "limited_by", search.LimitedBy)
			row.keep("budgeted", float64(search.Budgeted))
			row.keepText("folder", p.Folder)
			t.Rows = append(t.Rows, row)
		}
	}
	return t.withUnitsIfAny()
}

// sweptRow starts a row with the values of a point. CSV has a quantity both as it was written and as a number.
func sweptRow(s *results.Sweep, p results.SweptPoint) (row Row) {
	row.Folder = p.Folder
	for a, axis := range s.Axes {
		label := axis.Labels[p.Index[a]]
		switch {
		case axis.Numbers == nil:
			row.text(axis.Key, axis.Key, label)
		case axis.Unit == "":
			row.show(axis.Key, label)
			row.keep(axis.Key, axis.Numbers[p.Index[a]])
		default:
			row.show(axis.Key, label)
			row.keepText(axis.Key, label)
			row.keep(axis.Key+" ("+axis.Unit+")", axis.Numbers[p.Index[a]])
		}
	}
	return row
}

// Worst heads the column that names the worst measure of a run.
const Worst = "worst"

func (r *Row) verdict(v *results.Verdict) {
	r.text(Worst, "worst", wording.Measure(v.Worst))
	r.measured("value", "value", v.Worst.Value, float64(v.Worst.Error))
	r.given("limit", "limit", v.Limit, 6)
	if r.Remark, r.Flagged = "tolerable", !v.Tolerable; r.Flagged {
		r.Remark = "not tolerable"
	}
	r.keepText("tolerable", fmt.Sprint(v.Tolerable))
	if r.keepText("marginal", fmt.Sprint(v.Marginal)); v.Marginal {
		r.Remark += ", marginally"
	}
}

func (r *Row) forecast(f *results.Results, bands []results.Band) {
	r.number("sigma of r", "sigma_r", wording.SigmaOfR(f), sigmaDigits)
	for _, band := range bands {
		sigma := float64(results.Unknown)
		b := slices.IndexFunc(f.Bands, func(own results.Band) bool { return own == band })
		if bb := f.Spectra["BB"]; bb != nil && 0 <= b && b < len(bb.Sigma) {
			sigma = bb.Sigma[b]
		}
		r.number(fmt.Sprintf("BB %d-%d", band.LMin, band.LMax), fmt.Sprintf("sigma_BB_%d_%d_uK2", band.LMin, band.LMax), sigma, sigmaDigits)
	}
}

// sweptBands returns every band that a point fits, in rising order.
func sweptBands(points []results.SweptPoint) (bands []results.Band) {
	for _, p := range points {
		if p.Results != nil {
			bands = append(bands, p.Results.Bands...)
		}
	}
	bands = slices.DeleteFunc(bands, func(b results.Band) bool { return b.Unconstrained })
	slices.SortFunc(bands, func(a, b results.Band) int { return cmp.Or(a.LMin-b.LMin, a.LMax-b.LMax) })
	return slices.Compact(bands)
}

// Searched is what a search varied. Amplitudes in different units are never set side by side.
type Searched struct{ Name, Parameter, Unit string }

// SweptSearches returns all that the points of a tolerance job searched for, and for each its result at every point, or nil.
func SweptSearches(points []results.SweptPoint) (order []Searched, found map[Searched][]*results.Search) {
	found = map[Searched][]*results.Search{}
	for i, p := range points {
		for _, t := range Searches(p.Budget) {
			key := Searched{t.Name, t.Parameter, t.Unit}
			if found[key] == nil {
				order, found[key] = append(order, key), make([]*results.Search, len(points))
			}
			found[key][i] = &t.Search
		}
	}
	return order, found
}

// SweptTolerances has a row for each point of a tolerance job and a column for each search, for the terminal alone.
func SweptTolerances(s *results.Sweep, points []results.SweptPoint) (t Table) {
	order, found := SweptSearches(points)
	for i, p := range points {
		row := sweptRow(s, p)
		for _, key := range order {
			text := number.Unknown
			if search := found[key][i]; search != nil {
				text = wording.Amount(*search)
			}
			row.show(strings.TrimSuffix(key.Name+" ("+key.Unit+")", " ()"), text)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// SweepKey says in a sentence or two how to read the table of a sweep.
func SweepKey(points []results.SweptPoint) string {
	first := points[0]
	switch {
	case first.Budget != nil && slices.ContainsFunc(points, func(p results.SweptPoint) bool { return Criterion(p.Budget) != Criterion(first.Budget) }):
		return "Each systematic acts alone. The criterion differs from point to point."
	case first.Budget != nil:
		return "Each systematic acts alone. " + Criterion(first.Budget)
	case first.Results.Verdict != nil:
		key := wording.AlphaAndBeta + ", with Monte Carlo standard errors"
		if slices.ContainsFunc(points, func(p results.SweptPoint) bool { return p.Results.Verdict.Basis != first.Results.Verdict.Basis }) {
			return key + "."
		}
		return key + ". " + wording.Basis(first.Results.Verdict.Basis, first.Results.Verdict.Spectra == nil)
	}
	return "These are Fisher errors, without systematics: of r, and of BB in each band of l, as D_l in uK^2."
}
