"""The sections that time whole commands."""

import json
from collections.abc import Iterator

import numpy as np
from harness import Bench, Study, example, four_plugins
from tables import GB, at_most, gigabytes, number, paragraph, seconds, table

Row = list[object]


def two_bands() -> Study:
    """Return the default study with the channels, noise and fitted dust of examples/two-bands.yaml."""
    bands, study = example("two-bands"), example("pointing", version=2)
    study |= {key: bands[key] for key in ("noise", "estimator")}
    study["instrument"] = {"channels": bands["instrument"]["channels"]}
    study["sky"] = {**study["sky"], "dust": bands["sky"]["dust"]}
    return study


def commands(bench: Bench) -> None:
    """Whole commands, on one sky and on all"""
    paragraph(
        "`run` is the default study, and `tolerance` the first four entries of `examples/budget.yaml`, "
        "to 10%. The first two rows are the best of three."
    )
    tracks = {"observation": {"duration": "6 h"}, "estimator": {"solver": "general"}}
    cases: list[tuple[str, str, Study, float | None, int | None]] = [
        ("run", "one sky", example("pointing"), 1.5, None),
        ("run", "all skies", example("pointing", version=2), 5, None),
        ("run", "all skies, two wide bands and dust", two_bands(), 60, 6),
        ("tolerance", "one sky", four_plugins(), None, None),
        ("tolerance", "all skies", four_plugins(version=2), 60, 3),
        ("tolerance", "all skies, 6 h with the general solver", four_plugins(version=2, **tracks), 100, 6),
    ]

    def rows() -> Iterator[Row]:
        for row, (command, name, study, limit, memory) in enumerate(cases):
            usage = bench.command(command, {**study, "draws": bench.size(50, 4)}, tries=3 if row < 2 else 1)
            cost = usage.seconds / bench.yardstick
            yield [
                *(f"`{command}`, {name}", seconds(usage.seconds)),
                *(number(cost), at_most(cost, limit) if limit else ""),
                *(gigabytes(usage.memory), at_most(usage.memory / GB, memory, "GB") if memory else ""),
            ]

    table(["Command", "Time", "Yardsticks", "Target", "Memory", "Target"], rows())


def beams(bench: Bench) -> None:
    """Set-up for beams that are not Gaussian"""
    paragraph(
        "`run` of the default study on one sky with two draws, so that set-up is nearly all. The best of two."
    )
    profile = bench.folder / "profile.txt"
    theta = np.linspace(0, 60, 121)
    main, sidelobe = (
        np.exp(-(theta**2) / 108) * (1 - 4e-4 * theta**2),
        0.06 * np.exp(-((theta - 24) ** 2) / 50),
    )
    np.savetxt(profile, np.c_[theta, (main - sidelobe) ** 2], header="theta [deg]  power")
    cases = {
        "Gaussian": {"power_sigma": "5 deg"},
        "Airy": {"shape": "airy", "power_fwhm": "11.8 deg"},
        "tabulated": {"file": str(profile)},
    }
    usages = {
        name: bench.command("run", example("pointing", draws=2, instrument={"beam": beam}), tries=2)
        for name, beam in cases.items()
    }

    def rows() -> Iterator[Row]:
        for name, usage in usages.items():
            ratio = usage.seconds / usages["Gaussian"].seconds
            yield [
                *(
                    name,
                    seconds(usage.seconds),
                    seconds(usage.processor_seconds),
                    number(ratio),
                    at_most(ratio, 3),
                ),
                *(gigabytes(usage.memory), at_most(usage.memory / GB, 1, "GB")),
            ]

    table(["Beam", "Time", "On all cores", "Ratio", "Target", "Memory", "Target"], rows())


def growth(bench: Bench) -> None:
    """Growth of time and memory"""
    paragraph(
        "`run` of the default study, averaged over skies, with one thing changed. A ratio is to the last row "
        "above that has none."
    )
    study = example("pointing", version=2, draws=bench.draws(50))
    noise = {"net": "100 uK sqrt(s)", "time": "365 d"}
    drift = [{"plugin": "gain", "params": {"drift_rms": 0.01}}]

    def channels(count: int) -> Study:
        return {
            "noise": noise,
            "instrument": {"channels": [{"frequency": "150 GHz", "width": "25%", "split": count}]},
        }

    def days(count: int) -> Study:
        criterion = {"precision": "100%"}  # so that both take the first design
        return {
            "systematics": drift,
            "observation": {"days": count},
            "draws": bench.draws(10),
            "criterion": criterion,
        }

    end = bench.size(768, 200)
    families: list[dict[str, Study]] = [
        {
            "400 antennas, 194 times, 50 draws, to 10%": {},
            "4,000 antennas": {
                "instrument": {"layout": {"round": bench.size(4000, 100), "spacing": "7.89 lambda"}}
            },
            "1,940 times": {"observation": {"samples": 1940}},
            "500 draws": {"draws": 10 * study["draws"]},
            "to 3%": {"criterion": {"precision": "3%"}},
            f"6 bands to l = {end}": {
                "bands": {"edges": np.linspace(28, end, 7).round().astype(int).tolist()},
                "sky": {"lmax": end},
            },
        },
        {"a band of 25% as 1 channel": channels(1), "as 10 channels": channels(10)},
        {"drifting gains, 10 draws, 1 day": days(1), **{f"{n:,} days": days(n) for n in (10, 100, 1000)}},
    ]

    def rows() -> Iterator[Row]:
        for family in families:
            first = None
            for name, changes in family.items():
                usage = bench.command("run", study | changes)
                yield [
                    *(name, json.loads(usage.printed)["expected"]["samples"]),
                    *(seconds(usage.seconds), number(usage.seconds / first.seconds) if first else ""),
                    *(gigabytes(usage.memory), number(usage.memory / first.memory) if first else ""),
                ]
                first = first or usage

    table(["Study", "Samples averaged", "Time", "Ratio", "Memory", "Ratio"], rows())
