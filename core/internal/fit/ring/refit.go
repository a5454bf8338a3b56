package ring

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
)

// negligibleShare is the part of a refit's whole move that its errors may leave out, to save an evaluation.
const negligibleShare = 0.01

type refitter struct {
	solver     *Solver
	reference  *factorization // nil if C is not positive definite there
	start      []float64      // the reference fit
	covariance *mat.SymDense  // and its errors
	options    likelihood.Options
	// longestGoal bounds the last step of a refit that goes far, in sigmas.
	longestGoal float64
}

// Refitter keeps the inverse covariance at the reference fit, which makes the first step of a refit cheap.
func (s *Solver) Refitter(_ []instrument.Stokes, fit *likelihood.Fit, options likelihood.Options, workers int) likelihood.Refitter {
	r := &refitter{solver: s, start: fit.Power, covariance: fit.Covariance, options: options, longestGoal: 0.005}
	if len(s.problem.Channels) > 1 { // an evaluation is then far dearer
		r.longestGoal = 0.05
	}
	if at := s.factorize(fit.Power, workers); !at.sums.failed {
		r.reference = at
	}
	return r
}

func (r *refitter) Refit(data []instrument.Stokes) likelihood.Fit {
	f := &objective{solver: r.solver, z: r.solver.Compress(nil, data), workers: 1, factorization: r.reference}
	fit := r.maximize(f)
	if fit.Status != likelihood.Converged {
		return fit
	}
	moved := 0.0
	for _, a := range r.options.Free {
		moved = math.Hypot(moved, (fit.Power[a]-r.start[a])/math.Sqrt(fit.Covariance.At(a, a)))
	}
	if fit.LastStep < negligibleShare*moved {
		return fit
	}
	return likelihood.ErrorsAt(f, fit, fit.Power, r.options)
}

// maximize takes its first step with the reference data's Hessian, not that of the new data. Where the
// modes of a band are alike, that is Fisher scoring, which is exact, and Newton's step is not.
func (r *refitter) maximize(f *objective) likelihood.Fit {
	options := r.options
	if r.reference == nil {
		return likelihood.Newton(f, r.start, options)
	}
	gradient, step := make([]float64, len(r.start)), make([]float64, len(r.start))
	r.solver.gradient(gradient, r.reference, f.z)
	mat.NewVecDense(len(step), step).MulVec(r.covariance, mat.NewVecDense(len(step), gradient))
	length := math.Sqrt(floats.Dot(step, gradient))
	options.Goal = max(likelihood.StepGoal, min(negligibleShare*length, r.longestGoal))
	// A step of many sigmas needs Newton's search along it.
	if length > likelihood.StepGoal && length*length < float64(len(options.Free))/4 {
		floats.Add(step, r.start)
		if fit := likelihood.Newton(f, step, options); fit.Status == likelihood.Converged {
			return fit
		}
	}
	return likelihood.Newton(f, r.start, options)
}
