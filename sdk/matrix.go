package sdk

import "math/cmplx"

// Matrix is a 2x2 Jones matrix or visibility, indexed [row][column].
type Matrix [2][2]complex128

// Identity returns the Jones matrix of an antenna without errors.
func Identity() Matrix { return Matrix{{1, 0}, {0, 1}} }

// Mul returns the product m n.
func (m Matrix) Mul(n Matrix) Matrix {
	return Matrix{
		{m[0][0]*n[0][0] + m[0][1]*n[1][0], m[0][0]*n[0][1] + m[0][1]*n[1][1]},
		{m[1][0]*n[0][0] + m[1][1]*n[1][0], m[1][0]*n[0][1] + m[1][1]*n[1][1]},
	}
}

// H returns the Hermitian conjugate of m.
func (m Matrix) H() Matrix {
	return Matrix{
		{cmplx.Conj(m[0][0]), cmplx.Conj(m[1][0])},
		{cmplx.Conj(m[0][1]), cmplx.Conj(m[1][1])},
	}
}
