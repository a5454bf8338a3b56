package number

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

var nan = math.NaN()

// The expected texts are rounded by hand.
func TestNumbersAsAReaderSeesThem(t *testing.T) {
	interval := func(x, low, high float64) string {
		p := OfInterval(x, low, high)
		return p.Format(x) + ", " + p.Interval(low, high)
	}
	for i, c := range [][2]string{
		{Measured(1.1234, 0.03), "1.12 +- 0.03"},
		{Measured(0.040612, 0.00171), "0.0406 +- 0.0017"},
		{Measured(0.00107, 6.9e-5), "0.00107 +- 0.00007"},
		{Measured(0.5, 0.0996), "0.50 +- 0.10"},
		{Measured(0.5, 0.097), "0.50 +- 0.10"},
		{Measured(1707.4, 283.3), "1710 +- 280"},
		{Measured(-0.0004, 0.03), "0.00 +- 0.03"},
		{Measured(-2.161e-20, 0.67), "0.0 +- 0.7"},
		{Measured(-4, 600), "0 +- 600"},
		{Measured(3.14e-9, 4e-10), "3.1e-9 +- 0.4e-9"},
		{Measured(0.123456, 0), "0.123"},
		{Measured(0.123456, 1e-17), "0.123"},
		{Measured(0.123456, nan), "0.123"},
		{Measured(nan, 1), "-"},
		{Shift(-2.161e-20, 3e-21), "0"},
		{Significant(math.Copysign(0, -1), 3), "0"},
		{Significant(0.09996, 3), "0.100"},
		{Significant(3.7e-5, 2), "0.000037"},
		{Significant(9.996e-9, 3), "1.00e-8"},
		{Significant(12345678.0, 3), "1.23e7"},
		{Significant(math.Inf(1), 3), "-"},
		{Short(150.0, 5), "150"},
		{Short(0.002, 3), "0.002"},
		{Short(1e-12, 3), "1e-12"},
		{Of(0.6708, 3).Format(-2.161e-20), "0.000"},
		{Of(nan, 3, 12.345).Format(12.345), "12.3"},
		{interval(1.1234, 1.0712, 1.1789), "1.12, 1.07 to 1.18"},
		{interval(0.012234, 0.01102, 0.01349), "0.0122, 0.0110 to 0.0135"},
		{interval(0.0432, 0.004, 0.19), "0.043, 0.004 to 0.190"},
		{interval(1.1234, nan, nan), "1.12, -"},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: got %q, want %q", i, c[0], c[1])
		}
	}
}

func TestAnyValueEndsWhereItsErrorDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		spread := math.Pow(10, 40*random.Float64()-20)
		x := spread * random.NormFloat64() * math.Pow(10, 8*random.Float64()-4)
		text := Measured(x, spread)
		first, second, _ := strings.Cut(text, PlusMinus)
		value, _ := strconv.ParseFloat(first, 64)
		written, _ := strconv.ParseFloat(second, 64)
		_, tail, _ := strings.Cut(first, ".")
		_, errorTail, _ := strings.Cut(second, ".")
		if len(tail) != len(errorTail) || math.Abs(value-x) > 0.17*spread || math.Abs(written/spread-1) > 0.17 || value == 0 && first[0] == '-' {
			t.Fatalf("%g with an error of %g is written %q", x, spread, text)
		}
	}
}

func TestAColumnLinesUp(t *testing.T) {
	var got string
	for _, cell := range Align([]string{"1710 +- 280", "-0.0406 +- 0.0017", "> 5", "3.1e-9", "-"}, Padding{" ", " "}) {
		got += fmt.Sprintf("\n%21s|", cell)
	}
	const want = `
1710      +- 280     |
  -0.0406 +-   0.0017|
 > 5                 |
   3.1e-9            |
                    -|`
	if got != want {
		t.Errorf("got%s\nwant%s", got, want)
	}
}
