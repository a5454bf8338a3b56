// Package beamfile reads the round power profile of a beam.
package beamfile

import "errors"

// Options holds the settings under instrument.beam. Each may be left empty.
type Options struct {
	Frequency float64 // instrument.frequency, in Hz
	AngleUnit string  // deg, rad or arcmin
	Quantity  string  // power, field or db
	CutSet    int     // counted from 1
}

// File is what was understood of a beam file.
type File struct {
	Theta  []float64 // rising from 0, in radians
	Power  []float64 // 1 on the axis
	FWHM   float64   // of the power, in radians
	Format string
	Notes  []string
}

// Read reads a text table, QUBIC's FITS file or GRASP cuts.
func Read(path string, options Options) (*File, error) { return nil, errors.New("not written yet") }
