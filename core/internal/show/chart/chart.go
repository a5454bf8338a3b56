// Package chart draws figures with gonum/plot, as SVG and PDF. It knows nothing
// of their subject. Any value may be NaN, and is then left out.
//
// Text is plain Unicode. Superscript digits and a subscript l are typeset, and nothing else is markup.
package chart

import "image/color"

// Figure is panels of one size, which a sheet holds in rows of three.
type Figure struct {
	Panels []Panel
	ShareY bool // all panels have one vertical range
	// Wide lets one, two or four panels fill the width of a sheet. They must have no Field.
	Wide bool
}

// Panel is one pair of axes. Its title and legend stand above them, and so hide no data.
type Panel struct {
	Title  string
	X, Y   Axis
	Field  *Field // makes the axes square
	Rules  []Rule
	Series []Series
}

// Axis spans the data, unless Min < Max.
type Axis struct {
	Label string
	// Log gives way to a linear scale if it would hide some markers of a series, or all markers.
	// A series that is zero throughout is not drawn on it, and the legend says so.
	Log      bool
	Min, Max float64
	Names    []string // replace the numbers: Names[i] stands at i
}

// Series is a line, markers or both. Without a label it has no place in the legend.
type Series struct {
	Label string
	Style
	X, Y        []float64
	Low, High   []float64 // ends of vertical bars, or nil
	Left, Right []float64 // ends of horizontal bars, or nil
}

// Rule is a line across a panel, if it has a Line, on a shaded interval if Low < High.
type Rule struct {
	Label         string
	Vertical      bool
	At, Low, High float64
	Line          Line
}

// Style tells series apart by shape as well as by colour.
type Style struct {
	Color  color.Color
	Marker Marker
	Hollow bool
	Line   Line
}

// Marker is a shape. The zero value is none.
type Marker int

// The markers.
const (
	Circle Marker = iota + 1
	Square
	Triangle
	Diamond
	Wedge
	markers = iota
)

// Line is a pattern of dashes. The zero value is no line.
type Line int

// The lines.
const (
	Solid Line = iota + 1
	Dashed
	Dotted
)

// The colours of Okabe and Ito, which colour-blind readers can tell apart, and two neutral ones.
var (
	Blue      = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	Vermilion = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	Green     = color.RGBA{0x00, 0x9e, 0x73, 0xff}
	purple    = color.RGBA{0xcc, 0x79, 0xa7, 0xff}
	orange    = color.RGBA{0xe6, 0x9f, 0x00, 0xff}
	skyBlue   = color.RGBA{0x56, 0xb4, 0xe9, 0xff}
	Ink       = color.RGBA{0x22, 0x26, 0x2b, 0xff}
	Grey      = color.RGBA{0x80, 0x86, 0x8d, 0xff}

	gridColor  = color.Gray{0xec}
	shadeColor = color.Gray{0xdd}
)

// Plain returns s without its line.
func (s Style) Plain() Style {
	s.Line = 0
	return s
}

// Nth returns the i-th of 30 different styles of joined markers.
func Nth(i int) Style {
	colors := []color.Color{Blue, Vermilion, Green, purple, orange, skyBlue}
	return Style{Color: colors[i%len(colors)], Marker: Circle + Marker(i%markers), Line: Solid}
}
