package report

import (
	"html/template"
	"net/url"
	"path"
	"strings"
	"unicode/utf8"

	"github.com/visibias/visibias/core/internal/show/number"
	"github.com/visibias/visibias/core/internal/show/table"
)

// shownTable is a table on the page.
type shownTable struct {
	table.Table
	Caption string
}

// table shows t, if it has rows. Its numbers are padded with the spaces that are as wide as a digit and as a point.
func (p *page) table(t table.Table, caption string) {
	if len(t.Rows) > 0 {
		p.add(block{Table: &shownTable{t.Aligned(number.Padding{Digit: "\u2007", Point: "\u2008"}), caption}})
	}
}

// Path is that of the CSV file.
func (t *shownTable) Path() string { return tablePath(t.Table) }

func heading(text string) string {
	if before, ok := strings.CutSuffix(" "+text, " l"); ok {
		return strings.TrimSpace(before + " ℓ")
	}
	return symbols.Replace(text)
}

// Breadth is a class of page.css: the narrowest screen that holds the table's columns side by side.
// On a narrower one each row becomes a block of labelled values.
func (t *shownTable) Breadth() string {
	const padding, longestWord = 2, 18 // in characters; a longer word may be broken
	widths := make([]int, len(t.Rows[0].Cells)+1)
	widen := func(c int, text string) {
		for word := range strings.SplitSeq(text, " ") {
			widths[c] = max(widths[c], min(utf8.RuneCountInString(word), longestWord)+padding)
		}
	}
	for _, row := range t.Rows {
		for c, cell := range row.Cells {
			if widen(c, cell.Heading); cell.Numeric {
				widths[c] = max(widths[c], utf8.RuneCountInString(symbols.Replace(cell.Text))+padding)
			} else {
				widen(c, symbols.Replace(cell.Text))
			}
		}
		widen(len(row.Cells), row.Remark+row.Folder)
	}
	total := 0
	for _, width := range widths {
		total += width
	}
	switch {
	case total <= 46:
		return "phone"
	case total <= 72:
		return "tablet"
	case total <= 116:
		return "laptop"
	}
	return "stacked"
}

// Body writes the rows. A template takes ten times as long over their thousands of cells.
func (t *shownTable) Body() template.HTML {
	var b strings.Builder
	write := func(parts ...string) {
		for _, part := range parts {
			b.WriteString(part)
		}
	}
	escape := template.HTMLEscapeString
	for i, row := range t.Rows {
		if t.StartsGroup(i) {
			write(`<tr class="group"><th scope="rowgroup" colspan="99">`, escape(row.Group), "</th></tr>\n")
		}
		write(map[bool]string{false: "<tr>", true: `<tr class="flagged">`}[row.Flagged])
		for _, cell := range row.Cells {
			text, class := escape(symbols.Replace(cell.Text)), ""
			switch {
			case cell.Numeric:
				class = ` class="number"`
			case len(cell.Text) > 24:
				class = ` class="long"`
			}
			write("<td", class, ` data-label="`, escape(heading(cell.Heading)), `">`, text, "</td>")
		}
		if write(`<td class="remark">`, escape(row.Remark)); row.Folder != "" {
			address := url.URL{Path: "./" + path.Join(row.Folder, PageFile)}
			write(` <a href="`, escape(address.EscapedPath()), `">report</a>`)
		}
		write("</td></tr>\n")
	}
	return template.HTML(b.String())
}
