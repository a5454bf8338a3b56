package job

import (
	"context"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/core/internal/job/document"
)

// Forecast returns the Fisher errors of a design. It simulates nothing and starts no plugin.
func Forecast(ctx context.Context, s *study.Study, o Options) (*Outcome, error) {
	j, err := begin(ctx, "forecast", s, o)
	defer j.close()
	if err != nil {
		return nil, err
	}
	res, err := j.forecast()
	return &Outcome{Document: res}, err
}

func (j *session) forecast() (*results.Results, error) {
	x := j.experiment
	if err := x.AffordFit(); err != nil {
		return nil, err
	}
	f, err := j.fitter(x.Problem(x.Observations.Samples()))
	if err != nil {
		return nil, err
	}
	res := document.Forecast(f, x.Study.Sky.R, j.Workers)
	return res, j.describe(&res.Provenance, f)
}
