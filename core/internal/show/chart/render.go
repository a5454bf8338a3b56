package chart

import (
	"fmt"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Rendered is a figure as files, all on white.
type Rendered struct {
	SVG, PDF []byte  // the sheet
	Panels   []Image // for a page that reflows
	Narrow   []Image // the same for a narrow screen, if Panels are too wide for one
	Columns  int     // of Panels that fill the width of a page
}

// Image is an SVG of one panel, and its size in points.
type Image struct {
	SVG           []byte
	Width, Height int
}

// Render draws the figure, which must have a panel.
func (f Figure) Render() *Rendered {
	s, types := f.shape(), newTypesetter()
	panels, height := f.place(s, types)
	columns := min(len(panels), s.columns)
	if len(panels) == 4 {
		columns = 2
	}
	rows := (len(panels) + columns - 1) / columns
	sheet := vg.Point{X: vg.Length(columns) * s.width, Y: vg.Length(rows) * height}

	r, pdf := &Rendered{Columns: s.columns}, &pdfPage{forms: map[*glyph]int{}}
	pdf.write("1 g ")
	pdf.operator("re f", 0, 0, sheet.X, sheet.Y)
	var body []byte
	for i, p := range panels {
		left, top := vg.Length(i%columns)*s.width, vg.Length(i/columns)*height
		pdf.write("q ")
		pdf.operator("cm", 1, 0, 0, 1, left, sheet.Y-top-height)
		image, drawing := p.image(height, pdf)
		pdf.write("Q\n")
		r.Panels = append(r.Panels, image)
		body = append(append(fmt.Appendf(body, "<g transform=\"translate(%g,%g)\">\n", left, top), drawing...), "</g>\n"...)
	}
	if s != column {
		panels, height = f.place(column, types)
		for _, p := range panels {
			image, _ := p.image(height)
			r.Narrow = append(r.Narrow, image)
		}
	}
	r.SVG, r.PDF = svgDocument(sheet, body), pdf.document(sheet)
	return r
}

// image draws the panel as SVG, and in any other formats. It returns the document, and the drawing within that.
func (p *placed) image(height vg.Length, others ...format) (Image, []byte) {
	svg := &svgPanel{height: height}
	p.draw(draw.NewCanvas(&canvas{formats: append(others, svg)}, p.width, height))
	return Image{svgDocument(vg.Point{X: p.width, Y: height}, svg.markup), int(p.width), int(height)}, svg.markup
}
