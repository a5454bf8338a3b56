// Package fault marks the errors that a user can mend by changing an input.
// The command line exits with 2 for those and with 1 for any other.
package fault

import (
	"errors"
	"fmt"
	"strings"
)

// Input is a fault in a file, a flag or a setting. It prints as
//
//	study.yaml:14: systematics[0].params.rms: "0.7" needs a unit, such as deg
//
// and leaves out the parts that are not known.
type Input struct {
	File    string
	Line    int    // counted from 1; 0 if not known
	Field   string // a study key or a column
	Message string // what is wrong, and the remedy
}

func (e *Input) Error() string {
	var parts []string
	switch {
	case e.File != "" && e.Line > 0:
		parts = append(parts, fmt.Sprintf("%s:%d", e.File, e.Line))
	case e.File != "":
		parts = append(parts, e.File)
	}
	if e.Field != "" {
		parts = append(parts, e.Field)
	}
	return strings.Join(append(parts, e.Message), ": ")
}

// At returns a fault at a line of a file, or in the whole file if line is 0.
func At(file string, line int, format string, args ...any) error {
	return &Input{File: file, Line: line, Message: fmt.Sprintf(format, args...)}
}

// Field returns a fault in a study key, such as "bands.edges". The study adds
// the file and the line on the way out.
func Field(key, format string, args ...any) error {
	return &Input{Field: key, Message: fmt.Sprintf(format, args...)}
}

// IsInput reports whether err is, or wraps, an Input.
func IsInput(err error) bool {
	var in *Input
	return errors.As(err, &in)
}
