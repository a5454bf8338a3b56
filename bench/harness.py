"""Builds the programs, and runs studies under a clock and a memory gauge."""

import json
import os
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import yaml  # type: ignore[import-untyped, unused-ignore]

ROOT = Path(__file__).resolve().parent.parent
Study = dict[str, Any]


def example(name: str, **changes: Any) -> Study:
    """Return a study from examples/ with some top-level keys replaced. "pointing" is the default study.

    It judges one sky, unless `version=2` is among the changes.
    """
    return {**yaml.safe_load((ROOT / "examples" / f"{name}.yaml").read_text()), "version": 1, **changes}


def four_plugins(**changes: Any) -> Study:
    """Return the first four entries of examples/budget.yaml, with the default criterion."""
    study = example("budget", **changes)
    return {**study, "systematics": study["systematics"][:4], "criterion": {}}


def best_time(work: Callable[[], object], tries: int) -> float:
    times = []
    for _ in range(tries):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_memory(process: psutil.Process) -> int:
    """Return the most bytes that a process has had resident, as Linux records it."""
    for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
        if line.startswith("VmHWM:"):
            return 1024 * int(line.split()[1])
    return 0


@dataclass
class Usage:
    """What a command printed and took. Its memory is the sum of the peaks of it and its children."""

    printed: str
    seconds: float
    processor_seconds: float
    memory: int


def children_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass
class Run:
    """The cost of `visibias run`, in seconds and bytes."""

    seconds: float
    memory: int
    first_fit: float  # from reading the study to the error-free fit with its errors
    per_draw: float  # once every core has done a draw, which fills the caches
    per_draw_with_setup: float  # over all the draws
    results: dict[str, Any]


class Bench:
    """One benchmark's programs, scratch folder and yardstick."""

    def __init__(self, folder: Path, quick: bool) -> None:
        self.folder, self.quick, self.cores = folder, quick, sorted(os.sched_getaffinity(0))
        self.host, self.driver = folder / "visibias", folder / "driver"
        for program, package in ((self.host, "./cmd/host"), (self.driver, "./core/bench")):
            subprocess.run(["go", "build", "-o", program, package], cwd=ROOT, check=True)
        self.yardstick_order = self.size(4188, 1000)
        matrix = np.random.default_rng(1).random((self.yardstick_order,) * 2)
        matrix += matrix.T + 2 * len(matrix) * np.eye(len(matrix))
        self.yardstick = 2 * best_time(lambda: np.linalg.cholesky(matrix), tries=5)

    def size(self, full: int, quick: int) -> int:
        return quick if self.quick else full

    def draws(self, full: int) -> int:
        """Return a number of draws that keeps every core busy to the end."""
        return len(self.cores) * max(2, self.size(full, 0) // len(self.cores))

    def write(self, study: Study) -> Path:
        """Write a study into a new folder. A quick benchmark's has a small array and two bands."""
        if self.quick:
            layout = {"square": 6, "spacing": "7.89 lambda"}
            instrument = {"layout": layout, **study.get("instrument", {})}
            study = {"bands": {"edges": [28, 88, 148]}, **study, "instrument": instrument}
        path = Path(tempfile.mkdtemp(dir=self.folder)) / "study.json"
        path.write_text(json.dumps(study))
        return path

    def execute(self, *command: object, cores: int | None = None) -> Usage:
        """Run a command, and all that it starts, on so many cores; by default on all."""
        peaks: dict[int, int] = {}
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as log:
            start, spent = time.perf_counter(), children_time()
            os.sched_setaffinity(0, self.cores[:cores])  # the child inherits this thread's
            try:
                child = psutil.Popen([str(word) for word in command], stdout=out, stderr=log)
            finally:
                os.sched_setaffinity(0, self.cores)
            while child.poll() is None:
                with suppress(psutil.Error, OSError):  # a process may end while it is read
                    for process in [child, *child.children(recursive=True)]:
                        peaks[process.pid] = peak_memory(process) or peaks.get(process.pid, 0)
                with suppress(psutil.TimeoutExpired):
                    child.wait(timeout=0.1)
            seconds = time.perf_counter() - start
            out.seek(0)
            log.seek(0)
            if child.returncode != 0:
                raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{log.read()}")
            return Usage(out.read(), seconds, children_time() - spent, sum(peaks.values()))

    def command(self, name: str, study: Study, tries: int = 1) -> Usage:
        """Return the quickest of some tries of a whole command, each in a new folder. It prints its JSON."""
        paths = (self.write(study) for _ in range(tries))
        usages = (
            self.execute(self.host, name, path, "--json", "--out", path.with_name("out")) for path in paths
        )
        return min(usages, key=lambda usage: usage.seconds)

    def measure(self, job: str, study: Study, *flags: str) -> tuple[dict[str, Any], Path]:
        """Return the figures of one of the driver's jobs, and the file of arrays that it wrote."""
        path = self.write(study)
        arrays = path.with_name("arrays.npz")
        usage = self.execute(self.driver, job, "-host", self.host, "-study", path, "-out", arrays, *flags)
        return json.loads(usage.printed), arrays

    def run(self, study: Study, cores: int | None = None) -> Run:
        path = self.write(study)
        out = path.with_name("out")
        usage = self.execute(self.driver, "run", "-host", self.host, "-study", path, "-out", out, cores=cores)
        results = json.loads((out / "results.json").read_text())
        if results.get("failed_draws"):
            raise RuntimeError(f"draws failed, so their time means nothing: {results['failed_draws']}")
        finished, warm = json.loads(usage.printed)["finished"], len(self.cores[:cores])
        per_draw, with_setup = ((finished[-1] - finished[n]) / (len(finished) - 1 - n) for n in (warm, 0))
        return Run(usage.seconds, usage.memory, finished[0], per_draw, with_setup, results)
