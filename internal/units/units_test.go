package units

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

// The expected values follow from the definitions of the units.
func TestParse(t *testing.T) {
	const wavelength = 0.002
	for _, c := range []struct {
		want      string
		value     float64
		spellings []any
	}{
		{"rad", 0.7 * math.Pi / 180, []any{"0.7deg", "0.7 °", "42 arcmin", "42'", `2520"`, " .7 DEG ", "7e-1\u00a0degrees"}},
		{"deg", -90, []any{"-90 deg", "\u221290°"}},
		{"rad", 0, []any{0, "0", 0.0, "0 deg"}},
		{"uK", 15, []any{"15 uK", "15\u00b5K", "15 \u03bcK", "0.015 mK", "1.5e-5 K", "15 muK"}},
		{"uK sqrt(s)", 150, []any{"150 uK sqrt(s)", "150 µK√s", "0.15 mK s^1/2", "150 uK*s**0.5", "150 uK.rts", "150 uK-rt(s)", "150 UK SQRT(S)"}},
		{"uK sqrt(s)", 60, []any{"1 uK sqrt(h)"}},
		{"m", 0.014, []any{"14 mm", "1.4cm", "7 lambda", "7λ", "7 wavelengths"}},
		{"m^2", 1e-4, []any{"1 cm^2", "100 mm²", "1 cm2", "25 lambda^2"}},
		{"s", 172800, []any{"2 d", "2d", "48 h", "2880 min", "2 days"}},
		{"Hz", 1.5e11, []any{"150 GHz", "150ghz", "150000 MHZ", "0.15 THz"}},
		{"Hz", 0.01, []any{"10 mHz"}},
		{"uK sr", 2e6, []any{"2 K sr", "2 K rad^2"}},
		{"B", 1 << 30, []any{"1 GiB", "1.073741824 GB"}},
		{"1/K", 0.02, []any{"2 %/K", "0.02 1/K", "0.02/K", "20 ppm/mK", "0.02 K^-1"}},
		{"rad/s", math.Pi / 3600, []any{"180 deg/h", "3 deg / min"}},
		{"", 0.05, []any{0.05, "5%", "5 percent", "5e-2", json.Number("0.05"), "50000 ppm"}},
		{"1", 3, []any{3, int64(3), uint64(3)}},
	} {
		for _, raw := range c.spellings {
			q, err := Parse(raw, c.want, wavelength)
			if err != nil || math.Abs(q.Value-c.value) > 1e-14*math.Abs(c.value) {
				t.Errorf("Parse(%#v, %q) = %v, %v; want %v", raw, c.want, q.Value, err, c.value)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		raw           any
		want, message string
	}{
		{0.7, "rad", `"0.7" needs a unit, such as deg or arcmin`},
		{"3 m", "rad", `"3 m" is not an angle`},
		{"3 deg", "", "is not a finite number"},
		{"3 dge", "rad", `unknown unit "dge"`},
		{"0,7 deg", "rad", "write decimals with a point"},
		{"1 500 m", "m", "unknown unit"},
		{"5 1 m", "m", "unknown unit"},
		{"1/30 deg", "rad", "unknown unit"},
		{"1.2.3 m", "m", "unknown unit"},
		{"1d2h", "s", "is not a time"},
		{"10 mhz", "Hz", "unknown unit"},
		{"1 Ms", "s", "unknown unit"},
		{"150 uK/sqrt(Hz)", "uK sqrt(s)", "such as uK sqrt(s)"},
		{"-30 dB", "", "amplitude or of a power"},
		{"2 lambda", "m", "no wavelength"},
		{math.NaN(), "", "is not a finite number"},
		{"1e999 m", "m", "beyond the range"},
		{true, "s", "must be a time"},
		{"1 m", "furlong", `cannot convert to "furlong"`},
	} {
		if _, err := Parse(c.raw, c.want, 0); err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("Parse(%#v, %q): got %v, want %s", c.raw, c.want, err, c.message)
		}
	}
}

func TestAnswersComeInTheUnitThatWasWritten(t *testing.T) {
	q, err := Parse("42arcmin", "rad", 0)
	if got := q.Format(math.Pi / 180); err != nil || got != "60 arcmin" {
		t.Errorf("one degree is %q, %v", got, err)
	}
	if !Known("uK sr") || Known("furlong") {
		t.Error("Known does not tell units from other words")
	}
}

func FuzzParse(f *testing.F) {
	f.Add("150 µK√s", "uK sqrt(s)")
	f.Add("2.5e-1 %/K", "1/K")
	f.Add("7.89 lambda^2", "m2")
	f.Fuzz(func(t *testing.T, text, want string) {
		q, err := Parse(text, want, 0.002)
		if err == nil && (math.IsNaN(q.Value) || math.IsInf(q.Value, 0) || q.Scale <= 0 || !Known(q.Unit)) {
			t.Errorf("Parse(%q, %q) = %+v", text, want, q)
		}
	})
}
