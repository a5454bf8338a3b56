// Package general is the likelihood for any uv coverage, weights and flags.
//
// The visibilities are expanded in azimuthal harmonics, and each harmonic in its
// radial signal-to-noise eigenmodes. The least-squares amplitudes of as many of those as
// the samples tell apart (1) hold all that they say about the sky, however many there are.
// Their covariance is
//
//	C = M_11^-1 + E S(D) E^T,  M = F^T N^-1 F,  E = M_11^-1 M_1*,
//
// where F takes amplitudes to samples. The coverage enters only through the dense
// M, and the signal S is block diagonal in the sky's harmonic m, with a
// template of low rank for each band, or other Group of the likelihood's Model. Each
// channel adds radii, and the modes span them all. docs/general-solver.md has the whole method.
package general

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/fit/ranking"
	"github.com/visibias/visibias/internal/fault"
)

// accuracy holds the ratios of signal to noise power under which modes are dropped,
// waves count as dependent, and parts of a band's template are dropped.
type accuracy struct {
	modes, dependent cuts
	templates        float64
}

var (
	// fine defines the likelihood. A weak mode of T costs information in second
	// order, but one of Q or U in first order, through its product with strong T.
	// Dependent waves bias the estimates in first order: at 1e-6, the default array's after 1 h are off by 0.001 sigma.
	fine = accuracy{cuts{2e-4, 5e-5}, cuts{1e-7, 1e-7}, 1e-4}
	// medium serves for the windows' first pass, whose step it gives to a hundredth of a sigma. That moves the errors by about 0.05%.
	medium = accuracy{cuts{0.04, 0.01}, cuts{0.04, 0.01}, 3e-3}
	// coarse serves only for the third and higher derivatives of ln det C.
	coarse = accuracy{cuts{0.2, 0.05}, cuts{0.2, 0.05}, 1e-2}
)

// Solver implements likelihood.Solver.
type Solver struct {
	problem   *likelihood.Problem
	fields    int // 1 for T alone, or 3
	rule      *likelihood.Quadrature
	model     *likelihood.Model
	fiducials [2]ranking.Fiducial // by class
	coverage  *coverage
	top       int // bounds the harmonics that have modes
	sectors   sectors
	// strongModes returns those of the even half that pass the cuts.
	strongModes func(accuracy) []amplitudes
	// coarse is the even half with its strong modes alone, and coarseModes the same for any model.
	coarse       func() sectors
	coarseModes  func() []amplitudes
	sizes        sizes
	largestSmall int // a rank: see isLarge
	*cache
}

// cache is what a Solver keeps of its model's covariance.
type cache struct {
	// latest is the last factorization that Response or Refitter made. It saves time and changes no result.
	latest atomic.Pointer[factorization]
	// scored is the last that a Score holds, and kept the bytes that each Line holds.
	scored atomic.Pointer[factorization]
	kept   atomic.Int64
}

// New compresses the problem. It returns a fault if no sample sees the bands,
// or if a fit would need more than the problem's Memory, unless that is zero.
func New(p *likelihood.Problem, radial *likelihood.Quadrature, workers int) (*Solver, error) {
	workers = max(workers, 1)
	s := &Solver{problem: p, fields: 3, rule: radial, model: radial.BandModel(nil), largestSmall: 1500}
	if p.IntensityOnly {
		s.fields = 1
	}
	s.coverage = newCoverage(p)
	if !slices.ContainsFunc(s.coverage.rings(), s.seesBands) {
		return nil, likelihood.Blind("no unflagged sample responds to multipoles from %d to %d; "+
			"choose edges around l = 2 pi |u| of the baselines", p.Edges[0], p.Edges[p.Bands()])
	}
	if err := s.checkMemory(s.roughSizes()); err != nil {
		return nil, err
	}
	found := s.findModes(fine.modes, workers)
	s.top = found.top()
	weights := s.coverage.moments(workers, 0, 2*s.top, 1, func(_, _ int) float64 { return 1 })[0]
	residues := s.coverage.residues(weights)
	s.sizes = s.exactSizes(found, len(residues) > 2)
	if err := s.checkMemory(s.sizes); err != nil {
		return nil, err
	}
	modes, ok := found.amplitudes(residues, weights, fine, workers)
	if !ok || s.top == 0 {
		return nil, fault.Field("noise", "the weights of the samples are too large or too small to compute with; check the noise and its unit")
	}
	s.strongModes = func(kept accuracy) []amplitudes {
		a, _ := found.amplitudes(residues[:len(residues)-1], weights, kept, workers) // its M is part of one that passed
		return a
	}
	s.coarseModes = sync.OnceValue(func() []amplitudes { return s.strongModes(coarse) })
	s.build(modes, workers)
	return s, nil
}

// With implements likelihood.Solver.
func (s *Solver) With(model *likelihood.Model, workers int) likelihood.Solver {
	other := *s
	other.model = model
	var modes []amplitudes
	for _, h := range s.sectors {
		modes = append(modes, h.amplitudes)
	}
	other.build(modes, max(workers, 1))
	return &other
}

func (s *Solver) build(modes []amplitudes, workers int) {
	s.sectors = s.newSectors(modes, fine, workers)
	s.coarse = sync.OnceValue(func() sectors { return s.newSectors(s.coarseModes(), coarse, workers) })
	s.cache = new(cache)
}

// bands returns the number of the model's groups.
func (s *Solver) bands() int { return len(s.model.Groups) }

// seesBands reports whether a sample on a ring responds to any band.
func (s *Solver) seesBands(r circle) bool {
	first, count := s.rule.Nearby(r.channel, r.radius)
	return slices.ContainsFunc(s.rule.Nodes[first:first+count], func(n likelihood.Node) bool { return n.Band != likelihood.Outside })
}
