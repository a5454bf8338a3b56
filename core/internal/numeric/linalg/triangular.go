package linalg

import "github.com/visibias/visibias/core/internal/numeric/parallel"

// Trsm overwrites B with the X that solves op(L) X = B, or with right
// X op(L) = B, where op transposes if trans is set. Only the lower triangle of L
// is read. It takes n^2 flops for each right-hand side. A zero on the diagonal
// gives infinities.
func Trsm(workers int, right, trans bool, l, b Matrix) {
	trsm(workers, lower, right, trans, l, b)
}

// trsm is Trsm for either triangle of t.
func trsm(workers int, stored part, right, trans bool, t, b Matrix) {
	n, count := b.Rows, b.Cols
	if right {
		n, count = count, n
	}
	t.check(n, n)
	b.check(b.Rows, b.Cols)
	if n > 0 && count > 0 {
		// X op(T) = B is op(T)^T X^T = B^T.
		system{t: t, trans: trans != right, forward: (stored == lower) == (trans == right), b: b, byRows: right}.solve(workers, 0, n)
	}
}

// system is M x = b for many vectors b, where M is t or with trans t^T.
type system struct {
	t       Matrix
	trans   bool
	forward bool // M is lower triangular, not upper
	b       Matrix
	byRows  bool // the vectors are the rows of b, not its columns
	packed  bool // the products take one method for any number of columns
}

// Substitution works on copies of this many unknowns and vectors, which stay in cache.
const (
	leafOrder   = 192
	leafVectors = 64
)

// solve finds unknowns [lo, hi), from which the others have been eliminated. It
// halves the range, so that nearly all the work is in large products.
func (s system) solve(workers, lo, hi int) {
	if hi-lo <= leafOrder {
		s.solveLeaf(workers, lo, hi)
		return
	}
	mid := lo + half(hi-lo)
	first, second := [2]int{lo, mid}, [2]int{mid, hi}
	if !s.forward {
		first, second = second, first
	}
	s.solve(workers, first[0], first[1])
	coupling := s.t.Slice(second[0], second[1], first[0], first[1])
	if s.trans {
		coupling = s.t.Slice(first[0], first[1], second[0], second[1])
	}
	known, rest := s.unknowns(first[0], first[1]), s.unknowns(second[0], second[1])
	switch {
	case s.byRows:
		Gemm(workers, false, !s.trans, rest, -1, known, coupling, 1)
	case s.packed:
		packedProduct(s.trans, false, rest, -1, coupling, known, 1)
	default:
		Gemm(workers, s.trans, false, rest, -1, coupling, known, 1)
	}
	s.solve(workers, second[0], second[1])
}

// half returns where to cut n > 1 in two, on a whole strip if n is large enough.
func half(n int) int {
	if n < 64 {
		return n / 2
	}
	return (n + 32) / 64 * 32
}

// unknowns returns elements [lo, hi) of every vector.
func (s system) unknowns(lo, hi int) Matrix {
	if s.byRows {
		return s.b.Slice(0, s.b.Rows, lo, hi)
	}
	return s.b.Slice(lo, hi, 0, s.b.Cols)
}

// solveLeaf is solve for few unknowns. Workers share out the vectors.
func (s system) solveLeaf(workers, lo, hi int) {
	n, t, b := hi-lo, s.t.Slice(lo, hi, lo, hi), s.unknowns(lo, hi)
	count := b.Rows * b.Cols / n
	if n*n*count < minShared {
		workers = 1
	}
	parallel.For(workers, ceilDiv(count, leafVectors), func(_, task int) {
		memory := scratchPool.Get().(*scratch)
		defer scratchPool.Put(memory)
		first := task * leafVectors
		vectors := min(leafVectors, count-first)
		x := View(n, vectors, aligned(&memory.b, n*vectors))
		if s.byRows {
			rows := b.Slice(first, first+vectors, 0, n)
			Transpose(x, rows)
			substitute(t, s.trans, s.forward, x)
			Transpose(rows, x)
		} else {
			copyBlock(n, vectors, 1, x.Data, x.Stride, b.Data[first:], b.Stride)
			substitute(t, s.trans, s.forward, x)
			copyBlock(n, vectors, 1, b.Data[first:], b.Stride, x.Data, x.Stride)
		}
	})
}

// substitute overwrites x with M^-1 x, a tile's height of rows at a time.
func substitute(t Matrix, trans, forward bool, x Matrix) {
	n, width := x.Rows, stripCols()
	mRow, mCol := t.Stride, 1
	if trans {
		mRow, mCol = mCol, mRow
	}
	// reduce takes from rows [i0, i1) the terms in rows [l0, l1), and scales them
	// by factor. Both ranges count in the order of solution.
	reduce := func(i0, i1, l0, l1 int, factor float64) {
		if !forward {
			i0, i1, l0, l1 = n-i1, n-i0, n-l1, n-l0
		}
		if l0 == l1 {
			scale(x.Data[i0*x.Stride:i1*x.Stride], factor)
			return
		}
		for j := 0; j < x.Cols; j += width {
			strip(i1-i0, min(width, x.Cols-j), l1-l0, -factor, factor, t.Data[i0*mRow+l0*mCol:], mRow, mCol,
				x.Data[l0*x.Stride+j:], x.Stride, x.Data[i0*x.Stride+j:], x.Stride)
		}
	}
	for done := 0; done < n; done += tileRows {
		end := min(done+tileRows, n)
		if done > 0 {
			reduce(done, end, 0, done, 1)
		}
		for i := done; i < end; i++ {
			row := i
			if !forward {
				row = n - 1 - i
			}
			reduce(i, i+1, done, i, 1/t.At(row, row))
		}
	}
}
