"""The section that sets our per-pair visibilities against matvis and fftvis."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
from harness import Bench, Study, example
from peer_codes import Array, Horns, Result, Scene, fftvis_polarized, matvis_intensity, matvis_scalar
from scipy.constants import degree
from tables import at_least, at_most, number, paragraph, seconds, table
from threadpoolctl import threadpool_limits

ACCURACY = 1e-5
FREQUENCY = 150e9
POWER_SIGMA = 5 * degree
SPACING = 7.89  # wavelengths
LMAX = 384
# The peers' settings: about the cheapest that still meet ACCURACY.
PRECISION = 1  # single
RADIUS = 5.3 * POWER_SIGMA  # of the disc of pixels
ALIAS_MARGIN = 4.5 / (2 * np.pi * POWER_SIGMA)  # wavelengths between a baseline and the sky's nearest alias
NUFFT_EPS = 3e-6
BASIS_ERROR = 2.5e-6

Peer = Callable[[Scene], Result]


def draw_horns(count: int, cross_polar: float) -> Horns:
    """Return beams with errors of the sizes in examples/."""
    width, ellipticity, cross, dx, dy = np.random.default_rng(1).standard_normal((5, count))
    return Horns(
        sigma=2**0.5 * POWER_SIGMA,
        width_error=0.7 * degree * width,
        ellipticity=0.02 * ellipticity,
        orientation=np.random.default_rng(2).uniform(0, np.pi, count),
        cross_polar=cross_polar * cross,
        dx=0.5 * degree * dx,
        dy=0.5 * degree * dy,
    )


def study_of(bench: Bench, horns: Horns, side: int) -> Study:
    """Return the default study with linear feeds, whose plugins read these beams from tables."""
    shape = ["width_error [rad]", "ellipticity", "orientation [rad]", "cross_polar"]
    systematics = []
    for plugin, columns, params in (
        ("beamshape", shape, {}),
        ("pointing", ["dx [rad]", "dy [rad]"], {"frame": "instrument"}),
    ):
        path = bench.folder / f"{plugin}.csv"
        values = np.transpose([getattr(horns, column.split()[0]) for column in columns]).tolist()
        lines = [["antenna", *columns], *([f"H{j}", *row] for j, row in enumerate(values))]
        path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
        systematics.append({"plugin": plugin, "params": {"table": str(path), **params}})
    instrument = {"feeds": "linear", "layout": {"square": side, "spacing": f"{SPACING} lambda"}}
    return example("pointing", instrument=instrument, sky={"lmax": LMAX}, systematics=systematics)


def with_eigenbeams(scene: Scene) -> Result:
    """Run fftvis on the fewest basis beams that hold the antennas' to BASIS_ERROR, as a partner sees them."""
    x, y = scene.places[:, :: max(1, scene.places.shape[1] // 1500)]
    seen = scene.patterns(x, y) * np.exp(-(x * x + y * y) / (4 * POWER_SIGMA**2))
    vectors, values, _ = np.linalg.svd(seen.reshape(len(seen), -1), full_matrices=False)
    tails = np.sqrt(np.cumsum(values[::-1] ** 2)[::-1] / np.sum(values**2))
    basis = vectors[:, : np.sum(tails > BASIS_ERROR)]

    def eigenbeams(x: Array, y: Array) -> Array:
        return np.tensordot(basis.T.astype(x.dtype), scene.patterns(x, y), axes=1)

    return fftvis_polarized(
        replace(scene, patterns=eigenbeams), PRECISION, NUFFT_EPS, basis.astype(np.float32)
    )


def on_one_core(peer: Peer, scene: Scene) -> Result:
    """Run a peer on one thread, after a small job that compiles its code."""
    with threadpool_limits(1):
        peer(replace(scene, places=scene.places[:, :4], stokes=scene.stokes[:, :4], pairs=scene.pairs[:1]))
        return peer(scene)


def scene_of(arrays: Any, horns: Horns, pixel: float) -> Scene:
    x, y = np.meshgrid(arrays["coordinates"], arrays["coordinates"])
    disc = np.hypot(x, y) <= RADIUS
    places, fluxes = np.array([x[disc], y[disc]]), arrays["maps"][:, disc] * pixel**2
    return Scene(FREQUENCY, arrays["positions"], arrays["pairs"], horns, arrays["rotations"], places, fluxes)


def compare(bench: Bench, pool: ProcessPoolExecutor, cross_polar: float, all_pairs: bool) -> None:
    side, cores = bench.size(20, 4), len(bench.cores)
    horns, sky_reach = draw_horns(side**2, cross_polar), LMAX / (2 * np.pi)
    longest = 2**0.5 * (side - 1) * SPACING
    pixel = 1 / ((longest if all_pairs else min(longest, sky_reach)) + sky_reach + ALIAS_MARGIN)
    flags = f"-keep={cores}", f"-pixel={pixel}", f"-radius={RADIUS}", f"-all-pairs={all_pairs}"
    ours, path = bench.measure("pairs", study_of(bench, horns, side), *flags)
    arrays = np.load(path)
    scene = scene_of(arrays, horns, pixel)
    paragraph(
        f"Beams of different width, ellipticity{', cross-polarization' if cross_polar else ''} and pointing: "
        f"{side**2} antennas, {len(scene.pairs):,} pairs ({'all' if all_pairs else 'those in the bands'}), "
        f"{ours['times']} times, {scene.places.shape[1]:,} pixels."
    )
    peers: list[tuple[str, Peer, str]] = [
        ("matvis, 2x2 beams, Stokes I alone", partial(matvis_intensity, precision=PRECISION), "intensity"),
        ("fftvis, eigenbeams", with_eigenbeams, "polarized"),
    ]
    if not cross_polar:
        peers.append(
            (
                "matvis, scalar beams, I, Q, U in turn",
                partial(matvis_scalar, precision=PRECISION),
                "polarized",
            )
        )

    def rows() -> Iterator[list[object]]:
        yield ["visibias", seconds(ours["seconds"]), "1", "", "", ""]
        for name, peer, sky in peers:
            each_time = [replace(scene, rotations=angle) for angle in scene.rotations[:, None]]
            results = list(pool.map(partial(on_one_core, peer), each_time))
            whole = np.mean([result.seconds for result in results]) * ours["times"] / cores
            values, ratio = np.concatenate([result.values for result in results]), whole / ours["seconds"]
            difference = float(np.linalg.norm(values - arrays[sky]) / np.linalg.norm(arrays[sky]))
            yield [
                *(name, f"{seconds(whole)} (extrapolated)", number(ratio), at_least(ratio, 10)),
                *(f"{difference:.1e}", at_most(difference, ACCURACY)),
            ]

    table(["Program", "Time", "Ratio", "Target", "Difference", "Target"], rows())


def peers(bench: Bench) -> None:
    """Per-pair visibilities against matvis and fftvis"""
    paragraph(
        "Our time is the whole job at the default accuracy, with starting the plugins and drawing the sky. "
        "The peers take that sky's pixels as sources, in single precision, with about the fewest pixels and "
        "basis beams that meet 1e-5. Each core runs one time sample of a peer in a process of its own, all "
        "at once; that is **extrapolated** to all the times, and their set-up is not counted. The difference "
        "is the rms over those samples, relative to the visibilities' rms."
    )
    with ProcessPoolExecutor(len(bench.cores), mp_context=get_context("spawn")) as pool:
        compare(bench, pool, cross_polar=0, all_pairs=True)
        compare(bench, pool, cross_polar=5e-4, all_pairs=False)
