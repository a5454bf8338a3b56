package draw

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/visibias/visibias/core/internal/measure"
	"github.com/visibias/visibias/core/internal/numeric"
)

func TestEveryRecordIsCompletedOnce(t *testing.T) {
	for _, workers := range []int{1, 3} {
		var calls atomic.Int32
		records, err := batch[int]{
			Series:  Series{Errors: func(context.Context) (*measure.Errors, error) { return &measure.Errors{}, nil }},
			workers: workers, together: 4,
			compute: func(_ context.Context, _ *measure.Errors, draw int) (int, error) { return draw, nil },
			complete: func(records []*int) {
				calls.Add(1)
				for _, record := range records {
					*record += 100
				}
			},
		}.run(t.Context(), numeric.Count(10))
		if err != nil || calls.Load() != 3 {
			t.Fatalf("%d workers completed 10 records in %d calls, want 3: %v", workers, calls.Load(), err)
		}
		for draw, record := range records {
			if record != draw+100 {
				t.Errorf("with %d workers, record %d is %d", workers, draw, record)
			}
		}
	}
}

// changedJournal holds every draw, with a record that no draw gives.
type changedJournal struct{ Journal[int] }

func (changedJournal) Get(string, int) (*int, error) { return new(-1), nil }
func (changedJournal) Inherited(string) []int        { return []int{0, 1, 2} }

func TestTheFirstChangedDrawIsNamedThoughItFinishesLast(t *testing.T) {
	others := make(chan struct{})
	_, err := batch[int]{
		Series:  Series{Errors: func(context.Context) (*measure.Errors, error) { return &measure.Errors{}, nil }},
		journal: changedJournal{}, workers: 2, agree: func(a, b *int) bool { return *a == *b },
		compute: func(ctx context.Context, _ *measure.Errors, draw int) (int, error) {
			switch draw {
			case 0:
				select {
				case <-others:
				case <-ctx.Done():
				}
			case 2:
				close(others)
			}
			return draw, nil
		},
	}.run(t.Context(), numeric.Count(3))
	if changed, ok := errors.AsType[*ChangedError](err); !ok || changed.Draw != 0 {
		t.Errorf("got %v, want a change in draw 0", err)
	}
}
