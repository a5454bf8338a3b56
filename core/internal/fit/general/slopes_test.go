package general

import (
	"math"
	"testing"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
)

// The expected values are central differences of the dense Fisher matrix.
func TestSlopesEqualThoseOfTheDenseFisherMatrix(t *testing.T) {
	near := partialTracks(1)
	near.IntensityOnly, near.Edges = true, []int{8, 28, 120}
	near.Sky = near.Sky.Cut(8, 120)
	near.Samples = append(near.Samples, instrument.Sample{U: -2, V: 1, Weight: 1e5}, instrument.Sample{V: -3, Weight: 1e5})
	for name, c := range map[string]struct {
		*dense
		alike bool // the halves, in the first band
		moved int
	}{"arcs": {arcs(), true, 2}, "samples near the origin": {newDense(near), false, 0}} {
		p, power, free := c.problem, flatPower(c.problem), allFree(c.problem).Free
		s, f := mustNew(t, p, 2), c.objective(c.skies(power, 1, seeded(13))[0])
		slope, at := s.FisherSlopes(power, free, 2)[c.moved], s.sharedFactorization(power, 2)
		fisher := at.logDet.Fisher
		if traces := s.tripleTraces(at, [][3]int{{0, 0, 0}}, magnification(fisher, free), 2); (traces[0][0] == traces[1][0]) != c.alike {
			t.Errorf("%s: the halves share their traces: %v", name, !c.alike)
		}
		step := 1e-3 / math.Sqrt(fisher.At(c.moved, c.moved))
		power[c.moved] += step
		up, _ := f.At(power, likelihood.Curvature)
		power[c.moved] -= 2 * step
		down, _ := f.At(power, likelihood.Curvature)
		own := math.Abs(slope.At(c.moved, c.moved)) / fisher.At(c.moved, c.moved)
		for _, a := range free {
			for _, b := range free {
				want := (up.Fisher.At(a, b) - down.Fisher.At(a, b)) / (2 * step)
				if !(math.Abs(slope.At(a, b)-want) < 0.005*own*math.Sqrt(fisher.At(a, a)*fisher.At(b, b))) {
					t.Errorf("%s: the slope of F[%d, %d] is %v, want %v", name, a, b, slope.At(a, b), want)
				}
			}
		}
	}
}
