// Package report draws the stored results of an output folder: one page that
// needs no network or script, and its figures, tables and draws as files.
package report

import (
	"context"
	"io"
	"path/filepath"

	"github.com/visibias/visibias/core/internal/files/store"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

// PageFile is the name of the page in an output folder.
const PageFile = "report.html"

// Write makes the report of a folder from whichever results it holds, and
// removes the files of an earlier report that no longer apply. Each file is
// written atomically, and the page last. A folder without results, or with
// damaged ones, gives a fault.Input.
func Write(folder string, workers int) error {
	in, err := load(folder)
	if err != nil {
		return err
	}
	p := compose(in)
	figures := p.figures()
	if err := parallel.Try(context.Background(), workers, len(figures), func(_ context.Context, _, i int) error {
		figures[i].Rendered = figures[i].chart.Render()
		return nil
	}); err != nil {
		return err
	}
	if err := writeFiles(folder, p.files(), workers); err != nil {
		return err
	}
	return store.WriteFile(filepath.Join(folder, PageFile), func(w io.Writer) error { return pageTemplate().Execute(w, p) })
}
