package job

import (
	"context"
	"errors"

	"github.com/visibias/visibias/core/internal/study"
)

// Inspect says what is understood of a data file.
func Inspect(_ context.Context, _ string, _ *study.Study) (*Outcome, error) {
	return nil, errors.New("not wired")
}
