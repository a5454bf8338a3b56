"""The program's commands, as functions."""

import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from ._program import path_of
from ._result import Result
from ._study import Command, Study

File = str | os.PathLike[str]
Settings = Mapping[str, Any] | None

_DEFAULT_FOLDER = "visibias-results"
_STORED_IN = {"run": "results", "estimate": "results", "tolerance": "tolerance", "sweep": "sweep"}


def run(
    study: Study = None, *, set: Settings = None, out: File | None = None, workers: int | None = None
) -> Result:
    """Measure how far the systematics shift the band-powers, and say whether that is tolerable.

    Progress and warnings go to `sys.stderr`. After an interrupt, the same call resumes.

    Args:
        study: A study file, a dict of its keys, or None for the built-in study. A dict's files are
            relative to the working folder. The `plugin` of a systematic may be a `Plugin` class or instance.
        set: Changes to the study, such as `{"systematics.0.params.rms": "1 deg"}`. None removes a key.
        out: The folder for the results and the report; by default one under `visibias-results`.
        workers: How many cores to use; by default all. No result depends on it.

    Raises:
        InputError: The study, a file or a setting is at fault.
        RuntimeError: The job failed for another reason, such as an exception in a plugin.
    """
    return _do("run", study, set, out, workers)


def tolerance(
    study: Study = None, *, set: Settings = None, out: File | None = None, workers: int | None = None
) -> Result:
    """Find the largest amplitude allowed for each systematic. See `run` for the arguments."""
    return _do("tolerance", study, set, out, workers)


def forecast(study: Study = None, *, set: Settings = None, workers: int | None = None) -> Result:
    """Give the Fisher errors of a design, with no simulation and no file. See `run` for the arguments."""
    return _do("forecast", study, set, None, workers)


def sweep(
    study: Study = None,
    over: Mapping[str, Iterable[Any]] | None = None,
    *,
    job: Literal["forecast", "run", "tolerance"] = "run",
    set: Settings = None,
    out: File | None = None,
    workers: int | None = None,
) -> Result:
    """Do a job at every combination of the values of some keys. See `run` for the other arguments.

    Args:
        over: The values of each key, such as `{"noise.time": ["100 d", "365 d"]}`. The last changes fastest.
        job: What to do at each point.
    """
    return _do("sweep", study, set, out, workers, over=over, flags={"job": job})


def simulate(
    study: Study = None,
    *,
    out: File,
    draw: int = 0,
    noise: bool = True,
    fitted_only: bool = False,
    double: bool = False,
    set: Settings = None,
    workers: int | None = None,
) -> Result:
    """Write the visibilities of one draw, with its errors. See `run` for the other arguments.

    Args:
        out: The file to write, ending in .uvfits or .npz.
        draw: Which draw, counted from 0.
        noise: Whether to add noise. The weights are the same without.
        fitted_only: Leave out the pairs that never reach the bands.
        double: Write UVFITS in double precision, which CASA cannot open.
    """
    flags = {"draw": draw, "no-noise": not noise, "fitted-only": fitted_only, "double": double}
    return _do("simulate", study, set, out, workers, flags=flags)


def estimate(
    file: File,
    study: Study = None,
    *,
    set: Settings = None,
    out: File | None = None,
    workers: int | None = None,
) -> Result:
    """Fit band-powers to a UVFITS or .npz file, with the study's beam and bands. The rest is as in `run`."""
    return _do("estimate", study, set, out, workers, file=path_of("file", file))


def _do(
    name: str,
    study: Study,
    settings: Settings,
    out: File | None,
    workers: int | None,
    *,
    file: str | None = None,
    over: Mapping[str, Iterable[Any]] | None = None,
    flags: Mapping[str, object] | None = None,
) -> Result:
    out = None if out is None else path_of("out", out)
    with tempfile.TemporaryDirectory(prefix="visibias-") as scratch:
        command = Command(name, Path(scratch).absolute())
        argument = command.study_file(study)
        if file is not None:
            command.flag("study", argument)
            argument = file
        command.override(settings)
        command.sweep(over)
        for flag, value in {"out": out, "workers": workers, **(flags or {})}.items():
            command.flag(flag, value)
        printed = command.call(argument)
    if name not in _STORED_IN:
        return Result(json.loads(printed))
    return Result(json.loads(printed), Path(out).absolute() if out else _default_folder(name, printed))


def _default_folder(name: str, printed: bytes) -> Path | None:
    """Return the folder that the program chose, which is the one that holds the document it printed."""
    for file in Path(_DEFAULT_FOLDER).absolute().glob(f"{name}-*/{_STORED_IN[name]}.json"):
        if file.stat().st_size == len(printed) and file.read_bytes() == printed:
            return file.parent
    return None
