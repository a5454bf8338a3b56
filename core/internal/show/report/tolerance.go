package report

import (
	"slices"
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/chart"
	"github.com/visibias/visibias/core/internal/show/wording"
)

// budgetFigure sets the study's own amplitudes against their tolerances.
func budgetFigure(b *results.Budget) figure {
	f := figure{
		Name: "budget", Title: "The study's amplitudes against their tolerances",
		Caption: "Each systematic's amplitude in the study, divided by its tolerance, with the 95% Monte Carlo interval. " +
			"Left of the dashed line it passes alone; the further right, the more the design must improve.",
	}
	given := slices.DeleteFunc(slices.Clone(b.Tolerances), func(t results.Tolerance) bool { return t.Given <= 0 })
	rules := []chart.Rule{{Label: "tolerance", Vertical: true, At: 1, Line: chart.Dashed}}
	if len(b.Tolerances) > 1 && b.Together != nil && b.Together.Value < 1 {
		rules = append(rules, chart.Rule{Label: "together", Vertical: true, At: float64(b.Together.Value), Line: chart.Dotted})
		f.Caption += " If all are left of the dotted line, they should pass together."
	}
	if slices.ContainsFunc(given, func(t results.Tolerance) bool { return t.Status != results.Found }) {
		f.Caption += " An open marker is only a bound, as the search left its range."
	}
	if len(given) == 0 {
		return f
	}
	found := chart.Series{Label: "study", Style: chart.Style{Color: chart.Blue, Marker: chart.Circle}}
	atMost := chart.Series{Label: "at most", Style: chart.Style{Color: chart.Green, Marker: chart.Square, Hollow: true}}
	atLeast := chart.Series{Label: "at least", Style: chart.Style{Color: chart.Vermilion, Marker: chart.Diamond, Hollow: true}}
	var names []string
	for _, t := range slices.Backward(given) {
		s := &found
		switch t.Status {
		case results.AboveRange:
			s = &atMost
		case results.BelowRange:
			s = &atLeast
		}
		s.X, s.Y = append(s.X, t.Given/wording.Reached(t.Search)), append(s.Y, float64(len(names)))
		s.Left, s.Right = append(s.Left, t.Given/float64(t.High)), append(s.Right, t.Given/float64(t.Low))
		names = append(names, t.Name)
	}
	f.chart = chart.Figure{Wide: true, Panels: []chart.Panel{{
		Title: "Error budget", X: chart.Axis{Label: "study's amplitude / tolerance", Log: true}, Y: namedRows(names),
		Rules: rules, Series: []chart.Series{found, atMost, atLeast},
	}}}
	return f
}

// namedRows is a vertical axis with a name at 0, 1, ... from its foot.
func namedRows(names []string) chart.Axis {
	return chart.Axis{Names: names, Min: -0.6, Max: float64(len(names)) - 0.4}
}

// withUnit labels an axis, as in "rms (deg)".
func withUnit(quantity, unit string) string { return strings.TrimSuffix(quantity+" ("+unit+")", " ()") }
