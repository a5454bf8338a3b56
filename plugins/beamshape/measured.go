package beamshape

import (
	"cmp"
	"math"

	"github.com/visibias/visibias/plugins/internal/scatter"
	"github.com/visibias/visibias/sdk"
	"github.com/visibias/visibias/sdk/datafile"
)

// measuredPattern is a far field from a file, which stands in for the nominal beam.
type measuredPattern struct {
	file    string
	options datafile.PatternOptions
	scale   float64
	radius  float64 // where the taper has ended

	field   *datafile.Pattern
	nominal *sdk.Beam
}

func (m *measuredPattern) parameters() []sdk.Parameter {
	return []sdk.Parameter{
		{
			Name: "pattern", Value: &m.file, File: true,
			Doc: "The measured co- and cross-polar field of a feed polarized along x, as GRASP cuts or a text table. " +
				"It becomes the true beam, while the fit keeps the nominal one.",
		},
		{
			Name: "pattern_scale", Value: &m.scale, Default: 1.0, Example: 1.0, Min: 0.0,
			Amplitude: true, Search: [2]float64{1e-4, 10},
			Doc: "Factor on the difference between the measured pattern and the nominal beam.",
		},
		{
			Name: "pattern_radius", Value: &m.radius, Unit: "rad", Min: 0.0,
			Doc: "The measured pattern blends smoothly into the nominal beam between 0.55 and 0.85 of this angle, such as 40 deg. " +
				"By default it is 6 field sigmas, or the end of the cuts if that is nearer.",
		},
		{
			Name: "cut_set", Value: &m.options.CutSet, Min: 1,
			Doc: "Which set of cuts to take, from 1, if a GRASP file has several and does not state their frequencies.",
		},
		{
			Name: "angle_unit", Value: &m.options.AngleUnit, Enum: []string{"deg", "rad", "arcmin"},
			Doc: "The unit of the angles in a pattern's table, if its header gives none.",
		},
	}
}

func (m *measuredPattern) read(setup *sdk.Setup) error {
	if m.file == "" {
		return nil
	}
	const speedOfLight = 299792458
	m.options.Frequency, m.nominal = speedOfLight/setup.Wavelength, &setup.Beam
	var err error
	if m.field, err = datafile.ReadPattern(m.file, m.options); err != nil {
		return sdk.Blame("pattern", "%v", err)
	}
	end := m.field.MaxTheta()
	if m.radius > end*(1+1e-9) {
		return sdk.Blame("pattern_radius", "the pattern ends at %.4g deg: give at most that", end/scatter.Degree)
	}
	m.radius = cmp.Or(m.radius, min(end, 6*setup.Beam.Sigma))
	return nil
}

func (m *measuredPattern) inUse() bool { return m.field != nil && m.scale != 0 }

// departure returns the tapered difference of the measured pattern from the
// nominal beam. The y feed is the x feed turned by 90 degrees.
func (m *measuredPattern) departure(x, y float64) sdk.Matrix {
	r, phi := math.Hypot(x, y), math.Atan2(y, x)
	if r >= m.radius {
		return sdk.Matrix{}
	}
	// The taper is within 3e-7 of 1 inside 0.4 of the radius, and of 0 at the radius.
	taper := complex(math.Erfc((r/m.radius-0.7)/(0.06*math.Sqrt2))/2, 0)
	nominal := complex(m.nominal.At(r), 0)
	coX, crossX := m.field.At(r, phi)
	coY, crossY := m.field.At(r, phi-math.Pi/2)
	return sdk.Matrix{{taper * (coX - nominal), taper * crossX}, {-taper * crossY, taper * (coY - nominal)}}
}

func (m *measuredPattern) planes(grid sdk.Grid) sdk.Planes {
	return sdk.SamplePlanes(grid, m.departure)
}
