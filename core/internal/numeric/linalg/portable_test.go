//go:build linux || darwin

package linalg

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"syscall"
	"testing"
	"unsafe"
)

// fenced is memory that ends at a page which cannot be touched, so that a kernel that runs past its operand crashes.
type fenced []float64

func newFenced(t *testing.T) fenced {
	size := 4 * os.Getpagesize()
	pages, err := syscall.Mmap(-1, 0, size+os.Getpagesize(), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err == nil {
		t.Cleanup(func() { _ = syscall.Munmap(pages) })
		err = syscall.Mprotect(pages[size:], syscall.PROT_NONE)
	}
	if err != nil {
		t.Fatal(err)
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&pages[0])), size/8)
}

// hold returns a copy of m whose last element is at the fence.
func (f fenced) hold(m Matrix) Matrix {
	size := (m.Rows-1)*m.Stride + m.Cols
	copy(f[len(f)-size:], m.Data)
	m.Data = f[len(f)-size:]
	return m
}

// operands makes up to three random matrices at a time, each at a fence.
func operands(t *testing.T, rng *rand.Rand) func(shapes ...[2]int) (m [3]Matrix) {
	memory := [3]fenced{newFenced(t), newFenced(t), newFenced(t)}
	return func(shapes ...[2]int) (m [3]Matrix) {
		for i, shape := range shapes {
			m[i] = memory[i].hold(random(rng, shape[0], shape[1]))
		}
		return m
	}
}

func TestStripEqualsThePortableOne(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		draw := operands(t, rng)
		for m := 1; m <= 3*tileRows+2; m++ {
			for n := 1; n <= stripCols(); n++ {
				for _, beta := range []float64{0, math.Copysign(0, -1), 1, -0.7} {
					k := 1 + rng.IntN(9)
					x := draw([2]int{m, k}, [2]int{k, n}, [2]int{m, n})
					a, b, got := x[0], x[1], x[2]
					if beta == 0 {
						fill(got, func(int, int) float64 { return math.NaN() })
					}
					want := slices.Clone(got.Data)
					strip(m, n, k, 1.3, beta, a.Data, a.Stride, 1, b.Data, b.Stride, got.Data, got.Stride)
					stripPortable(m, n, k, 1.3, beta, a.Data, a.Stride, 1, b.Data, b.Stride, want, got.Stride)
					agree(t, got.Data, want, 1e-13, m, n, k, beta)
				}
			}
		}
	})
}

func TestEliminateEqualsThePortableOne(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		draw, triangle := operands(t, rng), new(pivot)
		for i := range pivotRows {
			triangle[i][i] = complex(1+rng.Float64(), 0)
			for j := i + 1; j < pivotRows; j++ {
				triangle[i][j] = complex(rng.NormFloat64(), rng.NormFloat64())
			}
		}
		for k := range 10 {
			for _, p := range []*pivot{nil, triangle} {
				panel := [2]int{1, max(k, 1) * panelRow}
				x := draw([2]int{1, pivotRows * panelRow}, panel, panel)
				got, a, b := x[0].Data, x[1].Data[k%2*pivotRows:], x[2].Data
				want := slices.Clone(got)
				eliminate(got, a, b, k, p)
				eliminatePortable(want, a, b, k, p)
				agree(t, got, want, 1e-12, k, p)
			}
		}
	})
}

func TestMovesEqualThePortableOnes(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		draw := operands(t, rng)
		for rows := 1; rows < 14; rows++ {
			for cols := 1; cols < 21; cols++ {
				x := draw([2]int{rows, cols}, [2]int{rows, cols}, [2]int{cols, rows})
				src, copied, turned := x[0], x[1], x[2]
				want := slices.Clone(copied.Data)
				copyBlock(rows, cols, -0.3, copied.Data, copied.Stride, src.Data, src.Stride)
				copyBlockPortable(rows, cols, -0.3, want, copied.Stride, src.Data, src.Stride)
				agree(t, copied.Data, want, 0, "copy", rows, cols)
				want = slices.Clone(turned.Data)
				transposeBlock(rows, cols, -0.3, turned.Data, turned.Stride, src.Data, src.Stride)
				transposeBlockPortable(rows, cols, -0.3, want, turned.Stride, src.Data, src.Stride)
				agree(t, turned.Data, want, 0, "transpose", rows, cols)
			}
		}
	})
}

func TestVectorKernelsEqualThePortableOnes(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		draw := operands(t, rng)
		for n := 1; n <= 40; n++ {
			x := draw([2]int{1, n}, [2]int{1, n}, [2]int{6, n})
			a, b, y := x[0].Data, x[1].Data, x[2]
			agree(t, []float64{dot(a, b)}, []float64{dotPortable(a, b)}, 1e-13, "dot", n)
			if n%8 == 0 {
				var got, want [6]float64
				tripleDots(&got, a, b, y.Data, y.Stride)
				tripleDotsPortable(&want, a, b, y.Data, y.Stride)
				agree(t, got[:], want[:], 1e-13, "tripleDots", n)
			}
			got, want := y.Row(5), slices.Clone(y.Row(5))
			axpy(got, 0.3, a)
			axpyPortable(want, 0.3, a)
			mulAddTo(got, a, b)
			mulAddToPortable(want, a, b)
			mulTo(got, got, b)
			mulToPortable(want, want, b)
			agree(t, got, want, 1e-13, "axpy, mulAddTo and mulTo", n)
		}
	})
}
