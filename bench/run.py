"""Measure visibias against its targets, NumPy, matvis and fftvis, and print Markdown. Needs Linux.

    make bench
    make bench ONLY=draws,peers
    make bench BENCHFLAGS=--quick

It uses every core that it is allowed, so choose them with taskset, and leave them otherwise idle.
"""

import argparse
import os
import platform
import subprocess
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import algebra
import commands
import pairs
import psutil
import studies
from harness import Bench
from tables import gigabytes, paragraph, seconds, table
from threadpoolctl import threadpool_info

# A section's name is its function's, and its heading that function's docstring.
SECTIONS = {
    section.__name__: section
    for section in (
        commands.commands,
        commands.beams,
        studies.general,
        algebra.fit,
        studies.draws,
        studies.python,
        studies.season,
        studies.cores,
        pairs.peers,
        algebra.product,
        commands.growth,
    )
}


def section_names(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",") if name.strip()]
    if unknown := [name for name in names if name not in SECTIONS]:
        raise argparse.ArgumentTypeError(f"no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")
    return names or list(SECTIONS)


def describe_machine(bench: Bench, load: float) -> None:
    models = [
        line for line in Path("/proc/cpuinfo").read_text().splitlines() if line.startswith("model name")
    ]
    processor = models[0].partition(": ")[2] if models else platform.machine()
    blas = next(pool for pool in threadpool_info() if pool["user_api"] == "blas")
    programs = [
        *(
            subprocess.check_output(each, text=True).strip()
            for each in ([str(bench.host), "version"], ["go", "env", "GOVERSION"])
        ),
        f"Python {platform.python_version()}",
        *(f"{package} {version(package)}" for package in ("numpy", "scipy", "matvis", "fftvis")),
        f"{blas['internal_api']} {blas['version']} ({blas.get('architecture')})",
    ]
    yardstick = f"two Cholesky factorizations of order {bench.yardstick_order} in NumPy"
    table(
        ["", ""],
        [
            [
                "Hardware",
                f"{processor}, {len(bench.cores)} cores, {gigabytes(psutil.virtual_memory().total)}",
            ],
            ["Load at the start", f"{load:.2f}"],
            ["Software", ", ".join(programs)],
            ["Yardstick", f"**{seconds(bench.yardstick)}**: {yardstick}, the best of five"],
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--only",
        type=section_names,
        default=os.environ.get("ONLY", ""),  # make passes its ONLY on
        help=f"sections, with commas between: {', '.join(SECTIONS)}",
    )
    parser.add_argument("--quick", action="store_true", help="try the sections at small sizes")
    options = parser.parse_args()
    if platform.system() != "Linux":
        parser.error("the benchmark pins cores and reads peak memory in ways that only Linux has")
    start, load = time.perf_counter(), os.getloadavg()[0]
    with tempfile.TemporaryDirectory(prefix="visibias-bench-") as folder:
        bench = Bench(Path(folder), options.quick)
        paragraph("## Machine and yardstick")
        if bench.quick:
            paragraph("**These are small trial sizes: the figures say nothing about the targets.**")
        describe_machine(bench, load)
        for name in options.only:
            paragraph(f"## {SECTIONS[name].__doc__}")
            SECTIONS[name](bench)
    paragraph(f"The benchmark took {seconds(time.perf_counter() - start)}.")


if __name__ == "__main__":
    main()
