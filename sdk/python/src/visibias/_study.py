"""From Python's values to the program's study file and flags."""

import json
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from . import _program
from ._classes import is_plugin, send
from ._program import InputError, path_of

Study = str | os.PathLike[str] | Mapping[str, Any] | None

_ENTRY = re.compile(r"systematics\.\d+")


class Command:
    """One call of the program. It keeps what it has to write in the folder `scratch`."""

    def __init__(self, name: str, scratch: Path) -> None:
        self._arguments = [name, "--json"]
        self._scratch = scratch
        self._written: str | None = None
        self._classes: set[str] = set()  # the keys of the entries whose plugin is a class
        self._environment: dict[str, str] = {}

    def flag(self, name: str, value: object) -> None:
        if value is not None:
            self._arguments.append(f"--{name}={value}")

    def study_file(self, study: Study) -> str | None:
        """Return the path of a study, which for a mapping is a file made of it."""
        if study is None:
            return None
        if isinstance(study, str | os.PathLike):
            return path_of("study", study)
        if not isinstance(study, Mapping):
            raise InputError(f"a study is a path, a dict or None, not {type(study).__name__}")
        keys = self._plain(study, "")
        keys["base_dir"] = _from_here(keys.get("base_dir"))
        self._written = str(self._scratch / "study.json")
        Path(self._written).write_text(json.dumps(keys, sort_keys=True))
        return self._written

    def override(self, settings: Mapping[str, Any] | None) -> None:
        for key, value in _settings("set", settings):
            entry, _, last = _dotted(key).rpartition(".")
            if last == "plugin" and is_plugin(value):
                keys = self._plain({"plugin": value}, entry)
                keys |= {f"params.{name}": given for name, given in keys.pop("params", {}).items()}
                for name, given in keys.items():
                    self.flag("set", f"{entry}.{name}={_text(given)}")
                continue
            if last == "plugin" and entry in self._classes:
                self.flag("set", f"{entry}.command=null")
            value = self._plain(value, key)
            self.flag(
                "set", f"{key}={_text(_from_here(value) if key == 'base_dir' and self._written else value)}"
            )

    def sweep(self, over: Mapping[str, Iterable[Any]] | None) -> None:
        for key, given in _settings("over", over):
            ordered = np.iterable(given) and not isinstance(given, str | bytes | Mapping | set | frozenset)
            if not (values := list(given) if ordered else []):
                raise InputError(f"over: {key}: give a list of one or more values, not {given!r}")
            entry, _, last = _dotted(key).rpartition(".")
            if last == "plugin" and (entry in self._classes or any(map(is_plugin, values))):
                raise InputError(
                    f'over: {key}: with a class, sweep whole entries, as in "{entry}": [{{"plugin": A}}, ...]'
                )
            self.flag("over", f"{key}={','.join(_text(self._plain(value, key)) for value in values)}")

    def call(self, argument: str | None) -> bytes:
        last = [] if argument is None else ["--", argument]
        return _program.call([*self._arguments, *last], self._environment, self._written)

    def _plain(self, value: Any, key: str) -> Any:
        """Return a value as JSON holds it, with a command in place of each plugin class."""
        if _ENTRY.fullmatch(_dotted(key)):
            value = self._entry(value, key)
        if value is None or isinstance(value, str | int):
            return value
        if isinstance(value, float):
            if not math.isfinite(value):
                raise InputError(f"{key}: {value} is not a finite number")
            return value
        if isinstance(value, os.PathLike):
            return os.path.abspath(path_of(key, value))
        if isinstance(value, Mapping):
            return {str(name): self._plain(each, f"{key}.{name}".lstrip(".")) for name, each in value.items()}
        if hasattr(value, "unit") and hasattr(value, "value"):
            raise InputError(f'{key}: write a quantity as text, such as "0.7 deg", not {value!r}')
        if is_plugin(value):
            raise InputError(
                f'{key}: a plugin belongs in the list of systematics, as in [{{"plugin": MyClass}}]'
            )
        if hasattr(value, "tolist") and not isinstance(value, type):
            listed = value.tolist()  # of NumPy or pandas
            if type(listed) is not type(value):
                return self._plain(listed, key)
        if isinstance(value, Sequence) and not isinstance(value, bytes):
            return [self._plain(each, f"{key}[{i}]") for i, each in enumerate(value)]
        raise InputError(
            f"{key}: a study holds numbers, text, paths, lists and dicts, not {type(value).__name__}"
        )

    def _entry(self, entry: Any, key: str) -> Any:
        if is_plugin(entry):
            entry = {"plugin": entry}
        if not (isinstance(entry, Mapping) and is_plugin(entry.get("plugin"))):
            return entry
        if entry.get("command") is not None:
            raise InputError(f"{key}: give a class or a command, not both")
        try:
            keys, self._environment = send(entry["plugin"], self._scratch)
        except InputError as error:
            raise InputError(f"{key}.plugin: {error}") from error.__cause__
        self._classes.add(_dotted(key))
        if "params" in keys and entry.get("params") is not None:
            params = entry["params"]
            keys["params"] = {**keys["params"], **params} if isinstance(params, Mapping) else params
        return {**entry, **keys}


def _settings(name: str, settings: Mapping[str, Any] | None) -> Iterable[tuple[str, Any]]:
    if settings is None:
        return ()
    if not isinstance(settings, Mapping) or not all(isinstance(k, str) and "=" not in k for k in settings):
        raise InputError(
            f'{name}: give a dict whose keys are those of a study, such as "noise.time", not {settings!r}'
        )
    return settings.items()


def _from_here(base_dir: Any) -> Any:
    if base_dir is None or isinstance(base_dir, str):
        return os.path.abspath(path_of("base_dir", base_dir or "."))
    return base_dir  # for the program to refuse


def _dotted(key: str) -> str:
    return key.lower().replace("[", ".").replace("]", "")


def _text(value: Any) -> str:
    """Return JSON that is also YAML, which has no surrogate pairs."""
    return json.dumps(value, ensure_ascii=False, sort_keys=True)
