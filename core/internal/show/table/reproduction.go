package table

import (
	"slices"
	"strconv"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/number"
)

// Comparison sets each published number beside ours, and flags those that count and disagree.
func Comparison(r *results.Reproduction) Table {
	t := Table{Name: "comparison"}
	// The first release compared on one sky.
	overSkies := !slices.ContainsFunc(r.Rows, func(c results.Comparison) bool { return c.Skies == nil })
	for _, c := range r.Rows {
		row := Row{Group: c.Case}
		if c.NotCounted != "" {
			row.Remark = "not counted: " + c.NotCounted
		} else if !c.Agrees {
			row.Remark, row.Flagged = "DISAGREES: not "+c.Rule, true
		}
		row.keepText("case", c.Case)
		row.text("", "quantity", c.Quantity)
		paper := c.Paper
		if x, err := strconv.ParseFloat(paper, 64); err == nil { // and not a bound
			paper = number.Short(x, 6)
		}
		row.show("paper", paper)
		row.keepText("paper", c.Paper)
		ours := "ours"
		if overSkies {
			ours = "first sky"
		}
		row.measured(ours, "ours", float64(c.Ours), float64(c.Error))
		row.keepText("agrees", strconv.FormatBool(c.Agrees))
		row.keepText("rule", c.Rule)
		if overSkies {
			p := number.Of(number.Denoised(c.Skies.Median), 3, float64(c.Skies.Low), float64(c.Skies.High))
			row.numberAt("lowest", "low", float64(c.Skies.Low), p)
			row.numberAt("median", "median", float64(c.Skies.Median), p)
			row.numberAt("highest", "high", float64(c.Skies.High), p)
			row.given("skies", "skies", float64(len(c.Skies.Known())), 6)
			row.keepText("not_counted", c.NotCounted)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
