"""The sections that set our fit and our product kernel against NumPy."""

import json
import time
from functools import partial

import numpy as np
from dense_fit import Likelihood
from harness import Bench, Study, best_time, example
from tables import at_least, number, paragraph, seconds, table


def product(bench: Bench) -> None:
    """Product kernel against OpenBLAS"""
    order = bench.size(2000, 500)
    paragraph(f"A product of two matrices of order {order} in double precision; the best of five.")
    ours = json.loads(bench.execute(bench.driver, "product", "-order", order).printed)["seconds"]
    a, b, c = np.random.default_rng(1).random((3, order, order))
    theirs = best_time(lambda: np.matmul(a, b, out=c), tries=5)
    rates = [f"{number(2e-9 * order**3 / each)} GFLOP/s" for each in (ours, theirs)]
    table(
        ["visibias", "OpenBLAS", "Ratio", "Target"],
        [[*rates, number(theirs / ours), at_least(theirs / ours, 0.7)]],
    )


def banded(edges: list[int], **changes: object) -> Study:
    return example("pointing", bands={"edges": edges}, sky={"lmin": edges[0], "lmax": edges[-1]}, **changes)


def fit(bench: Bench) -> None:
    """A fit against dense NumPy and the paper's method"""
    paragraph(
        "Both fit the same data from the same start, set-up and errors included; ours also gives the "
        "windows. `bench/dense_fit.py` is the NumPy fit. The default study is too large for it, so it gets "
        "two parts of it: whole rings in the first bands, and all bands at as few times as give the "
        "paper's number of visibilities. A dead horn takes away the symmetry that our solver uses."
    )
    edges = [28, 88, 148] if bench.quick else [28, 88, 148, 208, 268, 328, 384]
    horns = bench.folder / "horns.txt"
    np.savetxt(horns, 7.89 * np.array(list(np.ndindex(20, 20))[1:]), header="x y")
    sparse = partial(banded, edges, observation={"samples": 15})
    dead = {"layout": {"file": str(horns), "unit": "lambda"}}
    rows = []
    for name, study, targeted in (
        ("whole rings", banded(edges[: bench.size(3, 2)]), True),
        ("sparse tracks", sparse(), True),
        ("with a dead horn", sparse(instrument=dead), False),
    ):
        ours, path = bench.measure("fit", study)
        arrays, start = np.load(path), time.perf_counter()
        likelihood = Likelihood(arrays["samples"], arrays["stokes"], ours["edges"], ours["beam_sigma"])
        dense = likelihood.fit(np.array(ours["start"]))
        theirs = time.perf_counter() - start
        rows.append(
            [
                f"{name}: {3 * ours['samples']:,} visibilities, {len(dense.power)} band-powers",
                *(ours["solver"], seconds(ours["seconds"]), f"{seconds(theirs)}, {dense.steps} steps"),
                *(
                    number(theirs / ours["seconds"]),
                    at_least(theirs / ours["seconds"], 2) if targeted else "",
                ),
                f"{np.max(abs(dense.power - ours['power']) / ours['sigma']):.1g} sigma",
            ]
        )
    table(["Data", "Solver", "visibias", "NumPy", "Ratio", "Target", "Largest difference"], rows)

    evaluation = best_time(partial(likelihood.value, dense.power), tries=2)
    newton, _ = bench.measure("fit", example("pointing"))
    powell, _ = bench.measure("fit", example("pointing", estimator={"optimizer": "powell"}))
    paper = evaluation * powell["evaluations"]
    paragraph(
        "The paper's time is an **estimate**: one evaluation of the last dense likelihood above, times the "
        "number that Powell's method takes on the default study."
    )
    table(
        ["Fit of the default study", "Evaluations", "Time", "Ratio"],
        (
            [name, f"{count:,}", seconds(each), number(each / newton["seconds"])]
            for name, count, each in (
                (
                    f"visibias, on {3 * newton['samples']:,} visibilities",
                    newton["evaluations"],
                    newton["seconds"],
                ),
                ("visibias with `optimizer: powell`", powell["evaluations"], powell["seconds"]),
                (
                    f"the paper's method, at {seconds(evaluation)} each (estimate)",
                    powell["evaluations"],
                    paper,
                ),
            )
        ),
    )
