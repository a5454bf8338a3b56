package linalg

import (
	"math"
	"testing"
)

// The matrices are built from their eigenvalues, and only their lower triangles are given.
func TestPivotedCholeskyStopsAtTheRank(t *testing.T) {
	for _, c := range []struct{ n, rank int }{{0, 0}, {4, 0}, {5, 5}, {130, 64}, {200, 150}, {140, 140}} {
		values := make([]float64, c.n)
		for i := range c.rank {
			values[i] = 100 * math.Pow(0.95, float64(i))
		}
		a := withEigenvalues(values)
		u, order := PivotedCholesky(2, lowerPart(a, math.NaN()), 1e-9)
		if u.Rows != c.rank {
			t.Fatalf("%v: rank %d", c, u.Rows)
		}
		product := plainProduct(transposed(u, true), u)
		for i := range c.n {
			want := make([]float64, c.n)
			for j := range want {
				want[j] = a.At(order[i], order[j])
			}
			agree(t, product.Row(i), want, 1e-9, c)
			if i < u.Rows {
				agree(t, u.Row(i)[:i], make([]float64, i), 0, "below the diagonal", c)
			}
		}
	}
}
