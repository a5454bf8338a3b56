package results

import (
	"encoding/json"
	"errors"
	"fmt"
)

// SweptPoint is a point of a sweep with its document decoded: Budget if the job is tolerance, and otherwise Results.
// One that failed has neither.
type SweptPoint struct {
	Index   []int // of its value on each axis
	Folder  string
	Error   string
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

// Decode returns the points of a sweep that were done, less their windows, and those that failed. They must fill the axes, and one must be done.
func (s *Sweep) Decode() (done, failed []SweptPoint, err error) {
	size := 1
	for _, a := range s.Axes {
		if size = min(size*len(a.Labels), len(s.Points)+1); a.Numbers != nil && len(a.Numbers) != len(a.Labels) {
			return nil, nil, fmt.Errorf("the numbers of %s do not match its labels", a.Key)
		}
	}
	if len(s.Axes) == 0 || size == 0 || size != len(s.Points) {
		return nil, nil, errors.New("its points do not match its axes")
	}
	for i, stored := range s.Points {
		p := SweptPoint{Index: make([]int, len(s.Axes)), Folder: stored.Folder, Error: stored.Error}
		for a, rest := len(s.Axes)-1, i; a >= 0; a-- {
			n := len(s.Axes[a].Labels)
			p.Index[a], rest = rest%n, rest/n
		}
		if p.Error != "" {
			failed = append(failed, p)
			continue
		}
		var into any = &p.Results
		if s.Job == "tolerance" {
			into = &p.Budget
		}
		if err := json.Unmarshal(stored.Result, into); err != nil {
			return nil, nil, fmt.Errorf("point %d: %w", i+1, err)
		}
		if p.Budget == nil && p.Results == nil || p.Provenance().Command != s.Job || s.Job == "run" && p.Results.Verdict == nil {
			return nil, nil, fmt.Errorf("point %d has no result of the job %q", i+1, s.Job)
		}
		if done = append(done, p); p.Results != nil {
			p.Results.Windows = nil // most of its size
		}
	}
	if done == nil {
		return nil, nil, errors.New("all its points failed")
	}
	return done, failed, nil
}
