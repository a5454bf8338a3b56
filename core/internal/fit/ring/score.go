package ring

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

// Score implements likelihood.Solver. A gradient costs about 10 n^2 flops a block of n rows.
func (s *Solver) Score(power []float64, workers int) (likelihood.Score, bool) {
	at := s.factorize(power, workers)
	if at.sums.failed {
		return nil, false
	}
	return func(gradient []float64, z likelihood.Compressed) { s.gradient(gradient, at, z) }, true
}

// gradient sets dst to that of ln L, where C has been inverted.
func (s *Solver) gradient(dst []float64, at *factorization, z likelihood.Compressed) {
	w := s.spaces.get()
	defer s.spaces.pool.Put(w)
	byAmplitude := floats.ScaleTo(make([]float64, s.model.Amplitudes()), -1, at.sums.model.trace)
	for i := range s.blocks {
		w.x.Resize(2, s.blocks[i].size())
		apply(w.x, at.inverses[i], z[i])
		s.blocks[i].addGradient(byAmplitude, w)
	}
	copy(dst, s.model.ReduceGradient(byAmplitude))
	s.model.AddPriors(&likelihood.Point{Gradient: dst}, at.power)
}

// addGradient adds x^H T_a x for the x in w. It is the sum of M[s, t] y_s^H y_t
// over a band's columns, with y_s = B_s^T x_s.
func (b *block) addGradient(gradient []float64, w *workspace) {
	b.analyse(w)
	for band := range b.bands() {
		part := func(row int) []float64 { return w.y.Row(row)[b.columns[band]:b.columns[band+1]] }
		for s := range 3 {
			for t := range s + 1 {
				re, im := linalg.Dot(part(2*s), part(2*t))+linalg.Dot(part(2*s+1), part(2*t+1)), 0.0
				if t < s { // this term stands also for its conjugate
					re, im = 2*re, 2*(linalg.Dot(part(2*s), part(2*t+1))-linalg.Dot(part(2*s+1), part(2*t)))
				}
				for k := range unitSpectra {
					gradient[k*b.bands()+band] += b.weight * real(unitSpectra[k][s][t]*complex(re, im))
				}
			}
		}
	}
}

// FisherSlopes implements likelihood.Solver. The blocks are so small that a
// forward difference costs no more than the triple products would. Its step
// changes no eigenvalue of C by more than about 1e-4 of itself, and the slopes are as good as that.
func (s *Solver) FisherSlopes(power []float64, free []int, workers int) []*mat.SymDense {
	const step = 1e-4 // of a band-power's error with the others held
	fisherAt := func(power []float64, workers int) *mat.SymDense {
		t := s.sumModel(power, likelihood.Curvature, workers, 0, func(*sums, *workspace, int) {})
		return s.point(t, power, likelihood.Curvature).Fisher
	}
	fisher, slopes := fisherAt(power, workers), make([]*mat.SymDense, len(free))
	parallel.For(workers, len(free), func(_, i int) {
		c, moved := free[i], slices.Clone(power)
		moved[c] += step / math.Sqrt(fisher.At(c, c))
		slopes[i] = fisherAt(moved, 1)
		floats.Sub(slopes[i].RawSymmetric().Data, fisher.RawSymmetric().Data)
		slopes[i].ScaleSym(1/(moved[c]-power[c]), slopes[i])
	})
	return slopes
}
