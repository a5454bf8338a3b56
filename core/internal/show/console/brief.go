package console

import (
	"cmp"
	"slices"
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/table"
	"github.com/visibias/visibias/core/internal/show/wording"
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
	key := wording.AlphaAndBeta + ":"
	verdictRank, ratioRank := answer, detail
	if r.Verdict.Spectra == nil {
		verdictRank, ratioRank = aside, answer
	}
	return screen(roomAfter(&r.Provenance),
		sentence(always, wording.Verdict(r)),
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
	return screen(roomAfter(&r.Provenance),
		sentence(always, wording.Fit(r)),
		rows(answer, title, narrowed(table.SideBySide(r)), 6),
		rows(detail, "", narrowed(table.Foregrounds(r), "input"), 3),
		sentence(aside, table.Scope(&r.Provenance)),
		hint)
}

func briefBudget(b *results.Budget) []string {
	t := tersely(table.Tolerances(b))
	summary, criterion := sentence(detail, wording.Budget(b)), sentence(answer, table.Criterion(b))
	// The summary names the parameters, so a table under it can do without them.
	under := titled("", narrowed(t, table.Parameter, table.LimitedBy))
	if lines := whole(summary, under, criterion, hint); len(lines) <= screenHeight {
		return lines
	}
	return screen(screenHeight, rows(answer, "", narrowed(t, table.LimitedBy, table.Together), 3), criterion, hint)
}

func briefSweep(s *results.Sweep, points []results.SweptPoint) []string {
	headline, t := sentence(always, wording.Sweep(s, points)), tersely(table.Sweep(s, points))
	spare := []string{table.LimitedBy, table.Worst, table.Parameter}
	switch {
	case points[0].Budget == nil:
	case len(t.Rows) == len(points): // the headline names the one systematic
		spare = []string{table.Parameter, table.Systematic, table.LimitedBy}
	case len(whole(headline, titled("", t), hint)) > screenHeight:
		t = table.SweptTolerances(s, points)
	}
	if !fits(t) {
		for _, row := range t.Rows {
			for a := range s.Axes {
				row.Cells[a].Heading = wording.ShortKey(s.Axes, a)
			}
		}
	}
	return screen(screenHeight, headline, rows(answer, "", narrowed(t, spare...), 3), sentence(aside, table.SweepKey(points)), hint)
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
