package beamshape

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/plugins/internal/scatter"
	"github.com/visibias/visibias/sdk"
)

const (
	// negligible is the fraction of the nominal beam's peak, on the sky and in
	// its Fourier transform, that a grid may leave out.
	negligible = 1e-6
	// measuredFloor takes its place for the transform of a measured pattern,
	// which is noisy and interpolated.
	measuredFloor = 1e-4
	// mostSteps is the most samples from the centre to the edge that a sidelobe
	// or a measured pattern may ask for.
	mostSteps = 64
)

// extent is what a pattern asks of the grid, in radians.
type extent struct{ halfWidth, spacing float64 }

func (e extent) join(f extent) extent {
	return extent{max(e.halfWidth, f.halfWidth), min(e.spacing, f.spacing)}
}

// gridNeeded returns a grid that holds and resolves the patterns, or blames the
// parameter that asks for too much.
func (p *plugin) gridNeeded(beam *sdk.Beam) (extent, error) {
	radius := 8 * beam.Sigma
	if beam.Kind != "gaussian" {
		radius = beam.Step * float64(len(beam.Profile)-1)
	}
	level := beam.Sigma * math.Sqrt(2*math.Pi) // the peak of the transform of a cut
	round := func(profile func(float64) float64, radius float64) extent {
		return extent{radius, spacingFor(func(x float64) complex128 { return complex(profile(x), 0) }, radius, negligible*level)}
	}
	grid := round(beam.At, radius)
	for grid.halfWidth > beam.Sigma && math.Abs(beam.At(grid.halfWidth-beam.Sigma/16)) < negligible &&
		math.Abs(beam.At(grid.halfWidth-beam.Sigma/4)) < negligible {
		grid.halfWidth -= beam.Sigma / 16
	}
	grid.spacing = max(grid.spacing, grid.halfWidth/mostSteps)

	if p.measured.inUse() {
		grid = grid.join(p.measured.extent(measuredFloor * level))
		if grid.halfWidth > 1.5*mostSteps*grid.spacing {
			return grid, sdk.Blame("pattern", "tapered to end at %.3g deg, it has detail too fine to sample together with the nominal beam: "+
				"give cuts, and a pattern_radius, that reach further, or a nominal beam nearer to it in width", p.measured.radius/scatter.Degree)
		}
	}
	low, high, err := p.stretchRange(beam.Sigma)
	if err != nil {
		return grid, err
	}
	grid = extent{grid.halfWidth * high, grid.spacing * low}

	if p.sidelobeRMS > 0 || !isZero(p.array.Measured("sidelobe", 0)) {
		// Even the highest sidelobe is a small fraction of the peak.
		const widths = 5
		ring := round(p.sidelobe.at, p.sidelobe.radius+(widths+1)*p.sidelobe.width)
		ring.halfWidth -= p.sidelobe.width
		if max(ring.halfWidth, grid.halfWidth) > mostSteps*ring.spacing || p.sidelobe.width < ring.halfWidth/(2*mostSteps) {
			return grid, sdk.Blame("sidelobe_width", "a ring %.3g deg wide at a radius of %.3g deg is too narrow to sample: "+
				"widen it, or lessen sidelobe_radius", p.sidelobe.width/scatter.Degree, p.sidelobe.radius/scatter.Degree)
		}
		if ring.halfWidth > mostSteps*grid.spacing && ring.halfWidth > grid.halfWidth {
			return grid, sdk.Blame("sidelobe_radius", "the ring ends at %.3g deg, too far out to sample together with the beam: "+
				"keep sidelobe_radius + %d sidelobe_width under %.3g deg", ring.halfWidth/scatter.Degree, widths, mostSteps*grid.spacing/scatter.Degree)
		}
		grid = grid.join(ring)
	}
	return grid, nil
}

// stretchRange returns the least and greatest factors by which a beam's axis is
// likely to be widened. It refuses errors so large that the limits on those
// factors would shape them.
func (p *plugin) stretchRange(sigma float64) (low, high float64, err error) {
	const most = 1 - narrowest
	var tableWidth, tableEllipticity float64
	for feed := range 2 {
		tableWidth = max(tableWidth, floats.Norm(p.array.Measured("width_error", feed), math.Inf(1)))
		tableEllipticity = max(tableEllipticity, floats.Norm(p.array.Measured("ellipticity", feed), math.Inf(1)))
	}
	type size struct {
		parameter string
		value     float64
	}
	for _, width := range []size{{"rms", p.widthRMS}, {"feed_width_rms", p.feedWidthRMS}, {"table", tableWidth}} {
		if width.value > most*sigma {
			return 0, 0, sdk.Blame(width.parameter, "an error of width of %.4g deg is too large: give at most %.4g deg, half the field beam's sigma",
				width.value/scatter.Degree, most*sigma/scatter.Degree)
		}
	}
	for _, e := range []size{{"ellipticity_rms", p.ellipticityRMS}, {"feed_ellipticity_rms", p.feedEllipticityRMS}, {"table", tableEllipticity}} {
		if e.value > most {
			return 0, 0, sdk.Blame(e.parameter, "an ellipticity of %.4g is too large: give at most %g", e.value, most)
		}
	}
	w := (p.array.Largest(p.widthRMS+p.feedWidthRMS/2) + tableWidth) / sigma
	e := p.array.Largest(p.ellipticityRMS+p.feedEllipticityRMS/2) + tableEllipticity
	return limit(max(1-w, 0) * (1 - e)), limit((1 + w) * (1 + e)), nil
}

// extent returns what the measured pattern asks of the grid, judged by its cuts
// along the axes and the diagonals.
func (m *measuredPattern) extent(level float64) extent {
	spacing := math.Inf(1)
	for quarter := range 4 {
		sin, cos := math.Sincos(float64(quarter) * math.Pi / 4)
		for col := range 2 {
			cut := func(r float64) complex128 { return m.departure(r*cos, r*sin)[0][col] }
			spacing = min(spacing, spacingFor(cut, m.radius, level))
		}
	}
	return extent{m.radius, max(spacing, m.radius/mostSteps)}
}

// spacingFor returns the Nyquist spacing of a cut over [-radius, radius], from
// the highest frequency at which its Fourier transform exceeds level.
func spacingFor(cut func(x float64) complex128, radius, level float64) float64 {
	const samples = 8 * mostSteps
	step := 2 * radius / samples
	values := make([]complex128, samples)
	for i := range values {
		values[i] = cut(float64(i-samples/2) * step)
	}
	transform := fourier.NewCmplxFFT(samples).Coefficients(nil, values)
	k := samples / 2
	for k > 0 && step*max(cmplx.Abs(transform[k]), cmplx.Abs(transform[samples-k])) < level {
		k--
	}
	return radius / float64(k+1)
}
