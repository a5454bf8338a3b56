// Package console prints results for a terminal: the answer on one screen, or every table.
package console

import (
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/table"
	"github.com/visibias/visibias/core/internal/show/wording"
)

// Text returns the answer of a *results.Results, *results.Budget or *results.Sweep on one
// screen, or with full every table. A *results.Reproduction is always given in full.
func Text(document any, full bool) string {
	var lines []string
	switch d := document.(type) {
	case *results.Results:
		if lines = briefResults(d); full {
			lines = whole(fullResults(d)...)
		}
	case *results.Budget:
		if lines = briefBudget(d); full {
			lines = whole(paragraph(wording.Budget(d)), titled(table.Criterion(d), table.Tolerances(d)), titled("False BB with each systematic at its tolerance:", table.BudgetBModes(d)))
		}
	case *results.Sweep:
		points, failed, err := d.Decode()
		if err != nil {
			lines = wrapped("The sweep is damaged: " + err.Error() + ".")
		} else if lines = briefSweep(d, points); full {
			lines = whole(paragraph(wording.Sweep(d, points)), titled(table.SweepKey(points), table.Sweep(d, points)))
			for _, p := range failed {
				lines = append(lines, wrapped(wording.Failed(d, p))...)
			}
		}
	case *results.Reproduction:
		lines = whole(titled("", table.Comparison(d)), paragraph(d.Summary))
	}
	return strings.Join(lines, "\n") + "\n"
}

func paragraph(text string) part { return sentence(0, text) }

func titled(title string, t table.Table) part { return rows(0, title, t, len(t.Rows)) }

// whole joins parts without a limit.
func whole(parts ...part) []string {
	heights := make([]int, len(parts))
	for i, p := range parts {
		heights[i] = len(p.lines)
	}
	return joined(parts, heights)
}

func fullResults(r *results.Results) []part {
	parts, ratio := []part{paragraph(wording.Fit(r))}, ""
	if r.Verdict != nil {
		parts, ratio = []part{paragraph(wording.Verdict(r)), titled(table.Definitions(r), table.Verdict(r))}, table.RatioBasis(r)
	}
	powers := "Band-powers are D_l in uK^2."
	if r.Expected != nil {
		powers = "The error-free fit, and its shifts in " + table.OwnDraws(r) + ". The verdict does not rest on them."
	}
	return append(parts,
		titled("", table.Shares(r)), titled("", table.BModes(r)), titled("", table.Calibration(r)),
		titled("", table.RatioLikelihood(r)), titled("", table.ExpectedRatio(r)), titled(ratio, table.Ratio(r)), titled("", table.Foregrounds(r)),
		titled("Averaged over skies. Band-powers are D_l in uK^2.", table.Expected(r)), titled(powers, table.BandPowers(r)),
		titled("", table.Channels(&r.Provenance)), paragraph(table.Scope(&r.Provenance)))
}
