package linalg

import "golang.org/x/sys/cpu"

// Each function here stands for the portable one of the same name. Callers have
// checked the bounds. The calls are direct so that no argument escapes to the heap.

func availableKernels() []kernel {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return []kernel{portable}
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL:
		return []kernel{portable, avx2, avx512}
	}
	return []kernel{portable, avx2}
}

func strip(m, n, k int, alpha, beta float64, a []float64, aRow, aCol int, b []float64, bRow int, c []float64, cRow int) {
	switch active {
	case avx512:
		stripAVX512(m, n, k, alpha, beta, &a[0], aRow, aCol, &b[0], bRow, &c[0], cRow)
	case avx2:
		stripAVX2(m, n, k, alpha, beta, &a[0], aRow, aCol, &b[0], bRow, &c[0], cRow)
	default:
		stripPortable(m, n, k, alpha, beta, a, aRow, aCol, b, bRow, c, cRow)
	}
}

func eliminate(tile, a, b []float64, k int, p *pivot) {
	switch active {
	case avx512:
		eliminateAVX512(&tile[0], &a[0], &b[0], k, p)
	case avx2:
		eliminateAVX2(&tile[0], &a[0], &b[0], k, p)
	default:
		eliminatePortable(tile, a, b, k, p)
	}
}

func copyBlock(rows, cols int, factor float64, dst []float64, dstRow int, src []float64, srcRow int) {
	if active == portable || rows < 1 || cols < 4 {
		copyBlockPortable(rows, cols, factor, dst, dstRow, src, srcRow)
		return
	}
	copyAVX2(rows, cols, factor, &dst[0], dstRow, &src[0], srcRow)
}

func transposeBlock(rows, cols int, factor float64, dst []float64, dstRow int, src []float64, srcRow int) {
	if active == portable || rows < 4 || cols < 4 {
		transposeBlockPortable(rows, cols, factor, dst, dstRow, src, srcRow)
		return
	}
	transposeAVX2(rows, cols, factor, &dst[0], dstRow, &src[0], srcRow)
}

func dot(a, b []float64) float64 {
	if active == portable || len(a) == 0 {
		return dotPortable(a, b)
	}
	return dotAVX2(&a[0], &b[0], len(a))
}

func axpy(dst []float64, alpha float64, x []float64) {
	if active == portable || len(dst) == 0 {
		axpyPortable(dst, alpha, x)
		return
	}
	axpyAVX2(&dst[0], alpha, &x[0], len(dst))
}

func mulTo(dst, a, b []float64) {
	if active == portable || len(dst) == 0 {
		mulToPortable(dst, a, b)
		return
	}
	mulToAVX2(&dst[0], &a[0], &b[0], len(dst))
}

func mulAddTo(dst, a, b []float64) {
	if active == portable || len(dst) == 0 {
		mulAddToPortable(dst, a, b)
		return
	}
	mulAddToAVX2(&dst[0], &a[0], &b[0], len(dst))
}

func tripleDots(out *[6]float64, a, b, y []float64, yRow int) {
	switch active {
	case avx512:
		tripleDotsAVX512(out, &a[0], &b[0], &y[0], yRow, len(a))
	case avx2:
		tripleDotsAVX2(out, &a[0], &b[0], &y[0], yRow, len(a))
	default:
		tripleDotsPortable(out, a, b, y, yRow)
	}
}
