package draw

import (
	"context"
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
