package chart

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"html"
	"image/color"
	"math"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// svgPanel is the elements of one panel. SVG counts y from the top.
type svgPanel struct {
	markup
	height vg.Length
}

func (s *svgPanel) attribute(name string, values ...vg.Length) {
	s.write(" ", name, `="`)
	s.numbers(values...)
	s.write(`"`)
}

func (s *svgPanel) paint(name string, c color.RGBA) {
	s.write(" ", name, `="#`)
	s.markup = append(hex.AppendEncode(s.markup, []byte{c.R, c.G, c.B}), '"')
}

func (s *svgPanel) path(p vg.Path, with pen, filled bool) {
	s.write(`<path d="`)
	for _, part := range p {
		x, y := part.Pos.X, s.height-part.Pos.Y
		switch part.Type {
		case vg.MoveComp:
			s.write("M")
			s.numbers(x, y)
		case vg.LineComp:
			s.write("L")
			s.numbers(x, y)
		case vg.CurveComp:
			s.write("C")
			s.numbers(part.Control[0].X, s.height-part.Control[0].Y, part.Control[1].X, s.height-part.Control[1].Y, x, y)
		case vg.CloseComp:
			s.write("Z")
		}
	}
	if s.write(`"`); filled {
		s.paint("fill", with.color)
	} else {
		s.paint("stroke", with.color)
		if s.attribute("stroke-width", with.width); len(with.dashes) > 0 {
			s.attribute("stroke-dasharray", with.dashes...)
		}
	}
	s.write("/>\n")
}

func (s *svgPanel) text(text string, face font.Face, at vg.Point, angle float64, c color.RGBA) {
	s.write("<text")
	s.attribute("x", at.X)
	s.attribute("y", s.height-at.Y)
	s.attribute("font-size", face.Font.Size)
	if s.paint("fill", c); face.Font.Weight == xfont.WeightBold {
		s.write(` font-weight="bold"`)
	}
	if angle != 0 {
		s.write(` transform="rotate(`)
		s.numbers(vg.Length(-angle*180/math.Pi), at.X, s.height-at.Y)
		s.write(`)"`)
	}
	s.write(">", html.EscapeString(text), "</text>\n")
}

func (s *svgPanel) image(box vg.Rectangle, encoded []byte) {
	s.write("<image")
	s.attribute("x", box.Min.X)
	s.attribute("y", s.height-box.Max.Y)
	s.attribute("width", box.Size().X)
	s.attribute("height", box.Size().Y)
	s.write(` preserveAspectRatio="none" xlink:href="data:image/png;base64,`)
	s.markup = base64.StdEncoding.AppendEncode(s.markup, encoded)
	s.write("\"/>\n")
}

// svgDocument names fonts of the same metrics for machines without Liberation.
func svgDocument(size vg.Point, body []byte) []byte {
	const head = `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="%gpt" height="%gpt" viewBox="0 0 %[1]g %[2]g"` +
		` font-family="Liberation Sans,Arial,Helvetica,sans-serif" fill="none">` + "\n" + `<rect width="%[1]g" height="%[2]g" fill="white"/>` + "\n"
	document := fmt.Appendf(make([]byte, 0, len(body)+2*len(head)), head, size.X, size.Y)
	return append(append(document, body...), "</svg>\n"...)
}
