package general

import (
	"slices"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

// sector is the real problem of some harmonics, which is independent of the others'.
type sector struct {
	amplitudes
	reduction
	model     *likelihood.Model
	size      int // the number of amplitudes
	harmonics []harmonic
	blocks    []block // those of the harmonics
}

// amplitudes is the part of a sector that does not depend on the model.
type amplitudes struct {
	basis   basis
	residue residue
	waves   [2]waves // by class
	noise   [2]*noise
}

// amplitudes returns those of each residue's sector, or false if the weights are not finite.
func (b basis) amplitudes(residues []residue, weights moments, kept accuracy, workers int) ([]amplitudes, bool) {
	b = b.above(kept.modes)
	all, orders := make([]amplitudes, len(residues)), make([]int, len(residues))
	for i, r := range residues {
		all[i] = amplitudes{basis: b, residue: r, waves: [2]waves{b.waves(intensity, r), b.waves(polarization, r)}}
		orders[i] = all[i].waves[intensity].size()
	}
	shareWorkers(workers, orders, func(i, workers int) {
		for class, list := range all[i].waves {
			all[i].noise[class] = newNoise(list.normal(weights, workers), kept.dependent[class], workers)
		}
	})
	return all, !slices.ContainsFunc(all, func(a amplitudes) bool { return slices.Contains(a.noise[:], nil) })
}

// classOf returns that of a Stokes parameter.
func classOf(stokes int) int { return min(stokes, polarization) }

func (s *Solver) newSectors(modes []amplitudes, kept accuracy, workers int) (list sectors) {
	for _, a := range modes {
		list = append(list, s.newSector(a, kept.templates, workers))
	}
	return list
}

func (s *Solver) newSector(a amplitudes, cut float64, workers int) *sector {
	h := &sector{amplitudes: a, model: s.model}
	h.reduction = newReduction([]*noise{a.noise[intensity], a.noise[polarization], a.noise[polarization]}[:s.fields])
	all := make([]harmonic, a.basis.top()/a.residue.step+2)
	parallel.For(workers, len(all), func(_, i int) { all[i] = s.newHarmonic(a.basis, a.residue.first+i*a.residue.step, cut) })
	for _, next := range all {
		if next.size > 0 {
			h.place(next)
		}
	}
	return h
}

// place appends a harmonic.
func (h *sector) place(next harmonic) {
	next.first = h.size
	h.size += next.size
	h.harmonics, h.blocks = append(h.harmonics, next), append(h.blocks, next.block)
	h.sources = append(h.sources, make([][2]source, next.size)...)
	for _, seg := range next.segments {
		list := h.waves[seg.class]
		for n, t := range seg.terms {
			own := list[slices.IndexFunc(list, func(w wave) bool { return w.m == seg.order() && w.phase == t.phase })]
			for i := range seg.signalToNoise {
				h.sources[next.first+seg.first+i][n] = source{h.stokes[t.stokes].wave(own.first + i), t.coefficient}
			}
		}
	}
}

// evaluate implements system. It leaves in the first rows and columns of c the Cholesky
// factor of C, or with derivatives C^-1 and around that what extend makes of it.
func (h *sector) evaluate(c *linalg.Matrix, power []float64, derivatives bool, workers int) (likelihood.Point, bool) {
	bands := h.model.Spectra(power)
	covariance := h.covariance(c, h.blocks, func(i int, square linalg.Matrix) { h.harmonics[i].addSky(square, bands) }, workers)
	logDet, ok := linalg.Cholesky(workers, covariance)
	if !ok || !derivatives {
		return likelihood.Point{LogL: -logDet / 2}, ok
	}
	linalg.CholeskyInverse(workers, covariance)
	h.extend(*c, workers)
	return traces(h, h.model, *c, logDet, workers), true
}

func (h *sector) order() int { return h.size }

func (h *sector) sky() ([]harmonic, []block) { return h.harmonics, h.blocks }

// leading returns the first rows and columns of a matrix that evaluate has left.
func (h *sector) leading(c linalg.Matrix) linalg.Matrix { return c.Slice(0, h.rank, 0, h.rank) }

// applySignal adds to each row of dst the signal covariance of the given band-powers times that row of z.
func (h *sector) applySignal(dst, z linalg.Matrix, power []spectra, workers int) {
	expanded, signal := h.expand(z), linalg.New(z.Rows, h.size)
	parallel.For(workers, len(h.blocks), func(_, i int) { h.blocks[i].applySignal(signal, expanded, power) })
	addMatrix(dst, h.reduce(signal))
}

// applyTemplates returns the rows T_a z for each parameter.
func (h *sector) applyTemplates(z linalg.Matrix) linalg.Matrix {
	expanded, applied := h.expand(z), linalg.New(h.model.Amplitudes(), h.size)
	for i := range h.blocks {
		h.blocks[i].applyTemplates(applied, expanded)
	}
	reduced := linalg.New(h.model.Size(), h.rank)
	addMatrix(reduced, h.reduce(h.model.ReduceRows(applied)))
	return reduced
}

func addMatrix(dst, src linalg.Matrix) {
	for i := range src.Rows {
		linalg.Axpy(dst.Row(i), 1, src.Row(i))
	}
}
