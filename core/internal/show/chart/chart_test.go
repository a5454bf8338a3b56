package chart

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

// valueOf reads a label such as "−2.5×10⁻⁴" as a reader would.
func valueOf(t *testing.T, label string) float64 {
	t.Helper()
	if strings.HasPrefix(label, "10") && strings.ContainsAny(label, string(superscripts)) {
		label = "1×" + label
	}
	plain := strings.Map(func(r rune) rune { r, _ = script(r); return r }, strings.Replace(label, "×10", "e", 1))
	value, err := strconv.ParseFloat(strings.ReplaceAll(plain, "−", "-"), 64)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func TestAnyDataGetAnAxisWithTrueLabels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 4000 {
		first := math.Pow(10, 24*random.Float64()-12)
		values := []float64{first, first * (1 + math.Pow(10, 20*random.Float64()-10)), math.NaN()}
		log := trial%2 == 0
		if trial%6 == 1 {
			values[0] *= -1
		}
		var e extent
		e.add(&Panel{Series: []Series{{Style: Nth(0), Y: values}}}, true)
		a := e.fit(Axis{Log: log})
		if a.Log != log || a.Min >= values[0] || a.Max <= values[1] {
			t.Fatalf("%v got the axis %+v", values, a)
		}
		labelled := 0
		for _, tick := range a.ticks() {
			if tick.IsMinor() {
				continue
			}
			if labelled++; math.Abs(a.fraction(valueOf(t, tick.Label))-a.fraction(tick.Value)) > 1e-3 || tick.Value < a.Min || tick.Value > a.Max {
				t.Fatalf("%+v has the label %q at %v", a, tick.Label, tick.Value)
			}
		}
		if labelled < 2 || labelled > 8 {
			t.Fatalf("%+v has %d labels", a, labelled)
		}
	}
}

func TestALogarithmicAxisHidesNothing(t *testing.T) {
	for _, c := range []struct {
		first, second []float64
		log           bool
		legend        string
	}{
		{[]float64{1, 2}, []float64{3, math.NaN()}, true, "b"},
		{[]float64{1, 2}, []float64{0, 0}, true, "b = 0"},
		{[]float64{1, 2}, []float64{0, 3}, false, "b"},
		{[]float64{0, 0}, []float64{0, 0}, false, "b"},
	} {
		x := []float64{1, 2}
		panels, _ := Figure{Panels: []Panel{{
			Y: Axis{Log: true}, Rules: []Rule{{At: 0.1, Line: Dashed}},
			Series: []Series{{Label: "a", Style: Nth(0), X: x, Y: c.first}, {Label: "b", Style: Nth(1), X: x, Y: c.second}},
		}}}.place(column, newTypesetter())
		if p := panels[0]; p.Y.Log != c.log || p.legend.entries[1].label != c.legend {
			t.Errorf("%v: log is %v, and the legend says %q", c, p.Y.Log, p.legend.entries[1].label)
		}
	}
}

// firstImage returns the first image that a field of some values draws on the square from -1 to 1.
func firstImage(t *testing.T, d *Field) image.Image {
	t.Helper()
	var canvas recorder.Canvas
	axis := Axis{Min: -1, Max: 1}
	frame{draw.NewCanvas(&canvas, column.frameHeight, column.frameHeight), axis, axis}.field(d, newTypesetter().style(detailSize))
	for _, action := range canvas.Actions {
		if drawn, ok := action.(*recorder.DrawImage); ok {
			return drawn.Image
		}
	}
	t.Fatal("no image")
	return nil
}

func TestImagesHaveNorthUpAndEastRight(t *testing.T) {
	grid := firstImage(t, &Field{Size: 2, Scale: Signed, Values: []float64{-3, 0, math.NaN(), 3}})
	for at, want := range map[image.Point]int{{0, 1}: 0, {1, 1}: shades / 2, {0, 0}: shades, {1, 0}: shades - 1} {
		if grid.At(at.X, at.Y) != diverging[want] {
			t.Errorf("pixel %v of the grid is %v, want %v", at, grid.At(at.X, at.Y), diverging[want])
		}
	}
	dots := firstImage(t, &Field{X: slices.Repeat([]float64{0.5}, crowd+1), Y: slices.Repeat([]float64{0.5}, crowd+1)})
	if dots.At(resolution*3/4, resolution/4) != skyBlue || dots.At(resolution*3/4, resolution*3/4) == skyBlue {
		t.Error("dots in the north-east are not at the top right")
	}
}

func TestTheFontHasOurSymbols(t *testing.T) {
	types := newTypesetter()
	for _, r := range "αβσℓμπ−×±…" {
		if index, _ := types.Fonts.Lookup(types.style(1).Font, 1).Face.GlyphIndex(nil, r); index == 0 {
			t.Errorf("the font lacks %c", r)
		}
	}
}

// raster has Poppler, which must find nothing to mend, draw a PDF at a pixel to the point.
func raster(t *testing.T, pdf []byte) image.Image {
	t.Helper()
	pdftoppm, err := exec.LookPath("pdftoppm")
	if err != nil {
		t.Skip("pdftoppm is not on PATH")
	}
	var complaints strings.Builder
	command := exec.CommandContext(t.Context(), pdftoppm, "-png", "-r", "72", "-")
	command.Stdin, command.Stderr = bytes.NewReader(pdf), &complaints
	output, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatal(err, &complaints)
	}
	img, err := png.Decode(bytes.NewReader(output))
	if err != nil {
		t.Fatal(err)
	}
	return img
}

func TestPDFTextSpansWhatTheFontMeasures(t *testing.T) {
	const text = "Hαβσ ℓμπ−×…H"
	types := newTypesetter()
	style := types.style(50)
	length := int(style.Width(text))
	// The bearings of H are under a tenth of an em, and its height is 0.69.
	for angle, want := range map[float64]image.Rectangle{0: image.Rect(100, 465, 100+length, 500), math.Pi / 2: image.Rect(65, 500-length, 100, 500)} {
		page := &pdfPage{forms: map[*glyph]int{}}
		c := &canvas{formats: []format{page}}
		c.Translate(vg.Point{X: 100, Y: 100})
		c.Rotate(angle)
		c.FillString(types.Fonts.Lookup(style.Font, 50), vg.Point{}, text)
		img := raster(t, page.document(vg.Point{X: 600, Y: 600}))
		var inked image.Rectangle
		for i := range 600 * 600 {
			if red, _, _, _ := img.At(i%600, i/600).RGBA(); red < 0x8000 {
				inked = inked.Union(image.Rect(i%600, i/600, i%600+1, i/600+1))
			}
		}
		if !inked.In(want.Inset(-12)) || !want.Inset(5).In(inked) { // some letters descend
			t.Errorf("at an angle of %g the ink covers %v, want about %v", angle, inked, want)
		}
	}
}

// The map is blue in the south and red in the north, and so is its colour bar. The crowd beside it has one bit to a pixel.
func TestPDFHasItsImagesUpright(t *testing.T) {
	axis, corner := Axis{Max: 1}, slices.Repeat([]float64{0.75}, crowd+1)
	r := Figure{Panels: []Panel{
		{X: axis, Y: axis, Field: &Field{Size: 2, Block: 1, Scale: Signed, Values: []float64{-1, -1, 1, 1}}},
		{X: axis, Y: axis, Field: &Field{X: corner, Y: corner, Radius: 0.1}},
	}}.Render()
	img, foot, side := raster(t, r.PDF), r.Panels[0].Height-footHeight, int(column.frameHeight)
	for _, x := range []int{leftMargin + 20, leftMargin + side + 3} {
		southRed, _, southBlue, _ := img.At(x, foot-10).RGBA()
		northRed, _, northBlue, _ := img.At(x, foot-side+10).RGBA()
		if southBlue <= southRed || northRed <= northBlue {
			t.Errorf("at x = %d the south is %v and the north %v", x, img.At(x, foot-10), img.At(x, foot-side+10))
		}
	}
	x := int(column.width) + leftMargin - 6 + side*3/4
	isBlue := func(c color.Color) bool { red, _, blue, _ := c.RGBA(); return blue > 2*red }
	if north, south := img.At(x, foot-side*3/4), img.At(x, foot-side/4); !isBlue(north) || isBlue(south) {
		t.Errorf("the crowd is %v in the north-east, and %v in the south-east", north, south)
	}
}

func TestNumbersAreWrittenToAHundredth(t *testing.T) {
	var m markup
	if m.numbers(0, -0.004, -0.05, 12.3, 7, 264.996); string(m) != "0 0 -0.05 12.30 7 265" {
		t.Errorf("got %s", m)
	}
}
