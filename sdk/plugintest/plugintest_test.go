package plugintest_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/visibias/visibias/sdk"
	"github.com/visibias/visibias/sdk/plugintest"
)

// drift is a sound plugin of all four stages, unless it has a flaw.
type drift struct {
	flaw  string
	rms   float64
	salt  float64
	calls atomic.Int64
}

func with(flaw string) func() sdk.Plugin { return func() sdk.Plugin { return &drift{flaw: flaw} } }

func (d *drift) Describe() sdk.Description {
	rms := sdk.Parameter{Name: "rms", Value: &d.rms, Default: 0, Example: 0.1, Min: 0, Amplitude: true}
	description := sdk.Description{Name: "drift", Version: "1"}
	switch d.flaw {
	case "name":
		description.Name = "My Drift"
	case "version":
		description.Version = ""
	case "unit":
		rms.Unit = "smoot"
	case "value":
		rms.Value = d.rms
	case "default":
		rms.Default = "1 deg"
	case "limit":
		rms.Max = "one"
	case "search":
		rms.Search = [2]float64{1, 0.1}
	case "twice":
		description.Parameters = append(description.Parameters, rms)
	case "no example":
		rms.Example = nil
	case "required":
		rms.Default, rms.Example, rms.Required = nil, nil, true
	}
	description.Parameters = append(description.Parameters, rms)
	return description
}

func (d *drift) Configure(context.Context, *sdk.ConfigureRequest) (*sdk.ConfigureResponse, error) {
	if d.rms > 1 {
		return nil, sdk.Blame("rms", "is too much")
	}
	if d.flaw == "drawn in configure" {
		d.salt = rand.Float64()
	}
	if slices.Contains([]string{"", "replaces the pattern", "varies unannounced"}, d.flaw) {
		return nil, nil
	}
	return &sdk.ConfigureResponse{Stages: sdk.StagePointing | sdk.StageJones | sdk.StageVisibility}, nil // much faster
}

// at returns the error at the i-th sample of a span.
func (d *drift) at(draw sdk.Draw, times sdk.Span, i int) float64 {
	label := strconv.Itoa(times.First + i)
	switch d.flaw {
	case "global generator":
		return d.rms * rand.NormFloat64()
	case "state":
		return d.rms * float64(d.calls.Add(1))
	case "index in the block":
		label = strconv.Itoa(i)
	case "seeded by amplitude":
		label += fmt.Sprint(d.rms)
	case "nan":
		return math.NaN()
	}
	return d.rms * (draw.Rand(label).NormFloat64() + d.salt)
}

func (d *drift) Pattern(_ context.Context, r *sdk.PatternRequest) (*sdk.PatternResponse, error) {
	scale := 1 + d.at(r.Draw, sdk.Span{}, r.Time)
	var antennas []sdk.Planes
	for j := range r.Setup.Antennas {
		planes := r.Pattern.Antenna(j)
		if d.flaw == "replaces the pattern" {
			planes = r.Setup.Beam.Planes(r.Grid)
		}
		antennas = append(antennas, sdk.SamplePlanes(r.Grid, func(x, y float64) sdk.Matrix {
			i := r.Grid.Points()/2 + int(math.Round(y/r.Grid.Spacing))*r.Grid.Size + int(math.Round(x/r.Grid.Spacing))
			return planes.At(i).Mul(sdk.Matrix{{complex(scale, 0), 0}, {0, 1}})
		}))
	}
	return &sdk.PatternResponse{Varying: d.flaw != "varies unannounced", Pattern: sdk.NewPattern(antennas...)}, nil
}

func (d *drift) Pointing(_ context.Context, r *sdk.PointingRequest) (*sdk.PointingResponse, error) {
	response := &sdk.PointingResponse{Frame: sdk.SkyFrame, Offsets: make([][2]sdk.Offset, len(r.Setup.Antennas))}
	response.Offsets[0][1].Y = d.at(r.Draw, sdk.Span{}, 0)
	if d.flaw == "frame" && r.Times.First > 0 {
		response.Frame = sdk.InstrumentFrame
	}
	return response, nil
}

func (d *drift) Jones(_ context.Context, r *sdk.JonesRequest) (*sdk.JonesResponse, error) {
	response := &sdk.JonesResponse{Varying: d.flaw != "shape"}
	for i := range r.Times.Count {
		for range r.Setup.Antennas {
			m := sdk.Identity()
			m[0][1] = complex(d.at(r.Draw, r.Times, i), 0)
			if d.flaw == "offset" && r.Setup.Feeds == sdk.Linear {
				m[1][0] = 0.01
			}
			response.Matrices = append(response.Matrices, m)
		}
	}
	return response, nil
}

func (d *drift) Visibility(_ context.Context, r *sdk.VisibilityRequest) (*sdk.VisibilityResponse, error) {
	for i := range r.Values {
		r.Values[i][0][0] += complex(d.at(r.Draw, r.Times, i/len(r.Pairs)), 0)
	}
	response := &sdk.VisibilityResponse{Values: r.Values}
	if d.flaw == "forgets flags" {
		r.Weights = nil
		response.Weights = r.CopyWeights()
	}
	return response, nil
}

// copied has the commonest slip: its parameter is bound to a copy.
type copied struct{ rms float64 }

func (c copied) Describe() sdk.Description {
	return sdk.Description{Name: "copied", Version: "1", Parameters: []sdk.Parameter{{Name: "rms", Value: &c.rms}}}
}

type idle struct{}

func (idle) Describe() sdk.Description { return sdk.Description{Name: "idle", Version: "1"} }

// recorder keeps the failures that Check reports.
type recorder struct {
	testing.TB
	failures []string
}

func (r *recorder) Error(args ...any)                 { r.failures = append(r.failures, fmt.Sprint(args...)) }
func (r *recorder) Errorf(format string, args ...any) { r.Error(fmt.Sprintf(format, args...)) }

func TestASoundPluginPasses(t *testing.T) {
	plugintest.Check(t, with(""), nil, map[string]any{"rms": "5 %"})
}

func TestFaultyPluginsFailWithAdvice(t *testing.T) {
	plugins := map[string]func() sdk.Plugin{
		"copied": func() sdk.Plugin { return new(copied) }, "by value": func() sdk.Plugin { return copied{} },
		"idle": func() sdk.Plugin { return idle{} },
	}
	for flaw, want := range map[string]string{
		"copied":               "pointer receiver",
		"by value":             "pointer receiver",
		"idle":                 "serves no stage",
		"name":                 "lower-case",
		"version":              "version",
		"unit":                 `unit "smoot"`,
		"value":                "must point to",
		"default":              "its default",
		"limit":                "its Max",
		"search":               "0 < low < high",
		"twice":                "declared twice",
		"required":             "has no example",
		"no example":           "no stage changed anything",
		"nan":                  "NaN",
		"shape":                "wrong shape: got 42, but a constant answer",
		"offset":               "the jones stage still changed a value by 0.01",
		"replaces the pattern": "the pattern stage still changed",
		"forgets flags":        "the visibility stage still changed",
		"global generator":     "take all randomness from the request's draw",
		"state":                "asked for again",
		"drawn in configure":   "configured again",
		"index in the block":   "must not depend on the span",
		"varies unannounced":   "does not say that it is varying",
		"frame":                "on the instrument in one call",
		"seeded by amplitude":  "then multiply them by the amplitude",
	} {
		t.Run(flaw, func(t *testing.T) {
			r := &recorder{TB: t}
			if plugins[flaw] == nil {
				plugins[flaw] = with(flaw)
			}
			if plugintest.Check(r, plugins[flaw]); len(r.failures) == 0 || !strings.Contains(r.failures[0], want) {
				t.Errorf("got %q, want %q first", r.failures, want)
			}
		})
	}
}

func TestSessionCallsEachStage(t *testing.T) {
	setup, draw := plugintest.Setup(sdk.Linear), sdk.Draw{Seed: 5}
	s, err := plugintest.Start(t, with(""), setup, map[string]any{"rms": 0.5})
	if err != nil {
		t.Fatal(err)
	}
	want := func(time string) complex128 { return complex(0.5*draw.Rand(time).NormFloat64(), 0) }
	if got := s.Pattern(draw, 2, nil).Pattern.Antenna(1).At(s.Grid.Points() / 2)[0][0]; got != 1+want("2") {
		t.Errorf("pattern: %v", got)
	}
	if got := s.Pointing(draw).Offsets[0][1].Y; got != real(want("0")) {
		t.Errorf("pointing: %v", got)
	}
	if got := s.Jones(draw).Matrices[3*7][0][1]; got != want("3") {
		t.Errorf("Jones: %v", got)
	}
	values := make([]sdk.Matrix, 6*21)
	if got := s.Visibility(draw, values).Values[5*21][0][0]; got != want("5") || values[5*21][0][0] != 0 {
		t.Errorf("visibility: %v, and the input became %v", got, values[5*21])
	}
	_, err = plugintest.Start(t, with(""), setup, map[string]any{"rms": 2})
	if blame, ok := errors.AsType[*sdk.ParameterError](err); !ok || blame.Parameter != "rms" {
		t.Errorf("a refusal came back as %v", err)
	}
}
