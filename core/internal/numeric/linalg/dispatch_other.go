//go:build !amd64 && !arm64

package linalg

func availableKernels() []kernel { return []kernel{portable} }

func strip(m, n, k int, alpha, beta float64, a []float64, aRow, aCol int, b []float64, bRow int, c []float64, cRow int) {
	stripPortable(m, n, k, alpha, beta, a, aRow, aCol, b, bRow, c, cRow)
}

func eliminate(tile, a, b []float64, k int, p *pivot) { eliminatePortable(tile, a, b, k, p) }

func copyBlock(rows, cols int, factor float64, dst []float64, dstRow int, src []float64, srcRow int) {
	copyBlockPortable(rows, cols, factor, dst, dstRow, src, srcRow)
}

func transposeBlock(rows, cols int, factor float64, dst []float64, dstRow int, src []float64, srcRow int) {
	transposeBlockPortable(rows, cols, factor, dst, dstRow, src, srcRow)
}

func dot(a, b []float64) float64 { return dotPortable(a, b) }

func axpy(dst []float64, alpha float64, x []float64) { axpyPortable(dst, alpha, x) }

func mulTo(dst, a, b []float64) { mulToPortable(dst, a, b) }

func mulAddTo(dst, a, b []float64) { mulAddToPortable(dst, a, b) }

func tripleDots(out *[6]float64, a, b, y []float64, yRow int) { tripleDotsPortable(out, a, b, y, yRow) }
