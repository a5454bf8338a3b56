package chart

import (
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// outliner draws text as the outlines of its glyphs. gonum's PDF canvas has no
// Greek, as it encodes text in code page 1252, and it embeds 200 kB for each font.
type outliner struct {
	vg.Canvas
	glyphs map[glyphKey]glyph
}

type glyphKey struct {
	font *sfnt.Font
	rune rune
}

// glyph is measured in ems.
type glyph struct {
	path    vg.Path
	advance vg.Length
}

func newOutliner(c vg.Canvas) outliner { return outliner{c, map[glyphKey]glyph{}} }

func (o outliner) FillString(face font.Face, at vg.Point, text string) {
	size := face.Font.Size
	var path vg.Path
	for _, r := range text {
		key := glyphKey{face.Face, r}
		g, ok := o.glyphs[key]
		if !ok {
			g = loadGlyph(key)
			o.glyphs[key] = g
		}
		for _, part := range g.path {
			part.Pos = at.Add(part.Pos.Scale(size))
			if c := part.Control; c != nil {
				part.Control = []vg.Point{at.Add(c[0].Scale(size)), at.Add(c[1].Scale(size))}
			}
			path = append(path, part)
		}
		at.X += g.advance * size
	}
	if path != nil {
		o.Fill(path)
	}
}

// loadGlyph gives the font's empty box for a character that it lacks. The fonts
// are built in, so nothing else fails. Quadratic curves become cubic, which PDF has.
func loadGlyph(key glyphKey) (g glyph) {
	var buffer sfnt.Buffer
	em := fixed.Int26_6(key.font.UnitsPerEm())
	index, _ := key.font.GlyphIndex(&buffer, key.rune)
	advance, _ := key.font.GlyphAdvance(&buffer, index, em, 0)
	segments, _ := key.font.LoadGlyph(&buffer, index, em, nil)
	g.advance = vg.Length(advance) / vg.Length(em)
	for _, s := range segments {
		point := func(i int) vg.Point {
			return vg.Point{X: vg.Length(s.Args[i].X), Y: -vg.Length(s.Args[i].Y)}.Scale(1 / vg.Length(em))
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			g.path.Move(point(0))
		case sfnt.SegmentOpLineTo:
			g.path.Line(point(0))
		case sfnt.SegmentOpQuadTo:
			from, pull := g.path[len(g.path)-1].Pos, point(0).Scale(2)
			g.path.CubeTo(from.Add(pull).Scale(1.0/3), point(1).Add(pull).Scale(1.0/3), point(1))
		case sfnt.SegmentOpCubeTo:
			g.path.CubeTo(point(0), point(1), point(2))
		}
	}
	return g
}
