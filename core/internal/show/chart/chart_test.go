package chart

import (
	"bytes"
	"image"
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
	frame{draw.NewCanvas(&canvas, 156, 156), axis, axis}.field(d, newTypesetter().style(detailSize))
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

func TestOutlinesSpanWhatTheFontMeasures(t *testing.T) {
	const text = "αβσ ℓμπ−×…H"
	types := newTypesetter()
	style := types.style(100)
	var canvas recorder.Canvas
	types.Draw(newPDFCanvas(&canvas), text, style, vg.Point{})
	right := vg.Length(0)
	for _, part := range canvas.Actions[len(canvas.Actions)-1].(*recorder.Fill).Path {
		right = max(right, part.Pos.X)
	}
	if bearing := style.Width(text) - right; bearing < 0 || bearing > 10 { // that of H is under a tenth of an em
		t.Errorf("the outlines end at %v, and the text at %v", right, style.Width(text))
	}
	for _, r := range text {
		if index, _ := types.Fonts.Lookup(style.Font, 1).Face.GlyphIndex(nil, r); index == 0 {
			t.Errorf("the font lacks %c", r)
		}
	}
}

// Poppler is the other program here. The map is blue in the south and red in the north, and so is its colour bar.
func TestPDFHasItsImagesUpright(t *testing.T) {
	pdftoppm, err := exec.LookPath("pdftoppm")
	if err != nil {
		t.Skip("pdftoppm is not on PATH")
	}
	axis := Axis{Max: 1}
	r, err := Figure{Panels: []Panel{{X: axis, Y: axis, Field: &Field{Size: 2, Block: 1, Scale: Signed, Values: []float64{-1, -1, 1, 1}}}}}.Render()
	if err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), pdftoppm, "-png", "-r", "72", "-")
	command.Stdin = bytes.NewReader(r.PDF)
	output, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(bytes.NewReader(output))
	if err != nil {
		t.Fatal(err)
	}
	foot := r.Panels[0].Height - footHeight
	for _, x := range []int{leftMargin + 20, leftMargin + 156 + 3} {
		southRed, _, southBlue, _ := img.At(x, foot-10).RGBA()
		northRed, _, northBlue, _ := img.At(x, foot-156+10).RGBA()
		if southBlue <= southRed || northRed <= northBlue {
			t.Errorf("at x = %d the south is %v and the north %v", x, img.At(x, foot-10), img.At(x, foot-156+10))
		}
	}
}

// The mending depends on how gonum spells its SVG.
func TestSVGIsMended(t *testing.T) {
	axis := Axis{Max: 1}
	r, err := Figure{Panels: []Panel{{Title: "map", X: axis, Y: axis, Field: &Field{Size: 1, Values: []float64{1}}}}}.Render()
	if err != nil {
		t.Fatal(err)
	}
	count := func(text string) int { return bytes.Count(r.SVG, []byte(text)) }
	if count("<text") == 0 || count("<text") != count("sans-serif") || count(`"none" xlink:href="data:image/png`) != 2 || count("<svg") != 1 {
		t.Errorf("got %s", r.SVG)
	}
}
