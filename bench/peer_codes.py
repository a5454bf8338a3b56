"""matvis and fftvis in the conventions of visibias, for the benchmark and for the tests' reference values.

The changes of convention:

- The peers' sky is a sphere. A source at (x, y) on our plane is put at the direction cosines
  R(-psi) (x, y) east and north of the zenith, through their CoordinateRotation interface, and its
  coherency is turned with it. The array is level, so the phase is exactly the flat sky's.
- Their coherency has a factor 1/2, and ours has none.
- They take the baseline r_k - r_j and exp(+2 pi i u.x), which is our phase.
- They form A_j^H S A_k from beams indexed [field axis, feed], so A is our G^H, and they return its transpose.
- Field axes are our x and y everywhere (Ludwig's third definition). fftvis pairs a beam's second
  axis with the coherency's first, so a beam's axes are in the order y, x.
- matvis takes the square root of a flux, so the positive and the negative sources are run apart.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import fftvis
import numpy as np
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.time import Time
from matvis.core.coords import CoordinateRotation
from matvis.cpu.cpu import simulate as matvis_simulate
from numpy.typing import NDArray
from pyuvdata.analytic_beam import AnalyticBeam

Array = NDArray[Any]
# The patterns at places x, y of the instrument's frame, indexed [beam, feed, field axis, place].
Patterns = Callable[[Array, Array], Array]


@dataclass
class Horns:
    """Elliptical Gaussian beams with a cross-polar term, as in docs/systematics.md. Angles are in radians."""

    sigma: float  # of the nominal field pattern
    width_error: Array
    ellipticity: Array
    orientation: Array
    cross_polar: Array
    dx: Array
    dy: Array

    def __call__(self, x: Array, y: Array) -> Array:
        def column(values: Array) -> Array:
            return values.astype(x.dtype)[:, None]

        x, y = x - column(self.dx), y - column(self.dy)
        cos, sin = column(np.cos(self.orientation)), column(np.sin(self.orientation))
        width = self.sigma + self.width_error
        along = (x * cos + y * sin) / column(width * (1 + self.ellipticity))
        across = (y * cos - x * sin) / column(width * (1 - self.ellipticity))
        co = np.exp(-0.5 * (along * along + across * across))
        patterns = np.zeros((len(co), 2, 2, co.shape[1]), co.dtype)
        patterns[:, 0, 0] = patterns[:, 1, 1] = co
        if self.cross_polar.any():
            cross = co * column(self.cross_polar / (2 * self.sigma**2))
            plus = cross * (x * x - y * y)
            patterns[:, 0, 0] += plus
            patterns[:, 1, 1] -= plus
            patterns[:, 0, 1] = patterns[:, 1, 0] = 2 * cross * x * y
        return patterns


@dataclass
class Scene:
    """A level array that turns under point sources."""

    frequency: float  # Hz
    positions: Array  # [antenna, 3], m
    pairs: Array  # [pair, 2], with j < k
    patterns: Patterns
    rotations: Array  # psi at each time
    places: Array  # [2, source]: x and y on the sky
    stokes: Array  # [3, source]: I, Q and U


@dataclass
class Result:
    """Visibilities indexed [time, pair, feed of j, feed of k], and the time of the loop that made them."""

    values: Array
    seconds: float


def turn(angle: float) -> Array:
    """Return R(-angle), which takes a vector from the sky's frame to the instrument's."""
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


class Turntable(CoordinateRotation):  # type: ignore[misc, unused-ignore]
    """Turns a scene's sources about the zenith, and notes when each time begins."""

    def __init__(self, scene: Scene, starts: list[float], **settings: Any) -> None:
        super().__init__(**settings)
        self.scene, self.starts = scene, starts

    def rotate(self, t: int) -> None:
        self.starts.append(time.perf_counter())
        self.turn = turn(self.scene.rotations[t])
        self.all_coords_topo[:2] = self.turn @ self.scene.places
        self.all_coords_topo[2] = np.sqrt(1 - np.sum(self.scene.places**2, axis=0))

    def _rotate_frame_coherency(self, coherency_matrix: Array, **_: Any) -> Array:
        return np.asarray(self.turn @ coherency_matrix @ self.turn.T)


@dataclass(kw_only=True)
class Beam(AnalyticBeam):  # type: ignore[misc, unused-ignore]
    """One of a set of patterns."""

    pattern: Callable[[Array, Array], Array]
    basis_vector_type = "az_za"

    def _efield_eval(self, *, az_grid: Array, za_grid: Array, f_grid: Array) -> Array:
        return self.pattern(az_grid[0], za_grid[0]).conj().transpose(1, 0, 2)[::-1, :, None]

    def _power_eval(self, *, az_grid: Array, za_grid: Array, f_grid: Array) -> Array:
        return self.pattern(az_grid[0], za_grid[0])[:1, :1, None] ** 2


def beams(patterns: Patterns, count: int, precision: int) -> list[Beam]:
    """Wrap the patterns for a peer. They are evaluated together, once for each time."""
    real = (np.float32, np.float64)[precision - 1]

    @lru_cache(maxsize=1)
    def table(azimuth: bytes, zenith_angle: bytes) -> Array:
        az, radius = np.frombuffer(azimuth, real), np.sin(np.frombuffer(zenith_angle, real))
        return patterns(radius * np.cos(az), radius * np.sin(az))  # azimuth runs from east to north

    def row(index: int) -> Callable[[Array, Array], Array]:
        return lambda az, za: table(az.astype(real).tobytes(), za.astype(real).tobytes())[index]

    return [Beam(pattern=row(index)) for index in range(count)]


def placement(scene: Scene, starts: list[float]) -> dict[str, Any]:
    """Return the settings that both peers share. Turntable uses neither the dates nor the site."""
    return {
        "times": Time(2460000.0 + np.arange(len(scene.rotations)), format="jd"),
        "telescope_loc": EarthLocation.from_geodetic(0, -90),
        "coord_method": "Turntable",
        "coord_method_params": {"scene": scene, "starts": starts},
    }


def matvis_map(scene: Scene, fluxes: Array, precision: int, polarized: bool) -> Result:
    """Run matvis on one map of either sign."""
    values, seconds = np.zeros(()), 0.0
    for sign in (1, -1):
        chosen = sign * fluxes > 0
        if not chosen.any():
            continue
        starts: list[float] = []
        unused = np.zeros(chosen.sum())
        part = matvis_simulate(
            antpos=scene.positions,
            antpairs=scene.pairs,
            freq=scene.frequency,
            skycoords=SkyCoord(unused, unused, unit="rad"),
            I_sky=2 * sign * fluxes[chosen],
            beam_list=beams(scene.patterns, len(scene.positions), precision),
            precision=precision,
            polarized=polarized,
            **placement(replace(scene, places=scene.places[:, chosen]), starts),
        )
        values, seconds = values + sign * part, seconds + time.perf_counter() - starts[0]
    return Result(values, seconds)


def matvis_intensity(scene: Scene, precision: int) -> Result:
    """Run matvis with polarized beams. It takes no Q or U, so they are left out."""
    result = matvis_map(scene, scene.stokes[0], precision, polarized=True)
    return Result(result.values.swapaxes(2, 3), result.seconds)


def matvis_scalar(scene: Scene, precision: int) -> Result:
    """Run matvis without polarization on each of I, Q and U, which is exact for scalar beams."""
    parts = [matvis_map(scene, fluxes, precision, polarized=False) for fluxes in scene.stokes]
    i, q, u = (part.values for part in parts)
    on_sky = np.array([[i + q, u], [u, i - q]]).transpose(2, 3, 0, 1)
    turns = np.array([turn(angle) for angle in scene.rotations])[:, None]
    return Result(turns @ on_sky @ turns.swapaxes(2, 3), sum(part.seconds for part in parts))


def fftvis_polarized(scene: Scene, precision: int, eps: float, coefficients: Array | None = None) -> Result:
    """Run fftvis. With coefficients [antenna, term], the scene's patterns are a real basis."""
    starts: list[float] = []
    count = len(scene.positions) if coefficients is None else coefficients.shape[1]
    unused = np.zeros(scene.places.shape[1])
    values = fftvis.simulate_vis(
        ants=dict(enumerate(scene.positions)),
        baselines=[tuple(pair) for pair in scene.pairs.tolist()],
        freqs=np.array([scene.frequency]),
        ra=unused,
        dec=unused,
        fluxes=2 * np.vstack([scene.stokes, unused]).T[:, None],
        beam=beams(scene.patterns, count, precision),
        beam_coefs=None if coefficients is None else coefficients[..., None],
        precision=precision,
        eps=eps,
        polarized=True,
        nthreads=1,
        **placement(scene, starts),
    )
    return Result(values[0].transpose(0, 3, 2, 1), time.perf_counter() - starts[0])
