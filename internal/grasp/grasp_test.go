package grasp

import (
	"math"
	"strings"
	"testing"

	"github.com/visibias/visibias/internal/fault"
)

const (
	points = "1 2 3 4\n0.5D+00 0 0 0\n0.1-101 0 0 0\n"
	polar  = "Field data in cuts, 150.0 GHz\n-1 1 3 0 3 1 2\n" + points + "\n-1 1 3 90 3 1 2\n" + points
)

func TestParse(t *testing.T) {
	text := polar + strings.Replace(polar, "150.0", "220", 1) + "conical, 220 GHz\n0 90 1 0 -1 2 3\n1 2 3 4 5 6\n"
	sets, err := Parse("f", text)
	if err != nil || !Is(text) || len(sets) != 3 || len(sets[1]) != 2 {
		t.Fatalf("got %d sets, %v", len(sets), err)
	}
	if sets[0][1].Frequency != 150e9 || sets[1][0].Frequency != 220e9 {
		t.Errorf("the frequencies are %g and %g", sets[0][1].Frequency, sets[1][0].Frequency)
	}
	want := Point{Theta: -math.Pi / 180, Phi: math.Pi / 2, Field: [2]complex128{1 + 2i, 3 + 4i}, Line: 8}
	if got := sets[0][1].Points; got[0] != want || got[2].Field[0] != 1e-102 {
		t.Errorf("got %+v, want it to start with %+v", got, want)
	}
	if cut := sets[2][0]; !cut.Conical || cut.Components != ThetaPhi {
		t.Errorf("got %+v", cut)
	}
	if Is("# L TT EE BB TE PP TP\n2 1 1 0 1 1 2\n3 1 1 0 1 1 2\n") {
		t.Error("a table of seven columns passes for cuts")
	}
}

func TestDamagedCuts(t *testing.T) {
	for text, want := range map[string]string{
		"\n0 1 999999999 0 3 1 2\n" + points:          "f:2: the cut should have 999999999 points, but the file ends after 3",
		"\n0 1 2 0 3 1 2\n" + points:                  "f:5: expected the start of a cut",
		"\n0 1 3 0 3 1 3\n" + points:                  "f:3: point 1 of 3 has 4 numbers, not 6",
		"\n0 1 4 0 3 1 2\n" + points + "1 NaN 0 0 \n": "f:6: point 4 of 4",
		"words\n": "no GRASP cut",
	} {
		if _, err := Parse("f", text); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(polar)
	f.Fuzz(func(t *testing.T, text string) {
		Is(text)
		if sets, err := Parse("f", text); err == nil && len(sets[0][0].Points) == 0 || err != nil && !fault.IsInput(err) {
			t.Errorf("got %v, %v", sets, err)
		}
	})
}
