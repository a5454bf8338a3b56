package general

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/likelihood"
	"github.com/visibias/visibias/core/internal/linalg"
)

// Distances in sigmas.
const (
	// fitGoal is the Newton step of the exact likelihood at which a fit ends.
	fitGoal = 2e-4
	// trusted is the doubt under which a refit needs no factorization at full size.
	trusted = 2e-3
	// settled is how far the averaged systems alone may carry a result, and
	// polished how far they may carry a point that will be checked.
	settled  = 0.05
	polished = 0.3
	// unmoved is a step that is all rounding.
	unmoved = 1e-9
)

// Fit maximizes ln L from start, where C must be positive definite. It finds the
// maximum that likelihood.Newton does, usually with two factorizations besides
// that at start: each point that it tries is the maximum of a local model. The
// result is a point at which the exact gradient vanishes, with the exact Hessian there.
func (s *Solver) Fit(data []likelihood.Stokes, start []float64, options likelihood.Options, workers int) likelihood.Fit {
	f := s.objective(data, workers)
	fit := f.climb(start, options)
	if fit.Status == likelihood.Converged {
		s.latest.Store(f.anchor)
	}
	return fit
}

func (f *objective) climb(start []float64, options likelihood.Options) (fit likelihood.Fit) {
	// A fall in ln L under this is rounding.
	const rounding = 1e-4
	defer func() { fit.Evaluations = f.evaluations }()
	fit = likelihood.Fit{Power: slices.Clone(start), Status: likelihood.NoAscent}
	point, ok := f.At(start, likelihood.Curvature)
	if !ok {
		return fit
	}
	var scratch linalg.Matrix
	for range options.MaxIterations {
		step, curved := likelihood.Solve(point.Hessian, point.Gradient, options.Free)
		if curved && math.Sqrt(floats.Dot(step, point.Gradient)) < fitGoal {
			return conclude(fit.Power, point.Hessian, options)
		}
		if guess := f.newModel(f.anchor, options, f.workers).maximize(f, &scratch, polished); guess != nil {
			if next, ok := f.At(guess.power, likelihood.Curvature); ok && next.LogL > point.LogL-rounding {
				fit.Power, point = guess.power, next
				continue
			}
		}
		// The maximum lies beyond the model: take one plain, line-searched step.
		plain := likelihood.Newton(f, fit.Power, likelihood.Options{Free: options.Free, MaxIterations: 1})
		if plain.Status != likelihood.IterationLimit && plain.Status != likelihood.Converged {
			return plain
		}
		fit.Power = plain.Power
		if point, ok = f.At(fit.Power, likelihood.Curvature); !ok {
			return fit
		}
	}
	fit.Status = likelihood.IterationLimit
	return fit
}

// conclude takes the errors from the Hessian at the maximum.
func conclude(power []float64, hessian *mat.SymDense, options likelihood.Options) likelihood.Fit {
	covariance, ok := likelihood.Invert(hessian, options.Free)
	if !ok {
		return likelihood.Fit{Power: power, Status: likelihood.NotMaximum}
	}
	return likelihood.Fit{Power: power, Covariance: covariance, Status: likelihood.Converged}
}

// refitter shares one model, anchored at the reference's fit, among all draws.
type refitter struct {
	*Solver
	start   []float64
	options likelihood.Options
	model   *model    // nil if C is not positive definite at start
	tilt    []float64 // the reference's gradient at start, so that the reference refits to start exactly
	scratch sync.Pool
}

// Refitter implements likelihood.Solver. A Refit counts as Evaluations only the
// factorizations at full size, which it needs when a draw moves the band-powers by several sigmas.
func (s *Solver) Refitter(reference []likelihood.Stokes, fit *likelihood.Fit, options likelihood.Options, workers int) likelihood.Refitter {
	r := &refitter{Solver: s, start: slices.Clone(fit.Power), options: options}
	r.scratch.New = func() any { return new(linalg.Matrix) }
	f := s.objective(reference, workers)
	if f.anchor = s.anchorAt(fit.Power, f.workers); f.anchor != nil {
		point, _ := f.At(fit.Power, likelihood.Gradient)
		r.tilt, r.model = point.Gradient, s.newModel(f.anchor, options, f.workers)
		r.model.coarse()
	}
	return r
}

// Refit implements likelihood.Refitter. It runs on one core.
func (r *refitter) Refit(data []likelihood.Stokes) likelihood.Fit {
	if r.model == nil {
		return likelihood.Fit{Power: slices.Clone(r.start), Status: likelihood.NoAscent}
	}
	f := r.objective(data, 1)
	f.anchor, f.tilt = r.model.anchor, r.tilt
	scratch := r.scratch.Get().(*linalg.Matrix)
	defer r.scratch.Put(scratch)
	start, guess := r.start, r.model.maximize(f, scratch, unmoved)
	if guess != nil && !(guess.doubt < trusted) && f.moveTo(guess.power) {
		start, guess = guess.power, r.newModel(f.anchor, r.options, 1).maximize(f, scratch, polished)
	}
	if guess != nil && guess.doubt < trusted && f.anchor != nil {
		if point, ok := guess.point(guess.power, guess.determinant, likelihood.Curvature, exactCurvature); ok {
			fit := conclude(guess.power, point.Hessian, r.options)
			fit.Evaluations = f.evaluations
			return fit
		}
	}
	return f.climb(start, r.options)
}
