package general

import (
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/fit/ring"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/instrument/beam"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
	"github.com/visibias/visibias/internal/fault"
)

// arcs is the oracle of the problem that most tests share.
var arcs = sync.OnceValue(func() *dense { return newDense(partialTracks(1)) })

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// scaledDifference returns the largest difference of two curvatures, with want scaled to a unit diagonal.
func scaledDifference(got, want mat.Matrix, free []int) (worst float64) {
	for _, a := range free {
		for _, b := range free {
			worst = max(worst, math.Abs(got.At(a, b)-want.At(a, b))/math.Sqrt(want.At(a, a)*want.At(b, b)))
		}
	}
	return worst
}

// The expected values come from the dense likelihood, by 2-D quadrature.
func TestEqualsDenseLikelihood(t *testing.T) {
	ellipses := func(change func(*likelihood.Problem)) func() *dense {
		return func() *dense {
			p := partialTracks(0.7)
			p.IntensityOnly = true
			change(p)
			return newDense(p)
		}
	}
	for name, oracle := range map[string]func() *dense{
		"arcs of rings":    arcs,
		"arcs of ellipses": func() *dense { return newDense(partialTracks(0.7)) },
		"few samples":      func() *dense { return newDense(fewSamples()) },
		"a square array":   func() *dense { return newDense(squareArcs()) },
		"Airy beam":        ellipses(func(p *likelihood.Problem) { p.Channels[0].Beam, _ = beam.Airy(9 * degree) }),
		"very low noise": ellipses(func(p *likelihood.Problem) {
			for i := range p.Samples {
				p.Samples[i].Weight *= 1e4
			}
		}),
		"one sample": ellipses(func(p *likelihood.Problem) {
			p.Edges, p.Samples = []int{28, 80}, []instrument.Sample{{U: -5, V: -6, Weight: 1e5}}
		}),
		"zero and very short baselines": ellipses(func(p *likelihood.Problem) {
			p.Sky.LMin = 10
			p.Samples = append(p.Samples, instrument.Sample{Weight: 1e5}, instrument.Sample{U: -1, V: 0.5, Weight: 1e5}, instrument.Sample{V: -3, Weight: 1e5})
		}),
	} {
		t.Run(name, func(t *testing.T) {
			d := oracle()
			p, options := d.problem, allFree(d.problem)
			s, data := mustNew(t, p, 2), d.skies(flatPower(p), 1, seeded(1))[0]
			fit := s.Fit(data, flatPower(p), options, 2)
			// From the solver's maximum the oracle needs a step or two to reach its own.
			want := likelihood.Newton(d.objective(data), fit.Power, options)
			estimates, errors := disagreement(t, fit, want, options.Free)
			t.Logf("estimates differ by %.1e sigma, errors by %.1e", estimates, errors)
			if estimates > 0.005 || errors > 0.002 {
				t.Errorf("the fits differ")
			}
			rise := func(f likelihood.Objective) float64 {
				top, _ := f.At(want.Power, likelihood.Value)
				start, _ := f.At(flatPower(p), likelihood.Value)
				return top.LogL - start.LogL
			}
			if got, want := rise(s.Objective(data, 1)), rise(d.objective(data)); math.Abs(got-want) > 0.01 {
				t.Errorf("ln L rises by %v to the maximum, want %v", got, want)
			}
		})
	}
}

func TestDerivativesEqualFiniteDifferences(t *testing.T) {
	p := arcs().problem
	power, free := flatPower(p), allFree(p).Free
	f := mustNew(t, p, 1).Objective(arcs().skies(power, 1, seeded(2))[0], 1)
	point, _ := f.At(power, likelihood.Curvature)
	for _, a := range free {
		const step = 2e-3 // sigmas
		sigma := 1 / math.Sqrt(point.Fisher.At(a, a))
		at := func(sign float64, order likelihood.Order) likelihood.Point {
			moved := slices.Clone(power)
			moved[a] += sign * step * sigma
			point, _ := f.At(moved, order)
			return point
		}
		slope := (at(1, likelihood.Value).LogL - at(-1, likelihood.Value).LogL) / (2 * step)
		if math.Abs(slope-point.Gradient[a]*sigma) > 1e-4 {
			t.Errorf("gradient %d is %v a sigma, differences give %v", a, point.Gradient[a]*sigma, slope)
		}
		up, down := at(1, likelihood.Gradient), at(-1, likelihood.Gradient)
		for _, b := range free {
			scale := sigma / math.Sqrt(point.Fisher.At(b, b))
			got, want := point.Hessian.At(a, b)*scale, (down.Gradient[b]-up.Gradient[b])/(2*step*sigma)*scale
			if math.Abs(got-want) > 1e-4 {
				t.Errorf("scaled Hessian %d, %d is %v, differences give %v", a, b, got, want)
			}
		}
	}
}

func TestAgreesWithRingSolver(t *testing.T) {
	p := wholeRings()
	if os.Getenv("VISIBIAS_LONG") == "1" {
		p = defaultArray(90 * degree) // the array's symmetry completes the rings
	}
	rings, err := ring.New(p, ring.Find(p), likelihood.Radial(p), 2)
	if err != nil {
		t.Fatal(err)
	}
	s, data, power, options := mustNew(t, p, 2), observe(p, seeded(3)), flatPower(p), allFree(p)

	fisher, nodes, _ := s.Response(power, 2)
	wantFisher, wantNodes, _ := rings.Response(power, 2)
	if worst := scaledDifference(fisher, wantFisher, options.Free); worst > 1e-3 {
		t.Errorf("the Fisher matrices differ by %v", worst)
	}
	rule := likelihood.Radial(p).Nodes
	for _, a := range options.Free {
		for column := range spectrum.Count * len(rule) {
			node := rule[column%len(rule)]
			b := p.Index(spectrum.Kind(column/len(rule)), max(node.Band, 0))
			scale := node.Weight / math.Sqrt(wantFisher.At(a, a)*wantFisher.At(b, b))
			if got, want := nodes.At(a, column)*scale, wantNodes.At(a, column)*scale; node.Band != likelihood.Outside && math.Abs(got-want) > 1e-4 {
				t.Fatalf("scaled response of band-power %d to column %d is %v, want %v", a, column, got, want)
			}
		}
	}

	estimates, errors := disagreement(t, s.Fit(data, power, options, 2), likelihood.Newton(rings.Objective(data, 2), power, options), options.Free)
	t.Logf("estimates differ by %.1e sigma, errors by %.1e", estimates, errors)
	if estimates > 0.01 || errors > 0.002 {
		t.Errorf("the fits differ")
	}
}

// A band's template is the sum of its nodes', so their responses must add up to the dense Fisher matrix.
func TestResponseAddsUpToDenseFisher(t *testing.T) {
	p := arcs().problem
	power := flatPower(p)
	want, _ := arcs().objective(arcs().skies(power, 1, seeded(4))[0]).At(power, likelihood.Curvature)
	fisher, nodes, ok := mustNew(t, p, 1).Response(power, 1)
	if !ok {
		t.Fatal("C is not positive definite")
	}
	rule, summed := likelihood.Radial(p).Nodes, mat.NewDense(p.Size(), p.Size(), nil)
	for a := range p.Size() {
		for column, response := range nodes.RawRowView(a) {
			if node := rule[column%len(rule)]; node.Band != likelihood.Outside {
				summed.RawRowView(a)[p.Index(spectrum.Kind(column/len(rule)), node.Band)] += node.Weight * response
			}
		}
	}
	for name, got := range map[string]mat.Matrix{"the Fisher matrix": fisher, "the sum over nodes": summed} {
		if worst := scaledDifference(got, want.Fisher, allFree(p).Free); worst > 1e-3 {
			t.Errorf("%s is off by %v", name, worst)
		}
	}
}

// At the true band-powers the gradient of a right likelihood has mean zero and
// the Fisher matrix for its covariance. That holds for any number of modes, while
// the maximum of so small a problem has a bias of its own, of order 1/modes.
func TestUnbiasedOverDenseSkies(t *testing.T) {
	skies := 400
	if os.Getenv("VISIBIAS_LONG") == "1" {
		skies = 10000
	}
	p := arcs().problem
	s, truth, free := mustNew(t, p, 1), flatPower(p), allFree(p).Free
	fisher, _, _ := s.Response(truth, 1)
	covariance, _ := likelihood.Invert(fisher, free)
	steps := mat.NewDense(skies, p.Size(), nil)
	for n, data := range arcs().skies(truth, skies, seeded(5)) {
		point, _ := s.Objective(data, 1).At(truth, likelihood.Gradient)
		step, _ := likelihood.Solve(fisher, point.Gradient, free)
		steps.SetRow(n, step)
	}
	mean := mat.NewVecDense(p.Size(), nil)
	for _, a := range free {
		average, scatter := stat.MeanStdDev(mat.Col(nil, a, steps), nil)
		mean.SetVec(a, average)
		if ratio := scatter / math.Sqrt(covariance.At(a, a)); math.Abs(ratio-1) > 4/math.Sqrt(float64(skies)) {
			t.Errorf("band-power %d scatters by %.3f of its sigma", a, ratio)
		}
	}
	chi2 := float64(skies) * mat.Inner(mean, fisher, mean)
	if chance := (distuv.ChiSquared{K: float64(len(free))}).Survival(chi2); chance < 0.001 {
		t.Errorf("the means have chi-square %.1f for %d band-powers", chi2, len(free))
	}
}

func TestWorkersChangeNothing(t *testing.T) {
	p := partialTracks(0.7)
	data, options := observe(p, seeded(6)), allFree(p)
	outcome := func(workers int) []any {
		s := mustNew(t, p, workers)
		fisher, nodes, _ := s.Response(flatPower(p), workers)
		fit := s.Fit(data, flatPower(p), options, workers)
		return []any{fisher, nodes, fit, s.Refitter(data, &fit, options, workers).Refit(perturb(data, 0.01))}
	}
	if !reflect.DeepEqual(outcome(1), outcome(5)) {
		t.Error("1 and 5 workers give different bits")
	}
}

// Samples at one point, or at mirrored points, count as their weighted mean.
func TestManySamplesEqualTheirMeans(t *testing.T) {
	const copies = 500
	p, many, random := partialTracks(0.7), partialTracks(0.7), seeded(7)
	p.IntensityOnly, many.IntensityOnly, many.Samples = true, true, nil
	data := observe(p, random)
	var manyData []instrument.Stokes
	for i, s := range p.Samples {
		for range copies / 2 {
			scatter := complex(random.NormFloat64(), random.NormFloat64())
			first, second := data[i][0]+scatter, data[i][0]-scatter
			many.Samples = append(many.Samples, instrument.Sample{U: s.U, V: s.V, Weight: s.Weight / copies}, instrument.Sample{U: -s.U, V: -s.V, Weight: s.Weight / copies})
			manyData = append(manyData, instrument.Stokes{first}, instrument.Stokes{complex(real(second), -imag(second))})
		}
	}
	options := allFree(p)
	estimates, errors := disagreement(t, mustNew(t, many, 2).Fit(manyData, flatPower(p), options, 2), mustNew(t, p, 2).Fit(data, flatPower(p), options, 2), options.Free)
	if estimates > 1e-5 || errors > 1e-5 {
		t.Errorf("estimates differ by %v sigma and errors by %v", estimates, errors)
	}
}

func TestUnseenBandAndSpectraHaveNoInformation(t *testing.T) {
	p := partialTracks(1)
	p.Edges, p.IntensityOnly = []int{28, 120, 250, 300}, true
	fisher, _, ok := mustNew(t, p, 1).Response(flatPower(p), 1)
	if !ok {
		t.Fatal("C is not positive definite")
	}
	for a := range p.Size() {
		if seen := floats.Norm(mat.Row(nil, a, fisher), 1) > 0; seen != (a < 2) {
			t.Errorf("band-power %d has information %v", a, fisher.At(a, a))
		}
	}
}

// A sample at the origin is real, so the odd half is empty.
func TestLoneSampleAtTheOrigin(t *testing.T) {
	p := newProblem(2, 30)
	p.Samples, p.Sky.LMax = []instrument.Sample{{Weight: 1e5}}, 30
	d, s, options := newDense(p), mustNew(t, p, 2), likelihood.Options{Free: []int{0}, MaxIterations: 30}
	data := d.skies(flatPower(p), 1, seeded(9))[0]
	if _, _, ok := s.Response(flatPower(p), 2); !ok {
		t.Fatal("C is not positive definite")
	}
	fit := s.Fit(data, flatPower(p), options, 2)
	if estimates, errors := disagreement(t, fit, likelihood.Newton(d.objective(data), fit.Power, options), options.Free); estimates > 0.005 || errors > 0.005 {
		t.Errorf("estimates differ by %v sigma and errors by %v", estimates, errors)
	}
}

func TestIndefiniteCovarianceIsReported(t *testing.T) {
	p := arcs().problem
	s, power, data := mustNew(t, p, 1), flatPower(p), arcs().skies(flatPower(p), 1, seeded(8))[0]
	power[p.Index(spectrum.EE, 0)] = -1
	_, _, responds := s.Response(power, 1)
	_, valued := s.Objective(data, 1).At(power, likelihood.Value)
	if fit := s.Fit(data, power, allFree(p), 1); responds || valued || fit.Status == likelihood.Converged {
		t.Errorf("Response %v, At %v, Fit %v", responds, valued, fit.Status)
	}
}

func TestRefusals(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*likelihood.Problem)
		want   []string
	}{
		"a little too large": {func(p *likelihood.Problem) { p.Memory = 5 << 20 }, []string{"simulation.memory", "needs about", "bands.edges"}},
		"far too large": {func(p *likelihood.Problem) {
			p.Edges, p.Memory = []int{28, 5000}, 8<<30
			for u := 1.0; u < 800; u++ {
				p.Samples = append(p.Samples, instrument.Sample{U: u, Weight: 1})
			}
		}, []string{"simulation.memory", "needs over", "bands.edges"}},
		"bands out of reach": {func(p *likelihood.Problem) { p.Edges = []int{400, 500} }, []string{"bands.edges", "400 to 500"}},
		"all flagged":        {func(p *likelihood.Problem) { p.Samples = []instrument.Sample{{U: 10}} }, []string{"no unflagged sample"}},
		"infinite weight":    {func(p *likelihood.Problem) { p.Samples[0].Weight = math.Inf(1) }, []string{"noise"}},
	} {
		p := partialTracks(1)
		c.change(p)
		_, err := New(p, likelihood.Radial(p), 1)
		if !fault.IsInput(err) || slices.ContainsFunc(c.want, func(word string) bool { return !strings.Contains(err.Error(), word) }) {
			t.Errorf("%s: got %v, want a fault with %q", name, err, c.want)
		}
	}
}
