package general

import (
	"slices"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

// half is one of the two independent real problems. As V(-u) = V(u)*, the real
// parts of the visibilities hold the even harmonics, and the imaginary parts the odd ones.
type half struct {
	amplitudes
	reduction
	model     *likelihood.Model
	size      int // the number of amplitudes
	harmonics []harmonic
	blocks    []block // those of the harmonics
}

// amplitudes is the part of a half that does not depend on the model.
type amplitudes struct {
	basis  basis
	parity int
	waves  [2]waves // by class
	noise  [2]*noise
}

// newAmplitudes returns false if the weights are not finite.
func newAmplitudes(b basis, parity int, weights moments, dependent cuts, workers int) (a amplitudes, ok bool) {
	a = amplitudes{basis: b, parity: parity}
	for class := range a.waves {
		a.waves[class] = b.waves(class, parity)
		if a.noise[class] = newNoise(a.waves[class].normal(weights, workers), dependent[class], workers); a.noise[class] == nil {
			return a, false
		}
	}
	return a, true
}

// classOf returns that of a Stokes parameter.
func classOf(stokes int) int { return min(stokes, polarization) }

func (s *Solver) newHalf(a amplitudes, cut float64, workers int) *half {
	h := &half{amplitudes: a, model: s.model}
	h.reduction = newReduction([]*noise{a.noise[intensity], a.noise[polarization], a.noise[polarization]}[:s.fields])
	all := make([]harmonic, a.basis.top()/2+2)
	parallel.For(workers, len(all), func(_, i int) { all[i] = s.newHarmonic(a.basis, 2*i+a.parity, cut) })
	for _, next := range all {
		if next.size > 0 {
			h.place(next)
		}
	}
	return h
}

// place appends a harmonic.
func (h *half) place(next harmonic) {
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
func (h *half) evaluate(c *linalg.Matrix, power []float64, derivatives bool, workers int) (likelihood.Point, bool) {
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

func (h *half) sky() ([]harmonic, []block) { return h.harmonics, h.blocks }

// leading returns the first rows and columns of a matrix that evaluate has left.
func (h *half) leading(c linalg.Matrix) linalg.Matrix { return c.Slice(0, h.rank, 0, h.rank) }

// applySignal adds to each row of dst the signal covariance of the given band-powers times that row of z.
func (h *half) applySignal(dst, z linalg.Matrix, power []spectra, workers int) {
	expanded, signal := h.expand(z), linalg.New(z.Rows, h.size)
	parallel.For(workers, len(h.blocks), func(_, i int) { h.blocks[i].applySignal(signal, expanded, power) })
	addMatrix(dst, h.reduce(signal))
}

// applyTemplates returns the rows T_a z for each parameter.
func (h *half) applyTemplates(z linalg.Matrix) linalg.Matrix {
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

// Compress implements likelihood.Solver. It returns a row for each half.
func (s *Solver) Compress(_ likelihood.Compressed, data []instrument.Stokes) likelihood.Compressed {
	return s.CompressAll([][]instrument.Stokes{data})
}

// CompressAll is Compress with a row for each set of visibilities, which does not depend on the others.
func (s *Solver) CompressAll(data [][]instrument.Stokes) likelihood.Compressed {
	return likelihood.Compressed{s.compress(s.halves[0], data, 1), s.compress(s.halves[1], data, 1)}
}

// compress returns the half's data x = M_11^-1 F_1^T N^-1 V, as a row for each set of visibilities.
func (s *Solver) compress(h *half, data [][]instrument.Stokes, workers int) linalg.Matrix {
	x := linalg.New(len(data), h.rank)
	sums := s.coverage.moments(workers, h.parity, s.top, s.fields*len(data), func(sample, k int) float64 {
		v := data[k/s.fields][sample][k%s.fields]
		if h.parity == 0 {
			return real(v)
		}
		return imag(v)
	})
	for stokes, own := range h.stokes {
		y := columns(x, own.independent, own.rank())
		for i := range data {
			h.waves[classOf(stokes)].project(y.Row(i), own.places, sums[i*s.fields+stokes])
		}
		// A product with M^-1 would lose the strong modes in the rounding of the weak ones' noise.
		linalg.CholeskySolveEach(own.factor, y)
	}
	return x
}
