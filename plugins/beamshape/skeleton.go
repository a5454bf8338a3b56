package beamshape

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// skeletonAccuracy is the error of a skeleton, in the rms over the sky, relative
// to the largest change that any stretch makes. It is near the square root of
// the rounding error, the best that a Gram matrix allows.
const skeletonAccuracy = 5e-7

// skeleton interpolates between stretched Gaussians exp(-|M x|^2/2) from a few
// of them: about 10 for errors of width, and 30 to 150 with ellipticity.
//
// The inner products of Gaussians have a closed form. The nodes are the pivots
// of the Cholesky factorization of the Gram matrix of g_i - g_0, where g is a
// Gaussian of unit norm and g_0 is not stretched. It costs stretches x nodes^2.
func skeleton(stretches []stretch) *interpolation {
	if len(stretches) == 1 {
		return &interpolation{nodes: stretches, weights: [][]float64{{1}}}
	}
	n := len(stretches)
	forms, change, residual := make([]stretch, n), make([]float64, n), make([]float64, n)
	for i, m := range stretches {
		forms[i] = stretch{m.xx*m.xx + m.xy*m.xy, m.xy * (m.xx + m.yy), m.yy*m.yy + m.xy*m.xy}
		change[i] = mismatch(forms[i], unstretched)
		residual[i] = 2 * change[i]
	}
	var pivots []int
	var factor [][]float64 // by columns
	goal := skeletonAccuracy * skeletonAccuracy * floats.Max(residual)
	for p := floats.MaxIdx(residual); residual[p] > goal; p = floats.MaxIdx(residual) {
		column := make([]float64, n)
		for i, form := range forms {
			column[i] = change[i] + change[p] - mismatch(form, forms[p])
		}
		for _, earlier := range factor {
			floats.AddScaled(column, -earlier[p], earlier)
		}
		floats.Scale(1/math.Sqrt(residual[p]), column)
		column[p] = math.Sqrt(residual[p])
		for _, q := range pivots {
			column[q] = 0
		}
		for i, l := range column {
			residual[i] -= l * l
		}
		residual[p] = 0
		pivots, factor = append(pivots, p), append(factor, column)
	}

	// Back-substitution turns each column into the weights of its pivot.
	for k := len(pivots) - 1; k >= 0; k-- {
		for later := k + 1; later < len(pivots); later++ {
			floats.AddScaled(factor[k], -factor[k][pivots[later]], factor[later])
		}
		floats.Scale(1/factor[k][pivots[k]], factor[k])
	}

	few := &interpolation{nodes: []stretch{unstretched}}
	peaks := make([]float64, n) // of the Gaussians of unit norm
	for i, m := range stretches {
		peaks[i] = math.Sqrt(m.determinant())
	}
	for _, p := range pivots {
		few.nodes = append(few.nodes, stretches[p])
	}
	for i := range n {
		weights := make([]float64, len(few.nodes))
		weights[0] = 1 / peaks[i]
		for k, p := range pivots {
			weights[0] -= factor[k][i] / peaks[i]
			weights[k+1] = factor[k][i] * peaks[p] / peaks[i]
		}
		few.weights = append(few.weights, weights)
	}
	return few
}

func (m stretch) determinant() float64 { return m.xx*m.yy - m.xy*m.xy }

// mismatch returns 1 - <g_a, g_b> for the Gaussians exp(-x.a x/2) and
// exp(-x.b x/2) scaled to unit norm, without cancellation when they are alike:
//
//	<g_a, g_b>^4 = det a det b/det((a + b)/2)^2 = det(1 - N^2),  N = (a + b)^-1 (a - b).
func mismatch(a, b stretch) float64 {
	sum, difference := stretch{a.xx + b.xx, a.xy + b.xy, a.yy + b.yy}, stretch{a.xx - b.xx, a.xy - b.xy, a.yy - b.yy}
	inverse := 1 / sum.determinant()
	trace := (sum.yy*difference.xx - 2*sum.xy*difference.xy + sum.xx*difference.yy) * inverse
	determinant := difference.determinant() * inverse
	z := trace*trace - determinant*(2+determinant)
	square := math.Sqrt(1 - z)
	return z / ((1 + math.Sqrt(square)) * (1 + square))
}
