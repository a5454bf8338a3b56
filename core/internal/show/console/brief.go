package console

import (
	"cmp"
	"slices"
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/table"
	"github.com/visibias/visibias/core/internal/show/wording"
)

// The ranks of what a screen may hold.
const (
	always = iota
	answer
	detail
	aside
)

var hint = sentence(always, "--full prints every table.")

func briefResults(r *results.Results) []string {
	if r.Verdict == nil {
		return briefFit(r)
	}
	worstFirst := *r
	worstFirst.Shares = slices.SortedStableFunc(slices.Values(r.Shares), func(a, b results.Share) int { return cmp.Compare(b.Worst.Value, a.Worst.Value) })
	shares := narrowed(tersely(table.Shares(&worstFirst)))
	verdict := narrowed(table.Verdict(r), "beta at the yield", "at l")
	key := "Alpha is the rms shift and beta the rms change of sigma, both in sigmas:"
	verdictRank, ratioRank := answer, detail
	if r.Verdict.Spectra == nil {
		verdictRank, ratioRank = aside, answer
	}
	return screen(
		sentence(always, r.Verdict.Summary),
		rows(verdictRank, key, verdict, len(r.Verdict.Spectra)),
		rows(answer, "", shares, 3),
		sentence(detail, wording.FalseBB(r)),
		sentence(ratioRank, wording.Ratio(r)),
		sentence(detail, wording.Calibrated(r)),
		hint)
}

// briefFit serves a forecast and an estimate.
func briefFit(r *results.Results) []string {
	title := "Band-powers and their errors, as D_l in uK^2:"
	if r.Command == "forecast" {
		title = "Fisher errors of the band-powers, as D_l in uK^2:"
	}
	return screen(
		sentence(always, wording.Fit(r)),
		rows(answer, title, narrowed(table.SideBySide(r)), 6),
		rows(detail, "", narrowed(table.Foregrounds(r), "input"), 3),
		sentence(aside, table.Scope(&r.Provenance)),
		hint)
}

func briefBudget(b *results.Budget) []string {
	t := tersely(table.Tolerances(b))
	summary, criterion := sentence(detail, b.Summary), sentence(answer, table.Criterion(b))
	// The summary names the parameters, so a table under it can do without them.
	under := titled("", narrowed(t, table.Parameter, table.LimitedBy))
	if lines := whole(summary, under, criterion, hint); len(lines) <= screenHeight {
		return lines
	}
	return screen(rows(always, "", narrowed(t, table.LimitedBy, table.Together), 12), criterion, hint)
}

func briefSweep(s *results.Sweep, points []results.SweptPoint) []string {
	headline, key := sentence(answer, wording.Sweep(s, points)), sentence(detail, table.SweepKey(points))
	t := narrowed(tersely(table.Sweep(s, points)), table.LimitedBy, table.Worst, table.Parameter)
	if points[0].Budget != nil && len(t.Rows) > len(points) && len(whole(headline, titled("", t), hint)) > screenHeight {
		t = narrowed(table.SweptTolerances(s, points))
	}
	return screen(headline, rows(always, "", t, min(len(t.Rows), 12)), key, hint)
}

var terse = strings.NewReplacer("alpha of ", "alpha ", "beta of ", "beta ", " at l = ", " ", "the other errors, through", "others:")

// tersely names the measures in a table in fewer words, as in "alpha BB 28-88".
func tersely(t table.Table) table.Table {
	t = t.Without()
	for _, row := range t.Rows {
		for c, cell := range row.Cells {
			if cell.Heading == table.LimitedBy || cell.Heading == table.Worst {
				row.Cells[c].Text = terse.Replace(cell.Text)
			}
		}
	}
	return t
}
