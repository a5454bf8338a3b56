package table

import (
	"github.com/visibias/visibias/core/internal/files/results"
)

// Calibration has the errors of the Jones matrices before calibration and after.
func Calibration(r *results.Results) Table {
	t, c := Table{Name: "calibration"}, r.Calibration
	if c == nil {
		return t
	}
	for i, e := range []results.JonesError{c.Before, c.After} {
		var row Row
		row.text("rms error", "when", [...]string{"before calibration", "after calibration"}[i])
		row.shift("gain", "gain", e.Gain, 3)
		row.shift("leakage", "leakage", e.Leakage, 3)
		t.Rows = append(t.Rows, row)
	}
	return t
}
