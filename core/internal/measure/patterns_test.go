package measure

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/visibias/visibias/sdk"
)

// Round patterns are simulated in the sky's frame. One antenna with a faint ellipticity must forbid that.
func TestRoundPatternsStayOnTheSky(t *testing.T) {
	for _, ellipticity := range []float64{0, 1e-4} {
		s := smallScene(t)
		m := model{onSky: offsets(1, degree, 1, 0), jones: jones(0), pattern: func(j, _ int, x, y float64) sdk.Matrix {
			if j == 1 {
				x *= 1 + ellipticity
			}
			g := complex(s.obs.Beam.Field(math.Hypot(x, y)*(1+0.05*scatter(j))), 0)
			return sdk.Matrix{{g, 0.1i * g * g}, {0, g}}
		}}
		day := must(s.newDraw(&Errors{Systematics: m.systematics()}, 0).day(t.Context(), 0))
		if got := day.nodes[0].turnsWithInstrument(); got != (ellipticity > 0) {
			t.Errorf("with an ellipticity of %g, the beams turn with the instrument: %v", ellipticity, got)
		}
		holdToPlainSum(t, s, m.systematics(), func(pairs []sdk.Pair, at int) []sdk.Matrix { return plainSum(s, m.response(s), pairs, at) })
	}
}

// The expected values are the SDK's own sums of the terms.
func TestPlanesKeepEveryEncoding(t *testing.T) {
	const antennas = 3
	grid := sdk.Grid{Size: 3, Spacing: 1}
	numbers := func(from, count int) (values []float64) {
		for i := range count {
			values = append(values, scatter(from+i))
		}
		return values
	}
	for _, form := range []sdk.Form{sdk.Scalar, sdk.Diagonal, sdk.Full} {
		length := int(form) * grid.Points()
		for name, p := range map[string]sdk.Pattern{
			"shared":               {Real: numbers(0, length), Imag: numbers(200, length)},
			"one each":             {Real: numbers(0, antennas*length), Imag: numbers(200, antennas*length)},
			"real sums":            {Real: numbers(0, 2*length), Coefficients: []complex128{1, 2, 0, 3, -1, 0.5}},
			"complex coefficients": {Real: numbers(0, 2*length), Coefficients: []complex128{1i, 2, 0, 3 - 1i, -1, 0.5i}},
			"complex sums":         {Real: numbers(0, 2*length), Imag: numbers(200, 2*length), Coefficients: []complex128{1i, 2, 0, 3 - 1i, -1, 0.5i}},
		} {
			p.Grid, p.Form = grid, form
			split := splitPatterns(&p, antennas)
			if form == sdk.Scalar && len(split.planes) > 2 {
				t.Errorf("a scalar pattern, %s, has %d planes", name, len(split.planes))
			}
			for i := range grid.Points() {
				power := 0.0
				for j := range antennas {
					difference := p.Antenna(j).At(i)
					for l, set := range split.planes {
						addScaled(&difference, -set.each()[j][i], &split.matrices[l])
						power += set.each()[j][i] * set.each()[j][i]
					}
					if miss := cmplx.Abs(difference[0][0]) + cmplx.Abs(difference[0][1]) + cmplx.Abs(difference[1][0]) + cmplx.Abs(difference[1][1]); miss > 1e-13 {
						t.Errorf("%s in form %d: antenna %d is off by %g at sample %d", name, form, j, miss, i)
					}
				}
				if got := split.power()[i]; math.Abs(got-power) > 1e-12 {
					t.Errorf("%s in form %d: the power at sample %d is %g, want %g", name, form, i, got, power)
				}
			}
		}
	}
}
