package measure

import (
	"slices"

	"github.com/visibias/visibias/core/internal/instrument/beam"
	"github.com/visibias/visibias/core/internal/numeric/interpolate"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/sdk"
)

// responses holds the antennas' shifted patterns at the nodes of a rule, in the
// form of patterns but with the feeds' basis in the matrices.
type responses struct {
	rule     *rule
	matrices []sdk.Matrix
	planes   linalg.Matrix

	alongX, alongY, half, terms linalg.Matrix
	nominal                     beam.Grid
	x, y                        []float64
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
	if p != nil && offsets == nil {
		r.unshifted(p, c.obs.Beam.Scale())
		return
	}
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
					r.interpolate(dst, p.grid, p.planes[l].each()[j])
				}
			}
		}
	}
}

// unshifted interpolates only the terms of the patterns, which are often far fewer than the antennas.
func (r *responses) unshifted(p *patterns, scale float64) {
	sincTable(&r.alongX, r.rule, scale, p.grid, 0)
	sincTable(&r.alongY, r.rule, scale, p.grid, 0)
	for l, set := range p.planes {
		own := linalg.Matrix{Rows: r.planes.Rows / len(p.planes), Cols: r.planes.Cols, Stride: len(p.planes) * r.planes.Stride, Data: r.planes.Data[l*r.planes.Stride:]}
		terms := own
		if set.coefficients.Rows > 0 {
			r.terms.Resize(len(set.terms), own.Cols)
			terms = r.terms
		}
		for k, term := range set.terms {
			clear(terms.Row(k)[r.rule.size*r.rule.size:])
			r.interpolate(terms.Row(k), p.grid, term)
		}
		if set.coefficients.Rows > 0 {
			linalg.Mul(own, 1, set.coefficients, terms, 0)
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
