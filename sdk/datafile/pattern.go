package datafile

import (
	"github.com/visibias/visibias/internal/farfield"
	"github.com/visibias/visibias/internal/fault"
	"github.com/visibias/visibias/internal/grasp"
	"github.com/visibias/visibias/internal/textfile"
	"github.com/visibias/visibias/internal/units"
)

// PatternOptions settles what a pattern's file leaves open. Errors ask for the
// parameters cut_set and angle_unit, so a plugin should give them those names.
type PatternOptions struct {
	// CutSet chooses, from 1, among the sets of cuts of a GRASP file that has several.
	CutSet int
	// Frequency, in Hz, chooses the set if CutSet is 0 and the cuts' titles state frequencies.
	Frequency float64
	// AngleUnit, such as "deg", "rad" or "arcmin", is the unit of a table's angles.
	AngleUnit string
}

// Pattern is the complex far field of a feed polarized along x, in Ludwig's third
// definition. It is safe for concurrent use.
type Pattern struct{ pattern *farfield.Pattern }

// ReadPattern reads GRASP cuts with ICOMP 1, 2 or 3, or a text table of theta, phi,
// co and cross. Cuts that do not go round the axis, such as phi = 0, 45 and 90 deg,
// are completed by symmetry about the E and H planes. The pattern of a feed that is
// polarized along y is turned to x.
func ReadPattern(path string, options PatternOptions) (*Pattern, error) {
	text, err := textfile.ReadText(path)
	if err != nil {
		return nil, err
	}
	read := patternTable
	if grasp.Is(text) {
		read = patternCuts
	}
	pattern, err := read(path, text, options)
	if err != nil {
		return nil, err
	}
	return &Pattern{pattern}, nil
}

func patternCuts(path, text string, options PatternOptions) (*farfield.Pattern, error) {
	sets, err := grasp.Parse(path, text)
	if err != nil {
		return nil, err
	}
	at, err := farfield.ChooseSet(path, sets, options.CutSet, options.Frequency, "cut_set")
	if err != nil {
		return nil, err
	}
	return farfield.FromCuts(path, sets[at])
}

func patternTable(path, text string, options PatternOptions) (*farfield.Pattern, error) {
	unit := farfield.AngleUnit{Setting: "angle_unit"}
	if options.AngleUnit != "" {
		q, err := units.Parse("1 "+options.AngleUnit, "rad", 0)
		if err != nil {
			return nil, fault.Field(unit.Setting, "%q is not a unit of angle, such as deg, rad or arcmin", options.AngleUnit)
		}
		unit.Radians = q.Value
	}
	table, err := textfile.Parse(path, text)
	if err != nil {
		return nil, err
	}
	return farfield.FromTable(table, unit)
}

// At returns the co-polar (x) and cross-polar (y) field at theta from the axis and phi
// from x towards y, in radians. co is 1 on the axis; both are 0 beyond MaxTheta. The
// field is interpolated by cubics in theta and by a Fourier series in phi.
func (p *Pattern) At(theta, phi float64) (co, cross complex128) { return p.pattern.At(theta, phi) }

// MaxTheta returns the largest angle from the axis that every cut reaches, in radians.
func (p *Pattern) MaxTheta() float64 { return p.pattern.MaxTheta }
