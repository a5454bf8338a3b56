package general

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/instrument/beam"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

const (
	degree  = math.Pi / 180
	spacing = 7.89 // wavelengths
)

// flat has every spectrum, so that each sign is tested.
var flat = [spectrum.Count]float64{3000, 2, 0.3, 30, 5, -0.2}

// squareTracks returns the baselines of a square array of 400 horns that are
// shorter than lmax, turned through the given angle in equal steps. The weights
// give T a signal-to-noise ratio near 1000.
func squareTracks(p *likelihood.Problem, lmax, turn float64, times int) (samples []instrument.Sample) {
	omega := p.Channels[0].Beam.SolidAngle()
	for i := range 20 {
		for j := -19; j < 20; j++ {
			u := spacing * math.Hypot(float64(i), float64(j))
			if (i == 0 && j <= 0) || 2*math.Pi*u > lmax {
				continue
			}
			pairs := (20 - float64(i)) * (20 - math.Abs(float64(j)))
			for t := range times {
				sin, cos := math.Sincos(math.Atan2(float64(j), float64(i)) + turn*float64(t)/float64(times))
				samples = append(samples, instrument.Sample{U: u * cos, V: u * sin, Weight: 190 * pairs / (omega * omega * float64(times))})
			}
		}
	}
	return samples
}

func newProblem(edges ...int) *likelihood.Problem {
	return &likelihood.Problem{Channels: []instrument.Channel{{Centre: 150e9, Beam: beam.Gaussian(5 * degree)}}, Edges: edges, Sky: spectrum.Flat(flat, 600)}
}

// defaultArray is the default study's 92 baselines and six bands, at 96 times.
func defaultArray(turn float64) *likelihood.Problem {
	p := newProblem(28, 88, 148, 208, 268, 328, 384)
	p.Sky.LMax = 384
	p.Samples = squareTracks(p, 384, turn, 96)
	return p
}

// wholeRings is the inner part of the array through half a turn.
func wholeRings() *likelihood.Problem {
	p := newProblem(28, 80, 120)
	p.Samples = squareTracks(p, 120, math.Pi, 90)
	return p
}

// partialTracks has short arcs, on both halves of the plane, with uneven weights
// and flags. With a squeeze under 1 they are arcs of ellipses.
func partialTracks(squeeze float64) *likelihood.Problem {
	p := newProblem(28, 80, 120)
	p.Samples = squareTracks(p, 120, 50*degree, 8)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range p.Samples {
		s := &p.Samples[i]
		s.V *= squeeze
		s.Weight *= 0.2 + random.Float64()
		switch random.IntN(6) {
		case 0:
			s.Weight = 0
		case 1, 2:
			s.U, s.V = -s.U, -s.V
		}
	}
	return p
}

// fewSamples has every second of partialTracks' samples, far fewer than their rings have modes.
func fewSamples() *likelihood.Problem {
	p := partialTracks(0.7)
	for i := range p.Samples {
		if i%2 > 0 {
			p.Samples[i].Weight = 0
		}
	}
	return p
}

// flatPower returns the band-powers of the flat sky.
func flatPower(p *likelihood.Problem) []float64 {
	power := make([]float64, p.Size())
	for a := range power {
		power[a] = flat[a/p.Bands()]
	}
	return power
}

func allFree(p *likelihood.Problem) likelihood.Options {
	options := likelihood.Options{MaxIterations: 30}
	for a := range p.Size() {
		if a < p.Bands() || !p.IntensityOnly {
			options.Free = append(options.Free, a)
		}
	}
	return options
}

func mustNew(t testing.TB, p *likelihood.Problem, workers int) *Solver {
	t.Helper()
	s, err := New(p, likelihood.Radial(p), workers)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// observe draws a sky with the flat spectra as a lattice of Fourier modes, fine
// enough that the beam does not see its period, and adds noise.
func observe(p *likelihood.Problem, random *rand.Rand) []instrument.Stokes {
	step := 1 / (2 * p.Channels[0].Beam.Radius())
	gauss := func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) / math.Sqrt2 }
	te, tb := flat[spectrum.TE]/math.Sqrt(flat[spectrum.TT]), flat[spectrum.TB]/math.Sqrt(flat[spectrum.TT])
	ee := math.Sqrt(flat[spectrum.EE] - te*te)
	eb := (flat[spectrum.EB] - te*tb) / ee
	bb := math.Sqrt(flat[spectrum.BB] - tb*tb - eb*eb)
	half := int(float64(p.Sky.LMax) / (2 * math.Pi * step))
	sky := make(map[[2]int]instrument.Stokes)
	for i := range half + 1 {
		for j := -half; j <= half; j++ {
			if i == 0 && j <= 0 {
				continue
			}
			rms := complex(1/(math.Sqrt(2*math.Pi)*math.Hypot(float64(i), float64(j))), 0)
			g1, g2, g3 := rms*gauss(), rms*gauss(), rms*gauss()
			e, b := complex(te, 0)*g1+complex(ee, 0)*g2, complex(tb, 0)*g1+complex(eb, 0)*g2+complex(bb, 0)*g3
			s, c := math.Sincos(2 * math.Atan2(float64(j), float64(i)))
			sin, cos := complex(s, 0), complex(c, 0)
			mode := instrument.Stokes{complex(math.Sqrt(flat[spectrum.TT]), 0) * g1, e*cos - b*sin, e*sin + b*cos}
			sky[[2]int{i, j}] = mode
			for k, v := range mode {
				mode[k] = complex(real(v), -imag(v))
			}
			sky[[2]int{-i, -j}] = mode
		}
	}
	data, reach := make([]instrument.Stokes, len(p.Samples)), int(p.Channels[0].Beam.Reach()/step)+1
	for n, s := range p.Samples {
		for i := int(s.U/step) - reach; i <= int(s.U/step)+reach; i++ {
			for j := int(s.V/step) - reach; j <= int(s.V/step)+reach; j++ {
				response := complex(p.Channels[0].Beam.Transform(math.Hypot(s.U-float64(i)*step, s.V-float64(j)*step)), 0)
				for k, v := range sky[[2]int{i, j}] {
					data[n][k] += response * v
				}
			}
		}
		for k := range data[n] {
			data[n][k] += gauss() / complex(math.Sqrt(s.Weight), 0) // not finite where flagged
		}
	}
	return data
}

// perturb returns the data with a common error of gain, a rotation of the
// polarization and a leak of I into it, each proportional to amount.
func perturb(data []instrument.Stokes, amount float64) []instrument.Stokes {
	gain, angle, leak := complex(1+amount, 0), complex(amount, 0), complex(amount/100, 0)
	changed := make([]instrument.Stokes, len(data))
	for i, v := range data {
		changed[i] = instrument.Stokes{gain * v[0], gain * (v[1] - angle*v[2] + leak*v[0]), gain * (v[2] + angle*v[1])}
	}
	return changed
}

// disagreement returns the largest difference of two fits' estimates, in
// sigmas, and of their errors, as a fraction.
func disagreement(t testing.TB, got, want likelihood.Fit, free []int) (estimates, errors float64) {
	t.Helper()
	if got.Status != likelihood.Converged || want.Status != likelihood.Converged {
		t.Fatalf("status %v, and %v for the reference", got.Status, want.Status)
	}
	for _, a := range free {
		sigma := math.Sqrt(want.Covariance.At(a, a))
		estimates = max(estimates, math.Abs(got.Power[a]-want.Power[a])/sigma)
		errors = max(errors, math.Abs(math.Sqrt(got.Covariance.At(a, a))/sigma-1))
	}
	return estimates, errors
}
