package general

import (
	"slices"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// factorization is C^-1 and -ln det C/2, with two derivatives, at one set of
// band-powers. It does not depend on the data, and is exact unless it has a base.
type factorization struct {
	power   []float64
	inverse []linalg.Matrix    // by system, as evaluate leaves it
	terms   []likelihood.Point // of logDet, by system
	logDet  likelihood.Point
	// base lent its odd inverse to advance, which extrapolated that half's term with this error in sigmas.
	base           *factorization
	estimatedError float64
}

// factorize works in the given matrices. It returns nil if C is not positive definite.
func factorize(systems []system, matrices []linalg.Matrix, power []float64, workers int) *factorization {
	terms, ok := evaluateEach(systems, matrices, power, true, workers)
	if !ok {
		return nil
	}
	return newFactorization(power, matrices, terms...)
}

func newFactorization(power []float64, inverse []linalg.Matrix, terms ...likelihood.Point) *factorization {
	return &factorization{power: slices.Clone(power), inverse: inverse, terms: terms, logDet: sumPoints(len(power), terms...)}
}

// even and odd return the halves' shares of logDet.
func (c *factorization) even() likelihood.Point {
	return sumPoints(len(c.power), c.terms[:len(c.terms)-1]...)
}
func (c *factorization) odd() likelihood.Point { return c.terms[len(c.terms)-1] }

// invertedAt returns the band-powers of a sector's inverse.
func (c *factorization) invertedAt(sector int) []float64 {
	if c.base != nil && sector == len(c.inverse)-1 {
		return c.base.power
	}
	return c.power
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
	at := factorize(s.sectors.systems(), make([]linalg.Matrix, len(s.sectors)), power, workers)
	s.latest.Store(at)
	return at
}

func (c *factorization) isAt(power []float64) bool { return c != nil && slices.Equal(c.power, power) }

// objective is the exact likelihood of one set of visibilities.
type objective struct {
	*Solver
	workers int
	x       likelihood.Compressed
	// The memory for C of each sector, and of the coarse ones.
	matrices, coarseMatrices []linalg.Matrix
	factorization            *factorization // of the last evaluation, if that had derivatives
	evaluations              int            // of C with all its modes, for one half or both
}

// Objective implements likelihood.Solver.
func (s *Solver) Objective(data []instrument.Stokes, workers int) likelihood.Objective {
	return s.objective(data, workers)
}

func (s *Solver) objective(data []instrument.Stokes, workers int) *objective {
	f := &objective{Solver: s, workers: max(workers, 1)}
	f.matrices, f.coarseMatrices = make([]linalg.Matrix, len(s.sectors)), make([]linalg.Matrix, len(s.even()))
	f.x = s.compress([][]instrument.Stokes{data}, f.workers)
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
		f.factorization = factorize(f.sectors.systems(), f.matrices, power, f.workers)
	}
	return f.factorization != nil
}

func (f *objective) value(power []float64) (likelihood.Point, bool) {
	f.factorization = nil
	f.evaluations++
	logDet, ok := evaluateAll(f.sectors.systems(), f.matrices, power, false, f.workers)
	if !ok {
		return likelihood.Point{}, false
	}
	point := likelihood.Point{LogL: logDet.LogL}
	for i, x := range f.x {
		white := linalg.View(x.Cols, 1, slices.Clone(x.Data))
		linalg.Trsm(f.workers, false, false, f.sectors[i].leading(f.matrices[i]), white)
		point.LogL -= linalg.Dot(white.Data, white.Data) / 2
	}
	f.model.AddPriors(&point, power)
	return point, true
}
