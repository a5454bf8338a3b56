"""A job's JSON document, as Python sees it."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _display, _tables
from ._program import InputError, path_of

if TYPE_CHECKING:
    import pandas as pd

_FORMAT = 1
# In the order in which a report puts them, since one folder may hold both a budget and a run.
_FILES = ["sweep.json", "reproduction.json", "tolerance.json", "results.json"]


class Result(Mapping[str, Any]):
    """What a job found. It is indexed as its JSON is, which docs/results.md describes.

        result["spectra"]["BB"]["alpha"]

    Arrays of numbers are NumPy's, and null is NaN. `result["study"]` and the `values` of a sweep's
    points stay plain, so that they can be given to another job. Each point's `result` is a `Result`,
    or None if it failed.
    """

    __module__ = "visibias"

    folder: Path | None
    """The folder that holds the results and `report.html`. `forecast` and `simulate` have none."""

    def __init__(self, document: dict[str, Any], folder: Path | None = None) -> None:
        self.folder = folder
        self._document = document
        self._keys = {key: self._convert(key, value) for key, value in document.items()}

    def _convert(self, key: str, value: Any) -> Any:
        if key == "study":
            return json.loads(json.dumps(value))
        if key == "points":
            return [{**point, "result": self._point(point)} for point in value]
        return np.array(value) if key == "seeds" else _with_arrays(value)

    def _point(self, point: dict[str, Any]) -> "Result | None":
        folder = self.folder / point["folder"] if self.folder and point.get("folder") else None
        return point["result"] and Result(point["result"], folder)

    def __getitem__(self, key: str) -> Any:
        if key not in self._keys:
            raise KeyError(f"{key!r}; a result of {self._keys.get('command')} has {', '.join(self)}")
        return self._keys[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __eq__(self, other: object) -> bool:
        return self._document == (other._document if isinstance(other, Result) else other)

    def table(self) -> "pd.DataFrame":
        """Return the main numbers as a pandas table.

        There is a row for each spectrum and band of a run, a forecast or an estimate, for each
        systematic of a budget, and for each point of a sweep. docs/python.md lists the columns.
        """
        return _tables.table(self)

    def __repr__(self) -> str:
        return f"<visibias {self['command']}: {_display.answer(self)}>"

    def _repr_html_(self) -> str:
        # The folder's report may since have come to lead with another job's results.
        stored = self.folder and _leading_file(self.folder)
        current = stored and json.loads(stored.read_bytes()) == self._document
        return _display.html(self, self.folder, with_figure=bool(current))

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)


def _with_arrays(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_arrays(each) for key, each in value.items()}
    if not isinstance(value, list):
        return math.nan if value is None else value
    if value and all(each is None or type(each) in (int, float) for each in value):
        return np.array(value, dtype=float)
    items = [_with_arrays(each) for each in value]
    if items and all(isinstance(each, np.ndarray) and each.shape == items[0].shape for each in items):
        return np.stack(items)
    return items


def _leading_file(folder: Path) -> Path | None:
    return next((folder / name for name in _FILES if (folder / name).is_file()), None)


def load(path: str | os.PathLike[str]) -> Result:
    """Open stored results: an output folder, or one of its JSON files.

    Of a folder that holds both a budget and a run, this gives the budget.

    Raises:
        InputError: There are no results there, or they are damaged or of a newer format.
    """
    given = Path(path_of("path", path))
    file = _leading_file(given) if given.is_dir() else given
    if file is None:
        raise InputError(
            f"{given}: holds none of {', '.join(_FILES)}; if its job was stopped, start it again"
        )
    try:
        document = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise _damaged(file, str(error)) from None
    if not (isinstance(document, dict) and isinstance(document.get("format"), int) and "command" in document):
        raise InputError(f"{file}: has no format number and command, so it holds no results of visibias")
    if document["format"] > _FORMAT:
        raise InputError(
            f"{file}: has format {document['format']}, and this visibias reads up to {_FORMAT}; "
            "install a newer one"
        )
    try:
        result = Result(document, file.parent.absolute() if file.name in _FILES else None)
        _tables.rows(result)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise _damaged(file, "some of its parts are missing or do not match") from error
    return result


def _damaged(file: Path, why: str) -> InputError:
    return InputError(f"{file}: is damaged ({why}); run the command that wrote it again")
