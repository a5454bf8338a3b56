// Package datafile reads the measurements that a plugin may be given: tables of
// values and far-field patterns. It accepts the encodings, separators and
// spellings of numbers that the host does, and its errors name the file and line.
package datafile

import "errors"

// Table is a text table with named columns.
type Table struct{}

var errPending = errors.New("datafile: not written yet")

// ReadTable reads a table whose columns are named in a header.
func ReadTable(path string) (*Table, error) { return nil, errPending }

// Len returns the number of rows.
func (t *Table) Len() int { return 0 }

// Columns returns the names of the columns in lower case, without their units.
func (t *Table) Columns() []string { return nil }

// Has reports whether the table has a column. Letter case does not matter.
func (t *Table) Has(column string) bool { return false }

// Unit returns the unit in a column's header, as "deg" in "dx [deg]", or "".
func (t *Table) Unit(column string) string { return "" }

// Text returns the cells of a column.
func (t *Table) Text(column string) ([]string, error) { return nil, errPending }

// Floats returns the finite numbers of a column as written, in the header's unit.
func (t *Table) Floats(column string) ([]float64, error) { return nil, errPending }

// Errorf returns an error that names the file and the line of a row, counted from
// 0, or the line of the header if row is negative.
func (t *Table) Errorf(row int, format string, args ...any) error { return errPending }
