package linalg

// Each function here stands for the portable one of the same name. Callers have
// checked the bounds. The calls are direct so that no argument escapes to the heap.

// Go runs on no arm64 processor that lacks NEON.
func availableKernels() []kernel { return []kernel{portable, neon} }

func strip(m, n, k int, alpha, beta float64, a []float64, aRow, aCol int, b []float64, bRow int, c []float64, cRow int) {
	if active == portable {
		stripPortable(m, n, k, alpha, beta, a, aRow, aCol, b, bRow, c, cRow)
		return
	}
	stripNEON(m, n, k, alpha, beta, &a[0], aRow, aCol, &b[0], bRow, &c[0], cRow)
}

func eliminate(tile, a, b []float64, k int, p *pivot) {
	if active == portable {
		eliminatePortable(tile, a, b, k, p)
		return
	}
	eliminateNEON(&tile[0], &a[0], &b[0], k, p)
}

func copyBlock(rows, cols int, factor float64, dst []float64, dstRow int, src []float64, srcRow int) {
	if active == portable || rows < 1 || cols < 1 {
		copyBlockPortable(rows, cols, factor, dst, dstRow, src, srcRow)
		return
	}
	copyNEON(rows, cols, factor, &dst[0], dstRow, &src[0], srcRow)
}

func transposeBlock(rows, cols int, factor float64, dst []float64, dstRow int, src []float64, srcRow int) {
	if active == portable || rows < 4 || cols < 4 {
		transposeBlockPortable(rows, cols, factor, dst, dstRow, src, srcRow)
		return
	}
	transposeNEON(rows, cols, factor, &dst[0], dstRow, &src[0], srcRow)
}

func dot(a, b []float64) float64 {
	if active == portable || len(a) == 0 {
		return dotPortable(a, b)
	}
	return dotNEON(&a[0], &b[0], len(a))
}

func axpy(dst []float64, alpha float64, x []float64) {
	if active == portable || len(dst) == 0 {
		axpyPortable(dst, alpha, x)
		return
	}
	axpyNEON(&dst[0], alpha, &x[0], len(dst))
}

func mulTo(dst, a, b []float64) {
	if active == portable || len(dst) == 0 {
		mulToPortable(dst, a, b)
		return
	}
	mulToNEON(&dst[0], &a[0], &b[0], len(dst))
}

func mulAddTo(dst, a, b []float64) {
	if active == portable || len(dst) == 0 {
		mulAddToPortable(dst, a, b)
		return
	}
	mulAddToNEON(&dst[0], &a[0], &b[0], len(dst))
}

func tripleDots(out *[6]float64, a, b, y []float64, yRow int) {
	if active == portable {
		tripleDotsPortable(out, a, b, y, yRow)
		return
	}
	tripleDotsNEON(out, &a[0], &b[0], &y[0], yRow, len(a))
}
