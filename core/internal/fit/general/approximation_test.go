package general

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

func TestRankIsThatOfTheSamples(t *testing.T) {
	p := fewSamples()
	unflagged := len(newDenseNoise(p).used)
	for _, h := range mustNew(t, p, 1).sectors {
		if h.rank > 3*unflagged || h.size < 2*h.rank {
			t.Errorf("%d samples give a rank of %d, of %d amplitudes", unflagged, h.rank, h.size)
		}
	}
}

// The dense likelihood's mean gradient is tr(C^-1 T_a C^-1 S)/2, for an excess S that rises through the first band.
func TestMeanGradientEqualsTheDenseOne(t *testing.T) {
	d, shape := arcs(), func(l float64) float64 { return l / 80 }
	p, power := d.problem, flatPower(d.problem)
	inverse, _, _ := d.factor(power)
	linalg.CholeskyInverse(1, inverse)
	signal, left, both := linalg.New(d.size(), d.size()), linalg.New(d.size(), d.size()), linalg.New(d.size(), d.size())
	for k, template := range d.shapedAnnulus(p.Edges[0], p.Edges[1], shape) {
		linalg.Axpy(signal.Data, flat[k], template.Data)
	}
	linalg.Mul(left, 1, inverse, signal, 0)
	linalg.Mul(both, 1, left, inverse, 0)

	s := mustNew(t, p, 2)
	excess := make(likelihood.Template, len(s.rule.Nodes))
	for i, node := range s.rule.Nodes {
		for k := range excess[i] {
			if node.Band == 0 {
				excess[i][k] = flat[k] * shape(node.L) * node.Weight
			}
		}
	}
	got, ok := s.expect(approximation{systems: s.sectors.systems(), copies: 1}, power, excess, 2)
	for a, template := range d.templates {
		if want := linalg.Dot(both.Data, template.Data) / 2; !ok || !(math.Abs(got.Gradient[a]-want) < 1e-3*math.Sqrt(got.Fisher.At(a, a))) {
			t.Errorf("mean gradient %d is %v, want %v", a, got.Gradient[a], want)
		}
	}
}

// counted counts the exact passes, and may spoil the approximation.
type counted struct {
	*Solver
	passes int
	factor float64
}

func (c *counted) Response(power []float64, workers int) (*mat.SymDense, *mat.Dense, bool) {
	c.passes++
	return c.Solver.Response(power, workers)
}

func (c *counted) Expect(power []float64, excess likelihood.Template, workers int) (likelihood.Point, bool) {
	point, ok := c.Solver.Expect(power, excess, workers)
	floats.Scale(c.factor, point.Gradient)
	return point, ok
}

// The expected values come from two exact passes.
func TestApproximateFirstPassGivesTheSameWindows(t *testing.T) {
	for name, p := range map[string]*likelihood.Problem{"whole rings": wholeRings(), "partial tracks": partialTracks(0.7)} {
		p.Sky = shaped(flat, func(l float64) float64 { return 1 + math.Sin(l/15)/2 })
		s := mustNew(t, p, 2)
		want, _ := likelihood.NewWindows(p, s.rule, s, 2)
		s.largestSmall = 0
		for factor, passes := range map[float64]int{1: 1, 0.5: 3} {
			solver := &counted{Solver: s, factor: factor}
			got, ok := likelihood.NewWindows(p, s.rule, solver, 2)
			if !ok || solver.passes != passes {
				t.Fatalf("%s, with %v of the first step: %d exact passes, want %d", name, factor, solver.passes, passes)
			}
			worst := scaledDifference(got.Covariance, want.Covariance, want.Free)
			for a := range spectrum.Count * p.Bands() {
				worst = max(worst, math.Abs(got.Input[a]-want.Input[a])/math.Sqrt(want.Covariance.At(a, a)))
			}
			if t.Logf("%s: the input and the covariance differ by %.1e", name, worst); !(worst < 0.003) {
				t.Fail()
			}
		}
	}
}
