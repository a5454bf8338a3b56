package results

import (
	"bytes"
	"testing"

	"github.com/visibias/visibias/internal/fault"
)

// FuzzRead holds that a document of any kind is refused, or else can be written and read again.
func FuzzRead(f *testing.F) {
	f.Add([]byte(`{"format": 1, "notes": ["1,\n2]"], "band_covariance": [[0.5, null, -2e-300], []], "spectra": {"BB": {"sigma": [1]}}}`))
	f.Add([]byte(`{"format": 1, "job": "run", "axes": [{"key": "seed", "labels": ["1", "2"], "numbers": [1, 2]}],
		"points": [{"values": {"seed": 1}, "result": {"command": "run", "verdict": {}}}, {"result": null, "error": "no fit"}]}`))
	for _, empty := range []any{Results{}, Budget{}, Reproduction{}, Details{}} {
		var text bytes.Buffer
		if err := Write(&text, empty); err != nil {
			f.Fatal(err)
		}
		f.Add(bytes.Replace(text.Bytes(), []byte(`"format": 0`), []byte(`"format": 1`), 1))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		rewrite[Results](t, data)
		rewrite[Budget](t, data)
		rewrite[Reproduction](t, data)
		rewrite[Details](t, data)
		rewrite[Sweep](t, data)
	})
}

func rewrite[T Results | Budget | Reproduction | Sweep | Details](t *testing.T, data []byte) {
	document, err := parse[T]("document", data)
	if fault.IsInput(err) {
		return
	}
	var text bytes.Buffer
	if err == nil {
		err = Write(&text, document)
	}
	if err == nil {
		_, err = parse[T]("document", text.Bytes())
	}
	if err != nil {
		t.Errorf("%T: %v", document, err)
	}
}
