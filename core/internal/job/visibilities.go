package job

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/files/store"
	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/core/internal/files/visfile"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/measure"
	"github.com/visibias/visibias/core/internal/show/wording"
	"github.com/visibias/visibias/internal/fault"
	"github.com/visibias/visibias/sdk"
)

// Export says what Simulate writes.
type Export struct {
	Path       string
	Draw       int
	FittedOnly bool // leave out the pairs that never reach the bands
	NoNoise    bool
	Double     bool
}

// Simulate writes one draw of a study as a file of visibilities.
func Simulate(ctx context.Context, s *study.Study, export Export, o Options) (*Outcome, error) {
	if export.Draw < 0 {
		return nil, fault.Field("--draw", "draws are counted from 0, and %d is below that", export.Draw)
	}
	j, err := begin(ctx, "simulate", s, o)
	defer j.close()
	if err != nil {
		return nil, err
	}
	all := j.experiment.Observations
	obs := slices.MaxFunc(all, func(a, b *instrument.Observation) int { return a.Pairs() - b.Pairs() })
	pairs := len(obs.Positions) * (len(obs.Positions) - 1) / 2
	if export.FittedOnly {
		pairs = obs.Pairs()
	}
	if err := visfile.CheckOutput(export.Path, pairs, len(obs.Times), len(all)); err != nil {
		return nil, err
	}
	number := 0
	if s.FreshSky {
		number = export.Draw
	}
	scene, err := j.experiment.Scene(number, j.Workers, 1)
	if err != nil {
		return nil, err
	}
	errs, err := j.everything().Errors(ctx)
	if err != nil {
		return nil, err
	}
	draw, err := scene.Export(ctx, errs, export.Draw, !export.FittedOnly)
	if err != nil {
		return nil, err
	}
	err = store.WriteFile(export.Path, func(w io.Writer) error { return j.writeVisibilities(ctx, w, export, draw) })
	if draw.Shortfall() > 0 {
		j.warn(wording.Shortfall(draw.Shortfall()))
	}
	if draw.Excursion() > 0 {
		j.warn(wording.Excursion(draw.Excursion()))
	}
	message := fmt.Sprintf("Wrote draw %d to %s: %d pairs at %d times", export.Draw, export.Path, len(draw.Pairs), len(obs.Times))
	if len(all) > 1 {
		message += fmt.Sprintf(" in %d channels", len(all))
	}
	return &Outcome{Message: message + ".", Document: &results.Simulation{
		Receipt: o.receipt(j.command), File: export.Path, Draw: export.Draw, Antennas: len(obs.Positions), Pairs: len(draw.Pairs),
		Times: len(obs.Times), Channels: len(all), Notes: j.experiment.Notes, Warnings: j.experiment.Warnings,
	}}, err
}

func (j *session) writeVisibilities(ctx context.Context, w io.Writer, export Export, draw *measure.Export) error {
	s, obs := j.experiment.Study, j.experiment.Observations[0]
	document, err := s.Document()
	if err != nil {
		return err
	}
	header := &visfile.Observation{
		Names: obs.Names, Positions: obs.Positions, Frequency: j.experiment.Channels[0].Centre, Circular: obs.Circular, Mount: s.Instrument.Mount,
		Latitude: s.Observation.Latitude, Longitude: s.Observation.Longitude, Declination: s.Observation.Declination,
		Times: obs.Times, Integration: obs.Step, Double: export.Double, Version: j.Version, Study: string(document),
	}
	for _, c := range j.experiment.Channels {
		header.Channels = append(header.Channels, visfile.Channel{Frequency: c.Centre, Width: c.Width})
	}
	for _, p := range draw.Pairs {
		header.Pairs = append(header.Pairs, instrument.Pair{J: int32(p.J), K: int32(p.K)})
	}
	file, err := visfile.NewWriter(w, export.Path, header)
	if err != nil {
		return err
	}
	pairs, channels := len(draw.Pairs), len(header.Channels)
	rows := make([]visfile.Visibility, pairs*channels)
	err = draw.Run(ctx, !export.NoNoise, func(t int, values []sdk.Matrix, weights []float64) error {
		for p, baseline := range draw.Baselines {
			uvw := obs.UVW(baseline, t)
			for c := range channels {
				rows[p*channels+c] = visfile.Visibility{UVW: uvw, V: values[c*pairs+p], Weight: weights[c*pairs+p]}
			}
		}
		if j.Progress != nil {
			j.Progress("times", t+1, len(obs.Times))
		}
		return file.Write(rows)
	})
	if closing := file.Close(); err == nil {
		return closing
	}
	return err
}
