// Package console prints results as tables for a terminal.
package console

import (
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/visibias/visibias/core/internal/results"
	"github.com/visibias/visibias/core/internal/spectrum"
)

// page is text under construction.
type page struct{ strings.Builder }

func (p *page) line(format string, args ...any) {
	p.WriteString(plain(fmt.Sprintf(format, args...)) + "\n")
}

// table writes rows in aligned columns and then an empty line.
func (p *page) table(rows [][]string) {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for _, cell := range row {
			_, _ = fmt.Fprint(w, plain(cell), "\t") // a strings.Builder takes any write
		}
		_, _ = fmt.Fprintln(w)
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

func number[T ~float64](x T, digits int) string {
	if !results.Number(x).Known() {
		return "-"
	}
	return strconv.FormatFloat(float64(x), 'g', digits, 64)
}

func withError[T, E ~float64](x T, standardError E) string {
	if !results.Number(standardError).Known() || standardError == 0 {
		return number(x, 3)
	}
	return number(x, 3) + " +- " + number(standardError, 2)
}

// Text returns the tables of a *results.Results, *results.Budget or *results.Reproduction.
func Text(document any) string {
	var p page
	switch d := document.(type) {
	case *results.Results:
		p.results(d)
	case *results.Budget:
		p.budget(d)
	case *results.Reproduction:
		p.reproduction(d)
	}
	return strings.TrimRight(p.String(), "\n") + "\n"
}

func bandName(b results.Band) string { return fmt.Sprintf("%d-%d", b.LMin, b.LMax) }

func (p *page) results(r *results.Results) {
	if a := r.Array; a.Pairs > 0 {
		p.line("%d antennas; %d pairs on %d distinct baselines; %d times; solver: %s.", a.Antennas, a.Pairs, a.Baselines, a.Times, r.Solver.Name)
	} else {
		p.line("%d points of the uv plane; solver: %s.", a.Samples, r.Solver.Name)
	}
	p.line("Band-powers are D_l in uK^2.")
	if r.Verdict != nil {
		p.line("Over %d draws, alpha is the rms shift and beta the rms change of sigma, both in sigmas.", r.Draws)
	}
	p.line("")
	p.bandPowers(r)
	if r.Verdict != nil {
		p.bModes(r)
	}
	if r.R != nil {
		p.ratio(r)
	}
	if r.Shares != nil {
		rows := [][]string{{"alone", "worst", "value"}}
		for _, share := range r.Shares {
			rows = append(rows, []string{share.Name, share.Worst.Phrase(), withError(share.Worst.Value, share.Worst.Error)})
		}
		p.table(rows)
	}
	if r.Verdict != nil {
		p.line("%s", r.Verdict.Summary)
	}
}

func (p *page) bandPowers(r *results.Results) {
	header := []string{"", "l", "input", "estimate", "sigma", "alpha", "beta", "mean shift"}
	var rows [][]string
	for _, k := range spectrum.Kinds {
		s := r.Spectra[k.String()]
		if s == nil {
			continue
		}
		for b, band := range r.Bands {
			row := []string{k.String(), bandName(band), number(s.Input[b], 4)}
			if s.Estimate != nil {
				row = append(row, number(s.Estimate[b], 4))
			}
			if row = append(row, number(s.Sigma[b], 4)); s.Alpha != nil {
				row = append(row, withError(s.Alpha[b], s.AlphaError[b]), number(s.Beta[b], 2), number(s.MeanShift[b], 2))
			}
			if band.Unconstrained {
				row = append(row, "not constrained")
			} else if r.Verdict.Exceeded(k.String(), s.Bias, b) {
				row = append(row, "over the limit")
			}
			rows = append(rows, row)
		}
	}
	switch {
	case r.Spectra["TT"].Estimate == nil:
		header = []string{"", "l", "input", "sigma"}
	case r.Verdict == nil:
		header = header[:5]
	}
	p.table(append([][]string{header}, rows...))
}

func (p *page) bModes(r *results.Results) {
	bb := r.Spectra["BB"]
	rows := [][]string{{"l"}, {"false BB (uK^2)"}, {"Stokes V power over noise"}}
	if bb.AnalyticAlpha != nil {
		rows = append(rows, []string{"alpha of BB, simulated"}, []string{"alpha of BB, analytic (pointing)"})
	}
	for b, band := range r.Bands {
		cells := []string{bandName(band), number(bb.FalsePower[b], 2), number(r.StokesV.WithErrors[b], 3)}
		if bb.AnalyticAlpha != nil {
			cells = append(cells, number(bb.Alpha[b], 2), number(bb.AnalyticAlpha[b], 2))
		}
		for i, cell := range cells {
			rows[i] = append(rows[i], cell)
		}
	}
	p.table(rows)
}

func (p *page) ratio(r *results.Results) {
	rows := [][]string{{fmt.Sprintf("r (input %g)", r.R.Input), "estimate", "sigma", "95% limit", "shift", "shift of sigma", "limit with errors"}}
	for i, e := range []*results.REstimate{r.R.FirstBand, r.R.Template} {
		if e != nil {
			rows = append(rows, []string{
				[]string{"first band, with lensing", "template, all bands"}[i], number(e.Estimate, 3), number(e.Sigma, 3), number(e.UpperLimit, 3),
				number(e.Shift, 2), number(e.SigmaShift, 2), number(e.UpperLimitWithError, 3),
			})
		}
	}
	for i := range rows {
		if r.Verdict == nil {
			rows[i] = rows[i][:4]
		}
	}
	p.table(rows)
}

func (p *page) budget(b *results.Budget) {
	if b.Spectra == nil {
		p.line("Criterion: an rms shift in r of at most %g, over %d draws.", b.Limit, b.Draws)
	} else {
		p.line("Criterion: alpha and beta of %s at most %g, over %d draws.", strings.Join(b.Spectra, ", "), b.Limit, b.Draws)
	}
	p.line("")
	cells := func(s results.Search) []string {
		switch s.Status {
		case results.AboveRange:
			return []string{"> " + number(s.Low, 3), "-", s.LimitedBy}
		case results.BelowRange:
			return []string{"< " + number(s.High, 3), "-", s.LimitedBy}
		}
		return []string{number(s.Value, 3), number(s.Low, 3) + " to " + number(s.High, 3), s.LimitedBy}
	}
	rows := [][]string{{"systematic", "parameter", "unit", "tolerance", "95% interval", "limited by", "with the others"}}
	for _, t := range b.Tolerances {
		rows = append(rows, append(append([]string{t.Name, t.Parameter, t.Unit}, cells(t.Search)...), number(t.Budgeted, 3)))
	}
	if b.Together != nil && len(b.Tolerances) > 1 {
		rows = append(rows, append([]string{"all together", "common factor", ""}, cells(*b.Together)...))
	}
	p.table(rows)
	p.line("%s", b.Summary)
}

func (p *page) reproduction(r *results.Reproduction) {
	rows, name := [][]string{{"", "paper", "ours", ""}}, ""
	for _, c := range r.Rows {
		if c.Case != name {
			rows, name = append(rows, []string{c.Case, "", "", ""}), c.Case
		}
		mark := ""
		if !c.Agrees {
			mark = "DISAGREES: not " + c.Rule
		}
		rows = append(rows, []string{"  " + c.Quantity, c.Paper, withError(c.Ours, c.Error), mark})
	}
	p.table(rows)
	p.line("%s", r.Summary)
}
