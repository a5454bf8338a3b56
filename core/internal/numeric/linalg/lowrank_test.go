package linalg

import (
	"math"
	"testing"
)

// The matrices are built from their eigenvalues. The larger one has a rank above the panel of PivotedCholesky.
func TestLeadingEigenAndRowBasisFindTheRank(t *testing.T) {
	for _, c := range []struct{ n, rank int }{{1, 1}, {5, 0}, {5, 5}, {30, 4}, {150, 90}} {
		values := make([]float64, c.n)
		for i := range c.rank {
			values[i] = 100 * math.Pow(0.9, float64(i))
		}
		a := withEigenvalues(values)
		got, vectors := LeadingEigen(a, 1e-6)
		basis := RowBasis(clone(a), 1e-12)
		if len(got) != c.rank || basis.Rows != c.rank {
			t.Fatalf("%v: %d eigenvalues and a basis of %d", c, len(got), basis.Rows)
		}
		agree(t, got, values[:c.rank], 1e-10, "eigenvalues", c)
		for _, q := range []Matrix{vectors, basis} {
			gram, coordinates, projected := New(c.rank, c.rank), New(c.n, c.rank), New(c.n, c.n)
			MulNT(gram, 1, q, q, 0)
			agree(t, gram.Data, identity(c.rank).Data, 1e-10, "Q Q^T", c)
			MulNT(coordinates, 1, a, q, 0)
			Mul(projected, 1, coordinates, q, 0)
			for i := range c.n {
				agree(t, projected.Row(i), a.Row(i), 1e-10, "A Q^T Q", c)
			}
		}
	}
}
