// Package numeric and its subpackages hold mathematics and machinery that know no physics.
package numeric

import (
	"math"
	"strconv"
)

// Round returns x to some significant decimal digits.
func Round(x float64, digits int) float64 {
	const exactPowers = 22
	// Scaling is quicker than text, and gives the same unless it lands near a tie.
	if shift := float64(digits-1) - math.Floor(math.Log10(math.Abs(x))); digits < 10 && 0 <= shift && shift <= exactPowers {
		scale := math.Pow10(int(shift))
		if whole := math.Round(x * scale); math.Abs(x*scale-whole) < 0.499 {
			return whole / scale
		}
	}
	return roundAsText(x, digits)
}

func roundAsText(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // its own output always parses
	return rounded
}
