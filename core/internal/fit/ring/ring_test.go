package ring

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/instrument/beam"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

const sigma = 5 * math.Pi / 180

var flat = [spectrum.Count]float64{300, 20, 4, 40, -12, 3}

// smallProblem has two bands, with sky below and above them.
func smallProblem(times int, turn float64) *likelihood.Problem {
	p := &likelihood.Problem{Channels: []instrument.Channel{{Centre: 150e9, Beam: beam.Gaussian(sigma)}}, Edges: []int{30, 62, 95}, Sky: spectrum.Flat(flat, 120).Cut(15, 120)}
	for r, radius := range []float64{7.5, 10, 12.5} {
		for t := range times {
			sin, cos := math.Sincos(float64(r) + turn*float64(t)/float64(times))
			p.Samples = append(p.Samples, instrument.Sample{U: radius * cos, V: radius * sin, Weight: 400 * float64(r+1)})
		}
	}
	return p
}

func smallPower() (power []float64) {
	for _, d := range flat {
		power = append(power, 1.2*d, 0.7*d)
	}
	return power
}

// denseRoot returns R with R R^T the covariance of the real and imaginary parts
// of V_I, V_Q and V_U, from a 2-D quadrature of the paper's integral over the half plane of modes.
func denseRoot(p *likelihood.Problem, power []float64) *mat.TriDense {
	const radial, angular = 20, 96
	n := 6 * len(p.Samples)
	covariance, responses := linalg.New(n, n), linalg.New(6*angular, n)
	transform := func(x, y float64) complex128 {
		return complex(2*math.Pi*sigma*sigma*math.Exp(-2*math.Pi*math.Pi*sigma*sigma*(x*x+y*y)), 0)
	}
	edges := []float64{15, 30, 62, 95, 120}
	for piece := range 4 {
		var fields [3][3]float64
		for _, k := range spectrum.Kinds {
			a, b := k.Fields()
			if fields[a][b] = flat[k]; piece == 1 || piece == 2 {
				fields[a][b] = power[p.Index(k, piece-1)]
			}
		}
		var root mat.Cholesky
		root.Factorize(mat.NewSymDense(3, append(append(fields[0][:], fields[1][:]...), fields[2][:]...)))
		var l, weights [radial]float64
		quad.Legendre{}.FixedLocations(l[:], weights[:], edges[piece], edges[piece+1])
		for node := range radial {
			for row := range responses.Rows {
				phi, source := math.Pi*float64(row/6)/angular, row%3
				phase := []complex128{1, 1i}[row/3%2] * complex(math.Sqrt(weights[node]/l[node]/(4*angular)), 0)
				x, y := l[node]/(2*math.Pi)*math.Cos(phi), l[node]/(2*math.Pi)*math.Sin(phi)
				T, E, B := root.RawU().At(source, 0), root.RawU().At(source, 1), root.RawU().At(source, 2)
				sin, cos := math.Sincos(2 * phi)
				for i, s := range p.Samples {
					v := phase*transform(s.U-x, s.V-y) + cmplx.Conj(phase)*transform(s.U+x, s.V+y)
					for stokes, amplitude := range [3]float64{T, E*cos - B*sin, E*sin + B*cos} {
						responses.Set(row, 6*i+2*stokes, amplitude*real(v))
						responses.Set(row, 6*i+2*stokes+1, amplitude*imag(v))
					}
				}
			}
			linalg.MulTN(covariance, 1, responses, responses, 1)
		}
	}
	for i := range n {
		covariance.Row(i)[i] += 0.5 / p.Samples[i/6].Weight
	}
	if _, ok := linalg.Cholesky(1, covariance); !ok {
		panic("the dense covariance is not positive definite")
	}
	return mat.NewTriDense(n, mat.Lower, covariance.Data)
}

func toStokes(v mat.Vector) []instrument.Stokes {
	data := make([]instrument.Stokes, v.Len()/6)
	for i := range 3 * len(data) {
		data[i/3][i%3] = complex(v.AtVec(2*i), v.AtVec(2*i+1))
	}
	return data
}

var smallRoot = sync.OnceValue(func() *mat.TriDense { return denseRoot(smallProblem(50, math.Pi), smallPower()) })

func smallData(t *testing.T) (*Solver, []instrument.Stokes) {
	p := smallProblem(50, math.Pi)
	root, source := smallRoot(), rand.New(rand.NewPCG(1, 1))
	n, _ := root.Dims()
	v := mat.NewVecDense(n, nil)
	for i := range n {
		v.SetVec(i, source.NormFloat64())
	}
	v.MulVec(root, mat.VecDenseCopyOf(v))
	s, err := New(p, Find(p), likelihood.Radial(p), 2)
	if err != nil {
		t.Fatal(err)
	}
	return s, toStokes(v)
}

func TestCovarianceEqualsTheQuadrature(t *testing.T) {
	p, power := smallProblem(50, math.Pi), smallPower()
	s, err := New(p, Find(p), likelihood.Radial(p), 1)
	if err != nil || Find(p).Exact(p.Samples) != nil {
		t.Fatal(err, Find(p).Exact(p.Samples))
	}
	root := mat.DenseCopyOf(smallRoot())
	var columns [][]linalg.Matrix // the blocks' data for each column of the root
	for j := range root.RawMatrix().Cols {
		columns = append(columns, s.Compress(nil, toStokes(root.ColView(j))))
	}
	moment := func(m, i, m2, j int) (sum complex128) {
		for _, z := range columns {
			sum += complex(z[m].At(0, i), z[m].At(1, i)) * complex(z[m2].At(0, j), -z[m2].At(1, j))
		}
		return sum
	}
	for m, b := range s.blocks {
		c := linalg.Hermitian{Re: linalg.New(b.size(), b.size()), Im: linalg.New(b.size(), b.size())}
		b.addSignal(c, b.factor, b.factorT, b.columns, s.spinPower(power), new(linalg.Matrix))
		for i := range b.size() {
			for j := i; j < b.size(); j++ {
				got := complex(c.Re.At(i, j)+b.fixed.Re.At(i, j), c.Im.At(i, j)+b.fixed.Im.At(i, j))
				// Modes under a hundred-thousandth of the noise are left out.
				if want := moment(m, i, m, j); cmplx.Abs(got-want) > 2*negligible+1e-9*cmplx.Abs(want) {
					t.Fatalf("C_%d[%d, %d] = %g, want %g", m, i, j, got, want)
				}
			}
		}
		if other := (m + 2) % len(s.blocks); cmplx.Abs(moment(m, 0, other, 0)) > 1e-7 {
			t.Errorf("blocks %d and %d correlate by %g", m, other, moment(m, 0, other, 0))
		}
	}
}

func TestDerivativesEqualFiniteDifferences(t *testing.T) {
	s, data := smallData(t)
	f, power := s.Objective(data, 2), smallPower()
	point, _ := f.At(power, likelihood.Curvature)
	for a := range power {
		h := 1e-4 / math.Sqrt(point.Fisher.At(a, a))
		shifted := func(by float64) likelihood.Point {
			moved := append([]float64{}, power...)
			moved[a] += by
			p, _ := f.At(moved, likelihood.Gradient)
			return p
		}
		up, down := shifted(h), shifted(-h)
		if slope := (up.LogL - down.LogL) / (2 * h); math.Abs(slope-point.Gradient[a])*h > 1e-9 {
			t.Errorf("gradient %d = %g, want %g", a, point.Gradient[a], slope)
		}
		for b := range power {
			want := (down.Gradient[b] - up.Gradient[b]) / (2 * h)
			if math.Abs(point.Hessian.At(a, b)-want) > 1e-5*math.Sqrt(point.Fisher.At(a, a)*point.Fisher.At(b, b)) {
				t.Errorf("Hessian %d, %d = %g, want %g", a, b, point.Hessian.At(a, b), want)
			}
		}
	}
}

func everything(n int) likelihood.Options {
	options := likelihood.Options{MaxIterations: 50}
	for a := range n {
		options.Free = append(options.Free, a)
	}
	return options
}

func TestPowellNewtonAndRefitFindOneMaximum(t *testing.T) {
	s, data := smallData(t)
	f, start := s.Objective(data, 1), smallPower()
	newton := likelihood.Newton(f, start, everything(len(start)))
	if newton.Status != likelihood.Converged {
		t.Fatal(newton.Status)
	}
	var sigmas []float64
	for a := range start {
		sigmas = append(sigmas, math.Sqrt(newton.Covariance.At(a, a)))
	}
	refit := func(from []float64) likelihood.Fit {
		return s.Refitter(nil, &likelihood.Fit{Power: from, Covariance: newton.Covariance}, everything(len(start)), 1).Refit(data)
	}
	for name, fit := range map[string]likelihood.Fit{
		"Powell":       likelihood.Powell(f, start, sigmas, everything(len(start))),
		"refit":        refit(start),
		"short refit":  refit(floats.AddScaledTo(make([]float64, len(start)), newton.Power, 0.05, sigmas)),
		"from far off": likelihood.Newton(f, floats.ScaleTo(make([]float64, len(start)), 300, start), everything(len(start))),
	} {
		if fit.Status != likelihood.Converged {
			t.Fatalf("%s: %v", name, fit.Status)
		}
		for a, sigma := range sigmas {
			if math.Abs(fit.Power[a]-newton.Power[a]) > 2e-3*sigma || math.Abs(math.Sqrt(fit.Covariance.At(a, a))/sigma-1) > 2e-3 {
				t.Errorf("%s: band-power %d = %g, and by Newton %g +- %g", name, a, fit.Power[a], newton.Power[a], sigma)
			}
		}
	}
	short := everything(len(start))
	if short.MaxIterations = 1; likelihood.Newton(f, start, short).Status != likelihood.IterationLimit {
		t.Error("one iteration passed for a converged fit")
	}
}

func TestExactOnlyOnWholeEvenRings(t *testing.T) {
	flagged := smallProblem(50, math.Pi)
	flagged.Samples[70].Weight = 0
	for want, p := range map[string]*likelihood.Problem{
		"": smallProblem(100, 2*math.Pi), "whole ring": smallProblem(50, 3), "evenly": flagged, "has 20 samples": smallProblem(20, math.Pi),
	} {
		if err := Find(p).Exact(p.Samples); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
