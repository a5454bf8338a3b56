package general

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// factorization is C^-1 and -ln det C/2, with two derivatives, at one set of
// band-powers. It is exact, and does not depend on the data.
type factorization struct {
	power   []float64
	inverse []linalg.Matrix // by system, as evaluate leaves it
	logDet  likelihood.Point
}

func (s *Solver) systems() []system { return []system{s.halves[0], s.halves[1]} }

// factorize works in the given matrices. It returns nil if C is not positive definite.
func factorize(systems []system, matrices []linalg.Matrix, power []float64, workers int) *factorization {
	logDet, ok := evaluateAll(systems, matrices, power, true, workers)
	if !ok {
		return nil
	}
	return &factorization{slices.Clone(power), matrices, logDet}
}

// sharedFactorization returns one that may be shared, the latest one if that serves.
func (s *Solver) sharedFactorization(power []float64, workers int) *factorization {
	if at := s.latest.Load(); at.isAt(power) {
		return at
	}
	if at := s.scored.Load(); at.isAt(power) {
		return at
	}
	s.latest.Store(nil)
	at := factorize(s.systems(), make([]linalg.Matrix, len(s.halves)), power, workers)
	s.latest.Store(at)
	return at
}

func (c *factorization) isAt(power []float64) bool { return c != nil && slices.Equal(c.power, power) }

// objective is the exact likelihood of one set of visibilities.
type objective struct {
	*Solver
	workers int
	x       [2]linalg.Matrix
	// The memory for C of each half, and of the coarse one.
	matrices, coarseMatrix []linalg.Matrix
	factorization          *factorization // of the last evaluation, if that had derivatives
	evaluations            int            // of C at full size
}

// Objective implements likelihood.Solver.
func (s *Solver) Objective(data []instrument.Stokes, workers int) likelihood.Objective {
	return s.objective(data, workers)
}

func (s *Solver) objective(data []instrument.Stokes, workers int) *objective {
	f := &objective{Solver: s, workers: max(workers, 1)}
	f.matrices, f.coarseMatrix = make([]linalg.Matrix, len(s.halves)), make([]linalg.Matrix, 1)
	for i, h := range s.halves {
		f.x[i] = s.compress(h, [][]instrument.Stokes{data}, f.workers)
	}
	return f
}

// At implements likelihood.Objective. The value alone costs a third of the derivatives.
func (f *objective) At(power []float64, order likelihood.Order) (likelihood.Point, bool) {
	if order == likelihood.Value && !f.factorization.isAt(power) {
		return f.value(power)
	}
	if !f.factorizeAt(power) {
		return likelihood.Point{}, false
	}
	return f.newDataTerm(f.factorization).point(power, f.factorization.logDet, order, fullPrecision)
}

// factorizeAt factorizes C at power unless that is done. It returns false if C is not positive definite.
func (f *objective) factorizeAt(power []float64) bool {
	if latest := f.latest.Load(); latest.isAt(power) {
		f.factorization = latest
	}
	if !f.factorization.isAt(power) {
		f.evaluations++
		f.factorization = factorize(f.systems(), f.matrices, power, f.workers)
	}
	return f.factorization != nil
}

func (f *objective) value(power []float64) (likelihood.Point, bool) {
	f.factorization = nil
	f.evaluations++
	logDet, ok := evaluateAll(f.systems(), f.matrices, power, false, f.workers)
	if !ok {
		return likelihood.Point{}, false
	}
	point := likelihood.Point{LogL: logDet.LogL}
	for i, x := range f.x {
		white := linalg.View(x.Cols, 1, slices.Clone(x.Data))
		linalg.Trsm(f.workers, false, false, f.halves[i].leading(f.matrices[i]), white)
		point.LogL -= linalg.Dot(white.Data, white.Data) / 2
	}
	f.model.AddPriors(&point, power)
	return point, true
}

// dataTerm evaluates -x^T C^-1 x/2 at band-powers near those of a factorization,
// which preconditions conjugate gradients.
type dataTerm struct {
	*objective
	preconditioner *factorization
	solutions      [2]solution // z = C^-1 x at the last band-powers, from which the next solve starts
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

// point adds to the determinant's term that of the data, -x^T z/2. Its gradient
// is z^T T_a z/2, and minus its second derivatives are (T_a z)^T C^-1 (T_b z).
// It returns false if C is found not to be positive definite, or is too far from the preconditioner.
func (n *dataTerm) point(power []float64, logDet likelihood.Point, order likelihood.Order, within precision) (likelihood.Point, bool) {
	var change []spectra
	if !n.preconditioner.isAt(power) {
		change = n.model.Change(n.preconditioner.power, power)
	}
	var terms [2]likelihood.Point
	var ok [2]bool
	splitWorkers(n.workers, len(n.halves), func(i, workers int) {
		c := operator{n.halves[i], n.halves[i].leading(n.preconditioner.inverse[i]), change, workers}
		z := &n.solutions[i]
		if ok[i] = c.solve(z, within.value, 0); !ok[i] {
			*z = newSolution(n.x[i])
			return
		}
		terms[i] = zeroPoint(len(power))
		terms[i].LogL = -z.quadratic().At(0, 0) / 2
		if order == likelihood.Value {
			return
		}
		// The right-hand sides are T_a z.
		rhs := c.applyTemplates(z.z)
		if n.problem.IntensityOnly {
			rhs = rows(rhs, 0, n.bands())
		}
		tz := newSolution(rhs)
		for a := range tz.rhs.Rows {
			terms[i].Gradient[a] = linalg.Dot(tz.rhs.Row(a), z.z.Data) / 2
		}
		if order == likelihood.Curvature {
			tz.rate = z.rate
			ok[i] = c.solve(&tz, 0, within.curvature)
			terms[i].Hessian = symmetric(tz.quadratic(), len(power))
		}
	})
	if !ok[0] || !ok[1] {
		return likelihood.Point{}, false
	}
	point := zeroPoint(len(power))
	for _, term := range []likelihood.Point{logDet, terms[0], terms[1]} {
		addPoint(&point, 1, term)
	}
	if order == likelihood.Curvature {
		point.Hessian = mat.NewSymDense(len(power), nil)
		point.Hessian.ScaleSym(-1, point.Fisher)
		for _, term := range terms {
			point.Hessian.AddSym(point.Hessian, term.Hessian)
		}
	}
	n.model.AddPriors(&point, power)
	return point, true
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
