// Package linalg holds the dense float64 kernels in which the simulator and the
// solvers spend their time.
//
// The inner loops are assembly, written by the program in gen and chosen at
// start-up: AVX-512, AVX2 with FMA, or portable Go. The environment variable
// VISIBIAS_KERNEL (portable, avx2 or avx512) caps the choice. Kernels agree to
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

// Transpose sets dst to the transpose of src.
func Transpose(dst, src Matrix) {
	for i := range src.Rows {
		for j, v := range src.Row(i) {
			dst.Set(j, i, v)
		}
	}
}
