package linalg

import "math"

// PivotedCholesky factorizes a positive semidefinite A as far as its numerical rank:
//
//	A[order[i]][order[j]] = (U^T U)[i][j] + a remainder.
//
// The remainder is zero in the first U.Rows rows and columns, and elsewhere its diagonal is
// under cut or lost in the rounding of A's own. It reads the lower triangle of A, and
// U takes over A's memory. It takes up to n^3/3 flops.
func PivotedCholesky(workers int, a Matrix, cut float64) (u Matrix, order []int) {
	const (
		rounding = 1e-14
		panel    = 64 // rows of U between two updates of the rest
	)
	n := a.Rows
	a.check(n, n)
	Mirror(a)
	order = make([]int, n)
	left, floor := make([]float64, n), make([]float64, n) // the remainder's diagonal, and what it must exceed
	for i := range n {
		order[i], left[i], floor[i] = i, a.At(i, i), max(cut, rounding*a.At(i, i))
	}
	for j := range n {
		first := j - j%panel
		if j == first && j > 0 {
			done := a.Slice(j-panel, j, j, n)
			gemm(workers, upper, true, false, a.Slice(j, n, j, n), -1, done, done, 1)
		}
		pivot, largest := -1, 0.0
		for i := j; i < n; i++ {
			if left[i] > largest && left[i] > floor[i] {
				pivot, largest = i, left[i]
			}
		}
		if pivot < 0 {
			return a.Slice(0, j, 0, n), order
		}
		exchange(a, j, pivot)
		order[j], order[pivot] = order[pivot], order[j]
		left[pivot], floor[pivot] = left[j], floor[j]
		row := a.Row(j)
		for l := first; l < j; l++ {
			Axpy(row[j:], -a.At(l, j), a.Row(l)[j:])
		}
		clear(row[:j])
		row[j] = math.Sqrt(largest)
		for i, inverse := j+1, 1/row[j]; i < n; i++ {
			row[i] *= inverse
			left[i] -= row[i] * row[i]
		}
	}
	return a, order
}

// exchange swaps rows and columns i <= j of a symmetric matrix, in its strict upper triangle.
func exchange(a Matrix, i, j int) {
	if i == j {
		return
	}
	first, second := a.Row(i), a.Row(j)
	for l := range i {
		row := a.Row(l)
		row[i], row[j] = row[j], row[i]
	}
	for l := i + 1; l < j; l++ {
		row := a.Row(l)
		first[l], row[j] = row[j], first[l]
	}
	for l := j + 1; l < a.Rows; l++ {
		first[l], second[l] = second[l], first[l]
	}
}
