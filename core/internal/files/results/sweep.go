package results

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
)

// Sweep is one job done at every combination of the values of some study keys.
type Sweep struct {
	Format  int    `json:"format"`
	Command string `json:"command"` // sweep
	Version string `json:"version"` // of visibias
	Job     string `json:"job"`     // forecast, run or tolerance
	Axes    []Axis `json:"axes"`
	// Points has the last axis changing fastest. It stays the last field, for write.
	Points []SweepPoint `json:"points"`
}

// Axis is a key that is swept.
type Axis struct {
	Key    string   `json:"key"`
	Labels []string `json:"labels"` // the values, as they were written
	// Numbers holds them in Unit, which is that of the first. It is left out unless all are quantities of one kind.
	Numbers Values `json:"numbers,omitempty"`
	Unit    string `json:"unit,omitempty"`
}

// SweepPoint is one combination of values.
type SweepPoint struct {
	Values map[string]any `json:"values"`           // by key, as a study file would hold them
	Folder string         `json:"folder,omitempty"` // of its own results and report, within the sweep's; a forecast has none
	// Result is a Budget if the job is tolerance, and otherwise Results. It is null if the point failed.
	Result json.RawMessage `json:"result"`
	Error  string          `json:"error,omitempty"` // why it failed
}

// Tolerable is false if the errors of a run exceed its criterion at any point.
func (s *Sweep) Tolerable() bool {
	for _, p := range s.Points {
		var run struct{ Verdict *Verdict }
		if json.Unmarshal(p.Result, &run) == nil && run.Verdict != nil && !run.Verdict.Tolerable {
			return false
		}
	}
	return true
}

// write indents one point at a time, since that takes several times the memory of the text.
func (s *Sweep) write(w io.Writer) error {
	head := *s
	head.Points = nil
	text, err := indent(head, "")
	if err != nil {
		return err
	}
	before := string(bytes.TrimSuffix(text, []byte("null\n}"))) + "["
	for _, p := range s.Points {
		if text, err = indent(p, "    "); err != nil {
			return err
		}
		if _, err := fmt.Fprintf(w, "%s\n    %s", before, text); err != nil {
			return err
		}
		before = ","
	}
	_, err = io.WriteString(w, "\n  ]\n}\n")
	return err
}
