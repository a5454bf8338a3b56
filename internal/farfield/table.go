package farfield

import (
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"slices"
	"strings"

	"github.com/visibias/visibias/internal/fault"
	"github.com/visibias/visibias/internal/textfile"
	"github.com/visibias/visibias/internal/units"
)

// AngleUnit is a user's choice of the unit of a table's angles.
type AngleUnit struct {
	Radians float64 // in one unit; 0 leaves it to the file
	Setting string  // what a message should ask for
}

// Scale returns the radians in one unit of a column of angles from the axis. With no
// unit from the user or the header, angles that pass pi but not 180 are in degrees.
func (u AngleUnit) Scale(file string, column textfile.Column, angles []float64) (scale float64, notes []string, err error) {
	largest := max(slices.Max(angles), -slices.Min(angles))
	switch {
	case u.Radians > 0:
		return u.Radians, nil, nil
	case column.Unit != "":
		q, err := units.Parse("1 "+column.Unit, "rad", 0)
		if err != nil {
			return 0, nil, fault.At(file, 0, "column %s is in %q, which is no unit of angle; set %s", column.Name, column.Unit, u.Setting)
		}
		return q.Value, nil, nil
	case largest > 3.2 && largest <= 180:
		return degree, []string{fmt.Sprintf("the angles have no unit; they reach %.4g, so they are read as degrees", largest)}, nil
	}
	return 0, nil, fault.At(file, 0, "the angles reach %.4g and have no unit; head the column \"theta [deg]\", or set %s to deg, rad or arcmin",
		largest, u.Setting)
}

const (
	polarizations = `(co|cross|cx|cr|xp|x)(?:pol(?:ar)?)?`
	parts         = `(re|real|im|imag|amp|amplitude|mag|magnitude|abs|dbi?|phase|ph|arg)`
)

var (
	partAfter  = regexp.MustCompile(`^e?` + polarizations + parts + `?$`)
	partBefore = regexp.MustCompile(`^` + parts + `e?` + polarizations + `$`)
	partNames  = map[string]string{"": "re", "real": "re", "imag": "im", "amplitude": "amp", "mag": "amp",
		"magnitude": "amp", "abs": "amp", "dbi": "db", "ph": "phase", "arg": "phase"}
)

// roleOf returns "theta", "phi", a part of the field such as "co re" or "cross phase", or "".
func roleOf(column textfile.Column) string {
	switch textfile.Key(column.Name) {
	case "theta", "θ":
		return "theta"
	case "phi", "φ":
		return "phi"
	}
	for _, key := range []string{textfile.Key(column.Name), textfile.Key(column.Name + column.Unit)} {
		var polarization, part string
		if match := partAfter.FindStringSubmatch(key); match != nil && key != "x" {
			polarization, part = match[1], match[2]
		} else if match := partBefore.FindStringSubmatch(key); match != nil {
			part, polarization = match[1], match[2]
		} else {
			continue
		}
		if polarization != "co" {
			polarization = "cross"
		}
		if name, ok := partNames[part]; ok {
			part = name
		}
		if strings.HasPrefix(textfile.Key(column.Unit), "db") {
			part = "db"
		}
		return polarization + " " + part
	}
	return ""
}

func isKnown(column textfile.Column) bool { return roleOf(column) != "" }

// IsTable reports whether a table's header names a part of a co-polar field.
func IsTable(t *textfile.Table) bool {
	header := t.Header(isKnown)
	return header != nil && slices.ContainsFunc(header.Columns, func(c textfile.Column) bool { return strings.HasPrefix(roleOf(c), "co ") })
}

const expectedHeader = "head its columns theta [deg], phi [deg], co_re, co_im, cross_re, cross_im"

// patternTable is the columns of a pattern's table, by role.
type patternTable struct {
	file   string
	values map[string][]float64
	labels map[string]textfile.Column
}

// FromTable returns the pattern in a table of theta, phi, co and cross. Each field is a
// real column, real and imaginary parts, or an amplitude or dB with a phase. A table
// without phi is round, and one without cross has none.
func FromTable(t *textfile.Table, unit AngleUnit) (*Pattern, error) {
	table, notes, err := readColumns(t)
	if err != nil {
		return nil, err
	}
	thetas := table.values["theta"]
	thetaScale, scaleNotes, err := unit.Scale(t.File, table.labels["theta"], thetas)
	if err != nil {
		return nil, err
	}
	phiScale, err := table.scaleOr("phi", thetaScale, unit.Setting)
	if err != nil {
		return nil, err
	}
	samples := make([]sample, len(thetas))
	for i := range samples {
		samples[i] = sample{theta: thetas[i] * thetaScale, phi: table.value("phi", i) * phiScale, line: t.Rows[i].Line}
	}
	for c, polarization := range []string{"co", "cross"} {
		if err := table.readField(polarization, func(i int, f complex128) { samples[i].field[c] = f }); err != nil {
			return nil, err
		}
	}
	p, err := newPattern(t.File, samples)
	if err != nil {
		return nil, err
	}
	p.Notes = slices.Concat(t.Notes, notes, scaleNotes, p.Notes)
	return p, nil
}

func readColumns(t *textfile.Table) (table patternTable, notes []string, err error) {
	header := t.Header(isKnown)
	if err := t.Check(header); err != nil {
		return table, nil, err
	}
	if header == nil {
		names := map[int]string{4: "theta phi co cross", 6: "theta phi co_re co_im cross_re cross_im"}[t.Width]
		notes, header = []string{"no header: the columns are taken as " + names}, &textfile.Header{}
		for name := range strings.FieldsSeq(names) {
			header.Columns = append(header.Columns, textfile.Column{Name: name})
		}
	}
	if len(header.Columns) != t.Width {
		return table, nil, fault.At(t.File, header.Line, "no header names the %d columns of this pattern; %s", t.Width, expectedHeader)
	}
	table = patternTable{t.File, map[string][]float64{}, map[string]textfile.Column{}}
	for c, column := range header.Columns {
		role := roleOf(column)
		if role == "" || table.values[role] != nil {
			return table, nil, fault.At(t.File, header.Line, "column %q is unknown or comes twice; %s", column.Name, expectedHeader)
		}
		if table.values[role], err = t.Floats(c, column.Name); err != nil {
			return table, nil, err
		}
		table.labels[role] = column
	}
	if !table.has("theta") || !table.has("co re") && !table.has("co amp") && !table.has("co db") {
		return table, nil, fault.At(t.File, header.Line, "a pattern needs theta and a co-polar field; %s", expectedHeader)
	}
	return table, notes, nil
}

func (t patternTable) has(role string) bool { return t.values[role] != nil }

func (t patternTable) value(role string, row int) float64 {
	if !t.has(role) {
		return 0
	}
	return t.values[role][row]
}

// scaleOr returns the radians in one unit of a column, or fallback if it states none.
func (t patternTable) scaleOr(role string, fallback float64, setting string) (float64, error) {
	if t.labels[role].Unit == "" {
		return fallback, nil
	}
	scale, _, err := AngleUnit{Setting: setting}.Scale(t.file, t.labels[role], t.values[role])
	return scale, err
}

// readField gives set the complex field of each row.
func (t patternTable) readField(polarization string, set func(row int, f complex128)) error {
	re, db, phase := polarization+" re", polarization+" db", polarization+" phase"
	if t.has(re) && polarization == "co" && !t.has("co im") && slices.Min(t.values[re]) < -max(3, 1.5*slices.Max(t.values[re])) {
		return fault.At(t.file, 0, "column %s looks like decibels; if it is, head it \"co [dB]\"", t.labels[re].Name)
	}
	phaseScale, err := t.scaleOr(phase, 0, "its unit to deg or rad")
	if err != nil {
		return err
	}
	if phases := t.values[phase]; phaseScale == 0 && phases != nil {
		if largest := max(slices.Max(phases), -slices.Min(phases)); largest > 0 && largest <= 2*math.Pi {
			return fault.At(t.file, 0, "column %s has no unit; head it \"%[1]s [deg]\" or \"%[1]s [rad]\"", t.labels[phase].Name)
		}
		phaseScale = degree
	}
	for i := range t.values["theta"] {
		f := complex(t.value(re, i), t.value(polarization+" im", i))
		switch {
		case t.has(re):
		case t.has(db):
			f = complex(math.Pow(10, t.value(db, i)/20), 0)
		default:
			f = complex(t.value(polarization+" amp", i), 0)
		}
		if !t.has(polarization + " im") {
			f *= cmplx.Rect(1, t.value(phase, i)*phaseScale)
		}
		set(i, f)
	}
	return nil
}
