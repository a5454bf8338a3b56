// Package table arranges results in tables, once for the terminal, the page and CSV.
package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/number"
)

// Table is rows that all have the same columns.
type Table struct {
	Name string // of its CSV file
	Rows []Row
}

// Row is one line of a table.
type Row struct {
	Group   string // the heading that it stands under, if any
	Cells   []Cell
	Remark  string // follows the cells
	Flagged bool   // over a limit, or in disagreement
	Folder  string // of its own report, if it has one
	fields  []field
}

// Cell is what a reader sees: text, or numbers rounded.
type Cell struct {
	Heading string
	Text    string
	Numeric bool
}

// field is what CSV holds: one value, in full.
type field struct{ key, value string }

// Headings returns the names of the columns that are shown.
func (t Table) Headings() (headings []string) {
	if len(t.Rows) > 0 {
		for _, cell := range t.Rows[0].Cells {
			headings = append(headings, cell.Heading)
		}
	}
	return headings
}

// Aligned returns a copy whose numbers line up once their columns are set flush right.
func (t Table) Aligned(pad number.Padding) Table {
	t = t.Without()
	column := make([]string, len(t.Rows))
	for c := range t.Headings() {
		if !t.Rows[0].Cells[c].Numeric {
			continue
		}
		for i, row := range t.Rows {
			column[i] = row.Cells[c].Text
		}
		for i, text := range number.Align(column, pad) {
			t.Rows[i].Cells[c].Text = text
		}
	}
	return t
}

// Without returns a copy that does not show the columns with some headings.
func (t Table) Without(headings ...string) Table {
	t.Rows = slices.Clone(t.Rows)
	for i, row := range t.Rows {
		t.Rows[i].Cells = slices.DeleteFunc(slices.Clone(row.Cells), func(c Cell) bool { return slices.Contains(headings, c.Heading) })
	}
	return t
}

// StartsGroup reports whether row i is the first under its heading.
func (t Table) StartsGroup(i int) bool {
	return t.Rows[i].Group != "" && (i == 0 || t.Rows[i-1].Group != t.Rows[i].Group)
}

// WriteCSV writes numbers with the digits that read back to the same bits, and nothing for one that is not known.
func (t Table) WriteCSV(w io.Writer) error {
	var records [][]string
	for _, row := range t.Rows {
		var keys, values []string
		for _, f := range row.fields {
			keys, values = append(keys, inert(f.key)), append(values, f.value)
		}
		if records == nil {
			records = append(records, keys)
		}
		records = append(records, values)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// inert puts an apostrophe before text that a spreadsheet would run as a formula.
func inert(text string) string {
	if start := strings.TrimSpace(text); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
		return "'" + text
	}
	return text
}

// keepText adds a field.
func (r *Row) keepText(key, text string) { r.fields = append(r.fields, field{key, inert(text)}) }

// keep adds a field.
func (r *Row) keep(key string, x float64) {
	value := ""
	if results.Number(x).Known() {
		value = strconv.FormatFloat(x, 'g', -1, 64)
	}
	r.fields = append(r.fields, field{key, value})
}

// show adds a cell of numbers.
func (r *Row) show(heading, text string) { r.Cells = append(r.Cells, Cell{heading, text, true}) }

// text adds a cell and its field.
func (r *Row) text(heading, key, text string) {
	r.Cells = append(r.Cells, Cell{Heading: heading, Text: text})
	r.keepText(key, text)
}

// number adds a cell of some significant digits, and its field.
func (r *Row) number(heading, key string, x float64, digits int) {
	r.numberAt(heading, key, x, number.Of(x, digits))
}

// numberAt adds a cell at the precision of other numbers, and its field.
func (r *Row) numberAt(heading, key string, x float64, p number.Precision) {
	r.show(heading, p.Format(x))
	r.keep(key, x)
}

// given adds a cell for a number that was set or counted, and its field.
func (r *Row) given(heading, key string, x float64, digits int) {
	r.show(heading, number.Short(x, digits))
	r.keep(key, x)
}

// shift adds a cell for a pure number that may be roundoff, and its field.
func (r *Row) shift(heading, key string, x float64, digits int) {
	r.show(heading, number.Significant(number.Denoised(x), digits))
	r.keep(key, x)
}

// measured adds a cell for such a number with its standard error, and a field for each.
func (r *Row) measured(heading, key string, x, standardError float64) {
	r.show(heading, number.Shift(x, standardError))
	r.keep(key, x)
	r.keep(key+"_error", standardError)
}

// band adds a cell with a range of multipoles, and a field for each end.
func (r *Row) band(heading, prefix string, b results.Band) {
	r.show(heading, fmt.Sprintf("%d-%d", b.LMin, b.LMax))
	r.keep(prefix+"lmin", float64(b.LMin))
	r.keep(prefix+"lmax", float64(b.LMax))
}
