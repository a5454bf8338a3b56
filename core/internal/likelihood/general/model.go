package general

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/likelihood"
	"github.com/visibias/visibias/core/internal/linalg"
)

// model is ln L around an anchor. The data's term is exact, by conjugate
// gradients. The determinant's comes from two surrogates: the averaged systems,
// which cost next to nothing, steer the search, and the coarse half corrects them
// at the point found. It is safe for concurrent use.
type model struct {
	anchor  *anchor
	options likelihood.Options
	guide   *surrogate // nil if it failed, as coarse may too
	coarse  func() *surrogate
}

func (s *Solver) newModel(at *anchor, options likelihood.Options, workers int) *model {
	m := &model{anchor: at, options: options}
	averaged := s.coarse().averaged()
	m.guide = newSurrogate(averaged, make([]linalg.Matrix, len(averaged)), at.power, at.determinant, options.Free, workers)
	m.coarse = sync.OnceValue(func() *surrogate {
		return newSurrogate([]*system{&s.coarse().system}, make([]linalg.Matrix, 1), at.power, at.determinant, options.Free, workers)
	})
	return m
}

// guess is the maximum of a model.
type guess struct {
	*neighbourhood
	power       []float64
	determinant likelihood.Point
	doubt       float64 // see surrogate.doubt
}

// maximize returns nil if the maximum lies beyond the model's reach. The coarse
// half, for which scratch is the memory, is left out if the maximum is within near sigmas of the anchor.
func (m *model) maximize(f *objective, scratch *linalg.Matrix, near float64) *guess {
	const corrections = 4
	if m.guide == nil {
		return nil
	}
	local := &steering{neighbourhood: f.near(m.anchor), guide: m.guide, matrices: make([]linalg.Matrix, len(m.guide.systems))}
	doubt := 0.0
	for range corrections {
		local.calls = 0
		centre := local.guide.centre
		fit := likelihood.Newton(local, centre, m.options)
		if fit.Status != likelihood.Converged {
			return nil
		}
		moved := distance(local.guide.known.Fisher, fit.Power, centre)
		if moved < unmoved {
			return &guess{local.neighbourhood, slices.Clone(centre), local.guide.known, doubt}
		}
		if moved < near {
			determinant, ok := local.guide.at(local.matrices, fit.Power, f.workers)
			if !ok {
				return nil
			}
			return &guess{local.neighbourhood, fit.Power, determinant, doubt + local.guide.doubt(determinant, fit.Power, m.options.Free)}
		}
		if m.coarse() == nil {
			return nil
		}
		matrices := []linalg.Matrix{*scratch}
		determinant, ok := m.coarse().at(matrices, fit.Power, f.workers)
		if *scratch = matrices[0]; !ok {
			return nil
		}
		doubt, near = m.coarse().doubt(determinant, fit.Power, m.options.Free), max(near, settled)
		if local.guide = newSurrogate(m.guide.systems, local.matrices, fit.Power, determinant, m.options.Free, f.workers); local.guide == nil {
			return nil
		}
	}
	return nil
}

// steering is the likelihood.Objective that a model's search climbs.
type steering struct {
	*neighbourhood
	guide    *surrogate
	matrices []linalg.Matrix
	calls    int
	// hessian only chooses the steps, so it is rough, and is kept while the search stays near where it was found.
	hessian *mat.SymDense
	foundAt []float64
}

// At implements likelihood.Objective. It fails for good once a search has cost as much as a factorization.
func (s *steering) At(power []float64, order likelihood.Order) (likelihood.Point, bool) {
	const (
		maxCalls = 24
		stale    = 1 // sigmas
	)
	if s.calls++; s.calls > maxCalls {
		return likelihood.Point{}, false
	}
	determinant, ok := s.guide.known, true
	if !slices.Equal(power, s.guide.centre) {
		determinant, ok = s.guide.at(s.matrices, power, s.workers)
	}
	if !ok {
		return determinant, false
	}
	if s.hessian != nil && distance(determinant.Fisher, power, s.foundAt) < stale {
		order = min(order, likelihood.Gradient)
	}
	point, ok := s.point(power, determinant, order, roughCurvature)
	if point.Hessian != nil {
		s.hessian, s.foundAt = point.Hessian, slices.Clone(power)
	}
	point.Hessian = s.hessian
	return point, ok
}
