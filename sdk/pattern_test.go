package sdk_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/visibias/visibias/sdk"
)

// grid holds a Gaussian of unit width to 1e-9, in space and in frequency.
var grid = sdk.Grid{Size: 41, Spacing: 0.4}

// lopsided is a full, complex pattern with no symmetry.
func lopsided(x, y float64) sdk.Matrix {
	g := complex(math.Exp(-(x*x+y*y)/2), 0)
	return sdk.Matrix{{g, g * complex(x, 2*y)}, {g * complex(x*y, 0), g * complex(1+y, 0.5)}}
}

func worstError(got sdk.Planes, want func(x, y float64) sdk.Matrix) (worst float64) {
	for i := range got.Grid.Points() {
		a, b := got.At(i), want(got.Grid.Point(i))
		for e := range 4 {
			worst = max(worst, cmplx.Abs(a[e/2][e%2]-b[e/2][e%2]))
		}
	}
	return worst
}

func TestGridRunsAlongXFirst(t *testing.T) {
	if x, y := (sdk.Grid{Size: 3, Spacing: 2}).Point(2); x != 2 || y != -2 {
		t.Errorf("sample 2 is at %v, %v", x, y)
	}
}

func TestPlanesTakeTheCheapestForm(t *testing.T) {
	var all []sdk.Planes
	cases := []struct {
		m      sdk.Matrix
		values int // for each sample
	}{
		{sdk.Matrix{{2, 0}, {0, 2}}, 1},
		{sdk.Matrix{{2i, 0}, {0, 2i}}, 2},
		{sdk.Matrix{{2, 0}, {0, 3}}, 2},
		{sdk.Matrix{{1, 2}, {3, 4}}, 4},
		{sdk.Matrix{{1, 0}, {3i, 4}}, 8},
	}
	for _, c := range cases {
		p := sdk.SamplePlanes(grid, func(_, _ float64) sdk.Matrix { return c.m })
		if len(p.Real)+len(p.Imag) != c.values*grid.Points() || p.At(7) != c.m {
			t.Errorf("%v: %d + %d values, read back as %v", c.m, len(p.Real), len(p.Imag), p.At(7))
		}
		all = append(all, p)
		joined := sdk.NewPattern(all...)
		for j := range all {
			if got := joined.Antenna(j).At(7); got != cases[j].m {
				t.Errorf("antenna %d of %d is %v, want %v", j, len(all), got, cases[j].m)
			}
		}
	}
	if got := sdk.NewPattern(all[3]).Antenna(5).At(0); got != cases[3].m {
		t.Errorf("a shared pattern gave %v", got)
	}
}

func TestAntennaSumsTheBasis(t *testing.T) {
	beam := sdk.Beam{Kind: "gaussian", Sigma: 1}
	p := sdk.NewPattern(sdk.SamplePlanes(grid, lopsided), beam.Planes(grid))
	p.Coefficients = []complex128{0, 0, 2 - 1i, 3i}
	if worst := worstError(p.Antenna(1), func(x, y float64) sdk.Matrix {
		m := lopsided(x, y).Mul(sdk.Matrix{{2 - 1i, 0}, {0, 2 - 1i}})
		g := complex(0, 3*math.Exp(-(x*x+y*y)/2))
		return sdk.Matrix{{m[0][0] + g, m[0][1]}, {m[1][0], m[1][1] + g}}
	}); worst > 1e-14 {
		t.Errorf("off by %g", worst)
	}
	p = sdk.NewPattern(beam.Planes(grid))
	p.Coefficients = []complex128{2, 1i}
	if p.Antenna(0).Imag != nil || p.Antenna(1).At(grid.Points() / 2)[0][0] != 1i {
		t.Error("a real basis must give real planes exactly where its coefficients are real")
	}
}

func TestResampleEqualsTheFunctionAtTheNewCoordinates(t *testing.T) {
	planes := sdk.SamplePlanes(grid, lopsided)
	for name, c := range map[string]struct {
		m         [2][2]float64
		shift     sdk.Offset
		tolerance float64
	}{
		"identity":       {[2][2]float64{{1, 0}, {0, 1}}, sdk.Offset{}, 0},
		"shift":          {[2][2]float64{{1, 0}, {0, 1}}, sdk.Offset{X: 0.3, Y: -0.8}, 1e-9},
		"mirror":         {[2][2]float64{{1.2, 0}, {0, -0.8}}, sdk.Offset{}, 1e-9},
		"ellipse":        {[2][2]float64{{1.1, 0.17}, {0.1, 0.9}}, sdk.Offset{X: 0.1, Y: 0.25}, 1e-9},
		"large rotation": {[2][2]float64{{0.6, -0.8}, {0.8, 0.6}}, sdk.Offset{X: 0.1}, 1e-9},
		"quarter turn":   {[2][2]float64{{0, -1}, {1, 0}}, sdk.Offset{}, 0},
	} {
		if worst := worstError(planes.Resample(c.m, c.shift), func(x, y float64) sdk.Matrix {
			return lopsided(c.m[0][0]*x+c.m[0][1]*y+c.shift.X, c.m[1][0]*x+c.m[1][1]*y+c.shift.Y)
		}); !(worst <= c.tolerance) {
			t.Errorf("%s: off by %g", name, worst)
		}
	}
}

func BenchmarkResample(b *testing.B) {
	beam := sdk.Beam{Kind: "gaussian", Sigma: 1}
	planes := beam.Planes(sdk.Grid{Size: 33, Spacing: 0.4})
	for b.Loop() {
		planes.Resample([2][2]float64{{1.05, 0.03}, {0.03, 0.97}}, sdk.Offset{})
	}
}
