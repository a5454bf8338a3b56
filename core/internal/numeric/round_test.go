package numeric

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestRoundGivesWhatStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := []float64{0, math.Copysign(0, -1), 0.12345, 1234.5, 9999.5, 0.001, 1000, math.Nextafter(1000, 0), math.Inf(1)}
	for range 10000 {
		values = append(values, roundAsText(random.NormFloat64()*math.Pow10(random.IntN(40)-30), 1+random.IntN(17)))
	}
	for digits := 1; digits <= 14; digits++ {
		for _, x := range values {
			if got, want := Round(x, digits), roundAsText(x, digits); math.Float64bits(got) != math.Float64bits(want) {
				t.Fatalf("%v to %d digits is %v, want %v", x, digits, got, want)
			}
		}
	}
}
