package table

import (
	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/number"
	"github.com/visibias/visibias/core/internal/sky/foreground"
)

// Channels has a row for each. It is empty for one of no width.
func Channels(p *results.Provenance) Table {
	t := Table{Name: "channels"}
	for _, c := range p.Channels {
		var row Row
		row.given("centre (GHz)", "frequency_GHz", c.Frequency/1e9, 5)
		row.given("width (GHz)", "width_GHz", c.Width/1e9, 4)
		row.number("beam sigma (deg)", "beam_sigma_deg", c.BeamSigma, 3)
		row.given("samples", "samples", float64(c.Samples), 9)
		t.Rows = append(t.Rows, row)
	}
	return t
}

// Foregrounds has a row for each of their parameters that is fitted.
func Foregrounds(r *results.Results) Table {
	t := Table{Name: "foregrounds"}
	for _, kind := range foreground.Kinds {
		for _, name := range foreground.Parameters {
			p, fitted := r.Foregrounds[kind.String()][name.String()]
			if !fitted {
				continue
			}
			var row Row
			row.text("foreground", "foreground", kind.String())
			row.text("parameter", "parameter", name.String())
			estimate := optional(p.Estimate)
			precision := number.Of(float64(p.Sigma), sigmaDigits, p.Input, estimate)
			if row.numberAt("input", "input", p.Input, precision); r.Command != "forecast" {
				row.numberAt("estimate", "estimate", estimate, precision)
			}
			if row.numberAt("sigma", "sigma", float64(p.Sigma), precision); p.Unconstrained {
				row.Remark = "not constrained"
			} else if p.FirstOrder {
				row.Remark = "to first order"
			}
			t.Rows = append(t.Rows, row)
		}
	}
	return t
}
