package plugin

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/visibias/visibias/internal/conformance"
	"github.com/visibias/visibias/internal/fault"
	"github.com/visibias/visibias/sdk"
)

func TestParametersReachThePluginInSI(t *testing.T) {
	spec := childSpec(t, "none")
	if err := os.WriteFile(filepath.Join(spec.Dir, "log.csv"), []byte("1,2\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	spec.Params = map[string]any{"tilt": "30 arcmin", "table": "log.csv"}
	p := configured(t, spec)
	if want := fmt.Sprintf("%x", sha256.Sum256([]byte("1,2\n"))); p.Files["table"] != want {
		t.Errorf("the file's checksum is %v, want %s", p.Files, want)
	}
	a, err := p.Amplitude("tilt")
	if err != nil || math.Abs(a.Value-math.Pi/360) > 1e-17 || a.Written.Format(2*a.Value) != "60 arcmin" || a.Low != 1e-4 || a.High != 0.1 {
		t.Errorf("the amplitude is %+v, %v", a, err)
	}
	if first, err := p.Amplitude(""); err != nil || first.Parameter != "gain" || first.Value != 0.5 {
		t.Errorf("the first amplitude is %+v, %v", first, err)
	}
	_, err = p.Amplitude("tlit")
	wantError(t, err, "systematics[0].vary", `did you mean "tilt"?`)

	// An override lasts for one configuration.
	for _, c := range []struct {
		amplitudes map[string]float64
		tilt       float64
	}{{map[string]float64{"tilt": 0.25}, 0.25}, {nil, a.Value}} {
		setup := conformance.Setup(sdk.Circular)
		if _, err := p.Configure(t.Context(), setup, c.amplitudes); err != nil {
			t.Fatal(err)
		}
		r, err := p.Pointing(t.Context(), &sdk.PointingRequest{Times: sdk.Span{First: 2, Count: 3}})
		want := [2]sdk.Offset{{X: c.tilt}, {X: 4 * c.tilt, Y: c.tilt * setup.Rotations[3]}}
		if err != nil || !r.Varying || r.Frame != sdk.InstrumentFrame || r.Offsets[1*7+4] != want {
			t.Errorf("got %+v, %v; want %v for antenna 4 at time 3", r, err, want)
		}
	}
	_, err = p.Configure(t.Context(), conformance.Setup(sdk.Linear), map[string]float64{"gain": 11})
	wantError(t, err, "systematics[0].params.gain", "cannot be set to 11")
}

func TestBadParametersAreTheUsersFault(t *testing.T) {
	for want, params := range map[string]map[string]any{
		`systematics[0].params.tlt: "tlt" is not a parameter`:        {"tlt": "1 deg"},
		"systematics[0].params.count: the array has only 7 antennas": {"count": int64(8)},
	} {
		spec := childSpec(t, "none")
		spec.Params = params
		p, err := Finder{}.Start(t.Context(), spec)
		if err == nil {
			_, err = p.Configure(t.Context(), conformance.Setup(sdk.Linear), nil)
			p.Close()
		}
		if wantError(t, err, want); !fault.IsInput(err) {
			t.Errorf("%v is not a fault of the input", err)
		}
	}
}

func TestStagesFollowTheParameters(t *testing.T) {
	for mode, want := range map[string]sdk.ConfigureResponse{
		"all":   {Stages: sdk.StagePattern | sdk.StagePointing | sdk.StageJones | sdk.StageVisibility},
		"jones": {Stages: sdk.StageJones, Autocorrelations: true, GridSpacing: 0.01},
	} {
		spec := childSpec(t, "none")
		spec.Params = map[string]any{"mode": mode}
		if got, err := configured(t, spec).Configure(t.Context(), conformance.Setup(sdk.Linear), nil); err != nil || *got != want {
			t.Errorf("%s: got %+v, %v", mode, got, err)
		}
	}
}

func TestPatternsChain(t *testing.T) {
	p := configured(t, childSpec(t, "none"))
	setup, request := conformance.Setup(sdk.Linear), &sdk.PatternRequest{Grid: sdk.Grid{Size: 3, Spacing: 0.1}}
	for range 2 {
		r, err := p.Pattern(t.Context(), request)
		if err != nil {
			t.Fatal(err)
		}
		request.Pattern = r.Pattern
	}
	want := 1.5 * 1.5 * math.Exp(-0.01/(setup.Beam.Sigma*setup.Beam.Sigma))
	if got := request.Pattern.Antenna(3).At(0)[1][1]; cmplx.Abs(got-complex(want, 0)) > 1e-15 {
		t.Errorf("the corner is %v, want %v", got, want)
	}
	if _, err := p.Configure(t.Context(), setup, map[string]float64{"gain": 0}); err != nil {
		t.Fatal(err)
	}
	if r, err := p.Pattern(t.Context(), request); err != nil || r.Pattern != request.Pattern {
		t.Errorf("an unchanged pattern came back as %+v, %v", r, err)
	}
}

// The block is larger than the 4 MiB that gRPC takes by default.
func TestALargeBlockWithWeights(t *testing.T) {
	p := configured(t, childSpec(t, "flag"))
	r := &sdk.VisibilityRequest{Times: sdk.Span{First: 2, Count: 2}, Pairs: slices.Repeat([]sdk.Pair{{J: 1, K: 4}}, 40000)}
	for i := range 2 * len(r.Pairs) {
		r.Values, r.Weights = append(r.Values, sdk.Matrix{{complex(float64(i), 1), 0}}), append(r.Weights, float64(i%3))
	}
	got, err := p.Visibility(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	for i, v := range got.Values {
		// The baseline is 16 wavelengths along x, turned by 30 deg a sample.
		added := cmplx.Rect(0.5*16, float64(2+i/len(r.Pairs))*math.Pi/6)
		if v[0][0] != complex(float64(i), 1) || cmplx.Abs(v[0][1]-added) > 1e-13 || i != 1 && got.Weights[i] != float64(i%3) {
			t.Fatalf("value %d is %v with weight %v", i, v, got.Weights[i])
		}
	}
	if got.Weights[1] != 0 {
		t.Error("the flag was lost")
	}
}

func TestDescribeAndCheck(t *testing.T) {
	var text strings.Builder
	if err := (Finder{}).WriteDescription(t.Context(), &text, childSpec(t, "none")); err != nil {
		t.Fatal(err)
	}
	wantText(t, text.String(), "child 1.2.3\n", "pattern, pointing, jones, visibility",
		"  gain (number; amplitude; at most 10; default 0.5; example 0.1)\n      Error of the gain.\n  tilt (angle; ",
		"example 1 deg", "mode (one of all, jones; default all)", "table (file)", "antennas (list: string)")

	text.Reset()
	if err := (Finder{}).WriteSchema(t.Context(), &text, childSpec(t, "none")); err != nil || !json.Valid([]byte(text.String())) {
		t.Errorf("the schema is %s, %v", &text, err)
	}

	text.Reset()
	if err := (Finder{}).WriteCheck(t.Context(), &text, childSpec(t, "none"), false); err != nil || strings.Count(text.String(), "\nok ") != 9 {
		t.Errorf("%v:\n%s", err, &text)
	}

	text.Reset()
	wantError(t, Finder{}.WriteCheck(t.Context(), &text, childSpec(t, "flag"), false), "failed 2 of the 9 checks")
	wantText(t, text.String(), "FAIL  zero amplitude changes nothing", "FAIL  block sizes do not matter")
}

// BenchmarkVisibilityStream sends one draw of the default study, 25,658 pairs at
// 192 times, to a child process and back. cpu-s/op counts both processes.
func BenchmarkVisibilityStream(b *testing.B) {
	const pairs, times = 25658, 192
	cpu := func() (total time.Duration) {
		for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
			var usage syscall.Rusage
			_ = syscall.Getrusage(who, &usage)
			total += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
		}
		return total
	}
	for _, block := range []int{1, 2, 6} {
		b.Run(fmt.Sprintf("%d times a block", block), func(b *testing.B) {
			p := configured(b, childSpec(b, "echo"))
			r := &sdk.VisibilityRequest{Times: sdk.Span{Count: block}, Pairs: make([]sdk.Pair, pairs), Values: make([]sdk.Matrix, block*pairs)}
			b.SetBytes(2 * 64 * pairs * times)
			b.ReportAllocs()
			before := cpu()
			for b.Loop() {
				for range times / block {
					if _, err := p.Visibility(b.Context(), r); err != nil {
						b.Fatal(err)
					}
				}
			}
			p.Close()
			b.ReportMetric((cpu()-before).Seconds()/float64(b.N), "cpu-s/op")
		})
	}
}
