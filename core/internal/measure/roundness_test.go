package measure

import (
	"math"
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
