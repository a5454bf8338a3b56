package measure

import (
	"math"
	"math/cmplx"

	"github.com/visibias/visibias/sdk"
)

// feeds converts between Stokes parameters and the products of two feeds.
type feeds struct {
	circular bool
	basis    sdk.Matrix // takes the field's x and y to the feeds
}

func newFeeds(circular bool) feeds {
	if circular {
		const h = 1 / math.Sqrt2
		return feeds{true, sdk.Matrix{{h, h * 1i}, {h, -h * 1i}}}
	}
	return feeds{false, sdk.Identity()}
}

// products returns the matrix of feed products for I, Q, U and V.
func (f *feeds) products(i, q, u, v complex128) sdk.Matrix {
	if f.circular {
		return sdk.Matrix{{i + v, q + 1i*u}, {q - 1i*u, i - v}}
	}
	return sdk.Matrix{{i + q, u + 1i*v}, {u - 1i*v, i - q}}
}

// stokes is the inverse of products.
func (f *feeds) stokes(m *sdk.Matrix) (i, q, u, v complex128) {
	total, split := scale(0.5, m[0][0]+m[1][1]), scale(0.5, m[0][0]-m[1][1])
	even, skew := scale(0.5, m[0][1]+m[1][0]), scale(0.5, m[0][1]-m[1][0])
	odd := complex(imag(skew), -real(skew))
	if f.circular {
		return total, even, odd, split
	}
	return total, split, even, odd
}

// mueller holds a S b^H for a unit of I, of Q and of U, where S is in the linear basis.
type mueller [3]sdk.Matrix

// add adds weight times the response of the matrices a and b.
func (m *mueller) add(weight float64, a, b *sdk.Matrix) {
	for r := range 2 {
		a0, a1 := scale(weight, a[r][0]), scale(weight, a[r][1])
		for c := range 2 {
			b0, b1 := cmplx.Conj(b[c][0]), cmplx.Conj(b[c][1])
			xx, yy := a0*b0, a1*b1
			m[0][r][c] += xx + yy
			m[1][r][c] += xx - yy
			m[2][r][c] += a0*b1 + a1*b0
		}
	}
}

// addTimes is add with a factor on each product.
func (m *mueller) addTimes(weight float64, factors, a, b *sdk.Matrix) {
	for r := range 2 {
		for c := range 2 {
			factor := scale(weight, factors[r][c])
			b0, b1 := factor*cmplx.Conj(b[c][0]), factor*cmplx.Conj(b[c][1])
			xx, yy := a[r][0]*b0, a[r][1]*b1
			m[0][r][c] += xx + yy
			m[1][r][c] += xx - yy
			m[2][r][c] += a[r][0]*b1 + a[r][1]*b0
		}
	}
}

// addApplied adds to dst the feed products for Stokes visibilities stored as Re I, Im I, Re Q, and so on.
func (m *mueller) addApplied(dst *sdk.Matrix, z *[6]float64) {
	i, q, u := complex(z[0], z[1]), complex(z[2], z[3]), complex(z[4], z[5])
	dst[0][0] += m[0][0][0]*i + m[1][0][0]*q + m[2][0][0]*u
	dst[0][1] += m[0][0][1]*i + m[1][0][1]*q + m[2][0][1]*u
	dst[1][0] += m[0][1][0]*i + m[1][1][0]*q + m[2][1][0]*u
	dst[1][1] += m[0][1][1]*i + m[1][1][1]*q + m[2][1][1]*u
}

// sandwich replaces v by a v b^H.
func sandwich(v, a, b *sdk.Matrix) {
	m00, m01 := a[0][0]*v[0][0]+a[0][1]*v[1][0], a[0][0]*v[0][1]+a[0][1]*v[1][1]
	m10, m11 := a[1][0]*v[0][0]+a[1][1]*v[1][0], a[1][0]*v[0][1]+a[1][1]*v[1][1]
	b00, b01, b10, b11 := cmplx.Conj(b[0][0]), cmplx.Conj(b[0][1]), cmplx.Conj(b[1][0]), cmplx.Conj(b[1][1])
	v[0][0], v[0][1] = m00*b00+m01*b01, m00*b10+m01*b11
	v[1][0], v[1][1] = m10*b00+m11*b01, m10*b10+m11*b11
}

func scale(x float64, z complex128) complex128 { return complex(x*real(z), x*imag(z)) }

func addScaled(dst *sdk.Matrix, x float64, m *sdk.Matrix) {
	dst[0][0] += scale(x, m[0][0])
	dst[0][1] += scale(x, m[0][1])
	dst[1][0] += scale(x, m[1][0])
	dst[1][1] += scale(x, m[1][1])
}

func add(dst, m *sdk.Matrix) {
	dst[0][0] += m[0][0]
	dst[0][1] += m[0][1]
	dst[1][0] += m[1][0]
	dst[1][1] += m[1][1]
}
