package general

import (
	"math"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

// wave is the modes of one class with cos(m phi) or sin(m phi), normalized to a unit mean square.
type wave struct {
	modes
	m, phase int
	first    int // its place among the amplitudes of a Stokes parameter
}

// norm is the factor of the sine or cosine.
func (w wave) norm() float64 { return math.Sqrt(float64(phases(w.m))) }

// waves lists the amplitudes of one Stokes parameter in one sector.
type waves []wave

func (b basis) waves(class int, r residue) (list waves) {
	first := 0
	for m := r.lowest(class); m < len(b[class]); m += r.step {
		for phase := range phases(m) {
			if n := len(b[class][m].signalToNoise); n > 0 {
				list = append(list, wave{b[class][m], m, phase, first})
				first += n
			}
		}
	}
	return list
}

func (list waves) size() int {
	if len(list) == 0 {
		return 0
	}
	last := list[len(list)-1]
	return last.first + len(last.signalToNoise)
}

// normal returns the lower triangle of M = F^T N^-1 F, where F takes the
// amplitudes to the samples. The moments of the weights must reach twice the highest harmonic.
func (list waves) normal(weights moments, workers int) linalg.Matrix {
	normal := linalg.New(list.size(), list.size())
	scratch := make([]linalg.Matrix, workers)
	parallel.For(workers, len(list), func(worker, i int) {
		a, weighted := list[i], &scratch[worker]
		weighted.Resize(a.first+len(a.signalToNoise), weights.Cols)
		product := make([]float64, weights.Cols)
		for _, b := range list[:i+1] {
			productMoments(product, weights, a, b)
			for j := range b.signalToNoise {
				linalg.MulTo(weighted.Row(b.first+j), b.profile.Row(j), product)
			}
		}
		linalg.MulNT(normal.Slice(a.first, weighted.Rows, 0, weighted.Rows), 1, a.profile, *weighted, 0)
	})
	return normal
}

// productMoments sets dst to the sums of the weights times the angular parts of a and b, where a.m >= b.m.
func productMoments(dst []float64, weights moments, a, b wave) {
	phase, difference, sum := a.phase^b.phase, 1.0, 1.0
	switch {
	case a.phase == sine && b.phase == sine:
		sum = -1
	case b.phase == sine:
		difference = -1
	}
	norm := a.norm() * b.norm() / 2
	clear(dst)
	linalg.Axpy(dst, norm*difference, weights.at(a.m-b.m, phase))
	linalg.Axpy(dst, norm*sum, weights.at(a.m+b.m, phase))
}

// project sets dst to F^T N^-1 V for the independent waves, given the moments of one Stokes parameter.
func (list waves) project(dst []float64, places []int, data moments) {
	for _, w := range list {
		sums, norm := data.at(w.m, w.phase), w.norm()
		for j, place := range places[w.first:][:len(w.signalToNoise)] {
			if place < len(dst) {
				dst[place] = norm * linalg.Dot(w.profile.Row(j), sums)
			}
		}
	}
}

// noise is what the samples say of the waves of one Stokes parameter. Pivoting splits
// those into independent ones (1), and dependent ones (2) that look like sums of them at the samples.
type noise struct {
	places     []int         // of each amplitude in that order
	factor     linalg.Matrix // Cholesky's, of M_11
	covariance linalg.Matrix // M_11^-1
	regression linalg.Matrix // M_21 M_11^-1
}

func (n *noise) rank() int { return n.factor.Rows }

// newNoise destroys a normal matrix. A wave is dependent if what the independent ones cannot
// mimic of it has a ratio of signal to noise power under cut. It returns nil if M is not finite.
func newNoise(normal linalg.Matrix, cut float64, workers int) *noise {
	for i := range normal.Rows {
		if !(math.Abs(normal.At(i, i)) <= math.MaxFloat64) {
			return nil
		}
	}
	u, order := linalg.PivotedCholesky(workers, normal, cut)
	l, rank := linalg.New(u.Cols, u.Rows), u.Rows
	linalg.Transpose(l, u)
	n := &noise{make([]int, len(order)), rows(l, 0, rank), linalg.New(rank, rank), rows(l, rank, l.Rows-rank)}
	for place, amplitude := range order {
		n.places[amplitude] = place
	}
	linalg.Trsm(workers, true, false, n.factor, n.regression)
	copy(n.covariance.Data, n.factor.Data)
	linalg.CholeskyInverse(workers, n.covariance)
	return n
}
