package fit_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit"
	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/job/experiment"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

func observeSky(t testing.TB, x *experiment.Experiment, number int) []instrument.Stokes {
	scene, err := x.Scene(number, 1, 0.1)
	if err != nil {
		panic(err)
	}
	data, err := scene.Observe(t.Context(), nil, 0)
	if err != nil {
		panic(err)
	}
	return data.Stokes
}

func mustQuadratic(t testing.TB, e *fit.Estimator, workers int) *fit.Quadratic {
	t.Helper()
	q, err := e.Quadratic(workers)
	if err != nil {
		t.Fatal(err)
	}
	return q
}

// eachKindOfProblem runs a test on both solvers, with a blind band, and with and without Q and U.
func eachKindOfProblem(t *testing.T, test func(t *testing.T, x *experiment.Experiment, e *fit.Estimator, solver string)) {
	for solver, duration := range map[string]string{"rings": "12 h", "general": "4 h"} {
		x, _ := prepare(t, "instrument.layout.square=3", "bands.edges=[28, 70, 110, 220, 260]", "observation.duration="+duration, "estimator.solver=general")
		for name, intensityOnly := range map[string]bool{solver: false, solver + " without Q and U": true} {
			t.Run(name, func(t *testing.T) {
				p := x.Problem(x.Observations.Samples())
				p.IntensityOnly = intensityOnly
				e, err := fit.New(p, fit.Settings{Solver: solver, Optimizer: "quadratic"}, 2)
				if err != nil || !slices.Equal(e.Windows.Blind, []int{3}) {
					t.Fatal(err, e.Windows.Blind)
				}
				e.WithTensor(x.Tensor, x.Study.Sky.R)
				test(t, x, e, solver)
			})
		}
	}
}

func TestEstimateIsTheQuadraticOptimizer(t *testing.T) {
	eachKindOfProblem(t, func(t *testing.T, x *experiment.Experiment, e *fit.Estimator, _ string) {
		skies := [][]instrument.Stokes{observeSky(t, x, 0), observeSky(t, x, 1)}
		q := mustQuadratic(t, e, 1)
		power, r := q.Estimate(skies[0])
		for a, want := range e.Fit(skies[0], 1).Power {
			if !(math.Abs(power[a]-want) <= 1e-7*math.Sqrt(e.Windows.Covariance.At(a, a))) {
				t.Errorf("band-power %d = %g, want %g", a, power[a], want)
			}
		}
		if math.IsNaN(r) != e.Problem.IntensityOnly {
			t.Errorf("r = %g", r)
		}
		// The same weights again, so that nothing is shared with q.
		twin, err := e.Reweighted(slices.Repeat([]float64{1}, len(skies[0])), 3)
		if err != nil {
			t.Fatal(err)
		}
		other := mustQuadratic(t, twin, 3)
		parallel.For(3, 12, func(_, i int) {
			again, rAgain := other.Estimate(skies[i%2])
			if same := slices.Equal(again, power) && math.Float64bits(rAgain) == math.Float64bits(r); same != (i%2 == 0) {
				t.Errorf("call %d: the estimate depends on the workers or on other calls, or not on the data", i)
			}
		})
		if !mat.Equal(q.SigmaSlopes(1), other.SigmaSlopes(3)) {
			t.Error("the slopes depend on the workers")
		}
	})
}

// The batches have sizes for which a plain product would take different methods.
func TestBatchesChangeNoBit(t *testing.T) {
	eachKindOfProblem(t, func(t *testing.T, x *experiment.Experiment, e *fit.Estimator, solver string) {
		skies, q := [][]instrument.Stokes{observeSky(t, x, 0), observeSky(t, x, 1), observeSky(t, x, 2)}, mustQuadratic(t, e, 1)
		if (q.Batch() > 1) != (solver == "general") {
			t.Errorf("a batch is %d sets", q.Batch())
		}
		for n, sky := range skies {
			want, wantR := q.Estimate(sky)
			power, r := q.EstimateAll(slices.Repeat(skies, 1+10*n))
			for i := n; i < len(power); i += len(skies) {
				if !slices.Equal(power[i], want) || math.Float64bits(r[i]) != math.Float64bits(wantR) {
					t.Fatalf("set %d of %d differs from the same data alone", i, len(power))
				}
			}
		}
	})
}

// The expected values are central differences of the Fisher errors, over a hundredth of a sigma.
func TestSigmaSlopesEqualFiniteDifferences(t *testing.T) {
	eachKindOfProblem(t, func(t *testing.T, _ *experiment.Experiment, e *fit.Estimator, _ string) {
		slopes, free, sigma := mustQuadratic(t, e, 2).SigmaSlopes(2), e.Windows.Free, e.FisherSigma()
		want := mat.NewDense(len(sigma), len(sigma), nil)
		for _, c := range free {
			for _, step := range []float64{-0.01 * sigma[c], 0.01 * sigma[c]} {
				moved := slices.Clone(e.Windows.Start)
				moved[c] += step
				covariance, ok := likelihood.Invert(e.FisherAt(moved), free)
				if !ok {
					t.Fatalf("no errors with band-power %d moved", c)
				}
				for _, a := range free {
					want.Set(a, c, want.At(a, c)+math.Log(covariance.At(a, a))/(4*step))
				}
			}
		}
		holdSlopes(t, slopes, want, sigma, free)
	})
}

// holdSlopes compares the betas that independent shifts of a sigma would give.
func holdSlopes(t *testing.T, slopes, want *mat.Dense, sigma []float64, free []int) {
	t.Helper()
	worst := 0.0
	for a := range sigma {
		miss, size := 0.0, 0.0
		for c := range sigma {
			if !math.IsNaN(sigma[a] + sigma[c]) {
				miss, size = math.Hypot(miss, (slopes.At(a, c)-want.At(a, c))*sigma[c]), math.Hypot(size, want.At(a, c)*sigma[c])
			} else if slopes.At(a, c) != 0 {
				t.Errorf("slope %d, %d is %g, and one of them is not fitted", a, c, slopes.At(a, c))
			}
		}
		if slices.Contains(free, a) {
			worst = max(worst, miss/size)
		}
	}
	if t.Logf("beta differs by %.1e of itself", worst); !(worst < 0.005) {
		t.Fail()
	}
}

// Some bands are so far apart that the general solver leaves out their terms. The default array runs with VISIBIAS_LONG=1.
func TestSolversAgreeOnTheQuadraticEstimator(t *testing.T) {
	size := []string{"instrument.layout.square=4", "bands.edges=[28, 68, 108, 148, 188]"}
	if long {
		size = nil
	}
	x, rings := prepare(t, size...)
	_, general := prepare(t, append(size, "estimator.solver=general")...)
	a, b, data := mustQuadratic(t, rings, 2), mustQuadratic(t, general, 2), observeSky(t, x, 0)
	holdSlopes(t, b.SigmaSlopes(2), a.SigmaSlopes(2), rings.FisherSigma(), rings.Windows.Free)
	power, r := a.Estimate(data)
	otherPower, otherR := b.Estimate(data)
	worst := math.Abs(otherR-r) / rings.RLikelihood(2).Sigma
	for i, sigma := range rings.FisherSigma() {
		worst = max(worst, math.Abs(otherPower[i]-power[i])/sigma)
	}
	if t.Logf("the estimates differ by %.1e sigma", worst); !(worst < 0.01) {
		t.Fail()
	}
}

func TestNoEstimateOfRWithoutTensorBB(t *testing.T) {
	x, e := prepare(t, "instrument.layout.square=2", "bands.edges=[28, 100]")
	for _, template := range []*spectrum.Set{nil, spectrum.Flat([spectrum.Count]float64{spectrum.TT: 1}, 400)} {
		e.WithTensor(template, 0.01)
		if _, r := mustQuadratic(t, e, 1).Estimate(observeSky(t, x, 0)); !math.IsNaN(r) || e.RLikelihood(1) != nil {
			t.Errorf("r = %g", r)
		}
	}
}
