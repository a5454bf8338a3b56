package core

import "github.com/visibias/visibias/core/internal/job/settings"

// Setting is a default of the user's or of the site's.
type Setting struct {
	Name   string   `json:"name"`   // such as "workers" or "slurm.partition"
	Values []string `json:"values"` // none if it is not set; only a list has several
	From   string   `json:"from"`   // a variable, or a file and line; empty for the default
}

// Settings reads the VISIBIAS_* variables, the user's file and the site's, and returns every
// setting of docs/settings.md. No job reads them unasked: the caller puts them in its Options.
func Settings() (all []Setting, err error) {
	loaded, err := settings.Load()
	for _, s := range loaded {
		all = append(all, Setting{s.Name, append([]string{}, s.Values...), s.From})
	}
	return all, err
}
