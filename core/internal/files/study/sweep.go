package study

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/visibias/visibias/core/internal/numeric"
	"github.com/visibias/visibias/internal/units"
)

// MaxPoints is the largest number of combinations in a sweep.
const MaxPoints = 1000

// Sweep is a study at every combination of the values of some keys. The study need not be whole without them.
type Sweep struct {
	Axes   []Axis
	source source
	over   []string
}

// Axis is a key that is swept.
type Axis struct {
	Key    string
	Values []Value
}

// Value is one of an axis.
type Value struct {
	Label   string // as it was written, less any quotes round it
	Plain   any    // as JSON holds it
	written string
}

// LoadSweep reads a study as Load does, and its axes. Each of over is "key.path=value,value",
// with the values as in a YAML list. Only Sweep.Study checks the study.
func LoadSweep(path string, overrides, over []string) (*Sweep, error) {
	s, err := readSource(path, overrides)
	if err != nil {
		return nil, err
	}
	return newSweep(*s, over)
}

func newSweep(s source, over []string) (*Sweep, error) {
	if len(over) == 0 {
		return nil, overFlag.fault("", "a sweep needs a key and its values, as in --over seed=1,2,3")
	}
	if _, err := s.document(); err != nil { // no point is to blame for the file or for --set
		return nil, err
	}
	w := &Sweep{source: s, over: slices.Clone(over)}
	for _, setting := range over {
		axis, err := readAxis(setting)
		if err != nil {
			return nil, err
		}
		for _, earlier := range w.Axes {
			switch own, other := dotted(axis.Key), dotted(earlier.Key); {
			case own == other:
				return nil, overFlag.fault(axis.Key, "is swept twice; give all its values in one --over")
			case strings.HasPrefix(other, own+"."):
				return nil, overFlag.fault(axis.Key, "would replace %s, which is swept before it; give it first", earlier.Key)
			}
		}
		if w.Axes = append(w.Axes, axis); w.Points() > MaxPoints {
			return nil, overFlag.fault(axis.Key, "brings the sweep to %d points, and the limit is %d; give fewer values, or split it into several sweeps", w.Points(), MaxPoints)
		}
	}
	return w, nil
}

func dotted(key string) string { return strings.ToLower(bracketIndex.Replace(key)) }

var emptyItem = regexp.MustCompile(`(^|,)\s*(,|$)`)

func readAxis(setting string) (Axis, error) {
	key, values, found := strings.Cut(setting, "=")
	axis := Axis{Key: strings.TrimSpace(key)}
	if !found || slices.Contains(strings.Split(dotted(axis.Key), "."), "") || !utf8.ValidString(setting) || strings.ContainsFunc(axis.Key, unicode.IsControl) {
		return axis, overFlag.fault("", "%s is not of the form key.path=value,value, as in noise.time=100d,365d", quote(setting))
	}
	// On one line, the column of each item says where its text starts.
	values = strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) {
			return ' '
		}
		return r
	}, values))
	text := "[" + values + "]"
	list, err := readYAML(overFlag.file, text)
	var document yaml.Node
	switch {
	case values == "" || strings.HasSuffix(values, ",") || err != nil && emptyItem.MatchString(values):
		return axis, overFlag.fault(axis.Key, "%s has an empty value; remove the spare comma, or write null to leave the key out", quote(values))
	case err != nil || list.shape != sequence || len(list.children) == 0 || yaml.Unmarshal([]byte(text), &document) != nil:
		return axis, overFlag.fault(axis.Key, "%s is not a list of YAML values: check its brackets, and quote any text that has punctuation", quote(values))
	case len(list.children) > MaxPoints:
		return axis, overFlag.fault(axis.Key, "has %d values, and a sweep may have %d points; give fewer, or split it into several sweeps", len(list.children), MaxPoints)
	}
	items, runes := document.Content[0].Content, []rune(text)
	for i, child := range list.children {
		end := len(runes) - 1
		if i+1 < len(items) {
			end = items[i+1].Column - 1
		}
		written := strings.TrimRight(string(runes[items[i].Column-1:end]), ", ")
		value := Value{Label: written, Plain: child.plain(), written: written}
		if child.shape == scalar {
			value.Label = child.text
		}
		if strings.TrimSpace(value.Label) == "" {
			return axis, overFlag.fault(axis.Key, "%s has an empty value; write null to leave the key out", quote(values))
		} else if alone, err := readYAML("", written); err != nil || !reflect.DeepEqual(alone.plain(), value.Plain) {
			return axis, overFlag.fault(axis.Key, "%s is not a YAML value by itself: check its brackets, and quote any text that has punctuation", quote(written))
		} else if slices.ContainsFunc(axis.Values, func(v Value) bool { return v.Label == value.Label }) {
			return axis, overFlag.fault(axis.Key, "lists %s twice; give each value once", quote(value.Label))
		}
		axis.Values = append(axis.Values, value)
	}
	return axis, nil
}

// plain returns what JSON can hold of n.
func (n *node) plain() any {
	switch n.shape {
	case sequence:
		items := make([]any, len(n.children))
		for i, child := range n.children {
			items[i] = child.plain()
		}
		return items
	case mapping:
		keys := object{}
		for _, child := range n.children {
			keys[child.name] = child.plain()
		}
		return keys
	}
	if f, ok := n.value.(float64); ok && !(math.Abs(f) < 1<<53) {
		return n.text
	}
	return n.value
}

var magnitude = regexp.MustCompile(`^\s*[+\-−]?[\d.]+([eE][+-]?\d+)?`)

// Numbers returns the values in the first of their units that suits them all, or nil if there is none.
func (a Axis) Numbers() (numbers []float64, unit string) {
	for _, candidate := range a.Values {
		numbers, unit = nil, strings.TrimSpace(magnitude.ReplaceAllString(candidate.Label, ""))
		for _, value := range a.Values {
			// Metres and lambda are not one kind, since the wavelength may be swept too.
			q, err := units.Parse(value.Plain, unit, 1)
			if other, _ := units.Parse(value.Plain, unit, 2); err != nil || other.Value != q.Value {
				break
			}
			numbers = append(numbers, numeric.Round(q.Value, 14))
		}
		if len(numbers) == len(a.Values) {
			return numbers, unit
		}
	}
	return nil, ""
}

// Subject tells sweeps apart by their study and their keys, whatever the values.
func (w *Sweep) Subject() string {
	parts := append([]string{w.source.text}, w.source.overrides...)
	for _, axis := range w.Axes {
		parts = append(parts, axis.Key)
	}
	return strings.Join(parts, "\x00")
}

// Points returns the number of combinations.
func (w *Sweep) Points() int {
	points := 1
	for _, axis := range w.Axes {
		points *= len(axis.Values)
	}
	return points
}

// At returns the value on each axis at a point, counted from 0. The last axis changes fastest.
func (w *Sweep) At(point int) []Value {
	values := make([]Value, len(w.Axes))
	for i, axis := range slices.Backward(w.Axes) {
		values[i], point = axis.Values[point%len(axis.Values)], point/len(axis.Values)
	}
	return values
}

// Overrides returns those that make a point, each "key.path=value".
func (w *Sweep) Overrides(point int) (overrides []string) {
	for i, value := range w.At(point) {
		overrides = append(overrides, w.Axes[i].Key+"="+value.written)
	}
	return overrides
}

// Study loads the study at a point.
func (w *Sweep) Study(point int) (*Study, error) {
	s := w.source
	s.swept = w.Overrides(point)
	return s.load()
}

// storedSweep keeps the study as it was written, since a default may depend on a swept key.
type storedSweep struct {
	File   string   `json:"file"`
	Text   string   `json:"text"`
	Folder string   `json:"folder"`
	Set    []string `json:"set"`
	Over   []string `json:"over"`
}

// MarshalJSON writes all that UnmarshalJSON needs to give the same sweep, without the study's file.
func (w *Sweep) MarshalJSON() ([]byte, error) {
	return json.Marshal(storedSweep{w.source.name, w.source.text, w.source.dir, w.source.overrides, w.over})
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (w *Sweep) UnmarshalJSON(data []byte) error {
	var s storedSweep
	if err := json.Unmarshal(data, &s); err != nil {
		return err
	}
	loaded, err := newSweep(source{name: s.File, text: s.Text, dir: s.Folder, overrides: s.Set}, s.Over)
	if err != nil {
		return fmt.Errorf("reading a stored sweep: %w", err)
	}
	*w = *loaded
	return nil
}
