// Package bessel has what a Hankel transform needs: J_m for all m at once, and a rule of integration.
package bessel

import (
	"math"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// LastOrder returns the m past which J_m(z) is below 1e-15. It falls beyond m = z, over a width that grows as the cube root.
func LastOrder(z float64) int { return int(z+10*math.Cbrt(z)) + 4 }

// Table holds J_m(z_i) for a range of m.
type Table struct {
	lowest   int
	values   linalg.Matrix
	first    []int // by |m|
	inverses []float64
}

// At returns J_m at each z.
func (t *Table) At(m int) []float64 { return t.values.Row(m - t.lowest) }

// First returns the index of the first z at which J_m is not negligible, for m >= 0.
func (t *Table) First(m int) int { return t.first[m] }

// Fill tabulates the orders from -below to above, at some z >= 0 that ascend. It uses Miller's
// method: the recurrence runs down from LastOrder, and J_0 + 2 J_2 + 2 J_4 + ... = 1 gives the scale.
func (t *Table) Fill(z []float64, below, above int) {
	const tiny = 1e-30 // stands for 0
	top := max(below, above, LastOrder(z[len(z)-1]))
	t.lowest = -below
	t.values.Resize(below+top+2, len(z))
	t.values.Zero()
	t.first, t.inverses = make([]int, top+1), t.inverses[:0]
	for _, z := range z {
		t.inverses = append(t.inverses, 2/max(z, tiny))
	}
	sums, first := make([]float64, len(z)), len(z)
	for m := top; m > 0; m-- {
		for ; first > 0 && LastOrder(z[first-1]) >= m; first-- {
			t.At(m)[first-1] = 1
		}
		t.first[m] = first
		lower, here, higher := t.At(m - 1)[first:], t.At(m)[first:], t.At(m + 1)[first:]
		for i, inverse := range t.inverses[first:] {
			lower[i] = float64(m)*inverse*here[i] - higher[i]
		}
		if m%2 == 0 {
			linalg.Axpy(sums[first:], 2, here)
		}
	}
	for i, j0 := range t.At(0) {
		sums[i] = 1 / (sums[i] + j0)
	}
	for m, first := range t.first {
		row := t.At(m)[first:]
		linalg.MulTo(row, row, sums[first:])
	}
	for m := 1; m <= below; m++ {
		linalg.Axpy(t.At(-m), float64(1-2*(m%2)), t.At(m))
	}
}

// Rule returns nodes and weights for the integral over the plane of a round function that ends at a radius:
//
//	INT d2x f = 4 pi/tau^2 sum over k of f(j_k/tau)/J_1(j_k)^2,  tau = pi bandwidth,
//
// where j_k are the zeros of J_0. Like the trapezoid rule on a line, it is exact if the
// Fourier transform of f ends at the bandwidth, and its nodes are about 1/bandwidth apart.
func Rule(bandwidth, radius float64) (nodes, weights []float64) {
	tau := math.Pi * bandwidth
	for k := 0; k == 0 || nodes[k-1] < radius; k++ {
		zero := math.Pi * (float64(k) + 0.75)
		for range 4 { // Newton's method
			zero += math.J0(zero) / math.J1(zero)
		}
		slope := tau * math.J1(zero)
		nodes, weights = append(nodes, zero/tau), append(weights, 4*math.Pi/(slope*slope))
	}
	return nodes, weights
}
