package general

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
)

// nearOrigin has baselines so short that the halves differ, and too few for averaged weights to say how.
func nearOrigin() *likelihood.Problem {
	p := fewSamples()
	p.Samples = append(p.Samples, instrument.Sample{U: -2, V: 1, Weight: 1e5}, instrument.Sample{V: -3, Weight: 1e5})
	return p
}

// farFromOrigin has no short baselines, and so halves that are alike.
func farFromOrigin() *likelihood.Problem {
	p := newProblem(80, 120, 160)
	p.Samples = slices.DeleteFunc(squareTracks(p, 160, 50*degree, 6), func(s instrument.Sample) bool { return math.Hypot(s.U, s.V) < 14 })
	return p
}

// The expected values come from the odd half itself.
func TestOneHalfServesOnlyWithinTheTolerance(t *testing.T) {
	served, refused := 0, 0
	for name, p := range map[string]*likelihood.Problem{"arcs": partialTracks(1), "few samples": fewSamples(), "near the origin": nearOrigin()} {
		s, options := mustNew(t, p, 1), allFree(p)
		s.largestSmall = 0
		for seed := range uint64(3) {
			data := observe(p, seeded(seed))
			want := exactFit(s, data, flatPower(p), options)
			if estimates, errors := disagreement(t, s.Fit(data, flatPower(p), options, 1), want, options.Free); max(estimates, errors) > fitTolerance {
				t.Errorf("%s, seed %d: estimates differ by %v sigma and errors by %v", name, seed, estimates, errors)
			}
			f := s.objective(data, 1)
			if !f.factorizeAt(flatPower(p)) || !f.advance(want, options.Free, fitTolerance) {
				t.Fatalf("%s, seed %d: C is not positive definite", name, seed)
			}
			allowed := 1e-9
			if f.factorization.base == nil {
				refused++
			} else {
				served, allowed = served+1, fitTolerance
			}
			missed := sumPoints(p.Size(), s.sharedFactorization(want.Power, 1).logDet)
			addPoint(&missed, -1, f.factorization.logDet)
			worst := 0.0
			for _, a := range options.Free {
				worst = max(worst, effect(missed, want, a))
			}
			if t.Logf("%s, seed %d: ln det C moves the fit by %.1e sigma, estimated as %.1e", name, seed, worst, f.factorization.estimatedError); !(worst < allowed) {
				t.Fail()
			}
		}
	}
	if served == 0 || refused == 0 {
		t.Errorf("one half served %d times and was refused %d times; both must be tested", served, refused)
	}
}

// The expected values come from both halves.
func TestWindowsOfOneHalfAreThoseOfBoth(t *testing.T) {
	for name, c := range map[string]struct {
		*likelihood.Problem
		alike bool
	}{"far from the origin": {farFromOrigin(), true}, "near the origin": {nearOrigin(), false}} {
		s := mustNew(t, c.Problem, 1)
		windows := func() *mat.Dense {
			fisher, nodes, _ := s.Response(flatPower(c.Problem), 1)
			covariance, _ := likelihood.Invert(fisher, allFree(c.Problem).Free)
			nodes.Mul(covariance, mat.DenseCopyOf(nodes))
			return nodes
		}
		want := windows()
		s.largestSmall = 0
		got, worst, nodes := windows(), 0.0, len(s.rule.Nodes)
		for a := range c.Size() {
			first := a / c.Bands() * nodes // of its own spectrum
			peak := mat.Max(want.Slice(a, a+1, first, first+nodes))
			for i := first; i < first+nodes; i++ {
				worst = max(worst, math.Abs(got.At(a, i)-want.At(a, i))/peak)
			}
		}
		if t.Logf("%s: the windows differ by %.1e of their peaks", name, worst); !(worst < refitTolerance) || (worst > 0) != c.alike {
			t.Fail()
		}
	}
}
