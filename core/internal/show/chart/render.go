package chart

import (
	"bytes"
	"fmt"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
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

// mendSVG names fonts of the same metrics for machines without Liberation, and makes gonum's images fill their box.
// Users' text cannot match, as its quotation marks are escaped.
var mendSVG = strings.NewReplacer(
	`style="font-family:Liberation Sans;font-variant:normal;`, `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	`xlink:href="data:image/jpg`, `preserveAspectRatio="none" xlink:href="data:image/png`,
)

// Render draws the figure, which must have a panel.
func (f Figure) Render() (*Rendered, error) {
	s, types := f.shape(), newTypesetter()
	panels, height := f.place(s, types)
	columns := min(len(panels), s.columns)
	if len(panels) == 4 {
		columns = 2
	}
	rows := (len(panels) + columns - 1) / columns
	sheet := vg.Point{X: vg.Length(columns) * s.width, Y: vg.Length(rows) * height}

	r := &Rendered{Columns: s.columns}
	pdf := vgpdf.New(sheet.X, sheet.Y)
	page := draw.NewCanvas(newPDFCanvas(pdf), sheet.X, sheet.Y)
	var body []byte
	for i, p := range panels {
		left, top := vg.Length(i%columns)*s.width, vg.Length(i/columns)*height
		p.draw(draw.Crop(page, left, left+s.width-sheet.X, sheet.Y-top-height, -top))
		image, drawing := p.image(height)
		r.Panels = append(r.Panels, image)
		body = fmt.Appendf(body, "<g transform=\"translate(%g,%g)\">\n%s</g>\n", left, top, drawing)
	}
	if s != column {
		panels, height = f.place(column, types)
		for _, p := range panels {
			image, _ := p.image(height)
			r.Narrow = append(r.Narrow, image)
		}
	}
	var file bytes.Buffer
	_, err := pdf.WriteTo(&file)
	r.SVG, r.PDF = svgDocument(sheet, body), file.Bytes()
	return r, err
}

// image returns the panel as a document, and the drawing within that.
func (p *placed) image(height vg.Length) (Image, []byte) {
	svg := vgsvg.New(p.width, height)
	p.draw(draw.New(svg))
	var text strings.Builder
	_, _ = svg.WriteTo(&text)
	_, rest, _ := strings.Cut(mendSVG.Replace(text.String()), "<g ")
	drawing := []byte("<g " + strings.TrimSuffix(strings.TrimSpace(rest), "</svg>"))
	return Image{svgDocument(vg.Point{X: p.width, Y: height}, drawing), int(p.width), int(height)}, drawing
}

func svgDocument(size vg.Point, body []byte) []byte {
	return fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="%gpt" height="%gpt" viewBox="0 0 %[1]g %[2]g">
<rect width="%[1]g" height="%[2]g" fill="white"/>
%s</svg>
`, size.X, size.Y, body)
}
