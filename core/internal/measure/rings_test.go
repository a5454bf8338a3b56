package measure

import (
	"testing"

	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/sdk"
)

func TestRingsEqualThePlainSum(t *testing.T) {
	s := dustyScene(t, []instrument.Channel{topHat(150e9, 0.1)}, withSamples(120), withFeeds("linear"))[0]
	onSky := offsets(1, degree, 0, 0)
	for name, m := range map[string]model{
		"Jones":           {jones: jones(0)},
		"offsets on sky":  {onSky: offsets(1, degree, 1, 0), jones: jones(0)},
		"turning offsets": {onInstrument: offsets(2, degree, 1, 0)},
		"all steady":      {pattern: scalarPattern(0), onSky: onSky, jones: jones(0)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			holdToPlainSum(t, s, m.systematics(), func(pairs []sdk.Pair, at int) []sdk.Matrix {
				return plainBand(s, pairs, at, func(float64) model { return m })
			})
			for _, order := range patchOrders[:3] {
				if must(s.fitted.degree(0, order)).polar(order) == nil {
					t.Errorf("patterns of order %d do not take rings", order)
				}
			}
		})
	}
}
