package general

import (
	"math"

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
	weight  float64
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
	s := &surrogate{systems, centre, 1 / ratio, known, zeroPoint(len(centre))}
	addPoint(&s.rest, 1, known)
	addPoint(&s.rest, -s.weight, cheap)
	return s
}

// at returns the term and its derivatives, or false if the systems are not positive definite.
func (s *surrogate) at(matrices []linalg.Matrix, power []float64, workers int) (likelihood.Point, bool) {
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

// doubt estimates the largest error of point, which at returned for power, as it
// bears on an estimate in sigmas or on a sigma as a fraction. It takes the share of
// the higher derivatives that the systems miss to be that of the second ones.
func (s *surrogate) doubt(point likelihood.Point, power []float64, free []int) float64 {
	plain, typical := s.taylor(s.known, power), 0.0
	missed := func(a int) float64 { return math.Abs(s.rest.Fisher.At(a, a)) / s.known.Fisher.At(a, a) }
	for _, a := range free {
		typical += missed(a) / float64(len(free))
	}
	worst := 0.0
	for _, a := range free {
		fisher := point.Fisher.At(a, a)
		shift := math.Abs(point.Gradient[a]-plain.Gradient[a]) / math.Sqrt(fisher)
		stretch := math.Abs(fisher-plain.Fisher.At(a, a)) / (2 * fisher)
		worst = max(worst, max(missed(a), typical)*max(shift, stretch))
	}
	return worst
}

// distance returns the length of the step between two sets of band-powers, in sigmas.
func distance(fisher *mat.SymDense, a, b []float64) float64 {
	step := mat.NewVecDense(len(a), floats.SubTo(make([]float64, len(a)), a, b))
	return math.Sqrt(max(0, mat.Inner(step, fisher, step)))
}
