package measure

import (
	"math"
	"sync"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// The Gauss-Hermite functions of one order span the same space as the Gauss-Laguerre functions
//
//	psi_pn(r) cos n theta and psi_pn(r) sin n theta,  2 p + n = order,
//
// with psi_pn proportional to r^n L_p^n(r^2) exp(-r^2/2), and r in units of the beam's scale. A product of
// nearly round patterns has few harmonics n, however high its order, and turning it mixes no two of them.

// polarTerm names a Gauss-Laguerre function.
type polarTerm struct {
	order, n int
	sine     int // 0 for the cosine, or 1
}

// index returns the term's place when all are stored by order and then by harmonic.
func (t polarTerm) index() int { return terms(t.order-1) + max(t.n-1, 0) + t.sine }

// angulars returns the number of functions of theta with harmonic n.
func angulars(n int) int { return min(n+1, 2) }

// polarTerms lists those of harmonics first to last, by order up to the highest.
func polarTerms(first, last, highest int) (list []polarTerm) {
	for order := first; order <= highest; order++ {
		for n := first + (order-first)%2; n <= min(last, order); n += 2 {
			for sine := range angulars(n) {
				list = append(list, polarTerm{order, n, sine})
			}
		}
	}
	return list
}

// toPolar returns, for each order, the orthogonal matrix that takes Gauss-Hermite coefficients to Gauss-Laguerre ones.
// Raising by x + iy and x - iy is raising along axes turned by 45 deg, with a factor i for each power of y.
var toPolar = sync.OnceValue(func() []linalg.Matrix {
	turned, matrices := turning(maxOrder, math.Pi/4), make([]linalg.Matrix, maxOrder+1)
	for order := range matrices {
		matrices[order] = linalg.New(order+1, order+1)
	}
	for _, t := range polarTerms(0, maxOrder, maxOrder) {
		row, norm := matrices[t.order].Row(t.index()-terms(t.order-1)), math.Sqrt(float64(angulars(t.n)))
		for a, value := range turned[t.order].Row((t.order + t.n) / 2) {
			phase := phaseOf(t.order - a) // the conjugate of i^b
			row[a] = norm * value * [2]float64{real(phase), -imag(phase)}[t.sine]
		}
	}
	return matrices
})

// laguerre returns psi_pn at some radii, with a row for each and a column for each p up to an order.
func laguerre(n, order int, radii []float64) linalg.Matrix {
	table := linalg.New(len(radii), (order-n)/2+1)
	logFactorial, _ := math.Lgamma(float64(n + 1))
	for i, r := range radii {
		table.Set(i, 0, math.Sqrt(float64(angulars(n))/math.Pi)*math.Exp(float64(n)*math.Log(r)-(r*r+logFactorial)/2))
	}
	for p := range table.Cols - 1 {
		back, up := math.Sqrt(float64(p*(p+n))), 1/math.Sqrt(float64((p+1)*(p+1+n)))
		for i, r := range radii {
			row := table.Row(i)
			row[p+1] = up * ((float64(2*p+1+n)-r*r)*row[p] - back*row[max(p-1, 0)])
		}
	}
	return table
}
