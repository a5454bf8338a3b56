// Package core is visibias as a library: load a study, and run a job on it.
//
// The numbers of a job are its JSON documents, which docs/results.md describes.
// They, and every name here, stay valid in all later releases. Structs may gain
// fields, so write their literals with field names.
//
// A job changes two settings of the whole process: it puts its own matrix product
// behind gonum, and sets the garbage collector's limit to the study's memory.
package core

import (
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"strings"
	"sync"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/files/store"
	"github.com/visibias/visibias/core/internal/job"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/plugin"
	"github.com/visibias/visibias/core/internal/show/console"
	"github.com/visibias/visibias/core/internal/show/report"
	"github.com/visibias/visibias/internal/fault"
)

// IsBadInput reports whether the user can mend err by changing a file, a flag or a setting.
func IsBadInput(err error) bool { return fault.IsInput(err) }

// Options are the settings of a job that change none of its numbers. The zero value is usable.
type Options struct {
	// Out is the output folder. By default it is one under visibias-results that is named after the study.
	Out string
	// Workers is the number of cores to use; by default, all.
	Workers int
	// Shard is "I/N" to do share I of N of a Run, a Tolerance or a Sweep, for Merge to join.
	Shard string
	// Plugins holds the command lines of the plugins that come with the calling
	// program, by name. They are found before any other.
	Plugins map[string][]string
	// PluginPath lists folders of plugins, which are searched after those that the study names.
	PluginPath []string
	// Log receives notes, warnings and what plugins print. It must be safe for concurrent use.
	Log io.Writer
	// Progress is told how much of each stage of the work is done. Calls do not overlap.
	Progress func(stage string, done, total int)
	// JSON makes ListPlugins and CheckPlugin write a JSON document in place of text.
	JSON bool
}

var installKernels = sync.OnceFunc(linalg.Install)

func (o Options) resolve() (job.Options, error) {
	installKernels()
	resolved := job.Options{Out: o.Out, Workers: o.Workers, Finder: o.finder(), Version: Version(), Log: o.Log, Progress: o.Progress}
	if o.Workers < 0 || o.Workers > job.MaxWorkers {
		return resolved, fault.Field("--workers", "%d is out of range; give 1 to %d, or leave it out to use every core", o.Workers, job.MaxWorkers)
	} else if o.Workers == 0 {
		resolved.Workers = runtime.GOMAXPROCS(0)
	}
	if o.Log == nil {
		resolved.Log = io.Discard
	}
	var err error
	resolved.Shard, err = store.ParseShard(o.Shard)
	return resolved, err
}

func (o Options) finder() plugin.Finder {
	return plugin.Finder{Bundled: o.Plugins, Folders: o.PluginPath, Output: o.Log}
}

// Outcome is what a job found.
type Outcome struct{ outcome job.Outcome }

// Tolerable is false only for a run whose errors exceed its criterion, or a sweep that has such a run.
func (o *Outcome) Tolerable() bool {
	if sweep, ok := o.outcome.Document.(*results.Sweep); ok {
		return sweep.Tolerable()
	}
	r, ok := o.outcome.Document.(*results.Results)
	return !ok || r.Verdict == nil || r.Verdict.Tolerable
}

// WriteText writes the answer for a person to read, in about one screen.
func (o *Outcome) WriteText(w io.Writer) error { return o.writeText(w, false) }

// WriteFullText is WriteText with every table.
func (o *Outcome) WriteFullText(w io.Writer) error { return o.writeText(w, true) }

func (o *Outcome) writeText(w io.Writer, full bool) error {
	var parts []string
	if stored, ok := o.outcome.Document.(*job.Stored); ok {
		for _, document := range stored.Documents {
			parts = append(parts, console.Text(document, full))
		}
	} else if o.outcome.Message != "" {
		parts = append(parts, o.outcome.Message+"\n")
	} else {
		parts = append(parts, console.Text(o.outcome.Document, full))
	}
	text := strings.Join(parts, "\n")
	if o.outcome.Folder != "" {
		text += fmt.Sprintf("Report: %s\n", filepath.Join(o.outcome.Folder, report.PageFile))
	}
	_, err := io.WriteString(w, text)
	return err
}

// WriteJSON writes the job's document, such as results.json. That of Simulate, Submit or a shard says what was done.
func (o *Outcome) WriteJSON(w io.Writer) error { return results.Write(w, o.outcome.Document) }
