package results

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/visibias/visibias/core/internal/numeric"
	"github.com/visibias/visibias/internal/fault"
)

func stored(t *testing.T, text []byte) string {
	path := filepath.Join(t.TempDir(), ResultsFile)
	if err := os.WriteFile(path, text, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestNumbersAndTextComeBackExactly(t *testing.T) {
	values := Values{1.0 / 3, -2e-300, 1e21, math.NaN(), 0}
	note := "1,\n2]"
	var text bytes.Buffer
	document := Results{Provenance: Provenance{Format: Format, Notes: []string{note}}, BandCovariance: []Values{values, {}}}
	if err := Write(&text, document); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(text.String(), "[0.3333333333333333, -2e-300, 1e+21, null, 0]") {
		t.Errorf("an array is not on one line:\n%s", &text)
	}
	back, err := Read[Results](stored(t, text.Bytes()))
	if err != nil || back.Notes[0] != note {
		t.Fatal(back, err)
	}
	for i, got := range back.BandCovariance[0] {
		if got != values[i] && (!math.IsNaN(got) || !math.IsNaN(values[i])) {
			t.Errorf("%g came back as %g", values[i], got)
		}
	}
}

func TestShortCutsReadNumbersBackExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := []float64{0, math.Copysign(0, -1), 0.12345, 1234.5, 9999.5, 0.001, 1000, math.Nextafter(1000, 0), math.Inf(1)}
	for range 20000 {
		values = append(values, numeric.Round(random.NormFloat64()*math.Pow10(random.IntN(40)-30), 1+random.IntN(17)))
	}
	text, _ := Values(values).MarshalJSON()
	var back Values
	if err := json.Unmarshal(text, &back); err != nil || len(back) != len(values) {
		t.Fatal(err)
	}
	for i, want := range values {
		if Number(want).Known() && math.Float64bits(back[i]) != math.Float64bits(want) {
			t.Fatalf("%v came back as %v", want, back[i])
		}
	}
	for _, text := range []string{`[[1, 2]]`, `["1"]`, `[1, {"a": 2}]`, `[true]`} {
		if err := json.Unmarshal([]byte(text), &back); err == nil {
			t.Errorf("%s is read as %v", text, back)
		}
	}
}

func TestAllButArraysOfNumbersAreIndentedAsUsual(t *testing.T) {
	document := map[string]any{`a"[1,\`: []any{"x,y]", 1, true}, "b": map[string]any{}, "c": []any{}, "d": []any{map[string]any{"e": nil}, []bool{false}}}
	var got bytes.Buffer
	want, _ := json.MarshalIndent(document, "", "  ")
	if err := Write(&got, document); err != nil || got.String() != string(want)+"\n" {
		t.Errorf("got %s (%v), want %s", &got, err, want)
	}
}

func BenchmarkWriteDetails(b *testing.B) {
	random, values := rand.New(rand.NewPCG(1, 2)), make([]float64, 150000) // as many as the default study has
	for i := range values {
		values[i] = 30 * random.NormFloat64()
	}
	for b.Loop() {
		if err := Write(io.Discard, Details{Coverage: &Coverage{U: Rounded(values, 4)}}); err != nil {
			b.Fatal(err)
		}
	}
}

func TestFilesThatCannotBeRead(t *testing.T) {
	for text, want := range map[string]string{`{"format": 2, "bands": 1}`: "newer", `{"format": 1, "ban`: "damaged", `{}`: "no format"} {
		if _, err := Read[Results](stored(t, []byte(text))); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestAReleasedFileKnowsOfItsFreshSkies(t *testing.T) {
	path := stored(t, []byte(`{"format": 1, "study": {"fresh_sky": true}, "verdict": {}}`))
	r, _ := Read[Results](path)
	if b, err := Read[Budget](path); err != nil || !b.FreshSky || !r.Verdict.FreshSky {
		t.Errorf("got %+v and %+v: %v", r, b, err)
	}
}

func TestAnOversizedFileIsRefused(t *testing.T) {
	path := stored(t, nil)
	if err := os.Truncate(path, 1<<36); err != nil {
		t.Fatal(err)
	}
	if _, err := Read[Results](path); !fault.IsInput(err) || !strings.Contains(err.Error(), "limit of 1 GiB") {
		t.Errorf("got %v", err)
	}
}
