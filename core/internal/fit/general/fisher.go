package general

import (
	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// fisherCut is that of diagonal.strong for the Fisher matrix and the windows.
const fisherCut = 3e-5

// traces returns -logDet/2, the gradient -tr(G T_a)/2 and the Fisher matrix tr(G T_a G T_b)/2, given
// the matrix with C^-1 that evaluate leaves. With H_XZ = R_X^T G R_Z over the columns of two bands, and <,>
// for the sum of elementwise products, the entry for spectra XY and ZW is
//
//	<H_XZ, H_YW> + <H_XW, H_YZ>,
//
// halved if X = Y and again if Z = W.
func traces(s system, model *likelihood.Model, inverse linalg.Matrix, logDet float64, workers int) likelihood.Point {
	d := diagonalOf(s, inverse, len(model.Groups), workers)
	blocks := d.strong(fisherCut)
	points := make([]likelihood.Point, len(blocks))
	work := make([]traceWork, workers)
	parallel.For(workers, len(blocks), func(worker, n int) {
		i := len(blocks) - 1 - n // the tallest first, so that the memory grows seldom
		t, b := &work[worker], &blocks[i]
		if len(b.band) > 0 {
			points[i] = t.run(s.inverseColumns(&t.inverse, inverse, b, b.first+b.size), blocks[:i+1], len(model.Groups))
		}
	})
	sum := sumPoints(model.Amplitudes(), points...)
	return likelihood.Point{LogL: -logDet / 2, Gradient: model.ReduceGradient(d.gradient()), Fisher: model.Reduce(sum.Fisher)}
}

// traceWork is the memory for the traces of one block with itself and those before it.
// Its matrices have that block's columns across, by field and then by phase.
type traceWork struct {
	inverse  columnsWork
	applied  linalg.Matrix    // G R
	h        [3]linalg.Matrix // R'^T G R for each field of one phase of another block
	products linalg.Matrix    // elementwise, in a row for each band and spectrum there and spectrum here
}

func (t *traceWork) run(above linalg.Matrix, blocks []block, bands int) likelihood.Point {
	last := len(blocks) - 1
	own, point := &blocks[last], zeroPoint(spectrum.Count*bands)
	rank, fields := len(own.band), len(own.parts[0])
	width := len(own.parts) * rank
	t.applied.Resize(above.Rows, fields*width)
	for phase, parts := range own.parts {
		for x, p := range parts {
			linalg.Mul(columns(t.applied, x*width+phase*rank, rank), 1, p.across(above), p.Matrix, 0)
		}
	}
	t.products.Resize(bands*spectrum.Count*spectrum.Count, width)
	t.products.Zero()
	for i := range blocks {
		other := &blocks[i]
		if i == last {
			// The pairs so far stand also for their mirror images.
			linalg.Axpy(t.products.Data, 1, t.products.Data)
		}
		for _, parts := range other.parts {
			for z, p := range parts {
				t.h[z].Resize(len(other.band), t.applied.Cols)
				linalg.MulTN(t.h[z], 1, p.Matrix, p.of(rows(t.applied, other.first, other.size)), 0)
			}
			t.multiply(other.band, fields)
		}
	}
	t.reduce(point, own.band, bands)
	return point
}

// kinds lists the spectra of the first one or three fields.
func kinds(fields int) []spectrum.Kind { return spectrum.Kinds[:fields*(fields+1)/2] }

// orders returns the number of terms R_X R_Y^T in the template of a spectrum.
func orders(k spectrum.Kind) float64 {
	if x, y := k.Fields(); x != y {
		return 2
	}
	return 1
}

// multiply adds the elementwise products of h, whose rows lie in the given bands.
// Where the two terms of an entry are equal, it takes one.
func (t *traceWork) multiply(band []int, fields int) {
	width := t.products.Cols
	for j, b := range band {
		var h [3][3][]float64
		for z := range fields {
			for x := range fields {
				h[x][z] = t.h[z].Row(j)[x*width : (x+1)*width]
			}
		}
		for _, there := range kinds(fields) {
			z, w := there.Fields()
			for _, here := range kinds(fields) {
				x, y := here.Fields()
				dst := t.products.Row((b*spectrum.Count+int(there))*spectrum.Count + int(here))
				linalg.MulAddTo(dst, h[x][z], h[y][w])
				if x != y && z != w {
					linalg.MulAddTo(dst, h[x][w], h[y][z])
				}
			}
		}
	}
}

// reduce sums the products over the columns of each band, and symmetrizes.
func (t *traceWork) reduce(point likelihood.Point, band []int, bands int) {
	sums := make([]float64, bands)
	for row := range t.products.Rows {
		here, there := spectrum.Kind(row%spectrum.Count), spectrum.Kind(row/spectrum.Count%spectrum.Count)
		clear(sums)
		for j, v := range t.products.Row(row) {
			sums[band[j%len(band)]] += v
		}
		x, y := here.Fields()
		z, w := there.Fields()
		for i, sum := range sums {
			a, b := int(here)*bands+i, int(there)*bands+row/(spectrum.Count*spectrum.Count)
			if x == y && z == w {
				sum /= 2
			}
			if a != b {
				sum /= 2
			}
			point.Fisher.SetSym(a, b, point.Fisher.At(a, b)+sum)
		}
	}
}
