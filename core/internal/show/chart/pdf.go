package chart

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"image/color"
	"math"
	"strconv"
	"sync"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfPage is a document of one page. Text is drawn as outlines, each kept once as a form, so that no font is embedded.
type pdfPage struct {
	markup
	objects [][]byte // forms and images; the i-th is called /Xi
	forms   map[*glyph]int
}

func (m *markup) operator(name string, operands ...vg.Length) {
	m.numbers(operands...)
	m.write(" ", name, "\n")
}

func (m *markup) outline(p vg.Path) {
	for _, part := range p {
		switch part.Type {
		case vg.MoveComp:
			m.operator("m", part.Pos.X, part.Pos.Y)
		case vg.LineComp:
			m.operator("l", part.Pos.X, part.Pos.Y)
		case vg.CurveComp:
			m.operator("c", part.Control[0].X, part.Control[0].Y, part.Control[1].X, part.Control[1].Y, part.Pos.X, part.Pos.Y)
		case vg.CloseComp:
			m.write("h\n")
		}
	}
}

func (d *pdfPage) paint(operator string, c color.RGBA) {
	d.operator(operator, vg.Length(c.R)/255, vg.Length(c.G)/255, vg.Length(c.B)/255)
}

func (d *pdfPage) path(p vg.Path, with pen, filled bool) {
	if filled {
		d.paint("rg", with.color)
		d.outline(p)
		d.write("f\n")
		return
	}
	d.paint("RG", with.color)
	d.operator("w [", with.width)
	d.operator("] 0 d", with.dashes...)
	d.outline(p)
	d.write("S\n")
}

func (d *pdfPage) text(s string, face font.Face, at vg.Point, angle float64, c color.RGBA) {
	sin, cos := math.Sincos(angle)
	along, up := face.Font.Size*vg.Length(cos), face.Font.Size*vg.Length(sin)
	d.paint("rg q", c)
	d.operator("cm .001 0 0 .001 0 0 cm", along, up, -up, along, at.X, at.Y)
	for _, r := range s {
		g := glyphOf(face.Face, r)
		form, ok := d.forms[g]
		if !ok {
			form, d.forms[g] = len(d.objects), len(d.objects)
			d.objects = append(d.objects, stream("/Subtype/Form/BBox[-1000 -1000 3000 2000]", g.outline))
		}
		d.write("/X", strconv.Itoa(form), " Do 1 0 0 1 ")
		d.operator("0 cm", g.advance)
	}
	d.write("Q\n")
}

// image takes the chunks of the PNG as they are, as PDF can read its compression.
func (d *pdfPage) image(box vg.Rectangle, encoded []byte) {
	const signature, lengthAndName, checksum = 8, 8, 4
	chunks := map[string][]byte{}
	for rest := encoded[signature:]; len(rest) > 0; {
		end, name := lengthAndName+binary.BigEndian.Uint32(rest), string(rest[4:lengthAndName])
		chunks[name], rest = append(chunks[name], rest[lengthAndName:end]...), rest[end+checksum:]
	}
	header, palette := chunks["IHDR"], chunks["PLTE"]
	dictionary := fmt.Sprintf("/Subtype/Image/Width %d/Height %d/BitsPerComponent %d/ColorSpace[/Indexed/DeviceRGB %d<%x>]"+
		"/Filter/FlateDecode/DecodeParms<</Predictor 15/Columns %[1]d/BitsPerComponent %[3]d>>",
		binary.BigEndian.Uint32(header), binary.BigEndian.Uint32(header[4:]), header[8], len(palette)/3-1, palette)
	d.write("q ")
	d.operator("cm", box.Size().X, 0, 0, box.Size().Y, box.Min.X, box.Min.Y)
	d.write("/X", strconv.Itoa(len(d.objects)), " Do Q\n")
	d.objects = append(d.objects, stream(dictionary, chunks["IDAT"]))
}

func stream(dictionary string, data []byte) []byte {
	return fmt.Appendf(nil, "<<%s/Length %d>>\nstream\n%s\nendstream", dictionary, len(data), data)
}

var compressors = sync.Pool{New: func() any {
	w, _ := zlib.NewWriterLevel(nil, zlib.BestSpeed) // the level is valid
	return w
}}

func compressed(data []byte) []byte {
	var out bytes.Buffer
	w, _ := compressors.Get().(*zlib.Writer)
	defer compressors.Put(w)
	w.Reset(&out)
	_, _ = w.Write(data) // a bytes.Buffer takes any write
	_ = w.Close()
	return out.Bytes()
}

// document returns the file, for a page of some size.
func (d *pdfPage) document(size vg.Point) []byte {
	const firstObject = 5
	var names []byte
	for i := range d.objects {
		names = fmt.Appendf(names, "/X%d %d 0 R", i, firstObject+i)
	}
	objects := append([][]byte{
		[]byte("<</Type/Catalog/Pages 2 0 R>>"),
		[]byte("<</Type/Pages/Kids[3 0 R]/Count 1>>"),
		fmt.Appendf(nil, "<</Type/Page/Parent 2 0 R/MediaBox[0 0 %g %g]/Contents 4 0 R/Resources<</XObject<<%s>>>>>>", size.X, size.Y, names),
		stream("/Filter/FlateDecode", compressed(d.markup)),
	}, d.objects...)
	file := bytes.NewBufferString("%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")
	offsets := fmt.Appendf(nil, "xref\n0 %d\n0000000000 65535 f \n", len(objects)+1)
	for i, object := range objects {
		offsets = fmt.Appendf(offsets, "%010d 00000 n \n", file.Len())
		fmt.Fprintf(file, "%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	fmt.Fprintf(file, "%strailer\n<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n", offsets, len(objects)+1, file.Len())
	return file.Bytes()
}
