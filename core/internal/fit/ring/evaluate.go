package ring

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// partialSums is the number of partial sums over the blocks. It is fixed, so that
// the result does not depend on the number of workers.
const partialSums = 8

// workspace is the scratch memory of one goroutine.
type workspace struct {
	inverse                linalg.Hermitian
	work                   linalg.Work
	scratch, x, y, q, p, w linalg.Matrix
}

type workspaces struct{ pool sync.Pool }

func (p *workspaces) get() *workspace {
	if w, ok := p.pool.Get().(*workspace); ok {
		return w
	}
	return new(workspace)
}

// sums is what the blocks add up to. The model's part does not depend on the data z. With F the Fisher matrix,
//
//	ln L = -logDet - chiSquare,  d ln L/dD_a = gradient_a - trace_a,  -d2 ln L/dD_a dD_b = 2 curvature_ab - F_ab.
type sums struct {
	failed bool
	model  struct {
		logDet float64
		trace  []float64     // tr(C^-1 T_a)
		grams  linalg.Matrix // see gramSize
	}
	data struct {
		chiSquare float64       // z^H C^-1 z
		gradient  []float64     // x^H T_a x, with x = C^-1 z
		curvature linalg.Matrix // x^H T_a C^-1 T_b x
	}
}

func (s *Solver) newSums(gramCount int) *sums {
	n, t := s.model.Amplitudes(), new(sums)
	t.model.trace, t.model.grams = make([]float64, n), linalg.New(gramCount*gramSize, gramSize)
	t.data.gradient, t.data.curvature = make([]float64, n), linalg.New(n, n)
	return t
}

// sum calls add for every block until one fails, and returns the total.
func (s *Solver) sum(workers, gramCount int, add func(t *sums, w *workspace, block int) bool) *sums {
	var parts [partialSums]*sums
	parallel.For(workers, partialSums, func(_, part int) {
		t, w := s.newSums(gramCount), s.spaces.get()
		defer s.spaces.pool.Put(w)
		for i := part; i < len(s.blocks) && !t.failed; i += partialSums {
			t.failed = !add(t, w, i)
		}
		parts[part] = t
	})
	total := parts[0]
	for _, t := range parts[1:] {
		total.failed = total.failed || t.failed
		total.model.logDet += t.model.logDet
		total.data.chiSquare += t.data.chiSquare
		floats.Add(total.model.trace, t.model.trace)
		floats.Add(total.model.grams.Data, t.model.grams.Data)
		floats.Add(total.data.gradient, t.data.gradient)
		floats.Add(total.data.curvature.Data, t.data.curvature.Data)
	}
	return total
}

// spinPower returns each band's spin matrix.
func (s *Solver) spinPower(power []float64) []spinMatrix {
	bands := make([]spinMatrix, s.bands())
	for b, d := range s.model.Spectra(power) {
		bands[b] = toSpins(d)
	}
	return bands
}

// invert leaves the inverse of the block's covariance in w.inverse.
func (b *block) invert(w *workspace, power []spinMatrix) (logDet float64, ok bool) {
	w.inverse.Re.Resize(b.size(), b.size())
	w.inverse.Im.Resize(b.size(), b.size())
	copy(w.inverse.Re.Data, b.fixed.Re.Data)
	copy(w.inverse.Im.Data, b.fixed.Im.Data)
	b.addSignal(w.inverse, b.factor, b.factorT, b.columns, power, &w.scratch)
	return linalg.Invert(w.inverse, &w.work)
}

// addData adds the terms in the data z, given the inverse covariance p.
func (b *block) addData(t *sums, w *workspace, p linalg.Hermitian, z linalg.Matrix, order likelihood.Order) {
	w.x.Resize(2, b.size())
	apply(w.x, p, z)
	t.data.chiSquare += b.weight * linalg.Dot(w.x.Data[:2*b.size()], z.Data)
	if order == likelihood.Value {
		return
	}
	size := len(t.data.gradient)
	b.templatesTimes(w, size)
	qRe, qIm := w.q.Slice(0, size, 0, b.size()), w.q.Slice(size, 2*size, 0, b.size())
	for a := range size {
		t.data.gradient[a] += b.weight * (linalg.Dot(qRe.Row(a), w.x.Row(0)) + linalg.Dot(qIm.Row(a), w.x.Row(1)))
	}
	w.p.Resize(2*size, b.size())
	apply(w.p, p, w.q)
	linalg.MulNT(t.data.curvature, b.weight, qRe, w.p.Slice(0, size, 0, b.size()), 1)
	linalg.MulNT(t.data.curvature, b.weight, qIm, w.p.Slice(size, 2*size, 0, b.size()), 1)
}

// apply sets each vector of dst to P times that of src. Both hold their
// vectors' real parts in the upper half of their rows, and the imaginary parts below.
func apply(dst linalg.Matrix, p linalg.Hermitian, src linalg.Matrix) {
	half, n := src.Rows/2, src.Cols
	linalg.Mul(dst, 1, src, p.Re, 0)
	linalg.Mul(dst.Slice(0, half, 0, n), 1, src.Slice(half, 2*half, 0, n), p.Im, 1)
	linalg.Mul(dst.Slice(half, 2*half, 0, n), -1, src.Slice(0, half, 0, n), p.Im, 1)
}

// analyse sets the rows of w.y to the real and imaginary parts of B_s^T x_s, for each spin s.
func (b *block) analyse(w *workspace) {
	rank := b.factor.Cols
	w.y.Resize(6, rank)
	for s := range 3 {
		linalg.Mul(w.y.Slice(2*s, 2*s+2, 0, rank), 1, b.spinColumns(w.x, s), b.spin(b.factor, s), 0)
	}
}

// templatesTimes sets the vectors of w.q to T_a x, for each of size band-powers a.
func (b *block) templatesTimes(w *workspace, size int) {
	rank := b.factor.Cols
	b.analyse(w)
	w.q.Resize(2*size, b.size())
	w.scratch.Resize(2*spectrum.Count, rank)
	for s := range 3 {
		linalg.Mul(w.scratch, 1, spinMixers[s], w.y, 0)
		for band := range b.bands() {
			// One band's rows of q, for each spectrum and part, are a fixed stride apart.
			rows := linalg.Matrix{Rows: 2 * spectrum.Count, Cols: b.size(), Stride: b.bands() * w.q.Stride, Data: w.q.Data[band*w.q.Stride:]}
			from, to := b.columns[band], b.columns[band+1]
			linalg.Mul(b.spinColumns(rows, s), 1, w.scratch.Slice(0, rows.Rows, from, to), b.factorT.Slice(from, to, b.rows[s], b.rows[s+1]), 0)
		}
	}
}

// spinMixers[s] is row s of each unit spectrum's spin matrix, as a real matrix:
// it takes (Re, Im) of the three spins to the real parts for each spectrum, and then the imaginary parts.
var spinMixers = func() (mixers [3]linalg.Matrix) {
	for s := range mixers {
		mixers[s] = linalg.New(2*spectrum.Count, 6)
		for k, unit := range unitSpectra {
			for t, m := range unit[s] {
				copy(mixers[s].Row(k)[2*t:], []float64{real(m), -imag(m)})
				copy(mixers[s].Row(spectrum.Count + k)[2*t:], []float64{imag(m), real(m)})
			}
		}
	}
	return mixers
}()

// objective implements likelihood.Objective.
type objective struct {
	solver        *Solver
	z             []linalg.Matrix
	workers       int
	factorization *factorization
}

// factorization is C^-1, ln det C and its derivatives at one set of band-powers. None depends on the data.
type factorization struct {
	power    []float64
	inverses []linalg.Hermitian
	sums     *sums
}

// Objective binds the data.
func (s *Solver) Objective(data []instrument.Stokes, workers int) likelihood.Objective {
	return &objective{solver: s, z: s.Compress(nil, data), workers: workers}
}

// At costs about 6 n^3 flops a block of n rows for the value, and four times that with derivatives.
func (o *objective) At(power []float64, order likelihood.Order) (likelihood.Point, bool) {
	s := o.solver
	if o.factorization != nil && slices.Equal(power, o.factorization.power) {
		t := s.sum(o.workers, 0, func(t *sums, w *workspace, i int) bool {
			s.blocks[i].addData(t, w, o.factorization.inverses[i], o.z[i], order)
			return true
		})
		t.model = o.factorization.sums.model
		return s.point(t, power, order), true
	}
	t := s.sumModel(power, order, o.workers, 0, func(t *sums, w *workspace, i int) {
		s.blocks[i].addData(t, w, w.inverse, o.z[i], order)
	})
	if t.failed {
		return likelihood.Point{}, false
	}
	return s.point(t, power, order), true
}

// sumModel sums the model's terms, and calls then with each block's inverse in the workspace.
// The sums have room for extra Gram matrices after those of the pairs of bands.
func (s *Solver) sumModel(power []float64, order likelihood.Order, workers, extra int, then func(t *sums, w *workspace, block int)) *sums {
	bands := s.spinPower(power)
	return s.sum(workers, s.bandPairs()+extra, func(t *sums, w *workspace, i int) bool {
		b := &s.blocks[i]
		logDet, ok := b.invert(w, bands)
		if !ok {
			return false
		}
		t.model.logDet += b.weight * logDet
		if order > likelihood.Value {
			b.addTraces(t, w)
		}
		then(t, w, i)
		return true
	})
}

func (s *Solver) point(t *sums, power []float64, order likelihood.Order) likelihood.Point {
	p := likelihood.Point{LogL: -t.model.logDet - t.data.chiSquare}
	if order > likelihood.Value {
		n := s.model.Amplitudes()
		fisher, hessian := s.fisher(t.model.grams), mat.NewSymDense(n, nil)
		for a := range n {
			for b := range a + 1 {
				hessian.SetSym(a, b, 2*t.data.curvature.At(a, b)-fisher.At(a, b))
			}
		}
		p.Gradient = s.model.ReduceGradient(floats.SubTo(make([]float64, n), t.data.gradient, t.model.trace))
		p.Fisher, p.Hessian = s.model.Reduce(fisher), s.model.Reduce(hessian)
	}
	s.model.AddPriors(&p, power)
	return p
}

func (s *Solver) factorize(power []float64, workers int) *factorization {
	a := &factorization{power: power, inverses: make([]linalg.Hermitian, len(s.blocks))}
	a.sums = s.sumModel(power, likelihood.Curvature, workers, 0, func(_ *sums, w *workspace, i int) {
		n := s.blocks[i].size()
		a.inverses[i] = linalg.Hermitian{
			Re: linalg.View(n, n, slices.Clone(w.inverse.Re.Data[:n*n])),
			Im: linalg.View(n, n, slices.Clone(w.inverse.Im.Data[:n*n])),
		}
	})
	return a
}
