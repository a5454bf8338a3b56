package measure

import (
	"math"
	"slices"
	"sync"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
	"github.com/visibias/visibias/core/internal/sky"
	"github.com/visibias/visibias/sdk"
)

// layer is a sky that a view's groups see with the baselines and the beam of the channel's centre.
type layer struct {
	*view
	sky func() *sky.Sky
	// limit caps the window. It is the same for all shells, so that it cuts their sum, which ends sooner than its terms.
	limit float64
	// nominal returns the error-free Stokes visibilities in the instrument's frame, by group and time.
	nominal func() [][6]float64
	shells  map[sdk.Frame][]*shell // by what their basis functions are fixed to
	// byPatch returns, for each of patchOrders, the moments on rings, or nil if the layer is sampled at each group and time alone.
	byPatch [len(patchOrders)]func() *polarLayer
}

// polar returns the moments on rings for patterns up to an order, or nil.
func (l *layer) polar(order int) *polarLayer { return l.byPatch[patchOf(order)]() }

// shell is the moments of a range of orders. A shell's numbers do not depend on
// which others have been computed, so neither do a draw's.
type shell struct {
	first, last int // orders
	// moments returns a matrix for each group. Its rows are I, Q and U in turn,
	// each with the real and the imaginary part at each time; its columns are the terms.
	moments func() []linalg.Matrix
}

// window returns the distance from u, in units of 1/(2 pi scale), past which
// the basis functions' transforms are below 1e-9.
func window(order int) float64 { return math.Sqrt(float64(2*order+1)) + 5.4 }

// firstShell returns the last order of a layer's first shell, which serves small errors.
func (v *view) firstShell(degree int) int {
	if !v.channel.wide() {
		return v.channel.beamOrder + 8
	}
	return v.channel.beamOrder + 7 - 2*min(degree, 2) // offsets leave less in the higher degrees
}

// prepare returns a layer like l, with the sky of one degree, for orders up to the highest.
func (l layer) prepare(patch func() *sky.Sky, degree, highest int) *layer {
	l.sky, l.nominal, l.shells = patch, sync.OnceValue(l.observeNominal), map[sdk.Frame][]*shell{}
	for i := range l.byPatch {
		l.byPatch[i] = sync.OnceValue(func() *polarLayer { return l.onRings(l.rings[i]()) })
	}
	for _, frame := range []sdk.Frame{sdk.SkyFrame, sdk.InstrumentFrame} {
		for first, last := 0, min(l.firstShell(degree), highest); first <= highest; first, last = last+1, min(last+4+last/24*4, highest) {
			sh := &shell{first: first, last: last}
			sh.moments = sync.OnceValue(func() []linalg.Matrix { return l.fill(sh, frame) })
			l.shells[frame] = append(l.shells[frame], sh)
		}
	}
	return &l
}

// upTo returns the shells that hold the moments up to an order, and how many those are for each sample.
func (l *layer) upTo(frame sdk.Frame, order int) (shells []*shell, size float64) {
	last := slices.IndexFunc(l.shells[frame], func(sh *shell) bool { return sh.last >= order })
	return l.shells[frame][:last+1], float64(terms(l.shells[frame][last].last))
}

// holds reports whether there is memory for every channel to store so many moments of each sample.
func (v *view) holds(size float64) bool {
	return 48*size*float64(v.samples) <= float64(v.channel.options.Memory/2)
}

// eachSample computes the moments of orders first to last for every group and time.
func (l *layer) eachSample(frame sdk.Frame, first, last int, visit func(g, t int, moments linalg.Matrix)) {
	const run = 16 // times taken together for each group, whose modes then stay in the cache
	workers, times := l.channel.options.Workers, len(l.channel.obs.Times)
	l.sky() // with all workers, before they part
	samplers := make([]sampler, max(workers, 1))
	parallel.For(workers, (times+run-1)/run, func(worker, i int) {
		s, instants := &samplers[worker], make([]instant, min(run, times-i*run))
		s.begin(l, first, last)
		for k := range instants {
			instants[k] = s.instant(frame, l.channel.obs.Times[i*run+k].Rotation)
		}
		for g := range l.groups {
			for k := range instants {
				visit(g, i*run+k, s.ofGroup(g, i*run+k, &instants[k]))
			}
		}
	})
}

func (l *layer) fill(sh *shell, frame sdk.Frame) (stored []linalg.Matrix) {
	times, columns := len(l.channel.obs.Times), terms(sh.last)-terms(sh.first-1)
	for range l.groups {
		stored = append(stored, linalg.New(6*times, columns))
	}
	l.channel.bytes.Add(48 * int64(len(l.groups)*times*columns))
	l.eachSample(frame, sh.first, sh.last, func(g, t int, moments linalg.Matrix) {
		for p := range 6 {
			copy(stored[g].Row(momentRow(p, t, times)), moments.Row(p))
		}
	})
	return stored
}

// momentRow returns the row of a shell that holds plane p (Re I, Im I, Re Q, ...) at time t.
func momentRow(p, t, times int) int { return 2*(p/2*times+t) + p%2 }

// stokesRows returns the rows of a shell's matrix that hold I, Q or U.
func stokesRows(m linalg.Matrix, stokes int) linalg.Matrix {
	return m.Slice(stokes*m.Rows/skyStokes, (stokes+1)*m.Rows/skyStokes, 0, m.Cols)
}

// sampler computes moments. A basis function is its own transform, times
// (-i)^order, so a moment is a separable sum over the few modes near u.
type sampler struct {
	layer       *layer
	sky         *sky.Sky
	first, last int
	window      float64

	points                                   []float64
	alongX, alongY, half, tensor, order, out linalg.Matrix
}

func (s *sampler) begin(l *layer, first, last int) {
	s.layer, s.sky, s.first, s.last, s.window = l, l.sky(), first, last, min(window(last), l.limit)
}

// instant is what the moments of all groups share at one time.
type instant struct {
	turn     []linalg.Matrix // nil in the sky's frame
	sin, cos float64         // of twice the rotation
}

func (s *sampler) instant(frame sdk.Frame, rotation float64) (at instant) {
	if at.sin, at.cos = math.Sincos(2 * rotation); frame == sdk.InstrumentFrame {
		at.turn = turning(s.last, rotation)
	}
	return at
}

// ofGroup returns a group's moments at time t.
func (s *sampler) ofGroup(g, t int, at *instant) linalg.Matrix {
	uvw := s.layer.channel.obs.UVW(s.layer.groups[g].Baseline, t)
	return s.moments(uvw[0], uvw[1], at)
}

// moments returns those at one point: six rows as in momentRow, with Q and U
// turned by the instant's rotation. They are valid until the next call.
func (s *sampler) moments(u, v float64, at *instant) linalg.Matrix {
	obs, patch, n := s.layer.channel.obs, s.sky, s.last+1
	x0, y0 := s.axis(&s.alongX, u), s.axis(&s.alongY, v)
	nx, ny := s.alongX.Rows, s.alongY.Rows
	s.out.Resize(6, terms(s.last)-terms(s.first-1))
	if nx == 0 || ny == 0 {
		s.out.Zero()
		return s.out
	}
	s.half.Resize(6*n, nx)
	for p, plane := range patch.Planes {
		linalg.MulTN(s.half.Slice(p*n, (p+1)*n, 0, nx), 1, s.alongY, plane.Slice(y0, y0+ny, x0, x0+nx), 0)
	}
	s.tensor.Resize(6*n, n)
	linalg.Mul(s.tensor, 2*math.Pi*obs.Beam.Scale()*obs.Beam.Scale(), s.half, s.alongX, 0)
	for order := s.first; order <= s.last; order++ {
		from := terms(order-1) - terms(s.first-1)
		dst := s.out.Slice(0, 6, from, from+order+1)
		if at.turn == nil {
			s.gather(dst, order, at)
			continue
		}
		s.order.Resize(6, order+1)
		s.gather(s.order, order, at)
		linalg.MulNT(dst, 1, s.order, at.turn[order], 0)
	}
	return s.out
}

// axis tabulates the basis at the modes near u, one a row, and returns the first's index in the sky.
func (s *sampler) axis(table *linalg.Matrix, u float64) (first int) {
	perWavelength := 2 * math.Pi * s.layer.channel.obs.Beam.Scale()
	first, s.points = modesNear(s.points, s.sky, u, s.window/perWavelength, perWavelength)
	table.Resize(len(s.points), s.last+1)
	hermite(*table, s.points)
	return first
}

// modesNear returns the index on an axis of the first mode within reach wavelengths of u, and a multiple of
// u less each such mode. It reuses the memory of scratch.
func modesNear(scratch []float64, patch *sky.Sky, u, reach, factor float64) (first int, distances []float64) {
	lo, hi := max(int(math.Ceil((u-reach)*patch.Side)), -patch.Half), min(int(math.Floor((u+reach)*patch.Side)), patch.Half)
	distances = scratch[:0]
	for i := lo; i <= hi; i++ {
		distances = append(distances, factor*(u-float64(i)/patch.Side))
	}
	return lo + patch.Half, distances
}

// phaseOf returns (-i)^order.
func phaseOf(order int) complex128 { return [4]complex128{1, -1i, -1, 1i}[order%4] }

// gather takes one order from the tensor, with its phase, and turns Q and U to the instrument.
func (s *sampler) gather(dst linalg.Matrix, order int, when *instant) {
	phase, n := phaseOf(order), s.last+1
	for a := 0; a <= order; a++ {
		var z [3]complex128
		for stokes := range z {
			at := (2*stokes*n+order-a)*n + a
			z[stokes] = phase * complex(s.tensor.Data[at], s.tensor.Data[at+n*n])
		}
		z[1], z[2] = scale(when.cos, z[1])+scale(when.sin, z[2]), scale(when.cos, z[2])-scale(when.sin, z[1])
		for stokes, value := range z {
			dst.Data[2*stokes*dst.Stride+a], dst.Data[(2*stokes+1)*dst.Stride+a] = real(value), imag(value)
		}
	}
}
