// Package linalg holds the dense float64 kernels in which the simulator and the
// solvers spend their time.
//
// The inner loops are assembly, written by the program in gen and chosen at
// start-up: AVX-512, AVX2 with FMA, NEON, or portable Go. The environment variable
// VISIBIAS_KERNEL (portable, avx2, avx512 or neon) caps the choice. Kernels agree to
// rounding; with one kernel, results are the same to the bit for any number of
// workers, because no sum is ever shared between workers.
//
// An output must not overlap an input unless a function says so. Operands whose
// shapes disagree are a mistake of the calling code, and panic.
package linalg

// Matrix is a row-major view of memory: element (i, j) is Data[i*Stride+j].
// Copies of a Matrix share their elements. Either dimension may be zero.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// New returns an r by c matrix of zeros.
func New(r, c int) Matrix {
	return Matrix{r, c, c, make([]float64, r*c)}
}

// View returns the first r*c elements of data as an r by c matrix.
func View(r, c int, data []float64) Matrix {
	return Matrix{r, c, c, data[:r*c]}
}

// Row returns row i, which shares memory with m.
func (m Matrix) Row(i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride : i*m.Stride+m.Cols]
}

// At returns element (i, j).
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set stores v in element (i, j).
func (m Matrix) Set(i, j int, v float64) { m.Data[i*m.Stride+j] = v }

// Slice returns rows [i0, i1) and columns [j0, j1), which share memory with m.
func (m Matrix) Slice(i0, i1, j0, j1 int) Matrix {
	if i0 < 0 || i1 < i0 || i1 > m.Rows || j0 < 0 || j1 < j0 || j1 > m.Cols {
		panic("linalg: slice out of range")
	}
	if i0 == i1 || j0 == j1 {
		return Matrix{i1 - i0, j1 - j0, m.Stride, nil}
	}
	return Matrix{i1 - i0, j1 - j0, m.Stride, m.Data[i0*m.Stride+j0 : (i1-1)*m.Stride+j1]}
}

// Zero sets every element to zero.
func (m Matrix) Zero() {
	if m.Stride == m.Cols {
		clear(m.Data[:m.Rows*m.Cols])
		return
	}
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// Resize makes m an r by c matrix with Stride c and undefined contents. It
// allocates only if the capacity of m.Data is too small.
func (m *Matrix) Resize(r, c int) {
	if cap(m.Data) < r*c {
		m.Data = make([]float64, r*c)
	}
	*m = View(r, c, m.Data)
}

// check panics unless m has the given shape and its elements lie within Data.
// The assembly relies on it.
func (m *Matrix) check(rows, cols int) {
	if m.Rows != rows || m.Cols != cols {
		panic("linalg: shapes do not agree")
	}
	if rows > 0 && cols > 0 && (m.Stride < 0 || (rows-1)*m.Stride+cols > len(m.Data)) {
		panic("linalg: matrix is larger than its data")
	}
}

// Transpose sets dst to the transpose of src.
func Transpose(dst, src Matrix) {
	src.check(src.Rows, src.Cols)
	dst.check(src.Cols, src.Rows)
	// Blocks keep both the lines read and the lines written in cache.
	const block = 32
	for i := 0; i < src.Rows; i += block {
		for j := 0; j < src.Cols; j += block {
			transposeBlock(min(block, src.Rows-i), min(block, src.Cols-j), 1,
				dst.Data[j*dst.Stride+i:], dst.Stride, src.Data[i*src.Stride+j:], src.Stride)
		}
	}
}

// scale multiplies x by beta. With beta = 0 it clears NaNs too.
func scale(x []float64, beta float64) {
	if beta == 0 {
		clear(x)
		return
	}
	for i := range x {
		x[i] *= beta
	}
}

// aligned returns n float64s that start on a cache line, with undefined
// contents. They lie in *store, which grows if it must.
func aligned(store *[]float64, n int) []float64 {
	// Go aligns any allocation of this size or more to a page.
	const pageAligned = 8192
	if len(*store) < n {
		*store = make([]float64, max(n, pageAligned))
	}
	return (*store)[:n]
}
