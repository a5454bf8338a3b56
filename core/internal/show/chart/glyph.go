package chart

import (
	"math"
	"sync"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"
)

// glyph is a character as PDF draws it, in thousandths of an em.
type glyph struct {
	outline markup
	advance vg.Length
}

type glyphKey struct {
	font *sfnt.Font
	rune rune
}

var glyphs sync.Map // of *glyph, by glyphKey

// glyphOf gives the font's empty box for a character that it lacks. The fonts
// are built in, so nothing else fails. Quadratic curves become cubic, which PDF has.
func glyphOf(font *sfnt.Font, r rune) *glyph {
	known, ok := glyphs.Load(glyphKey{font, r})
	if !ok {
		known, _ = glyphs.LoadOrStore(glyphKey{font, r}, loadGlyph(font, r))
	}
	g, _ := known.(*glyph)
	return g
}

func loadGlyph(font *sfnt.Font, r rune) *glyph {
	var buffer sfnt.Buffer
	const em = fixed.Int26_6(1000)
	index, _ := font.GlyphIndex(&buffer, r)
	advance, _ := font.GlyphAdvance(&buffer, index, em, 0)
	segments, _ := font.LoadGlyph(&buffer, index, em, nil)
	third := func(end, pull vg.Point) vg.Point {
		p := end.Add(pull.Scale(2)).Scale(1.0 / 3)
		return vg.Point{X: vg.Length(math.Round(p.X.Points())), Y: vg.Length(math.Round(p.Y.Points()))}
	}
	var path vg.Path
	for _, s := range segments {
		point := func(i int) vg.Point { return vg.Point{X: vg.Length(s.Args[i].X), Y: -vg.Length(s.Args[i].Y)} }
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(point(0))
		case sfnt.SegmentOpLineTo:
			path.Line(point(0))
		case sfnt.SegmentOpQuadTo:
			path.CubeTo(third(path[len(path)-1].Pos, point(0)), third(point(1), point(0)), point(1))
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(point(0), point(1), point(2))
		}
	}
	g := &glyph{advance: vg.Length(advance)}
	if g.outline.outline(path); path != nil {
		g.outline.write("f")
	}
	return g
}
