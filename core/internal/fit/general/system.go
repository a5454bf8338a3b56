package general

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

// system is a real Gaussian vector with a covariance C that follows the band-powers.
type system interface {
	// evaluate returns -ln det C/2, and with derivatives that term's gradient and second
	// derivatives, which are the Fisher matrix. It works in c. For order n it costs n^3/3
	// operations, or a little over n^3, and returns false if C is not positive definite.
	evaluate(c *linalg.Matrix, power []float64, derivatives bool, workers int) (likelihood.Point, bool)
	// order returns the number of amplitudes.
	order() int
	// sky returns the harmonics and their blocks, which follow each other through the amplitudes.
	sky() ([]harmonic, []block)
	// inverseSquare returns a block's own rows and columns of G: see inverseColumns.
	inverseSquare(c linalg.Matrix, b *block) linalg.Matrix
	// inverseColumns returns the first count rows of a block's columns of G, the inverse covariance
	// of the amplitudes, given the matrix that evaluate left with derivatives.
	inverseColumns(work *columnsWork, c linalg.Matrix, b *block, count int) linalg.Matrix
}

// evaluateEach evaluates independent systems, each in its own matrix.
func evaluateEach(systems []system, c []linalg.Matrix, power []float64, derivatives bool, workers int) ([]likelihood.Point, bool) {
	points, ok := make([]likelihood.Point, len(systems)), make([]bool, len(systems))
	shareWorkers(workers, ordersOf(systems), func(i, workers int) {
		points[i], ok[i] = systems[i].evaluate(&c[i], power, derivatives, workers)
	})
	return points, !slices.Contains(ok, false)
}

// evaluateAll is the sum of evaluateEach.
func evaluateAll(systems []system, c []linalg.Matrix, power []float64, derivatives bool, workers int) (likelihood.Point, bool) {
	points, ok := evaluateEach(systems, c, power, derivatives, workers)
	return sumPoints(len(power), points...), ok
}

// shareWorkers runs tasks side by side, from the last, and divides the workers among them by the cubes of their orders.
func shareWorkers(workers int, orders []int, task func(i, workers int)) {
	cube := func(n int) float64 { return math.Pow(float64(n), 3) }
	total := 1.0
	for _, n := range orders {
		total += cube(n)
	}
	parallel.For(workers, len(orders), func(_, n int) {
		i := len(orders) - 1 - n
		task(i, max(1, int(math.Round(float64(workers)*cube(orders[i])/total))))
	})
}

func ordersOf[S system](systems []S) (orders []int) {
	for _, s := range systems {
		orders = append(orders, s.order())
	}
	return orders
}

func zeroPoint(size int) likelihood.Point {
	return likelihood.Point{Gradient: make([]float64, size), Fisher: mat.NewSymDense(size, nil)}
}

func sumPoints(size int, points ...likelihood.Point) likelihood.Point {
	sum := zeroPoint(size)
	for _, point := range points {
		addPoint(&sum, 1, point)
	}
	return sum
}

// addPoint adds weight times the value, gradient and Fisher matrix of p, as far as it has them.
func addPoint(sum *likelihood.Point, weight float64, p likelihood.Point) {
	sum.LogL += weight * p.LogL
	if p.Gradient != nil {
		floats.AddScaled(sum.Gradient, weight, p.Gradient)
		floats.AddScaled(sum.Fisher.RawSymmetric().Data, weight, p.Fisher.RawSymmetric().Data)
	}
}

// averagedHarmonic is a harmonic with the noise that it would have if the weights
// were spread evenly round each ring, where M is diagonal.
type averagedHarmonic struct {
	harmonic
	model *likelihood.Model
}

func (h averagedHarmonic) evaluate(c *linalg.Matrix, power []float64, derivatives bool, _ int) (likelihood.Point, bool) {
	c.Resize(h.size, h.size)
	c.Zero()
	h.addSky(*c, h.model.Spectra(power))
	for _, seg := range h.segments {
		for i, signalToNoise := range seg.signalToNoise {
			c.Row(seg.first + i)[seg.first+i] += 1 / signalToNoise
		}
	}
	logDet, ok := linalg.Cholesky(1, *c)
	if !ok || !derivatives {
		return likelihood.Point{LogL: -logDet / 2}, ok
	}
	linalg.CholeskyInverse(1, *c)
	return traces(h, h.model, *c, logDet, 1), true
}

func (h averagedHarmonic) order() int { return h.size }

func (h averagedHarmonic) sky() ([]harmonic, []block) {
	return []harmonic{h.harmonic}, []block{h.block}
}

func (averagedHarmonic) inverseSquare(c linalg.Matrix, _ *block) linalg.Matrix { return c }

func (averagedHarmonic) inverseColumns(_ *columnsWork, c linalg.Matrix, _ *block, _ int) linalg.Matrix {
	return c
}

// averaged returns the harmonics as systems of their own.
func (list sectors) averaged() (systems []system) {
	for _, h := range list {
		for _, each := range h.harmonics {
			each.first = 0
			systems = append(systems, averagedHarmonic{each, h.model})
		}
	}
	return systems
}

// informationLoss returns the share that is lost to the unevenness of the weights: the mean of 1 - 1/(M_ii (M^-1)_ii).
func (list sectors) informationLoss() (loss float64) {
	count := 0
	for _, h := range list {
		own := h.noise[intensity]
		count += len(own.places)
		for _, w := range h.waves[intensity] {
			for i, signalToNoise := range w.signalToNoise {
				loss++
				if place := own.places[w.first+i]; place < own.rank() {
					loss -= 1 / (signalToNoise * own.covariance.At(place, place))
				}
			}
		}
	}
	return loss / float64(max(count, 1))
}
