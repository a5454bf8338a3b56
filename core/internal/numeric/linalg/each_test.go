package linalg

import (
	"math/rand/v2"
	"testing"
)

func TestEachRowEqualsPlainLoopsAndIgnoresTheOthers(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for _, c := range []struct{ m, n, count int }{{0, 3, 2}, {3, 0, 2}, {1, 1, 1}, {7, 5, 3}, {40, 300, 9}, {210, 20, 70}} {
			a, x, start := random(rng, c.m, c.n), random(rng, c.count, c.n), random(rng, c.count, c.m)
			want := plainProduct(x, transposed(a, true))
			fill(want, func(i, j int) float64 { return want.At(i, j) + 2*start.At(i, j) })
			for _, trans := range []bool{false, true} {
				all := clone(start)
				MulEach(trans, all, transposed(a, trans), x, 2)
				for i := range c.count {
					alone := clone(start).Slice(i, i+1, 0, c.m)
					MulEach(trans, alone, transposed(a, trans), x.Slice(i, i+1, 0, c.n), 2)
					agree(t, all.Row(i), want.Row(i), 1e-12, c, trans)
					agree(t, all.Row(i), alone.Row(0), 0, "alone", c, trans)
				}
			}
		}
	})
}

func TestSolvingEachRowUndoesAProductAndIgnoresTheOthers(t *testing.T) {
	const n, count = 230, 67
	values, _ := spectrum(n, 100)
	a := withEigenvalues(values)
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		l, want := clone(a), random(rng, count, n)
		Cholesky(1, l)
		b := plainProduct(want, a)
		all := clone(b)
		CholeskySolveEach(l, all)
		for i := range count {
			CholeskySolveEach(l, b.Slice(i, i+1, 0, n))
			agree(t, all.Row(i), want.Row(i), 1e-10, i)
			agree(t, all.Row(i), b.Row(i), 0, "alone", i)
		}
	})
}

func TestSharedProductWithoutColumns(t *testing.T) {
	const n = 600
	a := identity(n)
	Gemm(2, false, false, a.Slice(0, n, 0, 0), 1, a, New(n, 0), 0)
	agree(t, a.Data, identity(n).Data, 0)
}
