package report

import (
	"html/template"
	"net/url"
	"path"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/visibias/visibias/core/internal/show/number"
	"github.com/visibias/visibias/core/internal/show/table"
)

// longText is the length above which the text of a cell may be broken anywhere.
const longText = 24

// shownTable is a table on the page.
type shownTable struct {
	table.Table
	Caption string
}

// Numbers are padded with the spaces that are as wide as a digit and as a point.
const digitSpace, pointSpace = "\u2007", "\u2008"

var (
	padding = regexp.MustCompile("[" + digitSpace + pointSpace + "]+")
	band    = regexp.MustCompile("ℓ\u00a0=\u00a0\\d+-\\d+") // is kept on one line
)

// table shows t, if it has rows.
func (p *page) table(t table.Table, caption string) {
	if len(t.Rows) > 0 {
		p.add(block{Table: &shownTable{t.Aligned(number.Padding{Digit: digitSpace, Point: pointSpace}), symbols.Replace(caption)}})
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
	const margin = 2 // in characters
	widths := make([]int, len(t.Rows[0].Cells)+1)
	widen := func(c int, words ...string) {
		for _, word := range words {
			widths[c] = max(widths[c], utf8.RuneCountInString(word)+margin)
		}
	}
	for _, row := range t.Rows {
		for c, cell := range row.Cells {
			widen(c, strings.Split(cell.Heading, " ")...)
			if text := symbols.Replace(cell.Text); cell.Numeric {
				widen(c, text)
			} else if len(cell.Text) <= longText {
				widen(c, strings.Split(text, " ")...)
			} else {
				widths[c] = max(widths[c], longText*2/3)
			}
		}
		if widen(len(row.Cells), strings.Fields(row.Remark)...); row.Folder != "" {
			widen(len(row.Cells), "report")
		}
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
	case total <= 140:
		return "desktop"
	}
	return "stacked"
}

// Long reports whether the caption would be out of sight under the table.
func (t *shownTable) Long() bool { return len(t.Rows) > 12 }

// blockWidths returns the width of each column's values in a block, in digits. Letters are narrower, and so are labels.
func (t *shownTable) blockWidths() []int {
	widths := make([]int, len(t.Rows[0].Cells))
	for _, row := range t.Rows {
		for c, cell := range row.Cells {
			size := utf8.RuneCountInString(padding.ReplaceAllString(symbols.Replace(cell.Text), ""))
			if !cell.Numeric {
				size = size*4/5 + 2
			}
			widths[c] = max(widths[c], size, len(cell.Heading)*4/5+1)
		}
	}
	return widths
}

// Body writes the rows, which have too many cells for a template to be quick.
func (t *shownTable) Body() template.HTML {
	var b strings.Builder
	write := func(parts ...string) {
		for _, part := range parts {
			b.WriteString(part)
		}
	}
	escape, widths := template.HTMLEscapeString, t.blockWidths()
	for i, row := range t.Rows {
		if t.StartsGroup(i) {
			write(`<tr class="group"><th scope="rowgroup" colspan="99">`, escape(row.Group), "</th></tr>\n")
		}
		write(map[bool]string{false: "<tr>", true: `<tr class="flagged">`}[row.Flagged])
		for c, cell := range row.Cells {
			text, class := escape(symbols.Replace(cell.Text)), ""
			switch {
			case cell.Numeric:
				class, text = ` class="number"`, padding.ReplaceAllString(text, "<i>$0</i>")
			case len(cell.Text) > longText:
				class = ` class="long"`
			}
			text = band.ReplaceAllString(text, "<span>$0</span>")
			write("<td", class, ` style="--width:`, strconv.Itoa(widths[c]), `ch" data-label="`, escape(heading(cell.Heading)), `">`, text, "</td>")
		}
		if write(`<td class="remark">`, escape(row.Remark)); row.Folder != "" {
			address := url.URL{Path: "./" + path.Join(row.Folder, PageFile)}
			write(` <a href="`, escape(address.EscapedPath()), `">report</a>`)
		}
		write("</td></tr>\n")
	}
	return template.HTML(b.String())
}
