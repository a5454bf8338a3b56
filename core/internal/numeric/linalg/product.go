package linalg

import "github.com/visibias/visibias/core/internal/numeric/parallel"

// Mul sets C = alpha A B + beta C, in 2mnk flops on the calling goroutine. With
// beta = 0, C is not read. It allocates nothing once it is warm.
func Mul(c Matrix, alpha float64, a, b Matrix, beta float64) {
	var p product
	p.set(false, false, &c, alpha, &a, &b, beta)
	p.serial()
}

// MulTN is Mul for C = alpha A^T B + beta C.
func MulTN(c Matrix, alpha float64, a, b Matrix, beta float64) {
	var p product
	p.set(true, false, &c, alpha, &a, &b, beta)
	p.serial()
}

// MulNT is Mul for C = alpha A B^T + beta C. It transposes B on every call, so
// keep B^T and use Mul if A has few rows and B serves many times.
func MulNT(c Matrix, alpha float64, a, b Matrix, beta float64) {
	var p product
	p.set(false, true, &c, alpha, &a, &b, beta)
	p.serial()
}

// Gemm sets C = alpha op(A) op(B) + beta C on up to workers goroutines, where op
// transposes a matrix whose flag is set. With beta = 0, C is not read.
func Gemm(workers int, transA, transB bool, c Matrix, alpha float64, a, b Matrix, beta float64) {
	gemm(workers, whole, transA, transB, c, alpha, a, b, beta)
}

// Syrk sets the lower triangle of C to alpha A A^T + beta C, or with trans to
// alpha A^T A + beta C, in n^2 k flops. The strict upper triangle is not touched.
func Syrk(workers int, trans bool, c Matrix, alpha float64, a Matrix, beta float64) {
	gemm(workers, lower, trans, !trans, c, alpha, a, a, beta)
}

// GemmLower is Gemm for the lower triangle of a square C. The strict upper triangle is not touched.
func GemmLower(workers int, transA, transB bool, c Matrix, alpha float64, a, b Matrix, beta float64) {
	gemm(workers, lower, transA, transB, c, alpha, a, b, beta)
}

// gemm is Gemm for one part of C.
func gemm(workers int, part part, transA, transB bool, c Matrix, alpha float64, a, b Matrix, beta float64) {
	p := product{part: part}
	p.set(transA, transB, &c, alpha, &a, &b, beta)
	if workers <= 1 || p.n == 0 || p.m*p.k*max(p.n, 8) < minShared {
		p.serial()
		return
	}
	p.share(workers)
}

// minShared is the count of multiplications below which waking a second worker
// costs more than it saves.
const minShared = 1 << 21

// part selects elements of a matrix. The triangles include the diagonal.
type part int

const (
	whole part = iota
	lower
	upper
)

// clip narrows the columns [j0, j1) to those of row i that lie in the part.
func (t part) clip(i, j0, j1 int) (from, to int) {
	switch t {
	case lower:
		return j0, max(j0, min(j1, i+1))
	case upper:
		return min(j1, max(j0, i)), j1
	}
	return j0, j1
}

// product is the task C = alpha A B + beta C, for an m by k matrix A and a k by
// n matrix B. A transposed operand has its steps exchanged: A[i][l] is
// a[i*aRow+l*aCol], and likewise for B.
type product struct {
	m, n, k                      int
	alpha, beta                  float64
	a, b, c                      []float64
	aRow, aCol, bRow, bCol, cRow int
	part                         part
}

// set checks the operands and stores them.
func (p *product) set(transA, transB bool, c *Matrix, alpha float64, a, b *Matrix, beta float64) {
	p.m, p.n, p.alpha, p.beta = c.Rows, c.Cols, alpha, beta
	c.check(p.m, p.n)
	if transA {
		p.k, p.aRow, p.aCol = a.Rows, 1, a.Stride
		a.check(p.k, p.m)
	} else {
		p.k, p.aRow, p.aCol = a.Cols, a.Stride, 1
		a.check(p.m, p.k)
	}
	if transB {
		p.bRow, p.bCol = 1, b.Stride
		b.check(p.n, p.k)
	} else {
		p.bRow, p.bCol = b.Stride, 1
		b.check(p.k, p.n)
	}
	p.a, p.b, p.c, p.cRow = a.Data, b.Data, c.Data, c.Stride
}

// serial computes all of C. The smallest products, which are never shared, are
// one call of the kernel.
func (p *product) serial() {
	switch {
	case p.m == 0 || p.n == 0:
	case p.n <= stripCols() && p.bCol == 1 && p.part == whole && p.k > 0 && max(p.m, p.k) <= directBlock && p.alpha != 0:
		strip(p.m, p.n, p.k, p.alpha, p.beta, p.a, p.aRow, p.aCol, p.b, p.bRow, p.c, p.cRow)
	default:
		p.block(0, p.m, 0, p.n)
	}
}

// share cuts C into several blocks for each worker. Each block packs its own
// operands, so blocks are kept large both ways.
func (p product) share(workers int) {
	width := min(blockCols()*ceilDiv(p.n, 2*workers*blockCols()), packedCols)
	across := ceilDiv(p.n, width)
	down := min(ceilDiv(4*workers, across), ceilDiv(p.m, blockRows))
	height := tileRows * ceilDiv(p.m, down*tileRows)
	parallel.For(workers, across*down, func(_, task int) {
		i, j := task%down*height, task/down*width
		if i < p.m {
			p.block(i, min(i+height, p.m), j, min(j+width, p.n))
		}
	})
}

// block computes rows [i0, i1) and columns [j0, j1) of C. The method, and so
// the order of each sum, follows from the whole product and not from the block.
func (p *product) block(i0, i1, j0, j1 int) {
	switch {
	case p.k == 0 || p.alpha == 0:
		for i := i0; i < i1; i++ {
			from, to := p.part.clip(i, j0, j1)
			scale(p.c[i*p.cRow:][from:to], p.beta)
		}
	case p.part != whole:
		p.packed(i0, i1, j0, j1)
	case p.aCol == 1 && p.bRow == 1 && min(p.m, p.n) <= 2:
		p.byDots(i0, i1, j0, j1)
	case p.bCol == 1 && (p.m <= directRows || p.n <= stripCols() || p.k*p.n <= directSize):
		p.direct(i0, i1, j0, j1)
	default:
		p.packed(i0, i1, j0, j1)
	}
}

// Packing B does not pay if few rows of A use it, or if it fits in cache as it is.
const (
	directRows = 48
	directSize = 200 * 200
)

// directBlock bounds the rows of C and the terms of the sum in one call of the kernel.
const directBlock = 32 * tileRows

// byDots takes each element as one dot product, for a thin C whose operands
// both run along k.
func (p *product) byDots(i0, i1, j0, j1 int) {
	for i := i0; i < i1; i++ {
		a, c := p.a[i*p.aRow:][:p.k], p.c[i*p.cRow:]
		scale(c[j0:j1], p.beta)
		for j := j0; j < j1; j++ {
			c[j] += p.alpha * dot(a, p.b[j*p.bCol:][:p.k])
		}
	}
}

// direct runs the kernel on the operands where they lie.
func (p *product) direct(i0, i1, j0, j1 int) {
	depth, width := evenStep(p.k, p.directDepth()), stripCols()
	for i := i0; i < i1; i += directBlock {
		rows, beta := min(directBlock, i1-i), p.beta
		for l := 0; l < p.k; l += depth {
			a, b, c := p.a[i*p.aRow+l*p.aCol:], p.b[l*p.bRow:], p.c[i*p.cRow:]
			for j := j0; j < j1; {
				cols := min(width, j1-j)
				if left := j1 - j; left > width && left <= width+width/4 {
					cols = max(8, width/2) // a narrow last strip would wait on loads
				}
				strip(rows, cols, min(depth, p.k-l), p.alpha, beta, a, p.aRow, p.aCol, b[j:], p.bRow, c[j:], p.cRow)
				j += cols
			}
			beta = 1
		}
	}
}

// directDepth returns how many terms of the sum direct takes in one pass. An
// operand that comes from memory is best read along few rows at a time.
func (p *product) directDepth() int {
	if p.k*p.n > 1<<18 || p.aCol > 512 {
		return 32
	}
	return directBlock
}

// evenStep returns the step that cuts n into the fewest nearly equal pieces of at most limit.
func evenStep(n, limit int) int {
	if n <= limit {
		return n
	}
	return ceilDiv(n, ceilDiv(n, limit))
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
