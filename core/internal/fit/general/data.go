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
	solutions      []solution      // z = C^-1 x at the last band-powers, from which the next solve starts
	applied        []linalg.Matrix // T_a z there, as rows, if the gradient was asked for
}

func (f *objective) newDataTerm(preconditioner *factorization) *dataTerm {
	n := &dataTerm{objective: f, preconditioner: preconditioner, applied: make([]linalg.Matrix, len(f.x))}
	for _, x := range f.x {
		n.solutions = append(n.solutions, newSolution(x))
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

// eachSector calls task with C of each sector, and reports whether every call succeeded.
func (n *dataTerm) eachSector(power []float64, task func(i int, c operator) bool) bool {
	ok := make([]bool, len(n.sectors))
	shareWorkers(n.workers, ordersOf(n.sectors), func(i, workers int) {
		c, from := operator{n.sectors[i], n.sectors[i].leading(n.preconditioner.inverse[i]), nil, workers}, n.preconditioner.invertedAt(i)
		if !slices.Equal(from, power) {
			c.change = n.model.Change(from, power)
		}
		if !n.preconditioner.isAt(from) {
			c.workers = n.workers // it has many more steps to take than the others
		}
		ok[i] = task(i, c)
	})
	return !slices.Contains(ok, false)
}

// point adds to the determinant's term that of the data, -x^T z/2, whose gradient is z^T T_a z/2.
// It returns false if C is found not to be positive definite, or is too far from the preconditioner.
func (n *dataTerm) point(power []float64, logDet likelihood.Point, order likelihood.Order, within precision) (likelihood.Point, bool) {
	terms := make([]likelihood.Point, len(n.sectors))
	if !n.eachSector(power, func(i int, c operator) bool {
		z := &n.solutions[i]
		if !c.solve(z, within.value, 0) {
			*z = newSolution(n.x[i])
			return false
		}
		terms[i] = zeroPoint(len(power))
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
	point, ok := sumPoints(len(power), append(terms, logDet)...), true
	if n.model.AddPriors(&point, power); order == likelihood.Curvature {
		point.Hessian, ok = n.hessian(power, logDet, within)
	}
	return point, ok
}

// hessian returns minus the second derivatives of ln L at the last point, which must have had a gradient.
// The data's share of them is (T_a z)^T C^-1 (T_b z).
func (n *dataTerm) hessian(power []float64, logDet likelihood.Point, within precision) (*mat.SymDense, bool) {
	terms := make([]*mat.SymDense, len(n.sectors))
	if !n.eachSector(power, func(i int, c operator) bool {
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
