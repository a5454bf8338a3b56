// Package number writes numbers for people: in the terminal, on the page and in verdicts.
// A value ends at the same decimal place as its error, and a zero has no sign.
package number

import (
	"math"
	"strconv"
	"strings"
)

// Unknown stands for a number that is not finite.
const Unknown = "-"

// The words between a value and its error, and between the ends of an interval.
const (
	PlusMinus = " +- "
	To        = " to "
)

const (
	// Numbers of these orders of magnitude are written without an exponent.
	leastPlain, greatestPlain = -6, 6
	// exact is the relative error below which a value counts as having none.
	exact = 1e-6
	// roundoff is the size below which a pure number is what arithmetic left of a zero.
	roundoff = 1e-10
)

func known(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// order returns the power of ten of the first digit of x, once that is rounded to some digits.
func order(x float64, digits int) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
	n, _ := strconv.Atoi(exponent) // 0 for what is not finite
	return n
}

// Precision is a way to write numbers that belong together.
type Precision struct {
	last     int // the power of ten of the last digit
	exponent int // that they are all written with
}

// Of returns the precision that gives scale some significant digits. The others are to be written with it.
// If scale is zero or not known, the largest of them takes its place.
func Of(scale float64, digits int, others ...float64) Precision {
	if !known(scale) {
		scale = 0
	}
	largest := math.Abs(scale)
	for _, x := range others {
		if known(x) {
			largest = max(largest, math.Abs(x))
		}
	}
	if largest == 0 {
		return Precision{}
	} else if scale == 0 {
		scale = largest
	}
	p := Precision{last: order(scale, digits) - digits + 1}
	if size := order(largest, max(order(largest, 17)-p.last+1, 1)); size < leastPlain || size > greatestPlain {
		p.exponent = size
	}
	return p
}

// ofError keeps two digits of an error that starts with 1 or 2, and otherwise one.
func ofError(spread float64, others ...float64) Precision {
	switch leading := strconv.FormatFloat(spread, 'e', 1, 64); {
	case leading < "3":
		return Of(spread, 2, others...)
	case leading >= "9.5": // it rounds up to a 1
		return Of(1.1*spread, 2, others...)
	}
	return Of(spread, 1, others...)
}

// Format writes x.
func (p Precision) Format(x float64) string {
	if !known(x) {
		return Unknown
	}
	x, decimals := x/math.Pow10(p.exponent), p.exponent-p.last
	if decimals < 0 {
		x = math.Round(x/math.Pow10(-decimals)) * math.Pow10(-decimals)
	}
	text := strconv.FormatFloat(x, 'f', max(decimals, 0), 64)
	if strings.Trim(text, "-0.") == "" {
		text = strings.TrimPrefix(text, "-")
	}
	if p.exponent != 0 {
		text += "e" + strconv.Itoa(p.exponent)
	}
	return text
}

// Showing returns p, or a finer precision if x needs that to keep two digits.
func (p Precision) Showing(x float64) Precision {
	if known(x) && x != 0 {
		p.last = min(p.last, order(x, 2)-1)
	}
	return p
}

// Significant writes some significant digits of x.
func Significant[T ~float64](x T, digits int) string {
	return Of(float64(x), digits).Format(float64(x))
}

// Short is Significant without the zeros at its end, for a number that was given and not measured.
func Short[T ~float64](x T, digits int) string {
	mantissa, exponent, scaled := strings.Cut(Significant(x, digits), "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	if scaled {
		return mantissa + "e" + exponent
	}
	return mantissa
}

// Measured writes x and its standard error, as in "1.12 +- 0.03". Without an error it writes three digits.
func Measured(x, standardError float64) string {
	if !known(x) || !known(standardError) || standardError <= exact*math.Abs(x) {
		return Significant(x, 3)
	}
	p := ofError(standardError, x)
	return p.Format(x) + PlusMinus + p.Format(standardError)
}

// OfInterval returns the precision of a value and the ends of its interval, which is that of half its width.
// The value keeps two digits, however wide the interval, and three if there is none.
func OfInterval(x, low, high float64) Precision {
	half := (high - low) / 2
	if !known(half) || half <= exact*math.Abs(x) {
		return Of(x, 3, low, high)
	}
	return ofError(half, x, low, high).Showing(x)
}

// Interval writes the ends of one, as in "1.07 to 1.18".
func (p Precision) Interval(low, high float64) string {
	if !known(low) && !known(high) {
		return Unknown
	}
	return p.Format(low) + To + p.Format(high)
}

// Denoised returns zero for what roundoff leaves of it in a pure number, such as a shift in sigmas.
func Denoised[T ~float64](x T) float64 {
	if math.Abs(float64(x)) < roundoff {
		return 0
	}
	return float64(x)
}

// Shift is Measured for a pure number that may be roundoff.
func Shift[T, U ~float64](x T, standardError U) string {
	return Measured(Denoised(x), Denoised(standardError))
}
