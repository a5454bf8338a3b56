// Package instrument describes the array and what it does in an observation:
// antennas, redundant baselines, uv tracks and noise.
package instrument

import (
	"cmp"
	"math"
	"slices"
)

// Pair is two antennas, by index. Its baseline is r_J - r_K.
type Pair struct{ J, K int32 }

// Group is the pairs that share one baseline.
type Group struct {
	Baseline [3]float64 // their mean, in metres, in the instrument's frame
	Pairs    []Pair     // each ordered to have that baseline and not its opposite
	Spread   float64    // the largest distance of a pair's baseline from the mean
}

// autoTolerance is the default redundancy tolerance, as a fraction of the
// shortest baseline. It absorbs the rounding of surveyed positions.
const autoTolerance = 2e-3

// Redundancy sorts the pairs whose baseline is at most longest into groups, in
// order of length. A pair joins the first group whose founding baseline lies
// within tolerance of its own or of its opposite; 0 chooses the tolerance.
func Redundancy(positions [][3]float64, tolerance, longest float64) []Group {
	if tolerance == 0 {
		tolerance = DefaultTolerance(positions)
	}
	groups := groupPairs(positions, tolerance, func(_ Pair, b [3]float64) bool { return norm(b) <= longest+2*tolerance })
	return slices.DeleteFunc(groups, func(g Group) bool { return norm(g.Baseline) > longest })
}

func groupPairs(positions [][3]float64, tolerance float64, wanted func(p Pair, baseline [3]float64) bool) []Group {
	index := baselineIndex{tolerance: tolerance, cells: map[[2]int64][]int32{}}
	var groups []Group
	eachPair(positions, func(p Pair, b [3]float64) {
		if !wanted(p, b) {
			return
		}
		g, flipped := index.place(b)
		if g == len(groups) {
			groups = append(groups, Group{})
		}
		if flipped {
			p = Pair{p.K, p.J}
		}
		groups[g].Pairs = append(groups[g].Pairs, p)
	})
	for i := range groups {
		groups[i].average(positions)
		groups[i].orient()
	}
	sortGroups(groups)
	return groups
}

// alike is the relative difference under which two lengths count as one in ordering groups.
const alike = 1e-6

// orient makes the baseline point north, or else east. With sortGroups, that
// makes the groups, and so their noise, independent of the order of the antennas.
func (g *Group) orient() {
	lead := g.Baseline[1]
	if math.Abs(lead) < alike*norm(g.Baseline) {
		lead = g.Baseline[0]
	}
	if lead < 0 {
		g.Baseline = difference([3]float64{}, g.Baseline)
		for i, p := range g.Pairs {
			g.Pairs[i] = Pair{p.K, p.J}
		}
	}
}

// sortGroups orders by length, and those of one length from west to east.
func sortGroups(groups []Group) {
	slices.SortStableFunc(groups, func(a, b Group) int { return cmp.Compare(norm(a.Baseline), norm(b.Baseline)) })
	for rest := groups; len(rest) > 0; {
		n := 1
		for n < len(rest) && norm(rest[n].Baseline) < (1+alike)*norm(rest[0].Baseline) {
			n++
		}
		slices.SortStableFunc(rest[:n], func(a, b Group) int { return cmp.Compare(a.Baseline[0], b.Baseline[0]) })
		rest = rest[n:]
	}
}

// CountBaselines returns the number of groups that Redundancy finds among all pairs.
func CountBaselines(positions [][3]float64, tolerance float64) int {
	return len(Redundancy(positions, tolerance, math.Inf(1)))
}

// DefaultTolerance returns the redundancy tolerance, in metres, for a study that gives none.
func DefaultTolerance(positions [][3]float64) float64 {
	shortest, _ := Extent(positions)
	return max(autoTolerance*shortest, 1e-12)
}

// Extent returns the lengths of the shortest and the longest baseline.
func Extent(positions [][3]float64) (shortest, longest float64) {
	shortest = math.Inf(1)
	eachPair(positions, func(_ Pair, b [3]float64) {
		length := norm(b)
		shortest, longest = min(shortest, length), max(longest, length)
	})
	return shortest, longest
}

func countPairs(positions [][3]float64, longest float64) (count int) {
	eachPair(positions, func(_ Pair, b [3]float64) {
		if norm(b) <= longest {
			count++
		}
	})
	return count
}

func (g *Group) average(positions [][3]float64) {
	for _, p := range g.Pairs {
		for i, x := range difference(positions[p.J], positions[p.K]) {
			g.Baseline[i] += x / float64(len(g.Pairs))
		}
	}
	for _, p := range g.Pairs {
		g.Spread = max(g.Spread, norm(difference(difference(positions[p.J], positions[p.K]), g.Baseline)))
	}
}

// baselineIndex finds near baselines through a grid of cells, each two
// tolerances wide, so that a match lies in one of four.
type baselineIndex struct {
	tolerance float64
	cells     map[[2]int64][]int32
	founders  [][3]float64
}

// place returns the group of b, founding one if need be, and whether b is its opposite.
func (x *baselineIndex) place(b [3]float64) (group int, flipped bool) {
	if g := x.find(b); g >= 0 {
		return g, false
	}
	if g := x.find(difference([3]float64{}, b)); g >= 0 {
		return g, true
	}
	cell := [2]int64{x.cell(b[0]), x.cell(b[1])}
	x.cells[cell] = append(x.cells[cell], int32(len(x.founders)))
	x.founders = append(x.founders, b)
	return len(x.founders) - 1, false
}

func (x *baselineIndex) find(b [3]float64) int {
	for i := x.cell(b[0] - x.tolerance); i <= x.cell(b[0]+x.tolerance); i++ {
		for j := x.cell(b[1] - x.tolerance); j <= x.cell(b[1]+x.tolerance); j++ {
			for _, g := range x.cells[[2]int64{i, j}] {
				if norm(difference(x.founders[g], b)) <= x.tolerance {
					return int(g)
				}
			}
		}
	}
	return -1
}

func (x *baselineIndex) cell(coordinate float64) int64 {
	return int64(math.Floor(coordinate / (2 * x.tolerance)))
}

func eachPair(positions [][3]float64, visit func(p Pair, baseline [3]float64)) {
	for j := range positions {
		for k := j + 1; k < len(positions); k++ {
			visit(Pair{int32(j), int32(k)}, difference(positions[j], positions[k]))
		}
	}
}

func difference(a, b [3]float64) [3]float64 { return [3]float64{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

func norm(a [3]float64) float64 { return math.Sqrt(a[0]*a[0] + a[1]*a[1] + a[2]*a[2]) }
