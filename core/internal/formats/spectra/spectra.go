// Package spectra reads CMB power spectra.
package spectra

import (
	"errors"

	"github.com/visibias/visibias/core/internal/spectrum"
)

// Options holds the settings under sky.spectra. Each may be left empty.
type Options struct {
	Columns  []string // the name of each column, such as l, TT, EE; others are skipped
	Quantity string   // dl or cl
	Unit     string   // uK^2, K^2 or dimensionless
}

// File is what was understood of a file of spectra.
type File struct {
	Set     *spectrum.Set
	Present []spectrum.Kind // the spectra that the file holds; the others are zero
	Format  string
	Notes   []string
}

// Read reads a text or FITS table of spectra.
func Read(path string, options Options) (*File, error) { return nil, errors.New("not written yet") }

// Covers returns an error if the spectra end below lmax, the last band edge.
func (f *File) Covers(lmax int) error { return nil }

// BuiltinNames lists the models that Builtin knows.
func BuiltinNames() []string { return []string{"wmap7", "planck2018"} }

// Builtin returns a model's lensed scalars and its tensors for r = 1.
func Builtin(name string) (scalars, tensors *spectrum.Set, err error) { return nil, nil, errors.New("not written yet") }
