package general

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
)

// advance moves the objective's factorization to the band-powers of a fit. It
// inverts the odd half only if extrapolateOdd would err by more than is allowed, in sigmas.
// It returns false if C is not positive definite. It spoils the even half of the objective's own last factorization.
func (f *objective) advance(to likelihood.Fit, free []int, allowed float64) bool {
	if !f.isLarge() {
		return f.factorizeAt(to.Power)
	}
	base := cmp.Or(f.factorization.base, f.factorization)
	f.factorization = nil
	f.evaluations++
	last := len(f.even())
	even, ok := evaluateEach(f.even().systems(), f.matrices, to.Power, true, f.workers)
	if !ok {
		return false
	}
	if odd, estimatedError := f.extrapolateOdd(base, sumPoints(len(to.Power), even...), to, free); estimatedError < allowed {
		f.factorization = newFactorization(to.Power, slices.Concat(f.matrices[:last], base.inverse[last:]), append(even, odd)...)
		f.factorization.base, f.factorization.estimatedError = base, estimatedError
	} else if odd, ok := f.sectors[last].evaluate(&f.matrices[last], to.Power, true, f.workers); ok {
		f.factorization = newFactorization(to.Power, f.matrices, append(even, odd)...)
	}
	return f.factorization != nil
}

// extrapolateOdd returns the odd half's -ln det C/2 at a fit, given the even half's, and the error that this brings to the fit.
//
// The halves differ only where a sample and its mirror image see the same sky, which is near the origin of the uv plane.
// Those rings are the best covered, so averaged weights give the difference well. The odd half's terms beyond
// second order are thus the even half's plus that difference's. Their errors are judged by the Fisher matrices at the base.
func (f *objective) extrapolateOdd(base *factorization, even likelihood.Point, fit likelihood.Fit, free []int) (odd likelihood.Point, estimatedError float64) {
	before, _ := f.averagedDifference(base.power, f.workers)
	after, ok := f.averagedDifference(fit.Power, f.workers)
	if !ok {
		return odd, math.Inf(1)
	}
	common, difference := higherTerms(base.even(), even, base.power, fit.Power), higherTerms(before, after, base.power, fit.Power)
	missed, size := base.mismatch(before, free), 0.0
	mean, largest := floats.Sum(missed)/float64(len(free)), floats.Max(missed)
	for _, a := range free {
		size = max(size, math.Abs(before.Fisher.At(a, a))/base.odd().Fisher.At(a, a))
	}
	// The higher terms have been seen to be nine times as wrong as the Fisher matrix, though never by much more than the whole difference.
	share := min(10*largest/size, 2+largest/size)
	for _, a := range free {
		estimatedError = max(estimatedError, 2*max(missed[a], mean)*effect(common, fit, a), share*effect(difference, fit, a))
	}
	return sumPoints(len(fit.Power), taylor(base.odd(), base.power, fit.Power), common, difference), estimatedError
}
