package general

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// model approximates ln L = -(ln det C + x^T C^-1 x)/2 around one factorization
// of C. The data's term is exact, by conjugate gradients. The determinant's comes
// from two surrogates: Newton's method runs on that of the averaged weights, which
// costs next to nothing, and the coarse one corrects it at the point found.
// It is safe for concurrent use.
type model struct {
	centre   *factorization
	options  likelihood.Options
	averaged *surrogate // nil if it failed, as coarse may too
	coarse   func() *surrogate
	// reference marks the centre from which a study measures changes. They must be right however small they are.
	reference bool
}

func (s *Solver) newModel(centre *factorization, averaged approximation, options likelihood.Options, workers int) *model {
	extrapolate := func(g approximation) *surrogate {
		return g.surrogate(make([]linalg.Matrix, len(g.systems)), centre.power, centre.logDet, options.Free, workers)
	}
	m := &model{centre: centre, options: options, averaged: extrapolate(averaged)}
	m.coarse = sync.OnceValue(func() *surrogate {
		g := trueHalf(s.coarse())
		if !m.reference && s.differenceHelps(centre, options.Free, workers) { // around a reference, every draw would pay for it
			g.difference = s.averagedDifference
		}
		return extrapolate(g)
	})
	return m
}

// modelFit is the maximum of a model.
type modelFit struct {
	*dataTerm
	likelihood.Fit                  // with a rough covariance
	logDet         likelihood.Point // the surrogate's -ln det C/2 there
	estimatedError float64          // see surrogate.estimatedError
}

// maximize works until more work would not bring the estimated error under
// tolerance. It returns nil if the maximum lies beyond the model's reach.
func (m *model) maximize(f *objective, tolerance float64) *modelFit {
	if found := m.maximizeAveraged(f, tolerance); found != nil || m.coarse() == nil {
		return found
	}
	// Where the coverage is far from round, the averaged weights are too poor an approximation.
	direct := surrogateObjective{dataTerm: f.newDataTerm(m.centre), logDet: m.coarse(), matrices: f.coarseMatrices}
	return direct.maximize(m.options, tolerance)
}

// maximizeAveraged is defect correction: it finds the maximum with the averaged
// surrogate, matches that to the coarse one there, and repeats. The error is that
// of the last round plus that of the coarse surrogate.
func (m *model) maximizeAveraged(f *objective, tolerance float64) *modelFit {
	const (
		maxCorrections    = 3
		smallFisherError  = 0.03  // under which the averaged surrogate needs no correction
		coarseFisherError = 0.005 // about what the coarse surrogate has
		negligible        = 1e-5
	)
	if m.averaged == nil {
		return nil
	}
	local := surrogateObjective{dataTerm: f.newDataTerm(m.centre), logDet: m.averaged, matrices: make([]linalg.Matrix, len(m.averaged.systems))}
	allowed, coarseError := tolerance/5, 0.0
	switch {
	case floats.Max(m.averaged.fisherError) < smallFisherError:
		allowed = tolerance
	case m.reference:
		allowed = negligible
	}
	// Past this error, that of the coarse surrogate would be over the tolerance too.
	hopeless := tolerance * max(1, floats.Max(m.averaged.fisherError)/coarseFisherError)
	for round := 0; ; round++ {
		found := local.maximize(m.options, hopeless)
		if found != nil && found.estimatedError < allowed {
			found.estimatedError += coarseError
			return found
		}
		if found != nil && found.estimatedError > hopeless {
			return found
		}
		if found == nil || round == maxCorrections || m.coarse() == nil {
			return nil
		}
		logDet, ok := m.coarse().at(f.coarseMatrices, found.Power, f.workers)
		if !ok {
			return nil
		}
		coarseError = m.coarse().estimatedError(logDet, found.Fit)
		allowed = max(tolerance/5, coarseError)
		if local.logDet = m.averaged.surrogate(local.matrices, found.Power, logDet, m.options.Free, f.workers); local.logDet == nil {
			return nil
		}
	}
}

// surrogateObjective is ln L with a surrogate for the determinant's term.
type surrogateObjective struct {
	*dataTerm
	logDet   *surrogate
	matrices []linalg.Matrix
	calls    int
	last     []float64 // the band-powers of the last call
	// The Hessian only chooses the steps, so it is rough, and is kept while they stay near keptAt.
	kept   *mat.SymDense
	keptAt []float64
}

// maximize is Newton's method from the surrogate's centre. It ends early if the
// estimated error is over hopeless, and returns nil if it finds no maximum.
func (s *surrogateObjective) maximize(options likelihood.Options, hopeless float64) (found *modelFit) {
	const roughGoal = 0.2 // sigmas
	s.calls, s.last = 0, s.logDet.centre
	start := s.logDet.centre
	for _, options.Goal = range []float64{roughGoal, likelihood.StepGoal} {
		fit := likelihood.Newton(s, start, options)
		if fit.Status != likelihood.Converged {
			return nil
		}
		logDet, ok := s.logDet.at(s.matrices, fit.Power, s.workers)
		if !ok {
			return nil
		}
		found, start = &modelFit{s.dataTerm, fit, logDet, s.logDet.estimatedError(logDet, fit)}, fit.Power
		if found.estimatedError > hopeless || fit.LastStep < likelihood.StepGoal {
			break
		}
	}
	return found
}

// At implements likelihood.Objective. It fails for good once a search has gone on too long to be worth it.
func (s *surrogateObjective) At(power []float64, order likelihood.Order) (likelihood.Point, bool) {
	const (
		maxCalls      = 14
		hessianRadius = 0.15 // sigmas
	)
	if s.calls++; s.calls > maxCalls {
		return likelihood.Point{}, false
	}
	logDet, ok := s.logDet.at(s.matrices, power, s.workers)
	if !ok {
		return logDet, false
	}
	within := afterStep(distance(logDet.Fisher, power, s.last))
	point, ok := s.point(power, logDet, min(order, likelihood.Gradient), within)
	if s.last = slices.Clone(power); !ok || order < likelihood.Curvature {
		return point, ok
	}
	if step, ok := likelihood.Solve(point.Fisher, point.Gradient, s.logDet.free); ok && likelihood.Far(step, point, s.logDet.free) {
		point.Hessian = point.Fisher
		return point, true
	}
	if s.kept == nil || distance(logDet.Fisher, power, s.keptAt) >= hessianRadius {
		s.kept, ok = s.hessian(power, logDet, within)
		s.keptAt = s.last
	}
	point.Hessian = s.kept
	return point, ok
}
