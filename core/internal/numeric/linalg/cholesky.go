package linalg

import "math"

// Cholesky overwrites the lower triangle of the symmetric A with L, where
// A = L L^T, and returns ln det A. It takes n^3/3 flops, and does not touch the
// strict upper triangle. If A is not positive definite or not finite, ok is
// false and the lower triangle is spoilt.
func Cholesky(workers int, a Matrix) (logDet float64, ok bool) {
	a.check(a.Rows, a.Rows)
	if a.Rows <= 32 {
		return choleskyByRows(a)
	}
	a11, _, a21, a22 := quarters(a)
	first, ok := Cholesky(workers, a11)
	if !ok {
		return 0, false
	}
	Trsm(workers, true, true, a11, a21)
	Syrk(workers, false, a22, -1, a21, 1)
	second, ok := Cholesky(workers, a22)
	if !ok {
		return 0, false
	}
	return first + second, true
}

func choleskyByRows(a Matrix) (logDet float64, ok bool) {
	for i := range a.Rows {
		row := a.Row(i)
		for j := range i {
			row[j] = (row[j] - Dot(row[:j], a.Row(j))) / a.At(j, j)
		}
		d := row[i] - Dot(row[:i], row)
		if !usablePivot(d) {
			return 0, false
		}
		row[i] = math.Sqrt(d)
		logDet += math.Log(d)
	}
	return logDet, true
}

// usablePivot reports whether d is positive and finite.
func usablePivot(d float64) bool { return d > 0 && d <= math.MaxFloat64 }

// quarters cuts a square matrix into two by two blocks.
func quarters(a Matrix) (a11, a12, a21, a22 Matrix) {
	n, h := a.Rows, half(a.Rows)
	return a.Slice(0, h, 0, h), a.Slice(0, h, h, n), a.Slice(h, n, 0, h), a.Slice(h, n, h, n)
}

// CholeskyInverse overwrites the factor L from Cholesky with both triangles of
// A^-1. It forms X = L^-1 and then X^T X, in 2n^3/3 flops and no further memory.
func CholeskyInverse(workers int, l Matrix) {
	l.check(l.Rows, l.Rows)
	if l.Rows > 0 {
		invertLower(workers, l)
		squareLower(workers, l)
		Mirror(l)
	}
}

// invertLower overwrites L with its inverse X, and zeroes the upper triangle.
// Taking X21 = -(X22 L21) L11^-1 in that order keeps X L - 1 small, and with it
// the residual of A^-1. Two triangular solves lose three digits at condition 1e9.
func invertLower(workers int, l Matrix) {
	if l.Rows == 1 {
		l.Data[0] = 1 / l.Data[0]
		return
	}
	l11, l12, l21, l22 := quarters(l)
	invertLower(workers, l22)
	Transpose(l12, l21)
	mulLower(workers, false, l21, -1, l22, l12)
	Trsm(workers, true, false, l11, l21)
	invertLower(workers, l11)
	l12.Zero()
}

// squareLower overwrites X with the lower triangle of X^T X. It needs zeros in
// the upper triangle, which it then uses as scratch.
func squareLower(workers int, x Matrix) {
	if x.Rows == 1 {
		x.Data[0] *= x.Data[0]
		return
	}
	x11, x12, x21, x22 := quarters(x)
	squareLower(workers, x11)
	Transpose(x12, x21)
	Syrk(workers, false, x11, 1, x12, 1)
	mulLower(workers, true, x21, 1, x22, x12)
	squareLower(workers, x22)
}

// mulLower sets C = alpha op(X) B^T, skipping most of the zeros above the diagonal of X.
func mulLower(workers int, trans bool, c Matrix, alpha float64, x, b Matrix) {
	if x.Rows <= 128 {
		Gemm(workers, trans, true, c, alpha, x, b, 0)
		return
	}
	x11, _, x21, x22 := quarters(x)
	n, h := x.Rows, x11.Rows
	c1, c2 := c.Slice(0, h, 0, c.Cols), c.Slice(h, n, 0, c.Cols)
	b1, b2 := b.Slice(0, b.Rows, 0, h), b.Slice(0, b.Rows, h, n)
	mulLower(workers, trans, c1, alpha, x11, b1)
	mulLower(workers, trans, c2, alpha, x22, b2)
	if trans {
		Gemm(workers, true, true, c1, alpha, x21, b2, 1)
	} else {
		Gemm(workers, false, true, c2, alpha, x21, b1, 1)
	}
}

// Mirror copies the lower triangle of a to the upper.
func Mirror(a Matrix) {
	if a.Rows <= 16 {
		for i := range a.Rows {
			for j := range i {
				a.Set(j, i, a.At(i, j))
			}
		}
		return
	}
	a11, a12, a21, a22 := quarters(a)
	Mirror(a11)
	Mirror(a22)
	Transpose(a12, a21)
}
