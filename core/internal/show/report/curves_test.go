package report

import (
	"math"
	"slices"
	"testing"

	"github.com/visibias/visibias/core/internal/files/results"
)

// Alpha is a²/10 with all draws, and its pilots run 40% high. Each drawn point must lie on the former.
func TestTheCurveOfASearchPassesThroughItsTolerance(t *testing.T) {
	for name, b := range map[string]*results.Budget{
		"one sky, as released": {Draws: 80, Spectra: []string{"BB"}},
		"all skies":            {Draws: 2, Spectra: []string{"BB"}, Basis: results.Basis{Sky: results.AllSkies}},
		"a limit on r":         {Draws: 80},
	} {
		s := results.Search{Status: results.Found, Value: 1, Average: results.Average{Samples: 80}}
		for _, a := range []float64{0.25, 0.5, 0.95, 0.97, 1.06, 1.5} {
			p := results.Point{Amplitude: a, Draws: 4, Worst: results.Measure{Value: 0.14 * a * a}}
			if a == 0.95 || a == 1.06 {
				p.Draws, p.Worst.Value = 80, 0.1*a*a
			}
			p.Alpha = map[string]float64{"BB": p.Worst.Value}
			s.Curve = append(s.Curve, p)
		}
		_, series := searchCurves(b, s)
		marked, dashed := series[0], series[1]
		if !slices.Equal(marked.X, []float64{0.95, 1.06}) || marked.Marker == 0 || marked.Line == 0 || dashed.Marker != 0 {
			t.Errorf("%s: markers belong on the full samples alone, joined: %+v and %+v", name, marked, dashed)
		}
		if got := slices.DeleteFunc(slices.Clone(dashed.X), math.IsNaN); !slices.Equal(got, []float64{0.25, 0.5, 0.95, 1.06, 1.5}) {
			t.Errorf("%s: the dashed curve stands at %v", name, got)
		}
		for i, a := range dashed.X {
			if math.Abs(dashed.Y[i]/(0.1*a*a)-1) > 1e-12 {
				t.Errorf("%s: at %g the curve has %g, want %g", name, a, dashed.Y[i], 0.1*a*a)
			}
		}
	}
}

func TestPilotsAloneAreShownAsSuch(t *testing.T) {
	point := func(a float64) results.Point {
		return results.Point{Amplitude: a, Draws: 4, Worst: results.Measure{Value: 3 * a}}
	}
	_, series := searchCurves(&results.Budget{Draws: 50}, results.Search{UsedUp: true, Curve: []results.Point{point(1), point(2)}})
	if s := series[0]; len(series) != 1 || s.Label != "rms shift in r, few draws" || s.Marker != 0 || !slices.Equal(s.Y, []float64{3, 6}) {
		t.Errorf("got %+v", series)
	}
}
