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
	text := append(make([]byte, 0, 8*len(v)+2), '[')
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
	*v = make(Values, 0, bytes.Count(data, []byte(","))+1)
	for rest := bytes.TrimSpace(data[1 : len(data)-1]); len(rest) > 0; {
		var field []byte
		var n Number
		if field, rest, _ = bytes.Cut(rest, []byte(",")); !n.readShort(field) {
			if err := n.UnmarshalJSON(bytes.TrimSpace(field)); err != nil {
				return err
			}
		}
		*v = append(*v, float64(n))
	}
	return nil
}

// readShort reads a decimal of up to 15 digits with no exponent, as most in details.json are. Its digits
// and its power of ten are then exact, so that their quotient is rounded as strconv would round it.
func (n *Number) readShort(text []byte) bool {
	whole, scale, sign, digits := 0.0, 0.0, 1.0, 0
	for _, c := range text {
		switch {
		case '0' <= c && c <= '9' && digits < 15:
			whole, scale, digits = 10*whole+float64(c-'0'), 10*scale, digits+1
		case c == '.':
			scale = 1
		case c == '-':
			sign = -1
		case c != ' ':
			return false
		}
	}
	*n = Number(sign * whole / max(scale, 1))
	return digits > 0
}

// Rounded returns values to some significant digits, which keeps long tables short.
func Rounded(values []float64, digits int) Values {
	rounded := make(Values, len(values))
	for i, x := range values {
		rounded[i] = numeric.Round(x, digits)
	}
	return rounded
}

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

// indent is json.MarshalIndent but for arrays of numbers. Each line but the first starts with a margin.
func indent(document any, margin string) ([]byte, error) {
	compact, err := json.Marshal(document)
	if err != nil {
		return nil, err
	}
	out, depth := make([]byte, 0, len(compact)*5/4), 0
	newLine := func() { out = append(out, "\n"+margin+strings.Repeat("  ", depth)...) }
	for rest := compact; len(rest) > 0; {
		c, size := rest[0], 1
		switch c {
		case '"':
			for ; rest[size] != '"'; size++ {
				if rest[size] == '\\' {
					size++
				}
			}
			size++
			out = append(out, rest[:size]...)
		case '[', '{':
			if end := bytes.IndexAny(rest[1:], `[]{}"tf`) + 1; rest[end] == ']' && c == '[' || rest[1] == '}' {
				size = end + 1
				out = append(out, bytes.ReplaceAll(rest[:size], []byte(","), []byte(", "))...)
				break
			}
			out, depth = append(out, c), depth+1
			newLine()
		case ']', '}':
			depth--
			newLine()
			out = append(out, c)
		case ',':
			out = append(out, c)
			newLine()
		case ':':
			out = append(out, ": "...)
		default:
			out = append(out, c)
		}
		rest = rest[size:]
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
	switch d := any(document).(type) {
	case *Results:
		if d.Verdict != nil {
			d.Verdict.complete(d.Study)
		}
	case *Budget:
		d.complete(d.Study)
	}
	return document, nil
}
