package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/fit/posterior"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// profile is the likelihood of r where the foregrounds' parameters are at their
// best for each r. Its vectors are those of a likelihood.RModel.
type profile struct {
	joint
	input      likelihood.Solver
	expanded   func(about []float64, workers int) likelihood.Solver
	options    likelihood.Options
	covariance *mat.SymDense // the inverse Fisher matrix at the input
	score      likelihood.Score
}

// newProfile returns nil if the input's covariance is not positive definite, or does not depend on r.
func (e *Estimator) newProfile(tensors likelihood.Template, workers int) *RLikelihood {
	m := &profile{expanded: func(about []float64, workers int) likelihood.Solver {
		return e.solver.With(e.radial.RModel(tensors, about), workers)
	}}
	m.input = m.expanded(nil, workers)
	input := make([]float64, 1+len(e.Problem.Parameters()))
	fisher, _, ok := m.input.Response(input, workers)
	if !ok {
		return nil
	}
	m.options = likelihood.Options{Free: likelihood.Constrained(fisher, []int{0}, 1), MaxIterations: e.settings.MaxIterations}
	if m.covariance, ok = likelihood.Invert(fisher, m.options.Free); !ok {
		return nil
	}
	if m.score, ok = m.input.Score(input, workers); !ok {
		return nil
	}
	m.joint = newJoint(e.Problem, m.covariance)
	return &RLikelihood{Sigma: math.Sqrt(m.covariance.At(0, 0)), Foregrounds: m.report(nil, false), input: e.tensors.input, method: m}
}

func (m *profile) step(data likelihood.Compressed) float64 { return m.scoring(data, 1)[0] }

func (m *profile) steps(data likelihood.Compressed) []float64 { return m.scoring(data, data[0].Rows) }

// scoring returns the step in r for each of so many sets of data.
func (m *profile) scoring(data likelihood.Compressed, sets int) (steps []float64) {
	row := mat.Row(nil, 0, m.covariance)
	gradients := make([]float64, sets*len(row))
	m.score(gradients, data)
	for gradient := range slices.Chunk(gradients, len(row)) {
		steps = append(steps, linalg.Dot(row, gradient))
	}
	return steps
}

// fit expands the foregrounds anew at each point if that leads to a maximum, and otherwise only about the input.
func (m *profile) fit(l *RLikelihood, data []instrument.Stokes, workers int) RFit {
	input := make([]float64, m.covariance.SymmetricDim())
	var f likelihood.Objective = expanding{m.joint, m.expanded, data, workers}
	var found likelihood.Fit
	if !m.linear() {
		options := m.options
		options.Goal = expansionGoal
		found = likelihood.Newton(f, input, options)
	}
	followed := found.Status == likelihood.Converged
	if !followed {
		f = m.input.Objective(data, workers)
		found = likelihood.Newton(f, input, m.options)
	}
	result, walk := RFit{Foregrounds: l.Foregrounds}, ridge{f: f, options: m.options, input: l.input}
	walk.visited = []ridgePoint{{x: input, tangent: make([]float64, len(input))}}
	estimate := math.NaN()
	if found.Status == likelihood.Converged {
		estimate, result.Foregrounds = l.input+found.Power[0], m.report(found.Power, followed)
		walk.visited[0] = ridgePoint{found.Power, tangent(found.Covariance)}
	}
	result.Summary = posterior.SummarizeProfile(walk.at, estimate)
	return result
}

// ridge finds the maximum over all parameters but r, each time from the nearest r at which it is known.
type ridge struct {
	f       likelihood.Objective
	options likelihood.Options
	input   float64 // r
	visited []ridgePoint
	last    likelihood.Point // of those that Newton has had with derivatives
}

// ridgePoint is the best parameters at one r, and their derivatives by r.
type ridgePoint struct{ x, tangent []float64 }

func tangent(covariance *mat.SymDense) []float64 {
	row := mat.Row(nil, 0, covariance)
	floats.Scale(1/row[0], row)
	return row
}

// At implements likelihood.Objective.
func (w *ridge) At(x []float64, order likelihood.Order) (likelihood.Point, bool) {
	point, ok := w.f.At(x, order)
	if ok && order == likelihood.Curvature {
		w.last = point
	}
	return point, ok
}

// at ends Newton's method early, and adds the rise that its last step foresees. Where
// the other parameters have no maximum, it takes the rise of one step of Fisher scoring.
func (w *ridge) at(r float64) (posterior.Point, bool) {
	const goal = 0.25 // sigmas, which leaves ln L good to about 0.01
	change, others := r-w.input, w.options.Free[1:]
	from := slices.MinFunc(w.visited, func(a, b ridgePoint) int {
		return int(math.Copysign(1, math.Abs(a.x[0]-change)-math.Abs(b.x[0]-change)))
	})
	start := floats.AddScaledTo(make([]float64, len(from.x)), from.x, change-from.x[0], from.tangent)
	start[0] = change
	var found likelihood.Fit
	if len(others) > 0 {
		found = likelihood.Newton(w, start, likelihood.Options{Free: others, MaxIterations: w.options.MaxIterations, Goal: goal})
	}
	curvature := w.last.Hessian
	if found.Status != likelihood.Converged {
		if _, ok := w.At(start, likelihood.Curvature); !ok {
			copy(start[1:], from.x[1:])
			if _, ok := w.At(start, likelihood.Curvature); !ok {
				return posterior.Point{}, false
			}
		}
		found.Power, curvature = start, w.last.Fisher
	}
	covariance, ok := likelihood.Invert(w.last.Fisher, w.options.Free)
	if !ok {
		return posterior.Point{}, false
	}
	w.visited = append(w.visited, ridgePoint{found.Power, tangent(covariance)})
	point := posterior.Point{LogL: w.last.LogL, Slope: w.last.Gradient[0], Sigma: math.Sqrt(covariance.At(0, 0))}
	if len(others) > 0 {
		step, _ := likelihood.Solve(curvature, w.last.Gradient, others) // positive definite, as Newton or Invert has shown
		point.LogL += floats.Dot(step, w.last.Gradient) / 2
		point.Slope -= floats.Dot(step, mat.Row(nil, 0, curvature))
	}
	return point, true
}
