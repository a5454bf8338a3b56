// Package console prints results as tables for a terminal.
package console

import (
	"fmt"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/table"
)

// page is text under construction.
type page struct{ strings.Builder }

func (p *page) line(format string, args ...any) {
	p.WriteString(plain(fmt.Sprintf(format, args...)) + "\n")
}

// table writes aligned columns and then an empty line, or nothing if t has no rows.
func (p *page) table(t table.Table) {
	if len(t.Rows) == 0 {
		return
	}
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	write := func(cells []string) {
		for _, cell := range cells {
			_, _ = fmt.Fprint(w, plain(cell), "\t") // a strings.Builder takes any write
		}
		_, _ = fmt.Fprintln(w)
	}
	write(t.Headings())
	for i, row := range t.Rows {
		cells := make([]string, len(row.Cells))
		if t.StartsGroup(i) {
			cells[0] = row.Group
			write(cells)
		}
		for c, cell := range row.Cells {
			cells[c] = cell.Text
		}
		if row.Group != "" {
			cells[0] = "  " + cells[0]
		}
		write(append(cells, row.Remark))
	}
	_ = w.Flush()
	for line := range strings.Lines(text.String()) {
		p.line("%s", strings.TrimRight(line, " \n"))
	}
	p.line("")
}

// plain keeps a user's names from steering the terminal or breaking a table.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// Text returns the tables of a *results.Results, *results.Budget or *results.Reproduction.
func Text(document any, _ bool) string {
	var p page
	switch d := document.(type) {
	case *results.Results:
		p.results(d)
	case *results.Budget:
		p.line("%s", table.Criterion(d))
		p.line("")
		p.table(table.Tolerances(d))
		p.line("%s", d.Summary)
	case *results.Reproduction:
		p.table(table.Comparison(d))
		p.line("%s", d.Summary)
	}
	return strings.TrimRight(p.String(), "\n") + "\n"
}

func (p *page) results(r *results.Results) {
	p.line("%s", table.Scope(&r.Provenance))
	p.line("Band-powers are D_l in uK^2.")
	if r.Verdict != nil {
		p.line("%s", table.Definitions(r))
	}
	p.line("")
	if r.Expected == nil {
		p.table(table.BandPowers(r))
	}
	p.table(table.Expected(r))
	p.table(table.BModes(r))
	p.table(table.RatioLikelihood(r))
	p.table(table.Foregrounds(r))
	p.table(table.ExpectedRatio(r))
	if ratio := table.Ratio(r); r.Expected != nil && ratio.Rows != nil {
		p.line("%s", table.RatioBasis(r))
	}
	p.table(table.Ratio(r))
	p.table(table.Calibration(r))
	p.table(table.Shares(r))
	if r.Verdict != nil {
		p.line("%s", r.Verdict.Summary)
	}
}
