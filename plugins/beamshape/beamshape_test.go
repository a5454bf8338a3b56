package beamshape

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/visibias/visibias/plugins/internal/fixture"
	"github.com/visibias/visibias/plugins/internal/scatter"
	"github.com/visibias/visibias/sdk"
	"github.com/visibias/visibias/sdk/plugintest"
)

type parameters = fixture.Parameters

const (
	deg   = scatter.Degree
	sigma = 5 * math.Sqrt2 * deg
)

// gaussian is an elliptical beam with the widths sigma + w times 1 + e along
// the direction theta, and times 1 - e across it.
func gaussian(x, y, w, e, theta float64) complex128 {
	sin, cos := math.Sincos(theta)
	along, across := (x*cos+y*sin)/((sigma+w)*(1+e)), (y*cos-x*sin)/((sigma+w)*(1-e))
	return complex(math.Exp(-(along*along+across*across)/2), 0)
}

func scalar(g complex128) sdk.Matrix { return sdk.Matrix{{g, 0}, {0, g}} }

// paperMatrix is the pattern of Zhang et al. (2013) for G1 = mu (r/sigma)^2 G0.
func paperMatrix(x, y float64, g0 complex128, mu float64) sdk.Matrix {
	sin, cos := math.Sincos(2 * math.Atan2(y, x))
	g1 := g0 * complex(mu*(x*x+y*y)/(sigma*sigma), 0)
	c, s := g1*complex(cos/2, 0), g1*complex(sin/2, 0)
	return sdk.Matrix{{g0 + c, s}, {s, g0 - c}}
}

// matches compares an antenna's pattern with a closed form at every sample.
func matches(t *testing.T, what string, got sdk.Planes, tolerance float64, want func(x, y float64) sdk.Matrix) {
	t.Helper()
	worst := 0.0
	for i := range got.Grid.Points() {
		worst = max(worst, fixture.Distance(got.At(i), want(got.Grid.Point(i))))
	}
	if !(worst <= tolerance) {
		t.Errorf("%s is off by %.2g, want at most %.2g", what, worst, tolerance)
	}
}

// shape recovers w and e exp(2i theta) of a feed's Gaussian from its second moments.
func shape(p sdk.Planes, feed int) (w float64, e complex128) {
	var total, xx, xy, yy float64
	plane, _ := p.Element(feed, feed)
	for i, g := range plane {
		x, y := p.Grid.Point(i)
		total, xx, xy, yy = total+g, xx+g*x*x, xy+g*x*y, yy+g*y*y
	}
	// The mean of the squared widths is s^2 (1 + |e|^2), and their product s^4 (1 - |e|^2)^2.
	square := ((xx+yy)/2 + math.Sqrt(xx*yy-xy*xy)) / (2 * total)
	return math.Sqrt(square) - sigma, complex(xx-yy, 2*xy) / complex(4*square*total, 0)
}

func TestContract(t *testing.T) {
	plugintest.Check(t, New, nil, parameters{
		"random_antennas": 1, "mode": "correlated", "pattern": measuredFile(t, 60),
		"rms": 0, "feed_width_rms": 0, "feed_ellipticity_rms": 0, "sidelobe_rms": 0,
	})
}

func TestShapesHaveTheStatedSizes(t *testing.T) {
	const n = 1000
	setup := fixture.Setup(sdk.Linear, n, 1)
	draw := func(given parameters) (w [2][n]complex128, e [2][n]complex128) {
		pattern := fixture.Start(t, New, setup, given).Pattern(fixture.Draw, 0, nil).Pattern
		for j := range n {
			planes := pattern.Antenna(j)
			fixture.Near(t, "the peak", planes.At(planes.Grid.Points() / 2)[1][1], 1, 2e-6)
			for feed := range 2 {
				width, ellipticity := shape(planes, feed)
				w[feed][j], e[feed][j] = complex(width, 0), ellipticity
			}
		}
		return w, e
	}
	alone, _ := draw(parameters{"rms": "0.7 deg"})
	fixture.RMS(t, "w", n, func(j int) complex128 { return alone[0][j] }, 0.7*deg)

	w, e := draw(parameters{"rms": "0.35 deg", "feed_width_rms": "0.1 deg", "ellipticity_rms": 0.02, "feed_ellipticity_rms": 0.005})
	for j := range n {
		fixture.Near(t, "the mean width at half the amplitude", (w[0][j]+w[1][j])/2, alone[0][j]/2, 1e-4*sigma)
	}
	fixture.RMS(t, "w_f", n, func(j int) complex128 { return w[0][j] - w[1][j] }, 0.1*deg)
	fixture.RMS(t, "e", n, func(j int) complex128 { return (e[0][j] + e[1][j]) / 2 }, 0.02)
	fixture.RMS(t, "e_f", n, func(j int) complex128 { return e[0][j] - e[1][j] }, 0.005)
	fixture.Covariance(t, "<e^2> for random directions", n, func(j int) (a, b complex128) { return e[0][j], cmplx.Conj(e[0][j]) }, 0)

	_, e = draw(parameters{"ellipticity_rms": 0.02, "orientation": "30 deg"})
	fixture.Covariance(t, "<e^2> along 30 deg", n, func(j int) (a, b complex128) {
		return e[0][j] * e[0][j], cmplx.Rect(1, 120*deg)
	}, 0.02*0.02)
}

func TestCrossPolarAndSidelobesHaveTheStatedSizes(t *testing.T) {
	const n, mu, height = 1000, 5e-4, 0.01
	session := fixture.Start(t, New, fixture.Setup(sdk.Linear, n, 1), parameters{"cross_polar_rms": mu, "sidelobe_rms": height})
	pattern := session.Pattern(fixture.Draw, 0, nil).Pattern
	i := session.Grid.Points()/2 + int(3*sigma/session.Grid.Spacing)
	x, _ := session.Grid.Point(i)
	g0, lobe := gaussian(x, 0, 0, 0, 0), complex(math.Exp(-2*math.Pow(x/sigma-3, 2)), 0)
	var m [n]sdk.Matrix
	for j := range m {
		m[j] = pattern.Antenna(j).At(i)
	}
	fixture.RMS(t, "mu", n, func(j int) complex128 { return (m[j][0][0] - m[j][1][1]) / (g0 * complex(x*x/(sigma*sigma), 0)) }, mu)
	fixture.RMS(t, "h", n, func(j int) complex128 { return ((m[j][0][0]+m[j][1][1])/2 - g0) / lobe }, height)
}

// horn holds the errors in one row of a table.
type horn struct {
	w, e, theta [2]float64
	mu, lobe    float64
}

// horns returns errors that differ for each of n antennas, and their table.
func horns(t *testing.T, n int, elliptical bool) ([]horn, string) {
	text := "antenna width_error_1[rad] width_error_2[rad] ellipticity_1 ellipticity_2 orientation_1[rad] orientation_2[rad] cross_polar sidelobe\n"
	random, rows := fixture.Draw.Rand(), make([]horn, n)
	for j := range rows {
		h := &rows[j]
		for feed := range 2 {
			h.w[feed], h.theta[feed] = 0.2*sigma*(2*random.Float64()-1), 7*random.Float64()
			if elliptical {
				h.e[feed] = 0.05 * random.Float64()
			}
		}
		h.mu, h.lobe = 0.01*random.NormFloat64(), 0.01*random.NormFloat64()
		text += fmt.Sprintln(fmt.Sprint("H", j), h.w[0], h.w[1], h.e[0], h.e[1], h.theta[0], h.theta[1], h.mu, h.lobe)
	}
	return rows, fixture.File(t, "horns.txt", text)
}

// The expected pattern is built in the feeds' basis, one row for each feed. The
// nominal beam is given in the three ways that take different routes.
func TestPatternsEqualTheirClosedForm(t *testing.T) {
	for _, feeds := range []sdk.Feeds{sdk.Linear, sdk.Circular} {
		for _, c := range []struct {
			route      string
			antennas   int
			elliptical bool
		}{
			{"gaussian", 3, true}, {"gaussian", 60, false}, {"gaussian", 200, true},
			{"table", 3, true}, {"table", 40, false}, {"received", 3, true}, {"received", 40, false},
		} {
			setup := fixture.Setup(feeds, c.antennas, 1)
			if c.route == "table" {
				setup.Beam = tabulated(func(r float64) float64 { return real(gaussian(r, 0, 0, 0, 0)) })
			}
			rows, table := horns(t, c.antennas, c.elliptical)
			session := fixture.Start(t, New, setup, parameters{"table": table, "sidelobe_radius": "15 deg", "sidelobe_width": "4 deg"})
			var incoming *sdk.Pattern
			if c.route == "received" {
				incoming = sdk.NewPattern(setup.Beam.Planes(session.Grid))
			}
			pattern := session.Pattern(fixture.Draw, 0, incoming).Pattern
			for j := 0; j < c.antennas; j += 1 + c.antennas/12 {
				h, f := rows[j], fixture.Basis(feeds)
				matches(t, fmt.Sprint(c, ", feeds ", feeds, ", antenna ", j), pattern.Antenna(j), 2e-6, func(x, y float64) sdk.Matrix {
					own := sdk.Matrix{{gaussian(x, y, h.w[0], h.e[0], h.theta[0]), 0}, {0, gaussian(x, y, h.w[1], h.e[1], h.theta[1])}}
					g, r := f.H().Mul(own).Mul(f).Mul(paperMatrix(x, y, 1, h.mu)), math.Hypot(x, y)/deg
					lobe := complex(h.lobe*(math.Exp(-(r-15)*(r-15)/32)+math.Exp(-(r+15)*(r+15)/32)), 0)
					g[0][0], g[1][1] = g[0][0]+lobe, g[1][1]+lobe
					return g
				})
			}
		}
	}
}

func tabulated(profile func(r float64) float64) sdk.Beam {
	beam := sdk.Beam{Kind: "table", Sigma: sigma, Step: sigma / 64}
	for i := range 7 * 64 {
		beam.Profile = append(beam.Profile, profile(float64(i)*beam.Step))
	}
	return beam
}

// Widths multiply, and a stretch acts on the cross-polar term that it receives.
func TestEntriesCompose(t *testing.T) {
	for _, n := range []int{4, 150} {
		setup := fixture.Setup(sdk.Circular, n, 1)
		first := fixture.Start(t, New, setup, parameters{"rms": "0.3 deg"})
		polar := fixture.Start(t, New, setup, parameters{"cross_polar_rms": 0.01, "mode": "fixed", "antennas": []any{"H1", "H2"}})
		last := fixture.Start(t, New, setup, parameters{"rms": "0.2 deg"})
		grid := sdk.Grid{Size: 41, Spacing: 0.38 * sigma}
		first.Grid, polar.Grid, last.Grid = grid, grid, grid
		other := sdk.Draw{Seed: 2}
		a, b := first.Pattern(fixture.Draw, 0, nil).Pattern, last.Pattern(other, 0, nil).Pattern
		all := last.Pattern(other, 0, polar.Pattern(fixture.Draw, 0, a).Pattern).Pattern
		for j, mu := range []float64{0, 0.01, 0.01, 0} {
			wa, _ := shape(a.Antenna(j), 0)
			wb, _ := shape(b.Antenna(j), 0)
			matches(t, fmt.Sprintf("antenna %d of %d", j, n), all.Antenna(j), 3e-6, func(x, y float64) sdk.Matrix {
				x, y = x/(1+wb/sigma), y/(1+wb/sigma)
				return paperMatrix(x, y, gaussian(x, y, wa, 0, 0), mu)
			})
		}
	}
}

// Feeds that differ by a few parts in a billion still differ by the right amount.
func TestSmallErrorsKeepTheirRelativeAccuracy(t *testing.T) {
	setup := fixture.Setup(sdk.Linear, 50, 1)
	difference := func(rms float64) complex128 {
		session := fixture.Start(t, New, setup, parameters{"feed_width_rms": rms})
		session.Grid = sdk.Grid{Size: 25, Spacing: sigma / 2}
		m := session.Pattern(fixture.Draw, 0, nil).Pattern.Antenna(9).At(session.Grid.Points()/2 + 3)
		return (m[0][0] - m[1][1]) / complex(rms, 0)
	}
	want := difference(1e-4 * sigma)
	fixture.Near(t, "the difference for each radian", difference(1e-9*sigma), want, 1e-4*cmplx.Abs(want))
}

func TestEncodingIsTheCheapest(t *testing.T) {
	for _, c := range []struct {
		given parameters
		form  sdk.Form
		terms int // at most
	}{
		{parameters{"rms": "0.7 deg"}, sdk.Scalar, 16},
		{parameters{"rms": "0.7 deg", "ellipticity_rms": 0.05, "sidelobe_rms": 0.01, "mode": "correlated"}, sdk.Scalar, 1},
		{parameters{"ellipticity_rms": 0.05, "random_antennas": 3}, sdk.Scalar, 4},
		{parameters{"rms": "0.7 deg", "ellipticity_rms": 0.05}, sdk.Scalar, 400},
		{parameters{"feed_width_rms": "0.01 deg"}, sdk.Diagonal, 10},
		{parameters{"cross_polar_rms": 5e-4}, sdk.Full, 2},
		{parameters{"sidelobe_rms": 0.01}, sdk.Scalar, 2},
	} {
		r := fixture.Start(t, New, fixture.Setup(sdk.Linear, 400, 2), c.given).Pattern(fixture.Draw, 0, nil)
		if p := r.Pattern; r.Varying || p.Form != c.form || p.Imag != nil || p.Terms() > c.terms {
			t.Errorf("%v gives %d terms of form %d, complex %v, varying %v; want at most %d constant real ones of form %d",
				c.given, p.Terms(), p.Form, p.Imag != nil, r.Varying, c.terms, c.form)
		}
	}
}

// On the grid that the plugin asks for, the values half-way between the samples
// follow from the samples, and the pattern has ended at the edge.
func TestGridHoldsAndResolvesThePatterns(t *testing.T) {
	ringed := tabulated(func(r float64) float64 { return math.Cos(1.5*r/sigma) * real(gaussian(r, 0, 0, 0, 0)) })
	for _, c := range []struct {
		given parameters
		beam  *sdk.Beam
		want  func(x, y float64) complex128
	}{
		{parameters{"rms": "3 deg"}, nil, func(x, y float64) complex128 { return gaussian(x, y, 3*deg, 0, 0) }},
		{parameters{"ellipticity_rms": 0.4}, nil, func(x, y float64) complex128 { return gaussian(x, y, 0, 0.4, 0) }},
		{parameters{"ellipticity_rms": 0.2}, &ringed, func(x, y float64) complex128 { return complex(ringed.At(math.Hypot(x/1.2, y/0.8)), 0) }},
		{parameters{"sidelobe_rms": 0.1, "sidelobe_radius": "40 deg", "sidelobe_width": "2 deg"}, nil, func(x, y float64) complex128 {
			return gaussian(x, y, 0, 0, 0) + complex(0.1*math.Exp(-math.Pow(math.Hypot(x, y)/deg-40, 2)/8), 0)
		}},
	} {
		setup := fixture.Setup(sdk.Linear, 2, 1)
		if c.beam != nil {
			setup.Beam = *c.beam
		}
		c.given["mode"] = "fixed"
		matches(t, fmt.Sprint(c.given), betweenSamples(t, setup, c.given), 1e-5, func(x, y float64) sdk.Matrix { return scalar(c.want(x, y)) })
	}
}

// betweenSamples returns the first antenna's pattern, interpolated from the
// least grid that meets the plugin's wishes onto one a little finer.
func betweenSamples(t *testing.T, setup *sdk.Setup, given parameters) sdk.Planes {
	session := fixture.Start(t, New, setup, given)
	needs := session.Needs
	session.Grid = sdk.Grid{Size: 2*int(math.Ceil(needs.GridHalfWidth/needs.GridSpacing)) + 1, Spacing: needs.GridSpacing}
	const finer = 0.9
	planes := session.Pattern(fixture.Draw, 0, nil).Pattern.Antenna(0).Resample([2][2]float64{{finer, 0}, {0, finer}}, sdk.Offset{})
	planes.Grid.Spacing *= finer
	return planes
}

func TestAxesStayBetweenHalfAndTwice(t *testing.T) {
	const n = 300
	pattern := fixture.Start(t, New, fixture.Setup(sdk.Linear, n, 1), parameters{"rms": "3.5 deg"}).Pattern(fixture.Draw, 0, nil).Pattern
	low, high := 1.0, 1.0
	for j := range n {
		w, _ := shape(pattern.Antenna(j), 0)
		low, high = min(low, 1+w/sigma), max(high, 1+w/sigma)
	}
	fixture.Near(t, "the least and greatest factors", complex(low, high), 0.5+2i, 1e-3)
}

func TestErrorsTooLargeToModelAreRefused(t *testing.T) {
	fixture.Refuses(t, New, parameters{"rms": "4 deg"}, "rms", "at most 3.536 deg")
	fixture.Refuses(t, New, parameters{"feed_ellipticity_rms": 0.6}, "feed_ellipticity_rms", "at most 0.5")
	fixture.Refuses(t, New, parameters{"table": fixture.File(t, "horns.txt", "antenna width_error_2[deg]\nH1 -7\n")}, "table", "7 deg is too large")
	fixture.Refuses(t, New, parameters{"sidelobe_rms": 0.1, "sidelobe_width": "1 arcsec"}, "sidelobe_width", "too narrow")
	fixture.Refuses(t, New, parameters{"sidelobe_rms": 0.1, "sidelobe_radius": "300 deg", "sidelobe_width": "30 deg"}, "sidelobe_radius", "too far out")
}

// BenchmarkPattern times the answer for 400 antennas, without its transport.
func BenchmarkPattern(b *testing.B) {
	for _, c := range []struct {
		name   string
		plugin *plugin
	}{
		{"width", &plugin{widthRMS: 0.7 * deg}},
		{"ellipticity", &plugin{ellipticityRMS: 0.02}},
		{"width and ellipticity", &plugin{widthRMS: 0.7 * deg, ellipticityRMS: 0.02}},
		{"feed width", &plugin{feedWidthRMS: 0.01 * deg}},
		{"cross-polar", &plugin{crossPolarRMS: 5e-4}},
		{"width and cross-polar", &plugin{widthRMS: 0.7 * deg, crossPolarRMS: 5e-4}},
		{"all", &plugin{widthRMS: 0.7 * deg, ellipticityRMS: 0.02, feedWidthRMS: 0.01 * deg, crossPolarRMS: 5e-4, sidelobeRMS: 0.01}},
	} {
		b.Run(c.name, func(b *testing.B) {
			setup := fixture.Setup(sdk.Circular, 400, 1)
			needs, err := c.plugin.Configure(b.Context(), &sdk.ConfigureRequest{Setup: setup})
			if err != nil {
				b.Fatal(err)
			}
			spacing := min(needs.GridSpacing, 0.42*sigma)
			grid := sdk.Grid{Size: 2*int(math.Ceil(max(needs.GridHalfWidth, 6.7*sigma)/spacing)) + 1, Spacing: spacing}
			request := &sdk.PatternRequest{Setup: setup, Grid: grid, Pattern: sdk.NewPattern(setup.Beam.Planes(grid)), Nominal: true}
			var r *sdk.PatternResponse
			for b.Loop() {
				if r, err = c.plugin.Pattern(b.Context(), request); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(r.Pattern.Terms()), "terms")
			b.ReportMetric(float64(grid.Size), "samples/side")
		})
	}
}
