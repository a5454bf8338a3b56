package job

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/report"
)

// Stored is what a folder holds. It marshals to the last file's own text, which has the keys of the release that wrote it.
type Stored struct {
	json.RawMessage
	Documents []any
}

// Report makes the report of a folder again, repeats its warnings, and gives back what the folder holds. Of a
// tolerance search and a run that share it, the search comes last.
func Report(folder string, o Options) (*Outcome, error) {
	if err := report.Write(folder, o.Workers); err != nil {
		return nil, err
	}
	s := new(Stored)
	err := errors.Join(
		addStored[results.Results](s, folder, results.ResultsFile), addStored[results.Budget](s, folder, results.ToleranceFile),
		addStored[results.Reproduction](s, folder, results.ReproductionFile), addStored[results.Sweep](s, folder, results.SweepFile))
	log := &onceLog{out: o.Log, seen: map[string]bool{}}
	for _, document := range s.Documents {
		for _, warning := range warningsOf(document) {
			_, _ = fmt.Fprintf(log, "warning: %s\n", warning) // as for any other line of the log
		}
	}
	return &Outcome{Document: s, Folder: folder}, err
}

func warningsOf(document any) (all []string) {
	switch d := document.(type) {
	case *results.Results:
		return d.Warnings
	case *results.Budget:
		return d.Warnings
	case *results.Sweep:
		for _, p := range d.Points {
			var result struct{ Warnings []string }
			if json.Unmarshal(p.Result, &result) == nil {
				all = append(all, result.Warnings...)
			}
		}
	}
	return all
}

func addStored[T results.Results | results.Budget | results.Reproduction | results.Sweep](s *Stored, folder, name string) error {
	path := filepath.Join(folder, name)
	document, err := results.Read[T](path)
	if document == nil {
		return err
	}
	s.Documents = append(s.Documents, document)
	s.RawMessage, err = os.ReadFile(path)
	return err
}
