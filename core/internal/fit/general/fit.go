package general

import (
	"slices"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
)

// The estimated errors, in sigmas, under which the maximum of a model is taken for that of ln L.
const (
	fitTolerance   = 5e-4
	refitTolerance = 3e-3
)

// Fit maximizes ln L from start, where C must be positive definite. It finds the
// maximum that likelihood.Newton does, usually with one factorization besides
// that at start, which Response may have made. Evaluations counts those that it made itself, also of one half.
func (s *Solver) Fit(data []instrument.Stokes, start []float64, options likelihood.Options, workers int) likelihood.Fit {
	f := s.objective(data, workers)
	if !f.factorizeAt(start) {
		return likelihood.Fit{Power: slices.Clone(start), Status: likelihood.NoAscent, Evaluations: f.evaluations}
	}
	fit := f.maximize(f.recentred(options), fitTolerance)
	fit.Evaluations = f.evaluations
	return fit
}

// recentred returns the model around the objective's factorization.
func (f *objective) recentred(options likelihood.Options) *model {
	if f.isRound() {
		return f.newModel(f.factorization, f.averagedFine(), options, f.workers)
	}
	return f.newModel(f.factorization, averagedHalf(f.coarse()), options, f.workers)
}

// maximize factorizes C at the maximum of one model to make the next, until the
// estimated error of a model's maximum is under tolerance.
func (f *objective) maximize(m *model, tolerance float64) likelihood.Fit {
	const rounding = 1e-4 // of ln L
	plainSteps := 1
	for left := m.options.MaxIterations; left > 0; {
		allowed := tolerance - m.centre.estimatedError
		found := m.maximize(f, allowed)
		if found != nil && found.estimatedError < allowed {
			if point, ok := found.point(found.Power, found.logDet, likelihood.Curvature, fullPrecision); ok {
				if found.Covariance, ok = likelihood.Invert(point.Hessian, m.options.Free); ok {
					return found.Fit
				}
			}
		}
		f.factorization = m.centre
		if found != nil && !m.centre.isAt(found.Power) {
			before, _ := f.At(m.centre.power, likelihood.Value)
			if f.advance(found.Fit, m.options.Free, 2*tolerance/3) {
				if after, ok := f.At(found.Power, likelihood.Value); ok && after.LogL > before.LogL-rounding {
					m, left = f.recentred(m.options), left-1
					continue
				}
			}
		}
		// The maximum lies beyond the model: take plain, line-searched steps, more each time.
		if f.factorization != nil && f.factorization.base != nil {
			f.factorization = nil // they compare exact values
		}
		plain := likelihood.Newton(f, m.centre.power, likelihood.Options{Free: m.options.Free, MaxIterations: min(plainSteps, left)})
		if plain.Status != likelihood.IterationLimit {
			return plain
		}
		m, left, plainSteps = f.recentred(m.options), left-plainSteps, 3*plainSteps
	}
	return likelihood.Fit{Power: slices.Clone(m.centre.power), Status: likelihood.IterationLimit}
}
