package results

import (
	"encoding/json"
	"errors"
	"fmt"
)

// SweptPoint is a point of a sweep with its document decoded: Budget if the job is tolerance, and otherwise Results.
type SweptPoint struct {
	Index   []int // of its value on each axis
	Folder  string
	Results *Results
	Budget  *Budget
}

// Provenance returns that of its document.
func (p SweptPoint) Provenance() *Provenance {
	if p.Budget != nil {
		return &p.Budget.Provenance
	}
	return &p.Results.Provenance
}

// Decode returns the points of a sweep that did not fail, less their windows, which are most of their size.
// It gives an error unless there are some, each has a document, and with the others they fill the axes.
func (s *Sweep) Decode() ([]SweptPoint, error) {
	size := 1
	for _, a := range s.Axes {
		if size = min(size*len(a.Labels), len(s.Points)+1); a.Numbers != nil && len(a.Numbers) != len(a.Labels) {
			return nil, fmt.Errorf("the numbers of %s do not match its labels", a.Key)
		}
	}
	if len(s.Axes) == 0 || size == 0 || size != len(s.Points) {
		return nil, errors.New("its points do not match its axes")
	}
	var points []SweptPoint
	for i, stored := range s.Points {
		if stored.Error != "" {
			continue
		}
		p := SweptPoint{Index: make([]int, len(s.Axes)), Folder: stored.Folder}
		for a, rest := len(s.Axes)-1, i; a >= 0; a-- {
			n := len(s.Axes[a].Labels)
			p.Index[a], rest = rest%n, rest/n
		}
		var into any = &p.Results
		if s.Job == "tolerance" {
			into = &p.Budget
		}
		if err := json.Unmarshal(stored.Result, into); err != nil {
			return nil, fmt.Errorf("point %d: %w", i, err)
		}
		if p.Budget == nil && (p.Results == nil || s.Job == "run" && p.Results.Verdict == nil) {
			return nil, fmt.Errorf("point %d has no result", i)
		}
		if points = append(points, p); p.Results != nil {
			p.Results.Windows = nil
		}
	}
	if points == nil {
		return nil, errors.New("all its points failed")
	}
	return points, nil
}
