package linalg

import (
	"math"
	"math/rand/v2"
	"testing"
)

// eachKernel runs f with every kernel that this processor has.
func eachKernel(t *testing.T, f func(t *testing.T, rng *rand.Rand)) {
	defer func(k kernel) { active = k }(active)
	for _, active = range availableKernels() {
		t.Run(kernelNames[active], func(t *testing.T) { f(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// random returns normal deviates whose rows are set apart by NaNs, so that a
// stray read spoils the result and a stray write shows in Data.
func random(rng *rand.Rand, r, c int) Matrix {
	m := Matrix{Rows: r, Cols: c, Stride: c + rng.IntN(4)}
	m.Data = make([]float64, r*m.Stride+8)
	for i := range m.Data {
		m.Data[i] = math.NaN()
	}
	fill(m, func(int, int) float64 { return rng.NormFloat64() })
	return m
}

func fill(m Matrix, f func(i, j int) float64) {
	for i := range m.Rows {
		for j := range m.Cols {
			m.Set(i, j, f(i, j))
		}
	}
}

func clone(m Matrix) Matrix {
	m.Data = append([]float64(nil), m.Data...)
	return m
}

// transposed returns a copy of m, transposed if trans is set.
func transposed(m Matrix, trans bool) Matrix {
	if !trans {
		return clone(m)
	}
	out := New(m.Cols, m.Rows)
	fill(out, func(i, j int) float64 { return m.At(j, i) })
	return out
}

// plainProduct returns A B by the definition.
func plainProduct(a, b Matrix) Matrix {
	c := New(a.Rows, b.Cols)
	for i := range a.Rows {
		row := c.Row(i)
		for l, v := range a.Row(i) {
			for j, w := range b.Row(l) {
				row[j] += v * w
			}
		}
	}
	return c
}

// agree fails unless the slices are within tolerance, and have their NaNs in the same places.
func agree(t *testing.T, got, want []float64, tolerance float64, what ...any) {
	t.Helper()
	for i, w := range want {
		if g := got[i]; math.IsNaN(g) != math.IsNaN(w) || math.Abs(g-w) > tolerance {
			t.Fatalf("%v: element %d is %v, want %v", what, i, g, w)
		}
	}
}

func TestEnvironmentOnlyLowersTheKernel(t *testing.T) {
	amd64, arm64 := []kernel{portable, avx2, avx512}, []kernel{portable, neon}
	for _, c := range []struct {
		available []kernel
		limit     string
		want      kernel
	}{
		{amd64, "", avx512}, {amd64, "avx2", avx2}, {amd64, "Portable", portable},
		{amd64[:2], "avx512", avx2}, {amd64[:1], "avx2", portable}, {amd64[:2], "neon", avx2},
		{arm64, "", neon}, {arm64, "NEON", neon}, {arm64, "portable", portable}, {arm64, "avx2", neon},
	} {
		if got := capped(c.available, c.limit); got != c.want {
			t.Errorf("capped(%v, %q) = %v, want %v", c.available, c.limit, got, c.want)
		}
	}
}

func TestVectorKernelsEqualPlainLoops(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 70 {
			a, b, start := random(rng, 1, n).Data, random(rng, 1, n).Data, random(rng, 1, n)
			sum := 0.0
			for i := range n {
				sum += a[i] * b[i]
			}
			agree(t, []float64{Dot(a[:n], b)}, []float64{sum}, 1e-13, "Dot", n)

			check := func(name string, run func(dst []float64), element func(_, i int) float64) {
				got, want := clone(start), clone(start)
				run(got.Row(0))
				fill(want, element)
				agree(t, got.Data, want.Data, 1e-14, name, n)
			}
			check("Axpy", func(dst []float64) { Axpy(dst, 0.3, a) }, func(_, i int) float64 { return start.Data[i] + 0.3*a[i] })
			check("MulTo", func(dst []float64) { MulTo(dst, a, b) }, func(_, i int) float64 { return a[i] * b[i] })
			check("MulTo in place", func(dst []float64) { MulTo(dst, dst, b) }, func(_, i int) float64 { return start.Data[i] * b[i] })
			check("MulAddTo", func(dst []float64) { MulAddTo(dst, a, b) }, func(_, i int) float64 { return start.Data[i] + a[i]*b[i] })
		}
	})
}

func TestTripleDotsEqualsPlainLoops(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{0, 8, 16, 72, 600} {
			a, b, y := random(rng, 1, n).Row(0), random(rng, 1, n).Row(0), random(rng, 6, n)
			got, want := [6]float64{1, 1, 1, 1, 1, 1}, [6]float64{}
			TripleDots(&got, a, b, y)
			for s := range want {
				for i := range n {
					want[s] += a[i] * b[i] * y.At(s, i)
				}
			}
			agree(t, got[:], want[:], 1e-12, n)
		}
	})
}

func TestTransposeMovesEveryElement(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for range 300 {
			src := random(rng, rng.IntN(70), rng.IntN(70))
			got := random(rng, src.Cols, src.Rows)
			want := clone(got)
			Transpose(got, src)
			fill(want, func(i, j int) float64 { return src.At(j, i) })
			agree(t, got.Data, want.Data, 0, src.Rows, src.Cols)
		}
	})
}

func TestViewsShareMemory(t *testing.T) {
	m := View(3, 3, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9})
	m.Slice(1, 3, 1, 3).Zero()
	m.Slice(3, 3, 0, 3).Zero()
	m.Slice(0, 3, 3, 3).Zero()
	agree(t, m.Data, []float64{1, 2, 3, 4, 0, 0, 7, 0, 0}, 0)
	first := &m.Data[0]
	m.Resize(1, 2)
	if m.Resize(2, 4); &m.Data[0] != first || m.Stride != 4 {
		t.Errorf("Resize to 2 by 4 did not reuse the 9 elements: %+v", m)
	}
	if m.Resize(4, 4); len(m.Data) != 16 {
		t.Errorf("Resize to 4 by 4 left %d elements", len(m.Data))
	}
}

func TestBadOperandsPanicBeforeTheAssemblyRuns(t *testing.T) {
	for name, f := range map[string]func(){
		"inner dimension": func() { Mul(New(4, 4), 1, New(4, 5), New(4, 4), 0) },
		"short data":      func() { Mul(Matrix{4, 4, 4, make([]float64, 15)}, 1, New(4, 4), New(4, 4), 0) },
		"transpose":       func() { Transpose(New(4, 5), New(4, 5)) },
		"short vector":    func() { Dot(make([]float64, 9), make([]float64, 8)) },
		"unpadded":        func() { TripleDots(new([6]float64), make([]float64, 9), make([]float64, 9), New(6, 9)) },
		"not square":      func() { Invert(Hermitian{New(4, 4), New(4, 3)}, new(Work)) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			f()
		})
	}
}
