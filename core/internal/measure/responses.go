package measure

import (
	"slices"

	"github.com/visibias/visibias/core/internal/instrument/beam"
	"github.com/visibias/visibias/core/internal/numeric/interpolate"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/sdk"
)

// patterns holds each antenna's pattern as a sum of real planes, each times a
// matrix that all antennas share: G_j(x) = sum over l of planes[l][j](x) matrices[l].
// A draw's cost grows as the square of their number, which is 1 for a scalar beam and at most 8.
type patterns struct {
	grid     sdk.Grid
	planes   [][][]float64
	matrices []sdk.Matrix
}

// splitPatterns finds the fewest planes: none that is zero, and none twice.
func splitPatterns(p *sdk.Pattern, antennas int) *patterns {
	var parts [8][][]float64
	zero := make([]float64, p.Grid.Points())
	for j := range antennas {
		planes := p.Antenna(j)
		for element := range 4 {
			re, im := planes.Element(element/2, element%2)
			for part, plane := range [2][]float64{re, im} {
				if plane == nil {
					plane = zero
				}
				parts[2*element+part] = append(parts[2*element+part], plane)
			}
		}
	}
	same := func(a, b []float64) bool { return &a[0] == &b[0] || slices.Equal(a, b) }
	split := &patterns{grid: p.Grid}
	for i, planes := range parts {
		if i > 0 && !slices.ContainsFunc(planes, func(plane []float64) bool { return !same(plane, zero) }) {
			continue
		}
		l := slices.IndexFunc(split.planes, func(earlier [][]float64) bool { return slices.EqualFunc(earlier, planes, same) })
		if l < 0 {
			l, split.planes, split.matrices = len(split.planes), append(split.planes, planes), append(split.matrices, sdk.Matrix{})
		}
		split.matrices[l][i/4][i/2%2] += [2]complex128{1, 1i}[i%2]
	}
	return split
}

// responses holds the antennas' shifted patterns at the nodes of a rule, in the
// form of patterns but with the feeds' basis in the matrices.
type responses struct {
	rule     *rule
	matrices []sdk.Matrix
	planes   linalg.Matrix

	alongX, alongY, half linalg.Matrix
	nominal              beam.Grid
	x, y                 []float64
}

func (r *responses) plane(antenna int32, l int) []float64 {
	return r.planes.Row(int(antenna)*len(r.matrices) + l)
}

// evaluate samples G_j(x - z d_j), at the zoom z of e. Nil patterns are nominal, and nil offsets zero.
// If the two feeds point apart, each has planes of its own.
func (r *responses) evaluate(e *errorDraw, at *rule, p *patterns, offsets [][2]sdk.Offset) {
	c := e.channel
	matrices := []sdk.Matrix{sdk.Identity()}
	if p != nil {
		matrices = p.matrices
	}
	feeds := 1
	if slices.ContainsFunc(offsets, func(d [2]sdk.Offset) bool { return d[0] != d[1] }) {
		feeds = 2
	}
	r.rule, r.matrices = at, r.matrices[:0]
	for feed := range feeds {
		for _, m := range matrices {
			if m = c.feeds.basis.Mul(m); feeds == 2 {
				m[1-feed] = [2]complex128{}
			}
			r.matrices = append(r.matrices, m)
		}
	}
	antennas := len(c.setup.Antennas)
	r.planes.Resize(antennas*len(r.matrices), at.stride)
	var tabulated *sdk.Offset
	for j := range antennas {
		for feed := range feeds {
			var d sdk.Offset
			if offsets != nil {
				d = sdk.Offset{X: e.zoom * offsets[j][feed].X, Y: e.zoom * offsets[j][feed].Y}
			}
			if p != nil && (tabulated == nil || *tabulated != d) {
				sincTable(&r.alongX, at, c.obs.Beam.Scale(), p.grid, d.X)
				sincTable(&r.alongY, at, c.obs.Beam.Scale(), p.grid, d.Y)
				tabulated = &d
			}
			for l := range matrices {
				dst := r.plane(int32(j), feed*len(matrices)+l)
				if clear(dst[at.size*at.size:]); p == nil {
					r.shiftNominal(dst, c.obs.Beam, d)
				} else {
					r.interpolate(dst, p.grid, p.planes[l][j])
				}
			}
		}
	}
}

func (r *responses) shiftNominal(dst []float64, b *beam.Round, d sdk.Offset) {
	n := r.rule.size
	r.x, r.y = r.x[:0], r.y[:0]
	for _, node := range r.rule.nodes {
		r.x, r.y = append(r.x, node*b.Scale()-d.X), append(r.y, node*b.Scale()-d.Y)
	}
	r.nominal.Field(linalg.View(n, n, dst), b, r.x, r.y)
}

func (r *responses) interpolate(dst []float64, grid sdk.Grid, plane []float64) {
	r.half.Resize(grid.Size, r.rule.size)
	linalg.Mul(r.half, 1, linalg.View(grid.Size, grid.Size, plane), r.alongX, 0)
	linalg.MulTN(linalg.View(r.rule.size, r.rule.size, dst), 1, r.alongY, r.half, 0)
}

// sincTable sets table[k][i] to the weight of grid sample k in the band-limited
// value at node i, less the shift.
func sincTable(table *linalg.Matrix, at *rule, scale float64, grid sdk.Grid, shift float64) {
	table.Resize(grid.Size, at.size)
	for i, node := range at.nodes {
		interpolate.Sinc(table.Data[i:], grid.Size, at.size, (node*scale-shift)/grid.Spacing+float64(grid.Size/2))
	}
}
