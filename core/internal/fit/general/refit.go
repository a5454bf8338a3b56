package general

import (
	"math"
	"slices"
	"sync"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// refitter shares one model, centred on the reference's fit, among all draws.
type refitter struct {
	*Solver
	model *model // nil if C is not positive definite at the fit
	// stated is the reference's fit as given, and own as refitted here. They differ
	// by the tolerance of a fit, which must not pass for the effect of a draw.
	stated, own    likelihood.Fit
	coarseMatrices sync.Pool
}

// Refitter implements likelihood.Solver. A Refit counts as Evaluations only the
// factorizations at full size, which it needs when a draw moves the band-powers by sigmas.
func (s *Solver) Refitter(reference []instrument.Stokes, fit *likelihood.Fit, options likelihood.Options, workers int) likelihood.Refitter {
	workers = max(workers, 1)
	r := &refitter{Solver: s, stated: *fit}
	r.coarseMatrices.New = func() any { return new(make([]linalg.Matrix, len(s.even()))) }
	if at := s.sharedFactorization(fit.Power, workers); at != nil {
		r.model = s.newModel(at, averagedHalf(s.coarse()), options, workers)
		r.model.reference = true
		r.own = r.maximize(reference, workers)
	}
	return r
}

func (r *refitter) maximize(data []instrument.Stokes, workers int) likelihood.Fit {
	scratch := r.coarseMatrices.Get().(*[]linalg.Matrix)
	defer r.coarseMatrices.Put(scratch)
	f := r.objective(data, workers)
	f.coarseMatrices = *scratch
	tolerance := refitTolerance
	if !r.isLarge() { // with few modes the halves differ, and the error has been twice its estimate
		tolerance /= 3
	}
	fit := f.maximize(r.model, tolerance)
	fit.Evaluations = f.evaluations
	return fit
}

// Refit implements likelihood.Refitter, on one core. It returns the stated fit,
// with the changes in estimates and errors from the reference to these data.
func (r *refitter) Refit(data []instrument.Stokes) likelihood.Fit {
	if r.model == nil {
		return likelihood.Fit{Power: slices.Clone(r.stated.Power), Status: likelihood.NoAscent}
	}
	fit := r.maximize(data, 1)
	if fit.Status != likelihood.Converged || r.own.Status != likelihood.Converged {
		return fit
	}
	free := r.model.options.Free
	ratio := func(a int) float64 { return r.stated.Covariance.At(a, a) / r.own.Covariance.At(a, a) }
	for i, a := range free {
		fit.Power[a] = r.stated.Power[a] + (fit.Power[a] - r.own.Power[a])
		for _, b := range free[:i+1] {
			fit.Covariance.SetSym(a, b, fit.Covariance.At(a, b)*math.Sqrt(ratio(a)*ratio(b)))
		}
	}
	return fit
}
