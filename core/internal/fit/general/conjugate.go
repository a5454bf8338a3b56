package general

import (
	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

// operator is C = C0 + S(D - D0), where C0 = C(D0) is known only by its inverse,
// the preconditioner. Products with C0 follow from the recurrences of conjugate
// gradients, so each vector v is kept together with C0 v.
type operator struct {
	*sector
	inverse linalg.Matrix // C0^-1
	change  []spectra     // D - D0, or nil if C = C0
	workers int
}

// solution holds, row by row, right-hand sides b and the present z of C z = b.
type solution struct {
	rhs, z   linalg.Matrix
	c0z      linalg.Matrix // C0 z
	residual linalg.Matrix // r = b - C z
	rate     float64       // of convergence: see solve
}

func newSolution(rhs linalg.Matrix) solution {
	return solution{rhs, linalg.New(rhs.Rows, rhs.Cols), linalg.New(rhs.Rows, rhs.Cols), linalg.New(rhs.Rows, rhs.Cols), 1}
}

// quadratic returns b_i^T C^-1 b_j as b_i^T z_j + z_i^T r_j, whose error is r_i^T C^-1 r_j.
func (s *solution) quadratic() linalg.Matrix {
	q := linalg.New(s.rhs.Rows, s.rhs.Rows)
	linalg.MulNT(q, 1, s.rhs, s.z, 0)
	linalg.MulNT(q, 1, s.z, s.residual, 1)
	return q
}

// solve improves s by preconditioned conjugate gradients. Step k is
//
//	rho_k = r^T C0^-1 r,  beta = rho_k/rho_(k-1),  p <- C0^-1 r + beta p,
//	alpha = rho_k/(p^T C p),  z <- z + alpha p,  r <- r - alpha C p,
//
// and costs one product with C0^-1. It lowers r^T C^-1 r, the error of
// b^T C^-1 b, by delta_k = alpha rho_k (Hestenes and Stiefel 1952). Convergence
// is linear, so the error left is estimated as rate delta_k, with
// rate = min(1, delta_k/delta_(k-1)); the first step takes the rate that s holds.
// The steps end when, in every row,
//
//	rate delta_k <= absolute + relative (delta_0 + ... + delta_k).
//
// It returns false if p^T C p <= 0, so that C is not positive definite, or if C
// is so far from C0 that a factorization would be cheaper.
func (c operator) solve(s *solution, absolute, relative float64) bool {
	const maxSteps = 60
	if c.change == nil {
		c.precondition(s.z, s.rhs)
		copy(s.c0z.Data, s.rhs.Data)
		s.residual.Zero()
		return true
	}
	count, size := s.rhs.Rows, s.rhs.Cols
	cp, p, c0p := linalg.New(count, size), linalg.New(count, size), linalg.New(count, size)
	preconditioned := cp // C0^-1 r and C p are never needed at once
	c.apply(cp, s.z, s.c0z)
	floats.SubTo(s.residual.Data, s.rhs.Data, cp.Data)
	rho, delta, total := make([]float64, count), make([]float64, count), make([]float64, count)
	for step := range maxSteps {
		c.precondition(preconditioned, s.residual)
		for i := range count {
			next, beta := linalg.Dot(preconditioned.Row(i), s.residual.Row(i)), 0.0
			if rho[i] > 0 {
				beta = next / rho[i]
			}
			rho[i] = next
			floats.AddScaledTo(p.Row(i), preconditioned.Row(i), beta, p.Row(i))
			floats.AddScaledTo(c0p.Row(i), s.residual.Row(i), beta, c0p.Row(i))
		}
		c.apply(cp, p, c0p)
		converged := true
		for i := range count {
			if rho[i] <= 0 {
				continue
			}
			alpha := rho[i] / linalg.Dot(p.Row(i), cp.Row(i))
			if !(alpha > 0) {
				return false
			}
			linalg.Axpy(s.z.Row(i), alpha, p.Row(i))
			linalg.Axpy(s.c0z.Row(i), alpha, c0p.Row(i))
			linalg.Axpy(s.residual.Row(i), -alpha, cp.Row(i))
			if step > 0 {
				s.rate = min(1, alpha*rho[i]/delta[i])
			}
			delta[i] = alpha * rho[i]
			total[i] += delta[i]
			converged = converged && delta[i]*s.rate <= absolute+relative*total[i]
		}
		if converged {
			return true
		}
	}
	return false
}

// apply sets the rows of dst to C v = C0 v + S(D - D0) v.
func (c operator) apply(dst, v, c0v linalg.Matrix) {
	copy(dst.Data, c0v.Data)
	c.applySignal(dst, v, c.change, c.workers)
}

// precondition sets the rows of dst to C0^-1 times those of r.
func (c operator) precondition(dst, r linalg.Matrix) {
	if r.Rows > 1 {
		step := (r.Cols + c.workers - 1) / c.workers
		parallel.For(c.workers, c.workers, func(_, i int) {
			if first, count := i*step, min(step, r.Cols-i*step); count > 0 {
				linalg.MulEach(false, columns(dst, first, count), rows(c.inverse, first, count), r, 0)
			}
		})
		return
	}
	linalg.MulSymmetric(dst.Row(0), c.inverse, r.Row(0))
}
