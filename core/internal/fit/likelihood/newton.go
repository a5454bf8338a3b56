package likelihood

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// StepGoal is the length of a Newton step, in sigmas, at which a fit ends. That
// step is still taken, so the estimates are good to about its square, and the
// errors, which come from the Hessian before it, to a fraction of it: see ErrorsAt.
const StepGoal = 1e-3

// Newton maximizes ln L from start, where C must be positive definite.
// Band-powers may go negative: a step is halved until C is positive definite and ln L rises.
// Where the observed Hessian gives no good step, the Fisher matrix stands in for it.
func Newton(f Objective, start []float64, options Options) Fit {
	fit := Fit{Power: slices.Clone(start), Status: NoAscent, Evaluations: 1}
	point, ok := f.At(start, Curvature)
	if !ok {
		return fit
	}
	const longestRidge = 30 // steps without the curvature of a maximum
	ridge, goal := 0, cmp.Or(options.Goal, StepGoal)
	for range options.MaxIterations {
		step, curved := Solve(point.Hessian, point.Gradient, options.Free)
		if !curved {
			ridge++
		}
		if curved && math.Sqrt(floats.Dot(step, point.Gradient)) < goal {
			floats.Add(fit.Power, step)
			fit.LastStep = math.Sqrt(floats.Dot(step, point.Gradient))
			return conclude(fit, point, options)
		}
		if !curved || Far(step, point, options.Free) {
			step, ok = Solve(point.Fisher, point.Gradient, options.Free)
			// Near a singular C one mode swamps the Fisher matrix.
			if !ok || !curved && (ridge > longestRidge || !separable(point.Fisher, options.Free, leastOwnShare/10)) {
				fit.Status = NotMaximum
				return fit
			}
		}
		if point, ok = search(f, &fit, point, step); !ok {
			return fit
		}
	}
	fit.Status = IterationLimit
	return fit
}

// Far reports whether a step from a point is so long that the observed Hessian would overshoot, and scoring is safer.
func Far(step []float64, from Point, free []int) bool {
	return floats.Dot(step, from.Gradient) > float64(len(free))/4
}

// Quadratic is the quadratic estimator: one step of Fisher scoring from start.
// It is unbiased and always exists, but is optimal only if start is near the truth.
func Quadratic(f Objective, start []float64, options Options) Fit {
	fit := Fit{Power: slices.Clone(start), Status: NoAscent, Evaluations: 1, Quadratic: true}
	point, ok := f.At(start, Curvature)
	if !ok {
		return fit
	}
	if step, ok := Solve(point.Fisher, point.Gradient, options.Free); ok {
		floats.Add(fit.Power, step)
	}
	point.Hessian = point.Fisher
	return conclude(fit, point, options)
}

// search moves the fit along step, by the whole of it if that raises ln L enough.
func search(f Objective, fit *Fit, from Point, step []float64) (Point, bool) {
	const halvings = 30
	slope := floats.Dot(step, from.Gradient)
	// ln L is a sum of thousands of terms of badly conditioned matrices; a rise below this is rounding.
	const rounding = 1e-6
	trial, order := make([]float64, len(step)), Curvature
	for i := range halvings {
		length := math.Ldexp(1, -i)
		floats.AddScaledTo(trial, fit.Power, length, step)
		fit.Evaluations++
		point, ok := f.At(trial, order)
		if ok && point.LogL >= from.LogL+0.1*length*slope-rounding {
			if order == Value {
				fit.Evaluations++
				point, ok = f.At(trial, Curvature)
			}
			fit.Power = trial
			return point, ok
		}
		order = Value
	}
	return from, false
}

// ErrorsAt returns a converged fit with its errors taken from the Hessian at the
// maximum, which is given. Errors from a point short of it are good enough to
// quote, but the difference of two such would pass for an effect of the data.
// If that Hessian gives no errors, the fit keeps its own.
func ErrorsAt(f Objective, fit Fit, maximum []float64, options Options) Fit {
	if fit.Status != Converged {
		return fit
	}
	fit.Evaluations++
	if point, ok := f.At(maximum, Curvature); ok {
		if covariance, ok := Invert(point.Hessian, options.Free); ok {
			fit.Covariance, fit.LastStep = covariance, 0
		}
	}
	return fit
}

// conclude takes the errors from the Hessian at the maximum.
func conclude(fit Fit, point Point, options Options) Fit {
	var ok bool
	fit.Status = NotMaximum
	if fit.Covariance, ok = Invert(point.Hessian, options.Free); ok {
		fit.Status = Converged
	}
	return fit
}
