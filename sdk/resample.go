package sdk

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// maxShear is the largest shear for which Resample takes two passes. They widen
// the band of the intermediate plane by sqrt(1 + shear^2), here 2%.
const maxShear = 0.2

// Resample returns the pattern x -> p(m x + shift) on the same grid. Only the
// coordinates are transformed, not the polarization. To widen a beam by a factor
// w, pass m = {{1/w, 0}, {0, 1/w}}.
//
// It uses sinc interpolation, which is exact for a band-limited pattern that has
// died away at the edge of the grid. A plane costs about 2 Size^3 operations if
// m is nearly diagonal, and Size^4 otherwise.
func (p Planes) Resample(m [2][2]float64, shift Offset) Planes {
	out := Planes{Grid: p.Grid, Form: p.Form, Real: make([]float64, len(p.Real))}
	if p.Imag != nil {
		out.Imag = make([]float64, len(p.Imag))
	}
	r := resampler{size: p.Grid.Size, m: m, sx: shift.X / p.Grid.Spacing, sy: shift.Y / p.Grid.Spacing}
	n := p.Grid.Points()
	for at := 0; at < len(p.Real); at += n {
		r.from, r.to = append(r.from, p.Real[at:at+n]), append(r.to, out.Real[at:at+n])
		if p.Imag != nil {
			r.from, r.to = append(r.from, p.Imag[at:at+n]), append(r.to, out.Imag[at:at+n])
		}
	}
	if math.Abs(m[0][1]) < maxShear*math.Abs(m[1][1]) {
		r.inTwoPasses()
	} else {
		r.directly()
	}
	return out
}

// resampler works in units of the spacing, with the origin at the centre.
type resampler struct {
	size     int
	m        [2][2]float64
	sx, sy   float64
	from, to [][]float64
}

// source returns the point that the sample [iy][ix] of the result is read from.
func (r *resampler) source(ix, iy int) (x, y float64) {
	u, v := float64(ix-r.size/2), float64(iy-r.size/2)
	return r.m[0][0]*u + r.m[0][1]*v + r.sx, r.m[1][0]*u + r.m[1][1]*v + r.sy
}

func (r *resampler) directly() {
	n := r.size
	wx, wy := make([]float64, n), make([]float64, n)
	for i := range n * n {
		x, y := r.source(i%n, i/n)
		sincWeights(wx, x)
		sincWeights(wy, y)
		for k, plane := range r.from {
			for row, w := range wy {
				r.to[k][i] += w * floats.Dot(wx, plane[row*n:(row+1)*n])
			}
		}
	}
}

// inTwoPasses uses that a column of the result is read from a straight line. It
// interpolates each row where the line crosses it, and then along the line.
func (r *resampler) inTwoPasses() {
	n, shear := r.size, r.m[0][1]/r.m[1][1]
	w, lines := make([]float64, n), make([]float64, len(r.from)*n)
	for ix := range n {
		x0, y0 := r.source(ix, n/2)
		for row := range n {
			sincWeights(w, x0+shear*(float64(row-n/2)-y0))
			for k, plane := range r.from {
				lines[k*n+row] = floats.Dot(w, plane[row*n:(row+1)*n])
			}
		}
		for iy := range n {
			_, y := r.source(ix, iy)
			sincWeights(w, y)
			for k, plane := range r.to {
				plane[iy*n+ix] = floats.Dot(w, lines[k*n:(k+1)*n])
			}
		}
	}
}

// sincWeights sets w[i] = sinc(x - x_i) for samples x_i centred on zero. The
// sines differ only in sign, so one is evaluated.
func sincWeights(w []float64, x float64) {
	nearest := math.Round(x)
	fraction := x - nearest
	offset := nearest + float64(len(w)/2)
	if math.Abs(fraction) < 1e-15 {
		clear(w)
		if offset >= 0 && offset < float64(len(w)) {
			w[int(offset)] = 1
		}
		return
	}
	sine := math.Sin(math.Pi*fraction) / math.Pi
	if int64(offset)&1 != 0 {
		sine = -sine
	}
	for i := range w {
		w[i] = sine / (offset + fraction)
		sine, offset = -sine, offset-1
	}
}
