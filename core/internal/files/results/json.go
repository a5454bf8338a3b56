package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"reflect"
	"strconv"
	"strings"

	"github.com/visibias/visibias/core/internal/numeric"
	"github.com/visibias/visibias/internal/fault"
)

// Number is a float64 that is null in JSON, and NaN here, where it is not known.
type Number float64

// Unknown is the Number that is written as null.
var Unknown = Number(math.NaN())

// Known reports whether n is finite.
func (n Number) Known() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// MarshalJSON writes the shortest text that reads back to the same bits.
func (n Number) MarshalJSON() ([]byte, error) {
	return n.append(nil), nil
}

func (n Number) append(text []byte) []byte {
	if !n.Known() {
		return append(text, "null"...)
	}
	return strconv.AppendFloat(text, float64(n), 'g', -1, 64)
}

// UnmarshalJSON reads a number or null.
func (n *Number) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		*n = Unknown
		return nil
	}
	value, err := strconv.ParseFloat(string(data), 64)
	*n = Number(value)
	return err
}

// Values is a list of numbers, each written as a Number is.
type Values []float64

// MarshalJSON writes an array.
func (v Values) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for _, x := range v {
		text = append(Number(x).append(text), ',')
	}
	return append(bytes.TrimSuffix(text, []byte(",")), ']'), nil
}

// UnmarshalJSON reads an array of numbers and nulls.
func (v *Values) UnmarshalJSON(data []byte) error {
	*v = nil
	if string(data) == "null" {
		return nil
	} else if data[0] != '[' {
		return errors.New("an array of numbers is expected")
	}
	*v = Values{}
	for field := range bytes.FieldsFuncSeq(data[1:len(data)-1], func(r rune) bool { return r == ',' || r <= ' ' }) {
		var n Number
		if err := n.UnmarshalJSON(field); err != nil {
			return err
		}
		*v = append(*v, float64(n))
	}
	return nil
}

// Rounded returns values to some significant digits, which keeps long tables short.
func Rounded(values []float64, digits int) Values {
	rounded := make(Values, len(values))
	for i, x := range values {
		rounded[i] = numeric.Round(x, digits)
	}
	return rounded
}

// isNumber reports whether a trimmed line of indented JSON is an element of an array of numbers.
func isNumber(line []byte) bool { return strings.IndexByte("-0123456789n", line[0]) >= 0 }

// Write writes a document as indented JSON, with each array of numbers on one line.
func Write(w io.Writer, document any) error {
	if sweep, ok := document.(*Sweep); ok && len(sweep.Points) > 0 {
		return sweep.write(w)
	}
	text, err := indent(document, "")
	if err == nil {
		_, err = w.Write(append(text, '\n'))
	}
	return err
}

// indent starts each line but the first with a margin of spaces.
func indent(document any, margin string) ([]byte, error) {
	indented, err := json.MarshalIndent(document, margin, "  ")
	if err != nil {
		return nil, err
	}
	out, joining := make([]byte, 0, len(indented)/2), false
	for line := range bytes.SplitSeq(indented, []byte("\n")) {
		trimmed := bytes.TrimLeft(line, " ")
		switch number := isNumber(trimmed); {
		case number && joining:
			out = append(append(out, ' '), trimmed...)
		case number || joining && trimmed[0] == ']':
			out, joining = append(out, trimmed...), number
		case len(out) == 0:
			out = append(out, line...)
		default:
			out, joining = append(append(out, '\n'), line...), false
		}
	}
	return out, nil
}

// MaxBytes is the size of the largest file that Read takes.
const MaxBytes = 1 << 30

// Read reads a document of this or an earlier format. It returns nil if there is no such file.
func Read[T Results | Budget | Reproduction | Sweep | Details](path string) (*T, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > MaxBytes {
		return nil, fault.At(path, 0, "is larger than the limit of 1 GiB for a file of results")
	}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return parse[T](path, data)
}

func parse[T Results | Budget | Reproduction | Sweep | Details](path string, data []byte) (*T, error) {
	document := new(T)
	err := json.Unmarshal(data, document) // it reads on past a value of another type, as a newer format may hold
	switch format := reflect.ValueOf(*document).FieldByName("Format").Int(); {
	case format > Format:
		return nil, fault.At(path, 0, "has format %d, and this visibias reads up to %d; install a newer one", format, Format)
	case err != nil:
		return nil, fault.At(path, 0, "is damaged (%v); run the command that wrote it again", err)
	case format < 1:
		return nil, fault.At(path, 0, "has no format number, so visibias did not write it")
	}
	return document, nil
}
