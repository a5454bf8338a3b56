package measure

import (
	"context"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/plugin"
	"github.com/visibias/visibias/plugins/bandpass"
	"github.com/visibias/visibias/plugins/beamshape"
	"github.com/visibias/visibias/plugins/crosstalk"
	"github.com/visibias/visibias/plugins/gain"
	"github.com/visibias/visibias/plugins/pointing"
	"github.com/visibias/visibias/sdk"
)

var bundled = map[string]func() sdk.Plugin{"pointing": pointing.New, "gain": gain.New, "crosstalk": crosstalk.New, "beamshape": beamshape.New, "bandpass": bandpass.New}

func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == "serve" {
		sdk.Serve(bundled[os.Args[2]])
		return
	}
	os.Exit(m.Run())
}

// running is a plugin with its study's amplitudes.
type running struct{ *plugin.Plugin }

func (r running) Configure(ctx context.Context, setup *sdk.Setup) (*sdk.ConfigureResponse, error) {
	return r.Plugin.Configure(ctx, setup, nil)
}

// start configures a process of a plugin for each channel, and returns the one of s.
func start(t testing.TB, s *channel, name string, params map[string]any) (Systematic, running) {
	finder := plugin.Finder{Bundled: map[string][]string{name: {must(os.Executable()), "serve", name}}}
	copies, err := finder.StartCopies(t.Context(), len(s.channels), plugin.Spec{Plugin: name, Params: params})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { plugin.CloseAll(copies) })
	var models []Model
	for _, p := range copies {
		models = append(models, running{p})
	}
	sys := configured(s, models...)
	sys.Name = name
	return sys, running{copies[s.index]}
}

// configured returns the systematic of a model for each channel, or of one for all.
func configured(s *channel, models ...Model) (sys Systematic) {
	for i, c := range s.channels {
		sys.Channels = append(sys.Channels, must(Configure(context.Background(), c.obs, Schedule{Days: 1, Instants: true}, []Model{models[i%len(models)]}, s.options.Accuracy, true))...)
	}
	return sys
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// bandLimited evaluates sampled planes anywhere, by the sampling theorem.
func bandLimited(p sdk.Planes) func(x, y float64) sdk.Matrix {
	n := p.Grid.Size
	samples, alongX, alongY := linalg.New(n, 8*n), make([]float64, n), linalg.New(1, n)
	known := map[float64]linalg.Matrix{} // rows, which come again if the pixels are in line with the grid
	for i := range n * n {
		m := p.At(i)
		for e := range 4 {
			samples.Set(i/n, 2*e*n+i%n, real(m[e/2][e%2]))
			samples.Set(i/n, (2*e+1)*n+i%n, imag(m[e/2][e%2]))
		}
	}
	return func(x, y float64) (m sdk.Matrix) {
		a, b := math.Pi*(x/p.Grid.Spacing+float64(n/2))+1e-9, math.Pi*(y/p.Grid.Spacing+float64(n/2))+1e-9
		sinA, sinB := math.Sin(a), math.Sin(b)
		for k := range n {
			alongX[k], alongY.Data[k] = sinA/(a-math.Pi*float64(k)), sinB/(b-math.Pi*float64(k))
			sinA, sinB = -sinA, -sinB
		}
		rows, ok := known[math.Round(1e12*y)]
		if !ok {
			if rows = linalg.New(1, 8*n); len(known) > 500 {
				clear(known)
			}
			linalg.Mul(rows, 1, alongY, samples, 0)
			known[math.Round(1e12*y)] = rows
		}
		for e := range 4 {
			m[e/2][e%2] = complex(linalg.Dot(alongX, rows.Data[2*e*n:]), linalg.Dot(alongX, rows.Data[(2*e+1)*n:]))
		}
		return m
	}
}

// The plugins are asked apart from the host, and their answers go into the plain sum.
func TestThePluginsTogetherEqualThePlainSum(t *testing.T) {
	steady, drifting := map[string]any{"rms": 0.1}, map[string]any{"rms": 0.1, "drift_rms": 0.05, "closure_rms": 0.02}
	// The sum over many frequencies is quick only if the instrument has turned by a right angle at the time that is checked.
	upright := func(p *instrument.Plan) {
		n := p.Tracking.Samples
		start := math.Pi/2 - math.Pi*(float64(27*n/40)+0.5)/float64(n)
		p.Tracking.HourAngle = [2]float64{start, start + math.Pi}
	}
	for name, c := range map[string]struct {
		s    *channel
		gain map[string]any
	}{
		"one frequency, circular":  {smallScene(t), drifting},
		"one frequency, linear":    {smallScene(t, withFeeds("linear")), drifting},
		"wide, circular, drifting": {dustyScene(t, []instrument.Channel{topHat(150e9, 0.25), topHat(180e9, 0.1)}, withSamples(3), upright)[0], drifting},
		"wide, linear, steady":     {dustyScene(t, []instrument.Channel{topHat(120e9, 0.1), topHat(180e9, 0.25).Split(2)[1]}, withFeeds("linear"), upright)[1], steady},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, ctx := c.s, t.Context()
			shape, shapes := start(t, s, "beamshape", map[string]any{"rms": "0.5 deg", "ellipticity_rms": 0.03, "feed_width_rms": "0.2 deg", "cross_polar_rms": 0.02})
			point, points := start(t, s, "pointing", map[string]any{"rms": "0.7 deg", "feed_rms": "0.2 deg"})
			amplify, gains := start(t, s, "gain", c.gain)
			couple, couplings := start(t, s, "crosstalk", map[string]any{"rms": 0.03, "misalignment_rms": "2 deg"})
			systematics := []Systematic{shape, point, amplify, couple}
			filters := func(float64) []sdk.Matrix { return slices.Repeat([]sdk.Matrix{sdk.Identity()}, len(s.setup.Antennas)) }
			if s.wide() {
				params := map[string]any{"delay_rms": "2 ps", "slope_rms": 0.1, "ripple_rms": 0.02, "ripple_period": "40 GHz", "shift_rms": "0.5 GHz"}
				filter, _ := start(t, s, "bandpass", params)
				_, second := start(t, s, "bandpass", params)
				setup := Setup(s.obs)
				setup.Channel.Frequencies, _ = plainRule(s.obs.Channel)
				must(second.Configure(ctx, setup))
				systematics, filters = append(systematics, filter), func(frequency float64) []sdk.Matrix {
					return must(second.Jones(ctx, &sdk.JonesRequest{Draw: filter.draw(0), Frequency: frequency, Times: sdk.Span{Count: 1}})).Matrices
				}
			}
			holdToPlainSum(t, s, systematics, func(pairs []sdk.Pair, at int) []sdk.Matrix {
				span, grid := sdk.Span{First: at, Count: 1}, must(patternGrid(s.obs, []caller{{Configured: shape.Channels[s.index]}}))
				pattern := must(shapes.Pattern(ctx, &sdk.PatternRequest{Draw: shape.draw(0), Grid: grid, Nominal: true})).Pattern
				offsets := must(points.Pointing(ctx, &sdk.PointingRequest{Draw: point.draw(0), Times: span})).Offsets
				first := must(gains.Jones(ctx, &sdk.JonesRequest{Draw: amplify.draw(0), Times: span})).Matrices
				second := must(couplings.Jones(ctx, &sdk.JonesRequest{Draw: couple.draw(0), Times: span})).Matrices
				var patterns []func(x, y float64) sdk.Matrix
				for j := range offsets {
					patterns = append(patterns, bandLimited(pattern.Antenna(j)))
				}
				values := plainBand(s, pairs, at, func(frequency float64) model {
					third := filters(frequency)
					return model{
						pattern: func(j, _ int, x, y float64) sdk.Matrix { return patterns[j](x, y) },
						onSky:   func(j, _, feed int) sdk.Offset { return offsets[j][feed] },
						jones:   func(j, _ int) sdk.Matrix { return third[j].Mul(second[j]).Mul(first[j]) },
					}
				})
				if c.gain["closure_rms"] == nil {
					return values
				}
				must(gains.Baseline(ctx, &sdk.BaselineRequest{Draw: amplify.draw(0), Pairs: pairs})).Apply(values)
				return values
			})
		})
	}
}

func TestAPluginOfOneFrequencyGivesTheSameErrorsInEveryChannel(t *testing.T) {
	channels := dustyScene(t, []instrument.Channel{topHat(150e9, 0.25), topHat(110e9, 0), topHat(190e9, 0.1)})
	point, _ := start(t, channels[0], "pointing", map[string]any{"rms": "0.7 deg", "jitter_rms": "0.1 deg"})
	amplify, _ := start(t, channels[0], "gain", map[string]any{"rms": 0.1})
	var first antennaErrors
	for i, c := range channels {
		for n, e := range must(c.newDraw(&Errors{Systematics: []Systematic{point, amplify}}, 3).day(t.Context(), 0)).nodes {
			if i+n == 0 {
				first = e.antennaErrors
			}
			if e.onSky == nil || e.jones == nil || !reflect.DeepEqual(e.antennaErrors, first) {
				t.Errorf("channel %d has other errors at %g Hz", i, e.frequency)
			}
		}
	}
}
