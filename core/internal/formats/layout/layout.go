// Package layout reads the positions of an array's antennas.
package layout

import "errors"

// Site is a place on the Earth, in radians of geodetic latitude and of longitude east.
type Site struct{ Latitude, Longitude float64 }

// Options holds the settings under instrument.layout. Each may be left empty.
type Options struct {
	Coordinates string   // enu, ecef or ecef_offsets
	Unit        string   // m, cm, mm, km, ...
	Columns     []string // the name of each column, such as name, east, north; others are skipped
	Site        *Site
	Wavelength  float64 // in m, for positions that are given in wavelengths
}

// File is what was understood of a layout file.
type File struct {
	Names     []string
	Positions [][3]float64 // east, north and up in m, in the file's order
	Format    string
	Notes     []string
}

// Read reads a layout from a text table or from QUBIC's FITS file.
func Read(path string, options Options) (*File, error) { return nil, errors.New("not written yet") }
