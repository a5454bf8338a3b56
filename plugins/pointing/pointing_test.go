package pointing

import (
	"math"
	"math/cmplx"
	"os"
	"regexp"
	"testing"

	"github.com/visibias/visibias/plugins/internal/fixture"
	"github.com/visibias/visibias/plugins/internal/scatter"
	"github.com/visibias/visibias/sdk"
	"github.com/visibias/visibias/sdk/plugintest"
)

type parameters = fixture.Parameters

func vector(d sdk.Offset) complex128 { return complex(d.X, d.Y) }

func TestContract(t *testing.T) {
	plugintest.Check(t, New, nil,
		parameters{"mode": "correlated", "frame": "instrument"},
		parameters{"random_antennas": 2, "jitter_rms": 0},
		parameters{"table": fixture.File(t, "offsets.txt", "antenna dx[deg]\n3 0.1\n")})
}

func TestOffsetsHaveTheStatedSizes(t *testing.T) {
	const n, rms, feed, jitter = 5000, 0.01, 0.002, 0.003
	setup := fixture.Setup(sdk.Circular, n, 3)
	plain := fixture.Start(t, New, setup, parameters{"rms": rms}).Pointing(fixture.Draw)
	if plain.Varying || plain.Frame != sdk.SkyFrame || plain.Offsets[0][0] != plain.Offsets[0][1] {
		t.Errorf("rms alone gives varying %v, frame %v and %v; want one constant offset on the sky", plain.Varying, plain.Frame, plain.Offsets[0])
	}
	fixture.RMS(t, "x", n, func(j int) complex128 { return complex(plain.Offsets[j][0].X, 0) }, rms/math.Sqrt2)
	fixture.RMS(t, "y", n, func(j int) complex128 { return complex(plain.Offsets[j][0].Y, 0) }, rms/math.Sqrt2)

	all := fixture.Start(t, New, setup, parameters{
		"rms": rms, "feed_rms": feed, "jitter_rms": jitter, "correlation_time": "2 min", "frame": "instrument",
	}).Pointing(fixture.Draw)
	if !all.Varying || all.Frame != sdk.InstrumentFrame {
		t.Fatalf("jitter gives varying %v and frame %v", all.Varying, all.Frame)
	}
	fixture.RMS(t, "f", n, func(j int) complex128 { return vector(all.Offsets[j][0]) - vector(all.Offsets[j][1]) }, feed)
	// What is left is the jitter only if the other errors kept their values.
	s := func(i int) complex128 {
		return (vector(all.Offsets[i][0])+vector(all.Offsets[i][1]))/2 - vector(plain.Offsets[i%n][0])
	}
	fixture.RMS(t, "the jitter", n, s, jitter)
	fixture.Covariance(t, "the jitter after 2 min", n, func(j int) (a, b complex128) { return s(j), s(2*n + j) }, jitter*jitter/math.E)
}

func TestCorrelatedOffsetHasExactlyTheStatedLength(t *testing.T) {
	offsets := fixture.Start(t, New, fixture.Setup(sdk.Linear, 5, 1), parameters{"rms": "0.707 deg", "mode": "correlated"}).Pointing(fixture.Draw).Offsets
	fixture.Near(t, "the length", complex(cmplx.Abs(vector(offsets[0][0])), 0), 0.707*scatter.Degree, 1e-16)
	if offsets[4][1] != offsets[0][0] {
		t.Errorf("the offsets differ: %v", offsets)
	}
}

func TestErrorsLandOnNamedHorns(t *testing.T) {
	setup := fixture.Setup(sdk.Linear, 4, 1)
	for j, name := range []string{"H7", "H0", "H301", "007"} {
		setup.Antennas[j].Name = name
	}
	table := fixture.File(t, "offsets.csv", "Antenna,dx [arcmin],dy [deg],dx_2 [arcsec],comment\nH301,6,-0.2,360,loose\n007,0,1,0,bent\nH7,60,0,0,new\n")
	got := fixture.Start(t, New, setup, parameters{
		"table": table, "table_scale": 2, "rms": "1 deg", "mode": "fixed", "antennas": []any{"H0", "H301", "007"},
	}).Pointing(fixture.Draw).Offsets
	for j, want := range [][2]complex128{{0, 0}, {1, 1}, {1.2 - 0.4i, 1.4 - 0.4i}, {1 + 2i, 1 + 2i}} {
		for feed := range want {
			fixture.Near(t, setup.Antennas[j].Name, vector(got[j][feed])/scatter.Degree, want[feed], 1e-12)
		}
	}
}

func TestTheTableOfTheManualIsRead(t *testing.T) {
	manual, err := os.ReadFile("../../docs/systematics.md")
	if err != nil {
		t.Fatal(err)
	}
	table := regexp.MustCompile(`    antenna .*\n(    .+\n)+`).Find(manual)
	setup := fixture.Setup(sdk.Linear, 302, 1)
	got := fixture.Start(t, New, setup, parameters{"table": fixture.File(t, "offsets.txt", string(table))}).Pointing(fixture.Draw).Offsets
	fixture.Near(t, "feed 2 of H7, in arcmin", vector(got[7][1])/(scatter.Degree/60), 3.3-0.4i, 1e-12)
}

func TestNoAmplitudeNeedsNoStage(t *testing.T) {
	if stages := fixture.Start(t, New, fixture.Setup(sdk.Linear, 2, 1), nil).Needs.Stages; stages != 0 {
		t.Errorf("the stages are %v", stages)
	}
}

func TestBadChoicesAndTablesAreRefused(t *testing.T) {
	fixture.Refuses(t, New, parameters{"antennas": []any{"H9"}}, "antennas", `no antenna "H9"; its names are H0, H1`)
	fixture.Refuses(t, New, parameters{"antennas": []any{"H1", "H1"}}, "antennas", "twice")
	fixture.Refuses(t, New, parameters{"antennas": []any{}}, "antennas", "empty")
	fixture.Refuses(t, New, parameters{"random_antennas": 8}, "random_antennas", "the 7 antennas")
	fixture.Refuses(t, New, parameters{"random_antennas": 2, "antennas": []any{"H1"}}, "random_antennas", "the 1 antennas")
	for text, words := range map[string]string{
		"antenna dx\nH1 1\n":               `"dx [deg]"`,
		"antenna dx[m]\nH1 1\n":            "is an angle",
		"antenna dz[deg]\nH1 1\n":          `unknown column "dz"`,
		"antenna dx_3[deg]\nH1 1\n":        `unknown column "dx_3"`,
		"dx[deg] dy[deg]\n1 1\n":           "no column is named antenna",
		"antenna\n1\n":                     `no antenna "1"`,
		"antenna dx[deg]\nH1 1\nH8 1\n":    `offsets.txt:3: the layout has no antenna "H8"`,
		"antenna dx[deg]\nH1 1\nH1 2\n":    "offsets.txt:3: antenna \"H1\" has a second row",
		"antenna dx[deg]\nH1 1\nH2 nan\n":  "offsets.txt:3",
		"antenna comment\nH1 1\nH2 2.5 \n": "no column of errors",
	} {
		fixture.Refuses(t, New, parameters{"table": fixture.File(t, "offsets.txt", text)}, "table", words)
	}
}
