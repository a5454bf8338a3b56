package wording

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/number"
)

// Point names one of a sweep, as in "noise.time = 100d, sky.r = 0".
func Point(s *results.Sweep, p results.SweptPoint) string {
	parts := make([]string, len(s.Axes))
	for a, axis := range s.Axes {
		parts[a] = axis.Key + " = " + axis.Labels[p.Index[a]]
	}
	return strings.Join(parts, ", ")
}

// ShortKey returns the last word of the key of axis a, or all of it if that is an index or another key ends alike.
func ShortKey(axes []results.Axis, a int) string {
	key := axes[a].Key
	last := key[strings.LastIndex(key, ".")+1:]
	if strings.Trim(last, "0123456789") == "" || slices.ContainsFunc(axes, func(other results.Axis) bool { return other.Key != key && strings.HasSuffix("."+other.Key, "."+last) }) {
		return key
	}
	return last
}

// SigmaOfR returns the Fisher error of r, which is not known without a tensor template.
func SigmaOfR(r *results.Results) float64 {
	if r.R == nil || r.R.Likelihood == nil {
		return float64(results.Unknown)
	}
	return float64(r.R.Likelihood.Sigma)
}

// Failed says why a point has no result.
func Failed(s *results.Sweep, p results.SweptPoint) string {
	return "The point " + Point(s, p) + " failed: " + p.Error
}

// Sweep says in a sentence what a sweep found at the points that were done.
func Sweep(s *results.Sweep, points []results.SweptPoint) string {
	var keys []string
	for _, axis := range s.Axes {
		keys = append(keys, axis.Key)
	}
	over := fmt.Sprintf("Over %d points in %s", len(points), strings.Join(keys, " and "))
	if len(points) == 1 {
		over = "At " + Point(s, points[0])
	}
	end := "."
	if failed := len(s.Points) - len(points); failed > 0 {
		end = fmt.Sprintf(". Of all %d points, %d failed and cannot be shown.", len(s.Points), failed)
	}
	switch first := points[0]; {
	case first.Budget != nil:
		return over + ", " + sweptTolerances(points) + end
	case first.Results.Verdict != nil:
		return over + ", " + sweptVerdicts(points) + end
	}
	return over + ", " + sweptForecasts(s, points) + end
}

func sweptVerdicts(points []results.SweptPoint) string {
	passing := 0
	for _, p := range points {
		if p.Results.Verdict.Tolerable {
			passing++
		}
	}
	switch {
	case len(points) == 1 && passing == 1:
		return "the errors are tolerable"
	case len(points) == 1:
		return "the errors are not tolerable"
	case passing == 0:
		return "the errors are tolerable at none"
	case passing == len(points):
		return "the errors are tolerable at all of them"
	}
	return fmt.Sprintf("the errors are tolerable at %d, and not at %d", passing, len(points)-passing)
}

func sweptForecasts(s *results.Sweep, points []results.SweptPoint) string {
	known := slices.DeleteFunc(slices.Clone(points), func(p results.SweptPoint) bool { return !results.Number(SigmaOfR(p.Results)).Known() })
	if len(known) == 0 {
		return "the errors of BB are forecast, but none of r"
	}
	bySigma := func(a, b results.SweptPoint) int { return cmp.Compare(SigmaOfR(a.Results), SigmaOfR(b.Results)) }
	best, worst := slices.MinFunc(known, bySigma), slices.MaxFunc(known, bySigma)
	least, most := number.Significant(SigmaOfR(best.Results), 3), number.Significant(SigmaOfR(worst.Results), 3)
	if least == most {
		return "the Fisher error of r is " + least
	}
	return fmt.Sprintf("the Fisher error of r runs from %s down to %s, at %s", most, least, Point(s, best))
}

var inWords = strings.NewReplacer("< ", "under ", "> ", "over ")

// sweptTolerances gives the span of each tolerance, if they are few.
func sweptTolerances(points []results.SweptPoint) string {
	const most = 3
	var groups [][]results.Tolerance
	for _, p := range points {
		for _, t := range p.Budget.Tolerances {
			i := slices.IndexFunc(groups, func(g []results.Tolerance) bool {
				return g[0].Name == t.Name && g[0].Parameter == t.Parameter && g[0].Unit == t.Unit
			})
			if i < 0 {
				i, groups = len(groups), append(groups, nil)
			}
			groups[i] = append(groups[i], t)
		}
	}
	if len(groups) == 0 {
		return "only the calibration's noise has a tolerance"
	} else if len(groups) > most {
		return fmt.Sprintf("%d tolerances were searched for", len(groups))
	}
	var parts []string
	for _, g := range groups {
		bySize := func(a, b results.Tolerance) int { return cmp.Compare(Reached(a.Search), Reached(b.Search)) }
		low, high := Amount(slices.MinFunc(g, bySize).Search), Amount(slices.MaxFunc(g, bySize).Search)
		span := "runs from " + inWords.Replace(low) + " to " + inWords.Replace(high)
		if low == high {
			span = "is " + inWords.Replace(low)
		}
		parts = append(parts, strings.TrimSpace(fmt.Sprintf("on %s of %s %s %s", g[0].Parameter, g[0].Name, span, g[0].Unit)))
	}
	return "the tolerance " + strings.Join(parts, "; that ")
}

// Reached returns a tolerance, or the end of the range that it lies beyond.
func Reached(s results.Search) float64 {
	switch s.Status {
	case results.AboveRange:
		return float64(s.Low)
	case results.BelowRange:
		return float64(s.High)
	}
	return float64(s.Value)
}
