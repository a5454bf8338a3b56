package likelihood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// Approximator is a Solver whose Response may cost so much that the windows' first pass is better left to approximations.
type Approximator interface {
	// Approximations returns terms whose weights add up to 1, or none.
	Approximations(workers int) []Approximation
}

// Approximation stands in for a Solver.
type Approximation struct {
	Weight float64
	// Expect returns the Fisher matrix at some band-powers, and the mean gradient of ln L for data whose
	// CMB has an excess over those. It returns false if C(power) is not positive definite.
	Expect func(power []float64, excess Template) (Point, bool)
}

// predict does the work of NewWindows with approximations for the first pass. That needs no windows:
// the input that they give is one mean step of Fisher scoring from the band means. It returns false if the
// second pass moves the input by much of what the first did, or if the two free different parameters.
func (w *Windows) predict(terms []Approximation, solver Solver, workers int) bool {
	const share, negligible = 0.1, 0.005 // of the first move; in sigmas
	means, start := w.bandMeans(), w.bandMeans()
	var fitted []int
	for i, term := range terms {
		point, ok := term.Expect(means, w.excess(means))
		own := &Windows{problem: w.problem}
		if ok {
			own.chooseFree(point.Fisher)
		}
		if len(own.Free) == 0 || i > 0 && !slices.Equal(own.Fitted, fitted) {
			return false
		}
		step, _ := Solve(point.Fisher, point.Gradient, own.Fitted) // chooseFree has inverted it
		floats.AddScaled(start, term.Weight, step)
		fitted = own.Fitted
	}
	if fitted == nil || !w.pass(solver, start, workers) || !slices.Equal(fitted, w.Fitted) {
		return false
	}
	first, second := 0.0, 0.0
	for _, a := range fitted {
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
