package general

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/likelihood"
	"github.com/visibias/visibias/core/internal/linalg"
)

// surrogate extrapolates the term -ln det C/2 from a centre at which it is known
// with two derivatives. The higher ones come from cheaper systems:
//
//	f(D) = weight g(D) + the second-order Taylor series of f - weight g at the centre.
//
// The weight matches the two Fisher matrices on average.
type surrogate struct {
	systems []*system
	centre  []float64
	free    []int
	weight  float64
	missed  float64          // the largest share of a free band-power's Fisher information that the systems get wrong
	known   likelihood.Point // f at the centre
	rest    likelihood.Point // f - weight g there
}

// newSurrogate works in the given matrices. It returns nil if the systems are
// not positive definite at the centre, or are blind to every free band-power.
func newSurrogate(systems []*system, matrices []linalg.Matrix, centre []float64, known likelihood.Point, free []int, workers int) *surrogate {
	cheap, ok := evaluateAll(systems, matrices, centre, true, workers)
	ratio := 0.0
	for _, a := range free {
		ratio += cheap.Fisher.At(a, a) / known.Fisher.At(a, a) / float64(len(free))
	}
	if !ok || !(ratio > 0) {
		return nil
	}
	s := &surrogate{systems: systems, centre: centre, free: free, weight: 1 / ratio, known: known, rest: zeroPoint(len(centre))}
	addPoint(&s.rest, 1, known)
	addPoint(&s.rest, -s.weight, cheap)
	for _, a := range free {
		s.missed = max(s.missed, math.Abs(s.rest.Fisher.At(a, a))/known.Fisher.At(a, a))
	}
	return s
}

// at returns the term and its derivatives, or false if the systems are not positive definite.
func (s *surrogate) at(matrices []linalg.Matrix, power []float64, workers int) (likelihood.Point, bool) {
	if slices.Equal(power, s.centre) {
		return s.known, true
	}
	cheap, ok := evaluateAll(s.systems, matrices, power, true, workers)
	point := s.taylor(s.rest, power)
	addPoint(&point, s.weight, cheap)
	return point, ok
}

// taylor extrapolates p, a function at the centre whose second derivatives are p.Fisher.
func (s *surrogate) taylor(p likelihood.Point, power []float64) likelihood.Point {
	step := floats.SubTo(make([]float64, len(power)), power, s.centre)
	point := zeroPoint(len(power))
	mat.NewVecDense(len(power), point.Gradient).MulVec(p.Fisher, mat.NewVecDense(len(power), step))
	point.LogL = floats.Dot(step, p.Gradient) + floats.Dot(step, point.Gradient)/2
	addPoint(&point, 1, p)
	return point
}

// doubt estimates the largest error of a fit that rests on point, which at
// returned for its band-powers: of an estimate in sigmas, or of a sigma as a
// fraction. It takes the share of the higher derivatives that the systems miss to
// be that of the second ones.
func (s *surrogate) doubt(point likelihood.Point, fit likelihood.Fit) float64 {
	higher := s.taylor(s.known, fit.Power)
	addPoint(&higher, -1, point)
	gradient, worst := mat.NewVecDense(len(fit.Power), higher.Gradient), 0.0
	for _, a := range s.free {
		column, variance := mat.NewVecDense(len(fit.Power), mat.Col(nil, a, fit.Covariance)), fit.Covariance.At(a, a)
		shift := mat.Dot(column, gradient) / math.Sqrt(variance)
		stretch := mat.Inner(column, higher.Fisher, column) / (2 * variance)
		worst = max(worst, math.Abs(shift), math.Abs(stretch))
	}
	return s.missed * worst
}

// distance returns the length of the step between two sets of band-powers, in sigmas.
func distance(fisher *mat.SymDense, a, b []float64) float64 {
	step := mat.NewVecDense(len(a), floats.SubTo(make([]float64, len(a)), a, b))
	return math.Sqrt(max(0, mat.Inner(step, fisher, step)))
}
