package general

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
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

func intensityOnly(p *likelihood.Problem) *likelihood.Problem {
	p.IntensityOnly = true
	return p
}

// The expected values come from the odd half itself.
func TestTheOddHalfIsExtrapolatedWithinItsEstimatedError(t *testing.T) {
	served, refused := 0, 0
	for name, p := range map[string]*likelihood.Problem{
		"arcs": intensityOnly(partialTracks(1)), "ellipses": intensityOnly(partialTracks(0.7)), "a square array": intensityOnly(squareArcs()),
		"few samples": fewSamples(), "near the origin": intensityOnly(nearOrigin()), "far from the origin": farFromOrigin(),
	} {
		exact, s, options := mustNew(t, p, 1), mustNew(t, p, 1), allFree(p)
		s.largestSmall = 0
		seeds := 10
		if !p.IntensityOnly {
			seeds = 2
		}
		for seed := range uint64(seeds) {
			data := observe(p, seeded(seed))
			want := exactFit(exact, data, flatPower(p), options)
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
				served, allowed = served+1, f.factorization.estimatedError+fitTolerance/10
			}
			missed := sumPoints(p.Size(), exact.sharedFactorization(want.Power, 1).logDet)
			addPoint(&missed, -1, f.factorization.logDet)
			for _, a := range options.Free {
				if off := effect(missed, want, a); !(off < allowed) {
					t.Errorf("%s, seed %d: ln det C moves band-power %d by %.1e sigma, over %.1e", name, seed, a, off, allowed)
				}
			}
		}
	}
	if t.Logf("the even half served %d times and was refused %d times", served, refused); served == 0 || refused == 0 {
		t.Error("both must be tested")
	}
}

// Draws that move the fit by sigmas advance from the reference's factorization, which they share.
func TestConcurrentRefitsAdvanceFromOneBase(t *testing.T) {
	for name, p := range map[string]*likelihood.Problem{"arcs": intensityOnly(partialTracks(1)), "a square array": intensityOnly(squareArcs())} {
		s, options, advances := mustNew(t, p, 1), allFree(p), 0
		s.largestSmall = 0
		for seed := range uint64(4) {
			reference := observe(p, seeded(seed))
			first := s.Fit(reference, flatPower(p), options, 1)
			refitter, amounts := s.Refitter(reference, &first, options, 1), []float64{0.1, 0.2, 0.5}
			fits := make([]likelihood.Fit, len(amounts))
			parallel.For(len(amounts), len(amounts), func(_, i int) { fits[i] = refitter.Refit(perturb(reference, amounts[i])) })
			for i, amount := range amounts {
				advances += fits[i].Evaluations
				want := exactFit(s, perturb(reference, amount), fits[i].Power, options)
				if estimates, errors := disagreement(t, fits[i], want, options.Free); max(estimates, errors) > refitTolerance {
					t.Errorf("%s, seed %d, amount %v: estimates differ by %v sigma and errors by %v", name, seed, amount, estimates, errors)
				}
			}
		}
		if advances == 0 {
			t.Errorf("%s: no change took a factorization", name)
		}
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
