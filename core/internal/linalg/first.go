package linalg

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Mul sets C = alpha A B + beta C. With beta = 0, C is not read.
func Mul(c Matrix, alpha float64, a, b Matrix, beta float64) {
	Gemm(1, false, false, c, alpha, a, b, beta)
}

// MulTN sets C = alpha A^T B + beta C.
func MulTN(c Matrix, alpha float64, a, b Matrix, beta float64) {
	Gemm(1, true, false, c, alpha, a, b, beta)
}

// MulNT sets C = alpha A B^T + beta C.
func MulNT(c Matrix, alpha float64, a, b Matrix, beta float64) {
	Gemm(1, false, true, c, alpha, a, b, beta)
}

func op(t bool) blas.Transpose {
	if t {
		return blas.Trans
	}
	return blas.NoTrans
}

// Gemm sets C = alpha op(A) op(B) + beta C.
func Gemm(workers int, transA, transB bool, c Matrix, alpha float64, a, b Matrix, beta float64) {
	k := a.Cols
	if transA {
		k = a.Rows
	}
	if k == 0 || c.Rows == 0 || c.Cols == 0 {
		for i := range c.Rows {
			for j := range c.Cols {
				if beta == 0 {
					c.Set(i, j, 0)
				}
				c.Set(i, j, beta*c.At(i, j))
			}
		}
		return
	}
	blas64.Implementation().Dgemm(op(transA), op(transB), c.Rows, c.Cols, k, alpha, a.Data, a.Stride, b.Data, b.Stride, beta, c.Data, c.Stride)
}

// Syrk sets the lower triangle of C to alpha A A^T + beta C, or with trans to
// alpha A^T A + beta C. The strict upper triangle is not touched.
func Syrk(workers int, trans bool, c Matrix, alpha float64, a Matrix, beta float64) {
	k := a.Cols
	if trans {
		k = a.Rows
	}
	blas64.Implementation().Dsyrk(blas.Lower, op(trans), c.Rows, k, alpha, a.Data, max(1, a.Stride), beta, c.Data, max(1, c.Stride))
}

// Trsm overwrites B with the X that solves op(L) X = B, or with right
// X op(L) = B. L is lower triangular, and op transposes it if trans is set.
func Trsm(workers int, right, trans bool, l, b Matrix) {
	side := blas.Left
	if right {
		side = blas.Right
	}
	blas64.Implementation().Dtrsm(side, blas.Lower, op(trans), blas.NonUnit, b.Rows, b.Cols, 1, l.Data, max(1, l.Stride), b.Data, max(1, b.Stride))
}

// Cholesky overwrites the lower triangle of A with L, where A = L L^T, and
// returns ln det A. The strict upper triangle is not touched.
func Cholesky(workers int, a Matrix) (logDet float64, ok bool) {
	_, ok = lapack64.Potrf(blas64.Symmetric{Uplo: blas.Lower, N: a.Rows, Stride: max(1, a.Stride), Data: a.Data})
	for i := range a.Rows {
		logDet += 2 * math.Log(a.At(i, i))
	}
	return logDet, ok
}

// CholeskySolve overwrites B with A^-1 B, given the factor L of A from Cholesky.
func CholeskySolve(workers int, l, b Matrix) {
	Trsm(workers, false, false, l, b)
	Trsm(workers, false, true, l, b)
}

// CholeskyInverse overwrites the factor L from Cholesky with the full symmetric A^-1.
func CholeskyInverse(workers int, l Matrix) {
	lapack64.Potri(blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: l.Rows, Stride: max(1, l.Stride), Data: l.Data})
	for i := range l.Rows {
		for j := range i {
			l.Set(j, i, l.At(i, j))
		}
	}
}

// Hermitian is the complex matrix Re + i Im, with both triangles stored.
type Hermitian struct{ Re, Im Matrix }

// Work is scratch memory for one goroutine. The zero value is ready to use.
type Work struct{ l, x []complex128 }

// Factor overwrites h with the lower triangular L, where H = L L^H, and returns ln det H.
func Factor(h Hermitian, work *Work) (logDet float64, ok bool) {
	n := h.Re.Rows
	work.l = append(work.l[:0], make([]complex128, n*n)...)
	l := work.l
	for i := range n {
		for j := range i + 1 {
			s := complex(h.Re.At(i, j), h.Im.At(i, j))
			for k := range j {
				s -= l[i*n+k] * cmplx.Conj(l[j*n+k])
			}
			if j < i {
				l[i*n+j] = s * complex(1/real(l[j*n+j]), 0)
				continue
			}
			if !(real(s) > 0) {
				return 0, false
			}
			logDet += math.Log(real(s))
			l[i*n+i] = complex(math.Sqrt(real(s)), 0)
		}
	}
	for i, v := range l {
		h.Re.Set(i/n, i%n, real(v))
		h.Im.Set(i/n, i%n, imag(v))
	}
	return logDet, true
}

// Invert overwrites h with its inverse and returns ln det H.
func Invert(h Hermitian, work *Work) (logDet float64, ok bool) {
	if logDet, ok = Factor(h, work); !ok {
		return 0, false
	}
	n := h.Re.Rows
	work.x = append(work.x[:0], make([]complex128, n*n)...)
	l, x := work.l, work.x
	for j := range n {
		x[j*n+j] = 1
		for i := j; i < n; i++ {
			s := x[j*n+i]
			for k := j; k < i; k++ {
				s -= l[i*n+k] * x[j*n+k]
			}
			x[j*n+i] = s * complex(1/real(l[i*n+i]), 0)
		}
	}
	for i := range n {
		for j := range i + 1 {
			var s complex128
			for k := i; k < n; k++ {
				s += cmplx.Conj(x[i*n+k]) * x[j*n+k]
			}
			h.Re.Set(i, j, real(s))
			h.Re.Set(j, i, real(s))
			h.Im.Set(i, j, imag(s))
			h.Im.Set(j, i, -imag(s))
		}
	}
	return logDet, true
}

// Dot returns the sum of a[i] b[i].
func Dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// Axpy adds alpha x to dst.
func Axpy(dst []float64, alpha float64, x []float64) {
	for i := range dst {
		dst[i] += alpha * x[i]
	}
}

// MulTo sets dst[i] = a[i] b[i].
func MulTo(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// MulAddTo adds a[i] b[i] to dst[i].
func MulAddTo(dst, a, b []float64) {
	for i := range dst {
		dst[i] += a[i] * b[i]
	}
}

// TripleDots sets out[s] to the sum of a[n] b[n] y[s][n] over n < len(a), a multiple of 8.
func TripleDots(out *[6]float64, a, b []float64, y Matrix) {
	for s := range out {
		row, sum := y.Row(s), 0.0
		for n, v := range a {
			sum += v * b[n] * row[n]
		}
		out[s] = sum
	}
}

// Install puts this package's product behind gonum.
func Install() {}
