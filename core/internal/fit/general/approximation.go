package general

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

// approximation is systems that cost no more than one half, and whose copies have nearly the determinant of both.
type approximation struct {
	systems         []system
	copies          float64
	informationLoss float64 // a lower bound on the relative error of their Fisher matrix
	// difference, if set, is what the determinant's term of both halves has beyond that of the copies.
	difference func(power []float64, workers int) (likelihood.Point, bool)
}

// evaluate returns one copy's share of -ln det C/2, with its derivatives.
func (g approximation) evaluate(matrices []linalg.Matrix, power []float64, workers int) (likelihood.Point, bool) {
	point, ok := evaluateAll(g.systems, matrices, power, true, workers)
	if !ok || g.difference == nil {
		return point, ok
	}
	difference, ok := g.difference(power, workers)
	addPoint(&point, 1/g.copies, difference)
	return point, ok
}

// averagedFine has all the modes, and weights that are even round each ring.
func (s *Solver) averagedFine() approximation {
	return approximation{systems: s.sectors.averaged(), copies: 1, informationLoss: s.even().informationLoss()}
}

// averagedHalf has such weights, and only the modes of one half, which stands for both.
func averagedHalf(h sectors) approximation {
	return approximation{systems: h.averaged(), copies: 2, informationLoss: h.informationLoss()}
}

// trueHalf is that half with the true weights.
func trueHalf(h sectors) approximation { return approximation{systems: h.systems(), copies: 2} }

// averagedDifference returns the odd half's -ln det C/2 less the even half's, for weights that are even round each ring.
func (s *Solver) averagedDifference(power []float64, workers int) (likelihood.Point, bool) {
	difference := zeroPoint(len(power))
	for parity, half := range []sectors{s.even(), s.odd()} {
		systems := half.averaged()
		point, ok := evaluateAll(systems, make([]linalg.Matrix, len(systems)), power, true, workers)
		if !ok {
			return difference, false
		}
		addPoint(&difference, float64(2*parity-1), point)
	}
	return difference, true
}

// differenceHelps reports whether averagedDifference brings the even half's Fisher matrix nearer to the odd half's. On very short tracks it does not.
func (s *Solver) differenceHelps(at *factorization, free []int, workers int) bool {
	if at.base != nil {
		return true // advance has found it good
	}
	difference, ok := s.averagedDifference(at.power, workers)
	return ok && floats.Max(at.mismatch(difference, free)) < floats.Max(at.mismatch(zeroPoint(len(at.power)), free))
}

// mismatch returns how far the even half's Fisher information, with a difference added, is from the odd half's, as a fraction.
// It is zero for the parameters that are not free.
func (c *factorization) mismatch(difference likelihood.Point, free []int) []float64 {
	even, missed := c.even(), make([]float64, len(c.power))
	for _, a := range free {
		missed[a] = math.Abs((even.Fisher.At(a, a)+difference.Fisher.At(a, a))/c.odd().Fisher.At(a, a) - 1)
	}
	return missed
}

// isLarge reports whether it pays to let one half stand in for the other, and an approximation for the windows' first pass.
func (s *Solver) isLarge() bool { return s.odd()[0].rank > s.largestSmall }

// isRound reports whether the weights are so nearly even that averagedFine is the best approximation.
func (s *Solver) isRound() bool { return s.even().informationLoss() < 0.01 }

// Expect implements likelihood.Approximator.
func (s *Solver) Expect(power []float64, excess likelihood.Template, workers int) (likelihood.Point, bool) {
	workers = max(workers, 1)
	switch {
	case !s.isLarge():
		return likelihood.Point{}, false
	case s.isRound():
		return s.expect(s.averagedFine(), power, excess, workers)
	}
	return s.expect(trueHalf(s.newSectors(s.strongModes(medium), medium, workers)), power, excess, workers)
}

// expect returns the Fisher matrix, and the mean gradient tr(G T_a G S)/2 for an excess S of the CMB.
func (s *Solver) expect(g approximation, power []float64, excess likelihood.Template, workers int) (likelihood.Point, bool) {
	at := factorize(g.systems, make([]linalg.Matrix, len(g.systems)), power, workers)
	if at == nil {
		return likelihood.Point{}, false
	}
	gradients := make([][]float64, len(g.systems))
	shareWorkers(workers, ordersOf(g.systems), func(i, workers int) {
		gradients[i] = s.excessTraces(g.systems[i], at.inverse[i], excess, workers)
	})
	sum := likelihood.Point{Gradient: make([]float64, len(power)), Fisher: at.logDet.Fisher}
	for _, gradient := range gradients {
		floats.Sub(sum.Gradient, s.model.ReduceGradient(gradient))
	}
	point := zeroPoint(len(power))
	addPoint(&point, g.copies, sum)
	s.model.AddPriors(&point, power)
	return point, true
}

// excessTraces returns -tr(G S G T_a)/2 for each amplitude. It needs only the blocks' own squares of G S G.
func (s *Solver) excessTraces(of system, inverse linalg.Matrix, excess likelihood.Template, workers int) []float64 {
	harmonics, blocks := of.sky()
	signal, size := make([]linalg.Matrix, len(blocks)), 0
	for i, b := range blocks {
		signal[i], size = linalg.New(b.size, b.size), size+b.size
	}
	parallel.For(workers, len(blocks), func(_, i int) {
		s.addComponent(signal[i], &harmonics[i], likelihood.Component{Law: s.rule.CMB(), Sky: excess})
		linalg.Mirror(signal[i])
	})
	work, products := make([]columnsWork, workers), make([]linalg.Matrix, workers)
	return newDiagonal(blocks, s.bands(), workers, func(worker int, own *block) linalg.Matrix {
		g, product := of.inverseColumns(&work[worker], inverse, own, size), &products[worker]
		product.Resize(size, own.size)
		for i, b := range blocks {
			linalg.Mul(rows(*product, b.first, b.size), 1, signal[i], rows(g, b.first, b.size), 0)
		}
		square := linalg.New(own.size, own.size)
		linalg.MulTN(square, 1, g, *product, 0)
		return square
	}).gradient()
}
