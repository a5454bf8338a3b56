package general

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// dataTerm evaluates -x^T C^-1 x/2 at band-powers near those of a factorization,
// which preconditions conjugate gradients.
type dataTerm struct {
	*objective
	preconditioner *factorization
	solutions      [2]solution      // z = C^-1 x at the last band-powers, from which the next solve starts
	applied        [2]linalg.Matrix // T_a z there, as rows, if the gradient was asked for
}

func (f *objective) newDataTerm(preconditioner *factorization) *dataTerm {
	n := &dataTerm{objective: f, preconditioner: preconditioner}
	for i, x := range f.x {
		n.solutions[i] = newSolution(x)
	}
	return n
}

// precision says when conjugate gradients end: at an error in x^T z, whose root is that of
// the gradient in sigmas, and at a relative error in the data's part of the Hessian.
type precision struct{ value, curvature float64 }

var fullPrecision = precision{1e-9, 1e-5}

// afterStep returns what Newton's method needs after a step of so many sigmas. Its next will be far longer than these errors.
func afterStep(length float64) precision {
	return precision{max(fullPrecision.value, math.Pow(3e-3*min(length, 5), 2)), min(max(0.01, 0.05*length), 0.1)}
}

// eachHalf calls task with C of each half, and reports whether both calls succeeded.
func (n *dataTerm) eachHalf(power []float64, task func(parity int, c operator) bool) bool {
	var ok [2]bool
	splitWorkers(n.workers, len(n.halves), func(i, workers int) {
		c := operator{n.halves[i], n.halves[i].leading(n.preconditioner.inverse[i]), nil, workers}
		if from := n.preconditioner.invertedAt(i); !slices.Equal(from, power) {
			c.change = n.model.Change(from, power)
		}
		if i == 1 && n.preconditioner.base != nil {
			c.workers = n.workers // it has many more steps to take
		}
		ok[i] = task(i, c)
	})
	return ok[0] && ok[1]
}

// point adds to the determinant's term that of the data, -x^T z/2, whose gradient is z^T T_a z/2.
// It returns false if C is found not to be positive definite, or is too far from the preconditioner.
func (n *dataTerm) point(power []float64, logDet likelihood.Point, order likelihood.Order, within precision) (likelihood.Point, bool) {
	terms := [2]likelihood.Point{zeroPoint(len(power)), zeroPoint(len(power))}
	if !n.eachHalf(power, func(i int, c operator) bool {
		z := &n.solutions[i]
		if !c.solve(z, within.value, 0) {
			*z = newSolution(n.x[i])
			return false
		}
		if terms[i].LogL = -z.quadratic().At(0, 0) / 2; order == likelihood.Value {
			return true
		}
		if n.applied[i] = c.applyTemplates(z.z); n.problem.IntensityOnly {
			n.applied[i] = rows(n.applied[i], 0, n.bands())
		}
		for a := range n.applied[i].Rows {
			terms[i].Gradient[a] = linalg.Dot(n.applied[i].Row(a), z.z.Data) / 2
		}
		return true
	}) {
		return likelihood.Point{}, false
	}
	point, ok := sumPoints(len(power), logDet, terms[0], terms[1]), true
	if n.model.AddPriors(&point, power); order == likelihood.Curvature {
		point.Hessian, ok = n.hessian(power, logDet, within)
	}
	return point, ok
}

// hessian returns minus the second derivatives of ln L at the last point, which must have had a gradient.
// The data's share of them is (T_a z)^T C^-1 (T_b z).
func (n *dataTerm) hessian(power []float64, logDet likelihood.Point, within precision) (*mat.SymDense, bool) {
	var terms [2]*mat.SymDense
	if !n.eachHalf(power, func(i int, c operator) bool {
		tz := newSolution(n.applied[i])
		tz.rate = n.solutions[i].rate
		ok := c.solve(&tz, 0, within.curvature)
		terms[i] = symmetric(tz.quadratic(), len(power))
		return ok
	}) {
		return nil, false
	}
	hessian := mat.NewSymDense(len(power), nil)
	hessian.ScaleSym(-1, logDet.Fisher)
	for _, term := range terms {
		hessian.AddSym(hessian, term)
	}
	n.model.AddPriors(&likelihood.Point{Hessian: hessian}, power)
	return hessian, true
}

// symmetric returns (A + A^T)/2, padded with zeros to the given order.
func symmetric(a linalg.Matrix, order int) *mat.SymDense {
	sym := mat.NewSymDense(order, nil)
	for i := range a.Rows {
		for j := range i + 1 {
			sym.SetSym(i, j, (a.At(i, j)+a.At(j, i))/2)
		}
	}
	return sym
}
