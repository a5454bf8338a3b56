"""The sections that time the draws of a study on one sky."""

import sys
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from harness import ROOT, Bench, Study, example, four_plugins
from tables import GB, at_least, at_most, gigabytes, number, paragraph, seconds, table

Row = list[object]

# The constant errors that take a dearer path than their plugin's example does.
OTHER_CONSTANT_ERRORS = [
    ("pointing", "feed_rms", "0.01 deg"),
    ("beamshape", "ellipticity_rms", 0.02),
    ("beamshape", "feed_width_rms", "0.01 deg"),
    ("beamshape", "cross_polar_rms", 5e-4),
    ("beamshape", "sidelobe_rms", 0.01),
]


def draws(bench: Bench) -> None:
    """Cost of a draw"""
    paragraph(
        "A draw is simulated through its plugins, refitted with errors, and saved. Its time is the mean "
        "after each core's first. The whole run includes set-up and the report. Memory is the sum of the "
        "peaks of the host and its plugins."
    )
    everything = four_plugins()
    gain = next(entry for entry in everything["systematics"] if entry["plugin"] == "gain")
    gain["params"] |= {"drift_rms": 0.01, "closure_rms": 0.01}
    third = Fraction(1, 3)
    cases: list[tuple[str, Study, int, Fraction, int | None]] = [
        ("pointing (the default study)", example("pointing"), 50, Fraction(1, 10), 1),
        ("gain", example("gain"), 30, third, None),
        ("crosstalk", example("crosstalk"), 30, third, None),
        ("beamshape", example("beamshape"), 20, third, None),
        *(
            (
                f"{plugin}, `{key}: {value}`",
                example(plugin, systematics=[{"plugin": plugin, "params": {key: value}}]),
                10,
                third,
                None,
            )
            for plugin, key, value in OTHER_CONSTANT_ERRORS
        ),
        ("all four, with drifting gains and closure errors", everything, 6, Fraction(3), 2),
    ]

    def rows() -> Iterator[Row]:
        for name, study, count, limit, memory in cases:
            run = bench.run({**study, "draws": bench.draws(count)})
            cost = run.per_draw / bench.yardstick
            yield [
                *(name, seconds(run.per_draw), number(cost), at_most(cost, limit)),
                f"{run.results['draws']} draws in {seconds(run.seconds)}",
                *(gigabytes(run.memory), at_most(run.memory / GB, memory, "GB") if memory else ""),
            ]

    table(["Errors", "A draw", "Yardsticks", "Target", "Whole run", "Memory", "Target"], rows())


def python(bench: Bench) -> None:
    """A Python plugin against a Go one"""
    paragraph(
        "Both give constant complex gains through the Jones stage. Each time is the better of two runs."
    )
    in_go = example("gain", draws=bench.draws(40))
    command = [sys.executable, str(ROOT / "bench/gain_plugin.py")]
    entry = {"name": "gain", "command": command, "params": in_go["systematics"][0]["params"]}
    studies = in_go, {**in_go, "systematics": [entry]}
    go, py = np.min([[bench.run(study).per_draw for study in studies] for _ in range(2)], axis=0)
    row = [seconds(go), seconds(py), number(py / go), at_most(py / go, 1.2)]
    table(["A draw in Go", "In Python", "Ratio", "Target"], [row])


def cores(bench: Bench) -> None:
    """Two cores against one"""
    if len(bench.cores) < 2:
        paragraph("Not measured: only one core is available.")
        return
    paragraph("The default study, with the host and its plugin pinned to the same cores.")
    one, two = (bench.run(example("pointing", draws=bench.size(50, 4)), cores=count) for count in (1, 2))
    table(
        ["", "One core", "Two cores", "Speed-up", "Target"],
        (
            [name, seconds(slow), seconds(fast), number(slow / fast), at_least(slow / fast, 1.7)]
            for name, slow, fast in (
                ("a draw", one.per_draw, two.per_draw),
                ("the whole run", one.seconds, two.seconds),
            )
        ),
    )


def general(bench: Bench) -> None:
    """General solver"""
    paragraph(
        "The default study with `estimator.solver: general`. In 6 h its tracks make whole rings, and in 4 h "
        "they do not. The first fit includes the simulation, the solver's set-up, the windows and errors. "
        "A further draw, of four, bears its share of the refits' set-up."
    )

    def rows() -> Iterator[Row]:
        for duration in ("6 h", "4 h"):
            changes = {"observation": {"duration": duration}, "estimator": {"solver": "general"}}
            run = bench.run(example("pointing", draws=bench.draws(4), **changes))
            cost = run.first_fit / bench.yardstick
            yield [
                *(
                    duration,
                    seconds(run.first_fit),
                    number(cost),
                    at_most(cost, 10) if duration == "6 h" else "",
                ),
                *(seconds(run.per_draw_with_setup), seconds(run.seconds), gigabytes(run.memory)),
            ]

    table(["Tracks", "First fit", "Yardsticks", "Target", "A further draw", "Whole run", "Memory"], rows())


def season(bench: Bench) -> None:
    """A season, calibration and closure errors"""
    paragraph("A draw of the default array on one sky, for one day and for 3,650.")
    source = {"polarization": 1, "angles": ["0 deg", "45 deg", "90 deg"]}
    noisy = {"signal_to_noise": 100}
    cases: list[tuple[str, str, Study, Study | None]] = [
        ("constant gains", "gain", {"rms": 0.01}, None),
        ("closure errors", "gain", {"closure_rms": 0.01}, None),
        ("drifting gains", "gain", {"drift_rms": 0.01}, None),
        ("drifting gains, calibrated", "gain", {"drift_rms": 0.01}, noisy),
        ("constant gains, calibrated", "gain", {"rms": 0.01}, noisy),
        (
            "the same, whole matrices at three angles",
            "gain",
            {"rms": 0.01},
            {**noisy, "solve": "jones", "source": source},
        ),
        ("jitter", "pointing", {"jitter_rms": "0.1 deg"}, None),
    ]

    def rows() -> Iterator[Row]:
        for name, plugin, params, calibration in cases:
            study = example(
                plugin, systematics=[{"plugin": plugin, "params": params}], calibration=calibration
            )
            quick = calibration is None and "drift_rms" not in params and plugin == "gain"
            day, decade = (
                bench.run(
                    {**study, "draws": bench.draws(60 if quick else draws), "observation": {"days": days}}
                ).per_draw
                for days, draws in ((1, 10), (3650, 4))
            )
            yield [name, seconds(day), seconds(decade), number(decade / day), at_most(decade / day, 20)]

    table(["Errors", "One day", "Ten years", "Ratio", "Target"], rows())
