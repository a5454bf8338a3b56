package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// LeadingEigen returns the eigenvalues of a positive semidefinite matrix that
// exceed cut, largest first, and their unit eigenvectors as rows. It works on a
// factor of low rank, so the cost is the order times the square of the rank.
func LeadingEigen(a Matrix, cut float64) (values []float64, vectors Matrix) {
	factor := LowRankFactor(a, cut/100)
	rank := factor.Rows
	if rank == 0 {
		return nil, factor
	}
	small := New(rank, rank)
	MulNT(small, 1, factor, factor, 0)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(rank, small.Data), true) {
		return nil, factor.Slice(0, 0, 0, a.Cols) // only a matrix that is not finite fails
	}
	var rotation mat.Dense
	eigen.VectorsTo(&rotation)
	for i := rank - 1; i >= 0 && eigen.RawValues()[i] > cut; i-- {
		value := eigen.RawValues()[i]
		floats.Scale(1/math.Sqrt(value), mat.Col(small.Row(len(values)), i, &rotation))
		values = append(values, value)
	}
	vectors = New(len(values), a.Cols)
	Mul(vectors, 1, small.Slice(0, len(values), 0, rank), factor, 0)
	return values, vectors
}

// LowRankFactor returns F with A = F^T F, but for a remainder whose diagonal is
// under cut or lost in rounding. It reads the lower triangle of A.
func LowRankFactor(a Matrix, cut float64) Matrix {
	const rounding = 1e-15
	n, largest := a.Rows, 0.0
	u := New(n, n)
	for i := range n {
		copy(u.Row(i), a.Row(i))
		largest = max(largest, a.At(i, i))
	}
	u, order := PivotedCholesky(1, u, max(cut, rounding*largest))
	factor := New(u.Rows, n)
	for i := range u.Rows {
		for j := i; j < n; j++ {
			factor.Set(i, order[j], u.At(i, j))
		}
	}
	return factor
}

// RowBasis returns orthonormal rows that span the rows of a, but for a summed
// square under cut. It is Gram-Schmidt with pivoting, and destroys a.
//
// gonum's Dgeqp3 gives the same span, but cannot stop at the rank. With Dorgqr it
// took 70 ms against 36 ms over the ring solver's start-up for the default study.
func RowBasis(a Matrix, cut float64) Matrix {
	basis := New(min(a.Rows, a.Cols), a.Cols)
	for rank := range basis.Rows {
		pivot, largest, total := 0, 0.0, 0.0
		for i := range a.Rows {
			square := Dot(a.Row(i), a.Row(i))
			if total += square; square > largest {
				pivot, largest = i, square
			}
		}
		if total < cut {
			return basis.Slice(0, rank, 0, a.Cols)
		}
		next := basis.Row(rank)
		copy(next, a.Row(pivot))
		for i := range rank {
			Axpy(next, -Dot(next, basis.Row(i)), basis.Row(i))
		}
		floats.Scale(1/math.Sqrt(Dot(next, next)), next)
		for i := range a.Rows {
			Axpy(a.Row(i), -Dot(a.Row(i), next), next)
		}
	}
	return basis
}
