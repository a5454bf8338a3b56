package general

import (
	"math"
	"reflect"
	"testing"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
)

// squareArcs has short arcs that a quarter turn takes into each other.
func squareArcs() *likelihood.Problem {
	p := newProblem(28, 80, 120)
	p.Samples = squareTracks(p, 120, 50*degree, 6)
	return p
}

func TestOnlyAQuarterTurnSplitsTheEvenHalf(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(*likelihood.Problem)
		sectors int
	}{
		"a square array":        {func(*likelihood.Problem) {}, 3},
		"a mirrored sample":     {func(p *likelihood.Problem) { p.Samples[7].U, p.Samples[7].V = -p.Samples[7].U, -p.Samples[7].V }, 3},
		"a flag":                {func(p *likelihood.Problem) { p.Samples[7].Weight = 0 }, 2},
		"a slightly off weight": {func(p *likelihood.Problem) { p.Samples[7].Weight *= 1 + 1e-8 }, 2},
		"a slightly off place":  {func(p *likelihood.Problem) { p.Samples[7].U += 1e-8 }, 2},
	} {
		p := squareArcs()
		if c.change(p); len(mustNew(t, p, 1).sectors) != c.sectors {
			t.Errorf("%s does not give %d sectors", name, c.sectors)
		}
	}
}

// The expected values come from the whole even half, which a weight that is off by 1e-8 brings back.
func TestSplittingChangesNothing(t *testing.T) {
	p, other := squareArcs(), squareArcs()
	other.Samples[7].Weight *= 1 + 1e-8
	data, power, options := observe(p, seeded(14)), flatPower(p), allFree(p)
	split, whole := mustNew(t, p, 2), mustNew(t, other, 2)
	want := whole.Fit(data, power, options, 2)
	for _, split.largestSmall = range []int{split.largestSmall, 0} {
		got := split.Fit(data, power, options, 1)
		if estimates, errors := disagreement(t, got, want, options.Free); max(estimates, errors) > fitTolerance {
			t.Errorf("estimates differ by %v sigma and errors by %v", estimates, errors)
		}
		if !reflect.DeepEqual(split.Fit(data, power, options, 5), got) {
			t.Error("the fit depends on the workers")
		}
	}
	fisher, _, _ := whole.Response(power, 2)
	at := split.sharedFactorization(power, 2)
	if traces := split.tripleTraces(at, [][3]int{{1, 1, 1}}, magnification(fisher, options.Free), 2); traces[0][0] != traces[1][0] {
		t.Error("the two even sectors together do not resemble the odd half")
	}
	wantSlopes := whole.FisherSlopes(power, options.Free, 2)
	for c, slope := range split.FisherSlopes(power, options.Free, 2) {
		for _, a := range options.Free {
			// The change in a variance, as a fraction, for a step of one sigma.
			if off := math.Abs(slope.At(a, a)-wantSlopes[c].At(a, a)) / fisher.At(a, a) / math.Sqrt(fisher.At(c, c)); !(off < 1e-3) {
				t.Errorf("the slope of F[%d, %d] along %d is off by %v", a, a, c, off)
			}
		}
	}
}
