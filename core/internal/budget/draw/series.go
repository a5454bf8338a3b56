package draw

import (
	"context"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/visibias/visibias/core/internal/measure"
	"github.com/visibias/visibias/core/internal/numeric"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

// Series is a set of draws with the same errors.
type Series struct {
	Key   string // names it in the journal
	Label string // names it to the user
	// Errors configures the plugins. It is called only if a draw is to be computed.
	Errors func(context.Context) (*measure.Errors, error)
}

// Journal keeps finished draws, so that no later run repeats them.
type Journal[R any] interface {
	// Get returns a stored draw, or nil if there is none.
	Get(series string, draw int) (*R, error)
	Put(series string, draw int, record R) error
	// Inherited returns some draws of a series that stand for those which other runs stored. It does so once.
	Inherited(series string) []int
}

// Progress is told of each series of draws and of each finished one. Calls do not overlap.
type Progress func(label string, done, total int)

// ChangedError means that a stored draw, computed again, gives other numbers.
type ChangedError struct{ Draw int }

func (e *ChangedError) Error() string {
	return fmt.Sprintf("draw %d differs from the stored one", e.Draw)
}

// fitTolerance is how far two fits of the same data may differ, in sigmas: that of the general solver's refit.
const fitTolerance = 3e-3

// within reports whether a and b differ by no more than is allowed, and are NaN in the same places.
func within(a, b []float64, allowed func(i int) float64) bool {
	for i := range min(len(a), len(b)) {
		if math.IsNaN(a[i]) != math.IsNaN(b[i]) || math.Abs(a[i]-b[i]) > allowed(i) {
			return false
		}
	}
	return len(a) == len(b)
}

// batch computes draws of a series, of which each gives a record R.
type batch[R any] struct {
	Series
	journal  Journal[R] // may be nil
	progress Progress   // may be nil
	workers  int
	compute  func(ctx context.Context, errs *measure.Errors, draw int) (R, error)
	agree    func(a, b *R) bool
	prepare  func() // if set, it runs before the workers part, and may use them all
	// complete, if set, finishes the records of compute, and is quickest with together of them at once.
	complete func(records []*R)
	together int
}

// run returns the records of the given draws, and computes and stores those that
// the journal lacks. First it computes again some that other runs stored: no
// checksum sees all that the numbers depend on, such as a plugin's modules or the host's own methods.
func (b batch[R]) run(ctx context.Context, draws []int) ([]R, error) {
	records, missing, err := b.stored(draws)
	if err != nil {
		return nil, err
	}
	var inherited []int
	if b.journal != nil {
		inherited = b.journal.Inherited(b.Key)
	}
	if len(missing)+len(inherited) == 0 {
		return records, nil
	}
	errs, err := b.Errors(ctx)
	if err != nil {
		return nil, err
	}
	var lock sync.Mutex
	done := len(draws) - len(missing)
	advance := func(by int) {
		lock.Lock()
		defer lock.Unlock()
		if done += by; b.progress != nil {
			b.progress(b.Label, done, len(draws))
		}
	}
	if advance(0); b.prepare != nil {
		b.prepare()
	}
	if err := b.verify(ctx, errs, inherited); err != nil {
		return nil, err
	}
	return records, b.each(ctx, b.workers, errs, draws, missing, records, func(i int) (err error) {
		if b.journal != nil {
			err = b.journal.Put(b.Key, draws[i], records[i])
		}
		if err == nil {
			advance(1)
		}
		return err
	})
}

// longestWait is how long after its start a record may wait for others. It bounds the work that an interruption loses.
const longestWait = 5 * time.Second

// each computes and completes the records at some places, and calls then with each place.
func (b batch[R]) each(ctx context.Context, workers int, errs *measure.Errors, draws, places []int, records []R, then func(place int) error) error {
	var lock sync.Mutex
	var waiting []int
	var since time.Time
	left := len(places)
	return parallel.Try(ctx, workers, len(places), func(ctx context.Context, _, i int) (err error) {
		began := time.Now()
		if records[places[i]], err = b.compute(ctx, errs, draws[places[i]]); err != nil {
			return err
		}
		var ready []int
		lock.Lock()
		if waiting == nil {
			since = began
		}
		if waiting, left = append(waiting, places[i]), left-1; len(waiting) >= b.together || left == 0 || time.Since(since) > longestWait {
			ready, waiting = waiting, nil
		}
		lock.Unlock()
		if b.complete != nil && ready != nil {
			pointers := make([]*R, len(ready))
			for k, place := range ready {
				pointers[k] = &records[place]
			}
			b.complete(pointers)
		}
		for _, place := range ready {
			if err := then(place); err != nil {
				return err
			}
		}
		return nil
	})
}

// stored returns the records of the given draws that the journal has, and the places of those that it lacks.
func (b batch[R]) stored(draws []int) (records []R, missing []int, err error) {
	records = make([]R, len(draws))
	for i, draw := range draws {
		var found *R
		if b.journal != nil {
			if found, err = b.journal.Get(b.Key, draw); err != nil {
				return nil, nil, err
			}
		}
		if found == nil {
			missing = append(missing, i)
		} else {
			records[i] = *found
		}
	}
	return records, missing, nil
}

// verify names the first of the draws that has changed, whichever worker finishes first.
func (b batch[R]) verify(ctx context.Context, errs *measure.Errors, draws []int) error {
	stored, _, err := b.stored(draws)
	if err != nil {
		return err
	}
	again := make([]R, len(draws))
	if err := b.each(ctx, min(b.workers, liveSkies), errs, draws, numeric.Count(len(draws)), again, func(int) error { return nil }); err != nil {
		return err
	}
	for i, draw := range draws {
		if !b.agree(&again[i], &stored[i]) {
			return &ChangedError{draw}
		}
	}
	return nil
}
