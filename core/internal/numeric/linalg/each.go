package linalg

// The functions here apply one matrix to many vectors, the rows of X, on the calling goroutine.
// They use one method for any number of rows, so no bit of a row's result depends on
// the other rows or on their number. The matrix is read once, and is not copied unless it is transposed.

// MulEach sets each row of dst to op(A) times that row of X, plus beta times itself.
// With beta = 0, dst is not read.
func MulEach(trans bool, dst, a, x Matrix, beta float64) {
	memory := scratchPool.Get().(*scratch)
	defer scratchPool.Put(memory)
	c := View(dst.Cols, dst.Rows, aligned(&memory.b, dst.Rows*dst.Cols))
	if beta != 0 {
		Transpose(c, dst)
	}
	packedProduct(trans, true, c, 1, a, x, beta)
	Transpose(dst, c)
}

// CholeskySolveEach overwrites each row of X with A^-1 times it, given the factor L of A from Cholesky.
// It takes 2n^2 flops for each.
func CholeskySolveEach(l, x Matrix) {
	l.check(x.Cols, x.Cols)
	if x.Rows == 0 || x.Cols == 0 {
		return
	}
	memory := scratchPool.Get().(*scratch)
	defer scratchPool.Put(memory)
	b := View(x.Cols, x.Rows, aligned(&memory.b, x.Rows*x.Cols))
	Transpose(b, x)
	for _, trans := range []bool{false, true} {
		system{t: l, trans: trans, forward: !trans, b: b, packed: true}.solve(1, 0, l.Rows)
	}
	Transpose(x, b)
}

// packedProduct is Gemm on one goroutine, by the method of large products whatever the shapes.
func packedProduct(transA, transB bool, c Matrix, alpha float64, a, b Matrix, beta float64) {
	var p product
	p.set(transA, transB, &c, alpha, &a, &b, beta)
	if p.k == 0 {
		p.serial()
	} else if p.m > 0 {
		p.packed(0, p.m, 0, p.n)
	}
}
