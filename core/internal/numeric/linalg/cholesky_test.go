package linalg

import (
	"math"
	"math/rand/v2"
	"testing"
)

// spectrum returns n eigenvalues that fall evenly in the logarithm from 1 to
// 1/condition, and the logarithm of their product.
func spectrum(n int, condition float64) (values []float64, logDet float64) {
	for i := range n {
		values = append(values, math.Pow(condition, -float64(i)/float64(max(1, n-1))))
		logDet += math.Log(values[i])
	}
	return values, logDet
}

// withEigenvalues returns Q diag(values) Q^T, where Q is the orthogonal matrix of the sine transform.
func withEigenvalues(values []float64) Matrix {
	n := len(values)
	q, scaled := New(n, n), New(n, n)
	fill(q, func(i, j int) float64 {
		return math.Sqrt(2/float64(n+1)) * math.Sin(math.Pi*float64((i+1)*(j+1)%(2*n+2))/float64(n+1))
	})
	fill(scaled, func(i, j int) float64 { return values[i] * q.At(i, j) })
	return plainProduct(q, scaled)
}

// lowerPart returns the lower triangle of a, with above in the rest.
func lowerPart(a Matrix, above float64) Matrix {
	l := New(a.Rows, a.Cols)
	fill(l, func(i, j int) float64 {
		if j > i {
			return above
		}
		return a.At(i, j)
	})
	return l
}

func identity(n int) Matrix {
	m := New(n, n)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

func TestTrsmUndoesAPlainProduct(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for _, s := range [][2]int{{0, 2}, {3, 0}, {1, 1}, {13, 5}, {190, 131}, {401, 1}, {401, 70}} {
			n, l := s[0], New(s[0], s[0])
			fill(l, func(i, j int) float64 { return rng.NormFloat64() / float64(n) })
			for i := range n {
				l.Set(i, i, 1+rng.Float64())
			}
			for flags := range 4 {
				right, trans := flags&1 != 0, flags&2 != 0
				op, x := transposed(lowerPart(l, 0), trans), random(rng, n, s[1])
				product := plainProduct(op, x)
				if right {
					x = random(rng, s[1], n)
					product = plainProduct(x, op)
				}
				b := clone(x)
				fill(b, product.At)
				shared := clone(b)
				Trsm(1, right, trans, lowerPart(l, math.NaN()), b)
				Trsm(3, right, trans, lowerPart(l, math.NaN()), shared)
				agree(t, b.Data, x.Data, 1e-13, s, right, trans)
				agree(t, shared.Data, b.Data, 0, "workers", s, right, trans)
			}
		}
	})
}

// The matrices are built from known eigenvalues, which give the determinant
// and the inverse in closed form.
func TestCholeskyOfKnownSpectrum(t *testing.T) {
	for _, n := range []int{0, 1, 2, 31, 33, 100, 421} {
		for _, condition := range []float64{10, 1e9} {
			values, wantLogDet := spectrum(n, condition)
			a := withEigenvalues(values)
			for i, v := range values {
				values[i] = 1 / v
			}
			inverse, tolerance := withEigenvalues(values), 1e-14*condition
			eachKernel(t, func(t *testing.T, rng *rand.Rand) {
				l, shared := lowerPart(a, math.NaN()), lowerPart(a, math.NaN())
				logDet, ok := Cholesky(1, l)
				sharedLogDet, _ := Cholesky(5, shared)
				if !ok || math.Abs(logDet-wantLogDet) > float64(n)*tolerance || sharedLogDet != logDet {
					t.Fatalf("order %d: ln det = %v and %v, ok = %v; want %v", n, logDet, sharedLogDet, ok, wantLogDet)
				}
				agree(t, l.Data, lowerPart(shared, math.NaN()).Data, 0, "factor on more workers", n)
				agree(t, plainProduct(lowerPart(l, 0), transposed(lowerPart(l, 0), true)).Data, a.Data, 1e-14, "L L^T", n)

				x := transposed(random(rng, n, 3), true)
				b := plainProduct(x, a)
				CholeskySolveEach(l, b)
				agree(t, b.Data, x.Data, tolerance, "solve", n)

				CholeskyInverse(1, l)
				CholeskyInverse(5, shared)
				agree(t, l.Data, inverse.Data, tolerance*condition, "inverse", n)
				agree(t, plainProduct(a, l).Data, identity(n).Data, tolerance/10, "A Z", n)
				agree(t, shared.Data, transposed(l, true).Data, 0, "inverse on more workers, transposed", n)
			})
		}
	}
}

func TestCholeskyRefusesWhatIsNotPositiveDefinite(t *testing.T) {
	eachKernel(t, func(t *testing.T, _ *rand.Rand) {
		for _, bad := range []float64{-2, math.NaN(), math.Inf(1)} {
			for _, at := range [][2]int{{0, 0}, {69, 69}, {69, 3}, {20, 19}} {
				a := identity(70)
				a.Set(at[0], at[1], bad)
				if _, ok := Cholesky(1, a); ok {
					t.Errorf("accepted %v at %v", bad, at)
				}
			}
		}
	})
}
