package job

import (
	"context"
	"strings"

	"github.com/visibias/visibias/core/internal/experiment"
	"github.com/visibias/visibias/core/internal/inspect"
	"github.com/visibias/visibias/core/internal/study"
)

// Inspect says what is understood of a data file, read with the study's settings.
func Inspect(ctx context.Context, path string, s *study.Study) (*Outcome, error) {
	summary, err := inspect.File(ctx, path, inspect.Options{
		Spectra: experiment.SpectraOptions(s), Layout: experiment.LayoutOptions(s), Beam: experiment.BeamOptions(s), Tolerance: s.Instrument.RedundancyTolerance,
	})
	if err != nil {
		return nil, err
	}
	return &Outcome{Document: summary, Message: strings.TrimRight(summary.String(), "\n")}, nil
}
