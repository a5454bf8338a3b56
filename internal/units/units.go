// Package units reads quantities such as "0.7 deg" and "150 uK sqrt(s)". It
// remembers the unit that was written, so that an answer can be given in it.
package units

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// SpeedOfLight is in m/s.
const SpeedOfLight = 299792458.0

// Quantity is a value converted to the unit that the caller asked for.
type Quantity struct {
	Value float64 // in the unit asked for
	Unit  string  // as it was written; empty for a plain number
	Scale float64 // the size of one Unit, in the unit asked for
}

// InUnit returns value, which is in the unit asked for, as a number of q.Unit.
func (q Quantity) InUnit(value float64) float64 { return value / q.Scale }

// Format writes value, which is in the unit asked for, in q.Unit to six digits.
func (q Quantity) Format(value float64) string {
	return strings.TrimSpace(strconv.FormatFloat(q.InUnit(value), 'g', 6, 64) + " " + q.Unit)
}

// Known reports whether Parse can convert to the named unit.
func Known(name string) bool {
	_, err := parseUnit(name, 1)
	return err == nil
}

var (
	leadingNumber = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`)
	commaDigits   = regexp.MustCompile(`^,\d`)
	typography    = strings.NewReplacer("\u2212", "-", "\u2013", "-")
)

// Parse converts raw, a number or a text such as "42 arcmin", to the unit want.
//
// Any unit that may be written can be wanted: "rad", "m", "Hz", "uK sr", "1/K",
// or "" for a pure number, which may be given in % or ppm. A bare number is
// refused unless it is zero or want is a pure number. The unit lambda stands for
// wavelength, in metres, and is refused if that is 0.
//
// The error quotes raw and gives the remedy. The caller adds the field.
func Parse(raw any, want string, wavelength float64) (Quantity, error) {
	target, err := parseUnit(want, wavelength)
	if err != nil {
		return Quantity{}, fmt.Errorf("cannot convert to %q: %w", want, err)
	}
	text, ok := asText(raw)
	if !ok {
		return Quantity{}, errors.New("must be " + target.describe(want))
	}
	plain := typography.Replace(text)
	digits := leadingNumber.FindString(plain)
	if digits == "" {
		return Quantity{}, fmt.Errorf("%q is not %s", text, target.describe(want))
	}
	name := strings.Join(strings.Fields(plain[len(digits):]), " ")
	if commaDigits.MatchString(name) {
		return Quantity{}, fmt.Errorf("%q has a comma: write decimals with a point, and thousands with no separator", text)
	}
	number, _ := strconv.ParseFloat(digits, 64) // overflow gives Inf, refused below

	if name == "" && target.dimension != (dimension{}) {
		if number != 0 {
			return Quantity{}, fmt.Errorf("%q needs a unit, such as %s", text, target.examples(want))
		}
		name = want
	}
	given, err := parseUnit(name, wavelength)
	if err != nil {
		return Quantity{}, fmt.Errorf("%q: %w; write %s", text, err, target.describe(want))
	}
	if given.dimension != target.dimension {
		return Quantity{}, fmt.Errorf("%q is not %s", text, target.describe(want))
	}
	scale := given.scale / target.scale
	if value := number * scale; scale > 0 && !math.IsInf(value, 0) && !math.IsNaN(value) {
		return Quantity{Value: value, Unit: name, Scale: scale}, nil
	}
	return Quantity{}, fmt.Errorf("%q is beyond the range of numbers", text)
}

func asText(raw any) (string, bool) {
	switch v := raw.(type) {
	case string:
		return strings.TrimSpace(v), true
	case json.Number, float64, int, int64, uint64:
		return fmt.Sprint(v), true
	}
	return "", false
}
