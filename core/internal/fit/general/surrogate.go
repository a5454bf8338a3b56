package general

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// surrogate extrapolates f = -ln det C/2 from a centre at which it is known
// with two derivatives. The higher ones come from the same term g of an approximation:
//
//	f(D) = weight g(D) + the second-order Taylor series of f - weight g at the centre.
//
// The weight matches the two Fisher matrices on average.
type surrogate struct {
	approximation
	centre []float64
	free   []int
	weight float64
	// fisherError is |copies g''_aa/f''_aa - 1| for each band-power.
	// It is raised to its mean and to informationLoss.
	fisherError []float64
	exact       likelihood.Point // f at the centre
	remainder   likelihood.Point // f - weight g there
}

// surrogate works in the given matrices. It returns nil if the systems are
// not positive definite at the centre, or are blind to every free band-power.
func (g approximation) surrogate(matrices []linalg.Matrix, centre []float64, exact likelihood.Point, free []int, workers int) *surrogate {
	approximate, ok := g.evaluate(matrices, centre, workers)
	ratio := 0.0
	for _, a := range free {
		ratio += approximate.Fisher.At(a, a) / exact.Fisher.At(a, a) / float64(len(free))
	}
	if !ok || !(ratio > 0) {
		return nil
	}
	s := &surrogate{approximation: g, centre: centre, free: free, weight: 1 / ratio, exact: exact, remainder: zeroPoint(len(centre))}
	addPoint(&s.remainder, 1, exact)
	addPoint(&s.remainder, -s.weight, approximate)
	s.fisherError = make([]float64, len(centre))
	for _, a := range free {
		s.fisherError[a] = math.Abs(g.copies*approximate.Fisher.At(a, a)/exact.Fisher.At(a, a) - 1)
	}
	mean := floats.Sum(s.fisherError) / float64(len(free))
	for a, own := range s.fisherError {
		s.fisherError[a] = max(own, mean, g.informationLoss)
	}
	return s
}

// at returns the term and its derivatives, or false if the systems are not positive definite.
func (s *surrogate) at(matrices []linalg.Matrix, power []float64, workers int) (likelihood.Point, bool) {
	if slices.Equal(power, s.centre) {
		return s.exact, true
	}
	approximate, ok := s.evaluate(matrices, power, workers)
	point := taylor(s.remainder, s.centre, power)
	addPoint(&point, s.weight, approximate)
	return point, ok
}

// taylor extrapolates p, a function at the centre whose second derivatives are p.Fisher.
func taylor(p likelihood.Point, centre, power []float64) likelihood.Point {
	step := floats.SubTo(make([]float64, len(power)), power, centre)
	point := zeroPoint(len(power))
	mat.NewVecDense(len(power), point.Gradient).MulVec(p.Fisher, mat.NewVecDense(len(power), step))
	point.LogL = floats.Dot(step, p.Gradient) + floats.Dot(step, point.Gradient)/2
	addPoint(&point, 1, p)
	return point
}

// higherTerms returns what a function has at power beyond its Taylor series of second order at the centre.
func higherTerms(atCentre, atPower likelihood.Point, centre, power []float64) likelihood.Point {
	higher := sumPoints(len(power), atPower)
	addPoint(&higher, -1, taylor(atCentre, centre, power))
	return higher
}

// effect returns how far a term h of ln L moves a fit's estimate a, in sigmas, or its
// sigma, as a fraction, whichever is more. With V the fit's covariance, those are
//
//	shift = (V h')_a/sqrt(V_aa),  stretch = (V h'' V)_aa/(2 V_aa).
func effect(h likelihood.Point, fit likelihood.Fit, a int) float64 {
	column, variance := mat.NewVecDense(len(fit.Power), mat.Col(nil, a, fit.Covariance)), fit.Covariance.At(a, a)
	shift := mat.Dot(column, mat.NewVecDense(len(fit.Power), h.Gradient)) / math.Sqrt(variance)
	stretch := mat.Inner(column, h.Fisher, column) / (2 * variance)
	return max(math.Abs(shift), math.Abs(stretch))
}

// estimatedError returns the largest error of a fit that rests on point, which at returned for its band-powers.
// The relative error of the terms beyond second order is taken to be that of the second derivatives, fisherError.
func (s *surrogate) estimatedError(point likelihood.Point, fit likelihood.Fit) (worst float64) {
	higher := higherTerms(s.exact, point, s.centre, fit.Power)
	for _, a := range s.free {
		worst = max(worst, s.fisherError[a]*effect(higher, fit, a))
	}
	return worst
}

// distance returns the length of the step between two sets of band-powers, in sigmas.
func distance(fisher *mat.SymDense, a, b []float64) float64 {
	step := mat.NewVecDense(len(a), floats.SubTo(make([]float64, len(a)), a, b))
	return math.Sqrt(max(0, mat.Inner(step, fisher, step)))
}
