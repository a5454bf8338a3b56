package likelihood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// Approximator is a Solver whose Response may cost so much that the windows' first pass is better left to an approximation.
type Approximator interface {
	// Expect returns roughly the Fisher matrix at some band-powers, and the mean gradient of ln L for data whose
	// CMB has an excess over those. It returns false if Response is as cheap, or if C(power) is not positive definite.
	Expect(power []float64, excess Template, workers int) (Point, bool)
}

// predict does the work of NewWindows with an approximation for the first pass. That needs no windows:
// the input that they give is one mean step of Fisher scoring from the band means. It returns false if the
// second pass moves the input by much of what the first did, or if the two free different parameters.
func (w *Windows) predict(approximator Approximator, solver Solver, workers int) bool {
	const share, negligible = 0.1, 0.005 // of the first move; in sigmas
	means, start := w.bandMeans(), w.bandMeans()
	point, ok := approximator.Expect(means, w.excess(means), workers)
	own := &Windows{problem: w.problem}
	if ok {
		own.chooseFree(point.Fisher)
	}
	if len(own.Free) == 0 {
		return false
	}
	step, _ := Solve(point.Fisher, point.Gradient, own.Fitted) // chooseFree has inverted it
	if floats.Add(start, step); !w.pass(solver, start, workers) || !slices.Equal(own.Fitted, w.Fitted) {
		return false
	}
	first, second := 0.0, 0.0
	for _, a := range w.Fitted {
		sigma := math.Sqrt(w.Covariance.At(a, a))
		first, second = max(first, math.Abs(start[a]-means[a])/sigma), max(second, math.Abs(w.Input[a]-start[a])/sigma)
	}
	return second < share*first+negligible
}

// excess returns the input spectra less some band-powers, within the bands.
func (w *Windows) excess(power []float64) Template {
	excess := make(Template, len(w.radial.Nodes))
	for i, node := range w.radial.Nodes {
		for _, k := range spectrum.Kinds {
			if node.Band != Outside {
				excess[i][k] = node.Sky[k] - node.Weight*power[w.problem.Index(k, node.Band)]
			}
		}
	}
	return excess
}
