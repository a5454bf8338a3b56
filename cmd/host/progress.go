package main

import (
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress shows a bar, as suits a terminal, or a line now and then. It is
// also the log, so that the two do not write over each other.
type progress struct {
	out  *os.File
	mode string // bar, lines or none

	lock   sync.Mutex
	bar    *progressbar.ProgressBar
	stage  string
	logged time.Time
}

var progressModes = []string{"auto", "bar", "lines", "none"}

func newProgress(out *os.File, mode string) (*progress, error) {
	switch {
	case !slices.Contains(progressModes, mode):
		return nil, badUsage{fmt.Errorf("--progress: %q is not auto, bar, lines or none", mode)}
	// The Python package sets the variable when it passes this pipe on to a terminal or a notebook.
	case mode == "auto" && (term.IsTerminal(int(out.Fd())) || os.Getenv("VISIBIAS_REDRAWS") != ""):
		mode = "bar"
	case mode == "auto":
		mode = "lines"
	}
	return &progress{out: out, mode: mode, logged: time.Now()}, nil
}

// Errors in drawing progress are dropped throughout: they are no reason to lose a run.

func (p *progress) update(stage string, done, total int) {
	p.lock.Lock()
	defer p.lock.Unlock()
	if p.mode != "bar" {
		if p.mode == "lines" && time.Since(p.logged) > 30*time.Second {
			_, _ = fmt.Fprintf(p.out, "%s: %d of %d\n", stage, done, total)
			p.logged = time.Now()
		}
		return
	}
	if p.bar == nil || stage != p.stage || p.bar.GetMax() != total {
		p.erase()
		p.stage, p.bar = stage, progressbar.NewOptions(total,
			progressbar.OptionSetWriter(p.out), progressbar.OptionSetDescription(stage), progressbar.OptionShowCount(),
			progressbar.OptionSetWidth(24), progressbar.OptionClearOnFinish(), progressbar.OptionThrottle(50*time.Millisecond))
	}
	_ = p.bar.Set(done)
}

func (p *progress) erase() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

func (p *progress) clear() {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.erase()
}

func (p *progress) Write(text []byte) (int, error) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.erase()
	return p.out.Write(text)
}
