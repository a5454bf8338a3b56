package console

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/number"
	"github.com/visibias/visibias/core/internal/show/table"
)

// A screen has 24 lines. The rest are for the command, the notes before the text and the report's path after it.
const (
	screenWidth  = 80
	screenHeight = 20
)

func width(text string) int { return utf8.RuneCountInString(text) }

// plain keeps a user's names from steering the terminal or breaking a table.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// shortened drops the middle of a text that is too wide: names often differ only at their ends.
func shortened(text string, most int) string {
	runes := []rune(text)
	if len(runes) <= most {
		return text
	}
	keep := most - len("..")
	return string(runes[:keep-keep/2]) + ".." + string(runes[len(runes)-keep/2:])
}

// tied holds a value to its error and a name to its value, with a character that plain text lacks.
var tied = strings.NewReplacer(number.PlusMinus, "\x00+-\x00", " = ", "\x00=\x00")

// wrapped breaks a paragraph into lines of the screen's width.
func wrapped(text string) (lines []string) {
	for word := range strings.FieldsSeq(tied.Replace(plain(text))) {
		word = shortened(strings.ReplaceAll(word, "\x00", " "), screenWidth)
		if last := len(lines) - 1; last >= 0 && width(lines[last])+1+width(word) <= screenWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// tabulated sets a table in columns: numbers flush right on their decimal points, and text flush left.
func tabulated(t table.Table) []string {
	if len(t.Rows) == 0 {
		return nil
	}
	t = t.Aligned(number.Padding{Digit: " ", Point: " "})
	rows := [][]string{append(t.Headings(), "")}
	for i, row := range t.Rows {
		if t.StartsGroup(i) {
			rows = append(rows, []string{row.Group})
		}
		var cells []string
		for _, cell := range row.Cells {
			cells = append(cells, cell.Text)
		}
		if row.Group != "" {
			cells[0] = "  " + cells[0]
		}
		rows = append(rows, append(cells, row.Remark))
	}
	widths := make([]int, len(rows[0]))
	for _, cells := range rows {
		for c, cell := range cells[:len(cells)-1] {
			widths[c] = max(widths[c], width(cell))
		}
	}
	set := func(gap string) (lines []string) {
		for _, cells := range rows {
			var line strings.Builder
			for c, cell := range cells {
				size := -widths[c]
				if c < len(cells)-1 && t.Rows[0].Cells[c].Numeric {
					size = widths[c]
				}
				fmt.Fprintf(&line, "%*s%s", size, plain(cell), gap)
			}
			lines = append(lines, strings.TrimRight(line.String(), " "))
		}
		return lines
	}
	if loose, tight := set("  "), set(" "); within(loose) || !within(tight) {
		return loose
	}
	return set(" ")
}

func within(lines []string) bool {
	return !slices.ContainsFunc(lines, func(line string) bool { return width(line) > screenWidth })
}

func fits(t table.Table) bool { return within(tabulated(t)) }

// narrowed makes a table fit the screen. It leaves out the spare columns in their
// order, then shortens long names, and at last leaves out columns from the right.
func narrowed(t table.Table, spare ...string) table.Table {
	const longestName = 18
	for _, heading := range spare {
		if fits(t) {
			return t
		}
		t = t.Without(heading)
	}
	if fits(t) {
		return t
	}
	t = t.Without()
	for _, row := range t.Rows {
		for c, cell := range row.Cells {
			if row.Cells[c].Heading = shortened(cell.Heading, longestName); !cell.Numeric {
				row.Cells[c].Text = shortened(cell.Text, longestName)
			}
		}
	}
	for len(t.Headings()) > 1 && !fits(t) {
		for i, row := range t.Rows {
			t.Rows[i].Cells = row.Cells[:len(row.Cells)-1]
		}
	}
	return t
}

// part is some lines that the screen may have room for.
type part struct {
	lines []string
	least int  // of them that are worth showing. The rest are rows of a table
	apart bool // an empty line stands before and after it
	rank  int  // parts get room by rising rank
}

// The ranks of what a screen may hold.
const (
	always = iota
	answer
	detail
	aside
)

func sentence(rank int, text string) part {
	lines := wrapped(text)
	return part{lines: lines, least: len(lines), rank: rank}
}

// rows is a table under a title, if any, of which no fewer than least rows are shown.
func rows(rank int, title string, t table.Table, least int) part {
	if len(t.Rows) == 0 {
		return part{}
	}
	lines := append(wrapped(title), tabulated(t)...)
	return part{lines: lines, least: min(len(lines), len(lines)-len(t.Rows)+least+1), apart: true, rank: rank}
}

// joined gives each part so many lines, of which the last counts the rows that are cut.
func joined(parts []part, heights []int) (lines []string) {
	gap := false
	for i, p := range parts {
		n := heights[i]
		if n == 0 {
			continue
		}
		if lines != nil && (gap || p.apart) {
			lines = append(lines, "")
		}
		if lines, gap = append(lines, p.lines[:n]...), p.apart; n < len(p.lines) {
			lines[len(lines)-1] = fmt.Sprintf("... and %d more", len(p.lines)-n+1)
		}
	}
	return lines
}

// roomAfter returns the lines that a job's notes and warnings, which it has printed, leave of the screen.
func roomAfter(p *results.Provenance) int {
	room := screenHeight + 1 // the command may scroll away
	for _, message := range slices.Concat(p.Notes, p.Warnings) {
		room -= (width("warning: "+message) + screenWidth - 1) / screenWidth
	}
	return min(room, screenHeight)
}

// screen returns as much of some parts as fits in room lines. Each in turn gets its least, and then the tables grow.
// Asides take what is left. The least of the answer may take the whole screen.
func screen(room int, parts ...part) []string {
	order, heights := make([]int, len(parts)), make([]int, len(parts))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return parts[a].rank - parts[b].rank })
	try := func(i, height int) bool {
		before, most := heights[i], room
		if before == 0 && parts[i].rank <= answer {
			most = screenHeight
		}
		if heights[i] = height; len(joined(parts, heights)) > most {
			heights[i] = before
		}
		return heights[i] == height
	}
	for _, i := range order {
		if parts[i].rank < aside {
			try(i, parts[i].least)
		}
	}
	for _, i := range order {
		if parts[i].rank == aside {
			try(i, parts[i].least)
		}
		for heights[i] > 0 && heights[i] < len(parts[i].lines) && try(i, heights[i]+1) {
			continue
		}
	}
	return joined(parts, heights)
}
