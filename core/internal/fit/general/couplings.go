package general

import (
	"math"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// tripleTraces holds tr(G T_a G T_b G T_c) for the spectra of three bands.
type tripleTraces [spectrum.Count][spectrum.Count][spectrum.Count]float64

// couplings is H_XY = R_X^T G R_Y, between each band and itself or a later one.
type couplings struct {
	fields, bands int
	h             [][3][3]linalg.Matrix // by pair of bands, X and Y
	norms         [][3][3]float64       // Frobenius's, likewise
	starts        []int                 // see bandStarts
}

// newCouplings takes the matrix that evaluate left, and keeps only the strong columns of the templates.
func newCouplings(of *sector, inverse linalg.Matrix, bands, workers int) couplings {
	const weak = 3e-3 // which moves the slopes by about as much of themselves
	blocks := diagonalOf(of, inverse, bands, workers).strong(weak)
	c := couplings{len(of.stokes), bands, make([][3][3]linalg.Matrix, bands*bands), make([][3][3]float64, bands*bands), bandStarts(blocks, bands)}
	for down := range bands {
		for across := down; across < bands; across++ {
			for n := range c.fields * c.fields {
				c.h[down*bands+across][n/c.fields][n%c.fields] = linalg.New(c.count(down), c.count(across))
			}
		}
	}
	work, products := make([]responseWork, workers), make([]linalg.Matrix, workers)
	parallel.For(workers, len(blocks), func(worker, i int) {
		b, w, product := &blocks[i], &work[worker], &products[worker]
		w.applyInverse(blocks, of.inverseColumns(&w.inverse, inverse, b, of.size), bands)
		product.Resize(len(b.band), c.starts[bands])
		for n := range c.fields * c.fields {
			x, y := n/c.fields, n%c.fields
			next := bandStarts(blocks[:i], bands)
			for band := range bands {
				next[band] = next[band+1] - next[band]
			}
			for _, parts := range b.parts {
				linalg.Gemm(1, true, true, *product, 1, parts[x].Matrix, parts[x].across(w.applied[y]), 0)
				for j, down := range b.band {
					for across := down; across < bands; across++ {
						copy(c.h[down*bands+across][x][y].Row(next[down]), product.Row(j)[c.starts[across]:])
					}
					next[down]++
				}
			}
		}
	})
	parallel.For(workers, len(c.h), func(_, pair int) {
		for n := range c.fields * c.fields {
			h := c.h[pair][n/c.fields][n%c.fields].Data
			c.norms[pair][n/c.fields][n%c.fields] = math.Sqrt(linalg.Dot(h, h))
		}
	})
	return c
}

// norm returns that of H_XY between two bands.
func (c couplings) norm(x, down, y, across int) float64 {
	if down > across {
		return c.norms[across*c.bands+down][y][x]
	}
	return c.norms[down*c.bands+across][x][y]
}

// scale returns the norm that H_XY would have if its two sets of modes were the same.
func (c couplings) scale(x, down, y, across int) float64 {
	return math.Sqrt(c.norm(x, down, x, down) * c.norm(y, across, y, across))
}

// resembles reports whether each H among three bands has the norm of another half's, within a share of its scale.
func (c couplings) resembles(other couplings, band [3]int, share float64) bool {
	for _, down := range band {
		for _, across := range band {
			for n := range c.fields * c.fields {
				x, y := n/c.fields, n%c.fields
				own, others, scale := c.norm(x, down, y, across), other.norm(x, down, y, across), c.scale(x, down, y, across)
				if !(math.Abs(own*own-others*others) < share*scale*scale) {
					return false
				}
			}
		}
	}
	return true
}

// joinNorms returns couplings with no matrices, and the norms of these and another sector's together. It spoils c's own.
func (c couplings) joinNorms(other couplings) couplings {
	for pair, norms := range other.norms {
		for n := range c.fields * c.fields {
			x, y := n/c.fields, n%c.fields
			c.norms[pair][x][y] = math.Hypot(c.norms[pair][x][y], norms[x][y])
		}
	}
	return couplings{fields: c.fields, bands: c.bands, norms: c.norms}
}

// count returns the number of a band's modes.
func (c couplings) count(band int) int { return c.starts[band+1] - c.starts[band] }

// at returns H_XY between two bands, or else its transpose and true.
func (c couplings) at(x, down, y, across int) (h linalg.Matrix, transposed bool) {
	if down > across {
		return c.h[across*c.bands+down][y][x], true
	}
	return c.h[down*c.bands+across][x][y], false
}

// addTraces uses that a template is the sum of R_X R_Y^T over both orders of its fields. For fields XY, ZW and UV
// in the three bands a term is <H_YZ H_WU, H_XV>, where <,> sums the elementwise products. It leaves out products
// of two factors whose norms, over their scales, multiply to no more than negligible. The first band must not be above the last.
func (c couplings) addTraces(traces *tripleTraces, band [3]int, negligible float64, product *linalg.Matrix) {
	product.Resize(c.count(band[0]), c.count(band[2]))
	size := product.Rows * product.Cols
	// multiply adds a product to keep times those before it, and returns the next keep.
	multiply := func(y, z, w, u int, keep float64) float64 {
		if c.norm(y, band[0], z, band[1])*c.norm(w, band[1], u, band[2]) <= negligible*c.scale(y, band[0], z, band[1])*c.scale(w, band[1], u, band[2]) {
			return keep
		}
		left, leftTransposed := c.at(y, band[0], z, band[1])
		right, rightTransposed := c.at(w, band[1], u, band[2])
		linalg.Gemm(1, leftTransposed, rightTransposed, *product, 1, left, right, keep)
		return 1
	}
	mirrored := band[0] == band[2] // exchanging the two ends then gives the same term
	for n := range c.fields * c.fields {
		y, u := n/c.fields, n%c.fields
		if mirrored && u > y {
			continue
		}
		for _, middle := range kinds(c.fields) {
			z, w := middle.Fields()
			keep := multiply(y, z, w, u, 0)
			if z != w {
				keep = multiply(y, w, z, u, keep)
			}
			for m := 0; keep != 0 && m < c.fields*c.fields; m++ {
				x, v := m/c.fields, m%c.fields
				closing, _ := c.at(x, band[0], v, band[2])
				term := linalg.Dot(product.Data[:size], closing.Data[:size])
				if traces[pairs[x][y]][middle][pairs[u][v]] += term; mirrored && u < y {
					traces[pairs[u][v]][middle][pairs[x][y]] += term
				}
			}
		}
	}
}
