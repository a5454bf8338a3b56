package bessel

import (
	"math"
	"testing"
)

func TestTableEqualsTheStandardLibrary(t *testing.T) {
	var table Table
	for _, z := range [][]float64{{0, 1e-9, 0.01, 1, 2.3, 30, 777.7, 2000}, {0, 0}, {0.5, 8}} {
		table.Fill(z, 20, 2200)
		for m := -20; m <= 2200; m++ {
			for i, got := range table.At(m) {
				want := math.Jn(max(m, -m), z[i]) * math.Pow(-1, float64(min(m, 0)))
				if !(math.Abs(got-want) < 1e-14) {
					t.Fatalf("J_%d(%g) = %g, want %g", m, z[i], got, want)
				}
				if m >= 0 && i < table.First(m) && math.Abs(want) > 1e-15 {
					t.Fatalf("J_%d(%g) = %g is taken for negligible", m, z[i], want)
				}
			}
		}
	}
}

// The transform of exp(-r^2/2) is 2 pi exp(-k^2/2), which ends at k = 9, and J_0(k r) adds its k to the bandwidth.
func TestRuleTransformsAGaussian(t *testing.T) {
	for _, k := range []float64{0, 1, 3, 40} {
		nodes, weights := Rule((k+9)/(2*math.Pi), 9)
		got := 0.0
		for i, r := range nodes {
			got += weights[i] * math.Exp(-r*r/2) * math.J0(k*r)
		}
		if want := 2 * math.Pi * math.Exp(-k*k/2); !(math.Abs(got-want) < 1e-14) {
			t.Errorf("at k = %g, %d nodes give %g, want %g", k, len(nodes), got, want)
		}
	}
}
