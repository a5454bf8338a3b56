package job

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/files/store"
	"github.com/visibias/visibias/core/internal/show/report"
)

const pointsFolder = "points"

// point is what a sweep remembers of one combination. Its result stays on disk.
type point struct {
	number int // counted from 0
	// name is "D-R": D stands for all that decides a draw, and R for the job and the rest of the study.
	name    string
	study   string   // the digest of the resolved study, as its result holds it
	plugins []string // the checksum of each
	outside string   // those of the plugins that are not bundled
	failure error
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", sum[:6])
}

func (p *point) folder() string     { return path.Join(pointsFolder, p.name) }
func (p *point) failureKey() string { return "failed " + p.name }

// enter begins the job at a point, names the point after what was read, and calls work.
func (w *sweep) enter(ctx context.Context, p *point, log io.Writer, work func(*session) error) error {
	s, err := w.grid.Study(p.number)
	if err != nil {
		return err
	}
	o := w.Options
	o.Out, o.Shard, o.Log, o.Finder.Output, o.sweepFolder = filepath.Join(w.Out, pointsFolder), store.Shard{}, log, log, w.Out
	o.Progress = func(label string, done, total int) {
		w.progress(fmt.Sprintf("point %d of %d: %s", p.number+1, len(w.points), label), done, total)
	}
	j, err := begin(ctx, w.job, s, o)
	defer j.close()
	if err != nil {
		return s.Locate(err)
	}
	fingerprint, err := j.fingerprint()
	if err != nil {
		return err
	}
	document, err := s.Document()
	if err != nil {
		return err
	}
	p.study, p.plugins, p.outside = digest(string(document)), nil, ""
	p.name = digest(string(fingerprint)) + "-" + digest(fmt.Sprintln(w.job, p.study, s.VersionGiven))
	for _, each := range j.plugins {
		if p.plugins = append(p.plugins, each.Checksum); !each.bundled {
			p.outside += each.Checksum
		}
	}
	j.Out = filepath.Join(w.Out, p.folder())
	return s.Locate(work(j))
}

// check finds what can be found wrong with a point before any long work.
func (w *sweep) check(ctx context.Context, p *point) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return w.enter(ctx, p, io.Discard, func(j *session) (err error) {
		if err = j.experiment.AffordFit(); err == nil && w.job == "tolerance" {
			_, err = j.amplitudes(ctx)
		}
		return err
	})
}

// compute does the job at a point, from any draws that the sweep's folder has for it.
func (w *sweep) compute(ctx context.Context, p *point) error {
	defer debug.FreeOSMemory() // or the next point would grow beside this one's garbage
	return w.enter(ctx, p, w.log, func(j *session) error {
		if w.job == "forecast" {
			res, err := j.forecast()
			if err != nil {
				return err
			}
			return store.WriteFile(w.resultPath(w.Out, p), func(w io.Writer) error { return results.Write(w, res) })
		}
		if err := j.open(); err != nil {
			return err
		}
		if err := j.store.Import(w.sameDraws(p)...); err != nil {
			return err
		}
		_, err := j.complete(ctx)
		return err
	})
}

// sameDraws returns the folders of the points that differ from p only in what changes no draw, such as the criterion.
func (w *sweep) sameDraws(p *point) (folders []string) {
	draws, _, _ := strings.Cut(p.name, "-")
	entries, _ := os.ReadDir(filepath.Join(w.Out, pointsFolder)) // without them, the draws are only done again
	for _, entry := range entries {
		if folder := filepath.Join(w.Out, pointsFolder, entry.Name()); strings.HasPrefix(entry.Name(), draws) && entry.Name() != p.name {
			if _, err := store.Inspect(folder); err == nil {
				folders = append(folders, folder)
			}
		}
	}
	return folders
}

// resultPath returns that of a point's document in a sweep's folder.
func (w *sweep) resultPath(folder string, p *point) string {
	if w.job == "tolerance" {
		return filepath.Join(folder, p.folder(), results.ToleranceFile)
	}
	return filepath.Join(folder, p.folder(), results.ResultsFile)
}

func (w *sweep) result(folder string, p *point) (json.RawMessage, error) {
	text, err := os.ReadFile(w.resultPath(folder, p))
	if err != nil {
		return nil, err
	}
	var compact bytes.Buffer
	err = json.Compact(&compact, text)
	return bytes.Clone(compact.Bytes()), err
}

// finished returns the provenance of a point's result in a sweep's folder, or nil if that is
// missing or damaged, or if a job that was given the point's folder has replaced it.
func (w *sweep) finished(folder string, p *point) (made *results.Provenance) {
	if _, err := os.Stat(filepath.Join(folder, p.folder(), report.PageFile)); err != nil && w.job != "forecast" {
		return nil
	}
	if text, err := w.result(folder, p); err != nil || json.Unmarshal(text, &made) != nil || made == nil || digest(string(made.Study)) != p.study {
		return nil
	}
	return made
}

// current reports whether this very program finished a point. The draws of another are resumed, and so checked.
func (w *sweep) current(p *point) bool {
	made := w.finished(w.Out, p)
	return made != nil && made.Version == w.Version &&
		slices.EqualFunc(made.Plugins, p.plugins, func(a results.Plugin, checksum string) bool { return a.SHA256 == checksum })
}
