package general

import (
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// pairs gives the spectrum that correlates two of the fields T, E and B.
var pairs = func() (pairs [3][3]spectrum.Kind) {
	for _, k := range spectrum.Kinds {
		x, y := k.Fields()
		pairs[x][y], pairs[y][x] = k, k
	}
	return pairs
}()

// spectra is the six band-powers of one band.
type spectra = [spectrum.Count]float64

// part is the response R of a run of a block's rows to one field.
type part struct {
	first int
	linalg.Matrix
}

// of returns the rows of a, a matrix over the block, that the part touches.
func (p part) of(a linalg.Matrix) linalg.Matrix { return rows(a, p.first, p.Rows) }

// across returns the columns of a that the part touches.
func (p part) across(a linalg.Matrix) linalg.Matrix { return columns(a, p.first, p.Rows) }

// block is a set of independent sky modes, and the run of a sector's amplitudes that
// respond to them. It adds to the covariance
//
//	sum over phases, fields X and Y, and columns j of D^XY[band[j]] R_X[:, j] R_Y[:, j]^T.
type block struct {
	first, size int
	band        []int    // of each column, ascending
	parts       [][]part // by phase and field
}

// only returns a copy with some of the columns.
func (b *block) only(keep func(column int) bool) block {
	kept, picked := block{first: b.first, size: b.size}, []int(nil)
	for j, band := range b.band {
		if keep(j) {
			kept.band, picked = append(kept.band, band), append(picked, j)
		}
	}
	for _, parts := range b.parts {
		own := make([]part, len(parts))
		for x, p := range parts {
			own[x] = part{p.first, linalg.New(p.Rows, len(picked))}
			for i := range p.Rows {
				for n, j := range picked {
					own[x].Set(i, n, p.At(i, j))
				}
			}
		}
		kept.parts = append(kept.parts, own)
	}
	return kept
}

// addSignal adds the block's covariance to at least the lower triangle of c, which spans the block.
func (b *block) addSignal(c linalg.Matrix, power []spectra) {
	mixed, d := linalg.New(b.size, len(b.band)), make([]float64, len(b.band))
	for _, parts := range b.parts {
		for y, right := range parts {
			mixed.Zero()
			for x, left := range parts {
				for j, band := range b.band {
					d[j] = power[band][pairs[x][y]]
				}
				for i := range left.Rows {
					linalg.MulAddTo(mixed.Row(left.first+i), left.Row(i), d)
				}
			}
			below := b.size - right.first
			linalg.MulNT(right.across(rows(c, right.first, below)), 1, rows(mixed, right.first, below), right.Matrix, 1)
		}
	}
}

// analyse sets sky[X] to z R_X for the parts of one phase. The rows of z are vectors over all amplitudes.
func (b *block) analyse(sky *[3]linalg.Matrix, z linalg.Matrix, parts []part) {
	for x, p := range parts {
		sky[x].Resize(z.Rows, len(b.band))
		linalg.Mul(sky[x], 1, p.across(columns(z, b.first, b.size)), p.Matrix, 0)
	}
}

// applySignal adds to each row of dst the block's covariance times that row of z.
func (b *block) applySignal(dst, z linalg.Matrix, power []spectra) {
	var sky [3]linalg.Matrix
	mixed, d := linalg.New(z.Rows, len(b.band)), make([]float64, len(b.band))
	for _, parts := range b.parts {
		b.analyse(&sky, z, parts)
		for x, p := range parts {
			mixed.Zero()
			for y := range parts {
				for j, band := range b.band {
					d[j] = power[band][pairs[x][y]]
				}
				for i := range z.Rows {
					linalg.MulAddTo(mixed.Row(i), sky[y].Row(i), d)
				}
			}
			linalg.MulNT(p.across(columns(dst, b.first, b.size)), 1, mixed, p.Matrix, 1)
		}
	}
}

// applyTemplates adds to row a of dst the template of band-power a times z, a single row.
func (b *block) applyTemplates(dst, z linalg.Matrix) {
	var sky [3]linalg.Matrix
	bands, masked := dst.Rows/spectrum.Count, linalg.New(dst.Rows, len(b.band))
	for _, parts := range b.parts {
		b.analyse(&sky, z, parts)
		for x, p := range parts {
			masked.Zero()
			for y := range parts {
				for j, band := range b.band {
					masked.Set(int(pairs[x][y])*bands+band, j, sky[y].At(0, j))
				}
			}
			linalg.MulNT(p.across(columns(dst, b.first, b.size)), 1, masked, p.Matrix, 1)
		}
	}
}
