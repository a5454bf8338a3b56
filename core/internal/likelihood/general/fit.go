package general

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/likelihood"
	"github.com/visibias/visibias/core/internal/linalg"
)

// The doubt under which the maximum of a model is taken for that of ln L.
const (
	fitGoal   = 2e-4
	refitGoal = 3e-3
)

// Fit maximizes ln L from start, where C must be positive definite. It finds the
// maximum that likelihood.Newton does, usually with one factorization besides
// that at start, which Response may have made. Evaluations counts those that it made itself.
func (s *Solver) Fit(data []likelihood.Stokes, start []float64, options likelihood.Options, workers int) likelihood.Fit {
	f := s.objective(data, workers)
	if !f.moveTo(start) {
		return likelihood.Fit{Power: slices.Clone(start), Status: likelihood.NoAscent, Evaluations: f.evaluations}
	}
	fit := f.climb(s.newModel(f.anchor, options, f.workers), fitGoal)
	fit.Evaluations = f.evaluations
	return fit
}

// climb anchors one model after another, each at the maximum of the last, until
// one has its maximum so near its anchor that it can be trusted.
func (f *objective) climb(m *model, goal float64) likelihood.Fit {
	const rounding = 1e-4 // of ln L
	plainSteps := 1
	for left := m.options.MaxIterations; left > 0; {
		found := m.maximize(f, goal)
		if found != nil && found.doubt < goal {
			if point, ok := found.point(found.Power, found.determinant, likelihood.Curvature, exactCurvature); ok {
				if found.Covariance, ok = likelihood.Invert(point.Hessian, m.options.Free); ok {
					return found.Fit
				}
			}
		}
		f.anchor = m.anchor
		if found != nil && !m.anchor.holds(found.Power) {
			before, _ := f.At(m.anchor.power, likelihood.Value)
			if after, ok := f.At(found.Power, likelihood.Gradient); ok && after.LogL > before.LogL-rounding {
				m, left = f.newModel(f.anchor, m.options, f.workers), left-1
				continue
			}
		}
		// The maximum lies beyond the model: take plain, line-searched steps, more each time.
		plain := likelihood.Newton(f, m.anchor.power, likelihood.Options{Free: m.options.Free, MaxIterations: min(plainSteps, left)})
		if plain.Status != likelihood.IterationLimit {
			return plain
		}
		m, left, plainSteps = f.newModel(f.anchor, m.options, f.workers), left-plainSteps, 3*plainSteps
	}
	return likelihood.Fit{Power: m.anchor.power, Status: likelihood.IterationLimit}
}

// refitter shares one model, anchored at the reference's fit, among all draws.
type refitter struct {
	*Solver
	start []float64
	model *model // nil if C is not positive definite at start
	// residue is what the reference's fit left of the gradient and missed of the
	// Hessian. Every draw is relieved of it, so the reference refits to that fit exactly.
	residue        likelihood.Point
	coarseMatrices sync.Pool
}

// Refitter implements likelihood.Solver. A Refit counts as Evaluations only the
// factorizations at full size, which it needs when a draw moves the band-powers by sigmas.
func (s *Solver) Refitter(reference []likelihood.Stokes, fit *likelihood.Fit, options likelihood.Options, workers int) likelihood.Refitter {
	r := &refitter{Solver: s, start: slices.Clone(fit.Power)}
	r.coarseMatrices.New = func() any { return new([1]linalg.Matrix) }
	f := s.objective(reference, workers)
	if f.anchor = s.anchorAt(fit.Power, f.workers); f.anchor == nil {
		return r
	}
	r.residue, _ = f.At(fit.Power, likelihood.Curvature)
	stated, ok := likelihood.Invert(fit.Covariance, options.Free)
	if !ok {
		stated = r.residue.Hessian
	}
	r.residue.Hessian = subtract(r.residue.Hessian, stated)
	r.model = s.newModel(f.anchor, options, f.workers)
	return r
}

// subtract returns a - b.
func subtract(a, b *mat.SymDense) *mat.SymDense {
	var difference mat.SymDense
	difference.ScaleSym(-1, b)
	difference.AddSym(&difference, a)
	return &difference
}

// Refit implements likelihood.Refitter. It runs on one core.
func (r *refitter) Refit(data []likelihood.Stokes) likelihood.Fit {
	if r.model == nil {
		return likelihood.Fit{Power: slices.Clone(r.start), Status: likelihood.NoAscent}
	}
	scratch := r.coarseMatrices.Get().(*[1]linalg.Matrix)
	defer r.coarseMatrices.Put(scratch)
	f := r.objective(data, 1)
	f.residue, f.coarseMatrix = r.residue, scratch[:]
	fit := f.climb(r.model, refitGoal)
	fit.Evaluations = f.evaluations
	return fit
}
