package beam

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

const degree = math.Pi / 180

// scaledBessel returns exp(-a) I_m(a) from its power series.
func scaledBessel(m int, a float64) (sum float64) {
	for k := range 3000 {
		first, _ := math.Lgamma(float64(k + 1))
		second, _ := math.Lgamma(float64(k + m + 1))
		sum += math.Exp(float64(2*k+m)*math.Log(a/2) - first - second - a)
	}
	return sum
}

func TestGaussianKernelsEqualTheClosedForm(t *testing.T) {
	sigma := 5 * degree
	b, s := Gaussian(sigma), 2*math.Pi*math.Pi*sigma*sigma
	omega := 2 * math.Pi * sigma * sigma
	for _, at := range [][2]float64{{0.3, 0.5}, {7.89, 4}, {7.89, 11}, {60, 61}, {60, 52}} {
		u, w := at[0], at[1]
		kernels := make([]float64, 200)
		b.Kernels(kernels, u, w)
		for _, m := range []int{0, 1, 2, 7, 30, 120, 199} {
			want := omega * math.Exp(-s*(u-w)*(u-w)) * scaledBessel(m, 2*s*u*w)
			if math.Abs(kernels[m]-want) > 1e-12*omega {
				t.Errorf("K_%d(%g, %g) = %g, want %g", m, u, w, kernels[m], want)
			}
		}
	}
}

func TestSeriesBeamEqualsItsHankelTransforms(t *testing.T) {
	b, _ := Airy(13 * degree)
	hankel := func(f func(r float64) float64) float64 {
		return 2 * math.Pi * quad.Fixed(func(r float64) float64 { return r * b.Power(r) * f(r) }, 0, 1.3*b.Radius(), 600, nil, 0)
	}
	for _, k := range []float64{0, 1, 2.5, 4} {
		if want := hankel(func(r float64) float64 { return math.J0(2 * math.Pi * k * r) }); math.Abs(b.Transform(k)-want) > 1e-10 {
			t.Errorf("Transform(%g) = %g, want %g", k, b.Transform(k), want)
		}
	}
	kernels := make([]float64, 60)
	b.Kernels(kernels, 20, 21.5)
	for _, m := range []int{0, 3, 25, 59} {
		want := hankel(func(r float64) float64 { return math.Jn(m, 2*math.Pi*20*r) * math.Jn(m, 2*math.Pi*21.5*r) })
		if math.Abs(kernels[m]-want) > 1e-11 {
			t.Errorf("K_%d = %g, want %g", m, kernels[m], want)
		}
	}
}

func TestProfilesAreFollowed(t *testing.T) {
	fwhm := 13 * degree
	airy := func(r float64) float64 {
		x := 2*airyHalfPower*r/fwhm + 1e-12
		return math.Pow(2*math.J1(x)/x, 2)
	}
	gaussian := func(r float64) float64 { return math.Exp(-4 * math.Ln2 * r * r / (fwhm * fwhm)) }
	tabulate := func(f func(float64) float64) *Round {
		var theta, power []float64
		for r := 0.0; r < 60*degree; r += 0.5 * degree {
			theta, power = append(theta, r), append(power, f(r))
		}
		b, _ := Tabulated(theta, power, fwhm)
		return b
	}
	analytic, misfit := Airy(fwhm)
	if misfit <= 0 || misfit > 5e-3 {
		t.Errorf("the Airy series misses by %g", misfit)
	}
	for name, c := range map[string]struct {
		beam *Round
		want func(float64) float64
	}{"airy": {analytic, airy}, "tabulated airy": {tabulate(airy), airy}, "tabulated gaussian": {tabulate(gaussian), gaussian}} {
		for r := 0.0; r < 25*degree; r += 0.3 * degree { // to past the first sidelobe
			if got := c.beam.Power(r); math.Abs(got-c.want(r)) > 3e-3 {
				t.Errorf("%s at %.1f deg: %g, want %g", name, r/degree, got, c.want(r))
			}
		}
	}
	if half := airy(AiryFieldPerPowerFWHM * fwhm / 2); math.Abs(half-0.25) > 1e-9 || math.Abs(airy(fwhm/2)-0.5) > 1e-9 {
		t.Errorf("the Airy widths are off: power %g at the field's half maximum", half)
	}
}

func TestGridEqualsEachPoint(t *testing.T) {
	airy, _ := Airy(13 * degree)
	values := linalg.New(3, 5)
	check := func(onGrid func(linalg.Matrix, *Round, []float64, []float64), at func(*Round, float64) float64, x, y []float64) {
		for _, b := range []*Round{airy, Gaussian(5 * degree)} {
			onGrid(values, b, x, y)
			for i, got := range values.Data {
				if want := at(b, math.Hypot(x[i%len(x)], y[i/len(x)])); !(math.Abs(got-want) < 1e-14) {
					t.Errorf("%s at (%g, %g): %g, want %g", b.Kind(), x[i%len(x)], y[i/len(x)], got, want)
				}
			}
		}
	}
	var grid Grid
	check(grid.Field, (*Round).Field, []float64{-0.9, -0.31, 0, 0.02, 0.5}, []float64{-0.2, 0.11, 0.7})
	check(grid.Transform, (*Round).Transform, []float64{-15, -3.1, 0, 0.2, 5}, []float64{-2, 1.1, 7})
}
