package job

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/report"
)

// Report makes the report of a folder again, and gives back what the folder holds. Of a
// tolerance search and a run that share it, both have their tables, and the search is the document.
func Report(folder string, o Options) (*Outcome, error) {
	if err := report.Write(folder, o.Workers); err != nil {
		return nil, err
	}
	outcome := &Outcome{Folder: folder}
	return outcome, errors.Join(
		addStored[results.Results](outcome, results.ResultsFile), addStored[results.Budget](outcome, results.ToleranceFile),
		addStored[results.Reproduction](outcome, results.ReproductionFile), addStored[results.Sweep](outcome, results.SweepFile))
}

// addStored keeps the file's own text as the document, so that it has the keys of the release that wrote it.
func addStored[T results.Results | results.Budget | results.Reproduction | results.Sweep](o *Outcome, name string) error {
	path := filepath.Join(o.Folder, name)
	document, err := results.Read[T](path)
	if document == nil {
		return err
	}
	text, err := os.ReadFile(path)
	o.Document, o.Tables = json.RawMessage(text), append(o.Tables, document)
	return err
}
