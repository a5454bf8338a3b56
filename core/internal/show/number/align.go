package number

import (
	"regexp"
	"strings"
)

// pair matches a number or a bound, and any error or other end. Its groups are
// the whole part and the fraction of the first, the word between, and the same of the second.
var pair = regexp.MustCompile(`^((?:[<>] )?-?\d+)([.e][-\de]+)?(?:( \+- | to )(-?\d+)([.e][-\de]+)?)?$`)

// Padding is what fills the place of a digit, and of a decimal point.
type Padding struct{ Digit, Point string }

// Align pads a column so that its decimal points line up once it is set flush right, and so do its errors.
// Cells that are not numbers stay as they are.
func Align(column []string, pad Padding) []string {
	var widest [6]string
	parts := make([][]string, len(column))
	for i, cell := range column {
		parts[i] = pair.FindStringSubmatch(cell)
		for g, part := range parts[i] {
			if len(part) > len(widest[g]) {
				widest[g] = part
			}
		}
	}
	aligned := make([]string, len(column))
	for i, part := range parts {
		if aligned[i] = column[i]; part == nil {
			continue
		}
		room := func(g int) string {
			missing := widest[g][len(part[g]):]
			if rest, ok := strings.CutPrefix(missing, "."); ok {
				return pad.Point + strings.Repeat(pad.Digit, len(rest))
			} else if g == 3 && missing != "" { // two spaces, and a sign about as wide as a digit
				return pad.Point + strings.Repeat(pad.Digit, len(missing)-2) + pad.Point
			}
			return strings.Repeat(pad.Digit, len(missing))
		}
		aligned[i] = part[1] + part[2] + room(2) + part[3] + room(3) + room(4) + part[4] + part[5] + room(5)
	}
	return aligned
}
