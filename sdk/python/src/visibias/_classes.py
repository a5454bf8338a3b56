"""A plugin class of this process, such as one from a notebook's cell, made into a program for the host."""

import copy
import linecache
import os
import pickle
import sys
from pathlib import Path
from typing import Any, get_type_hints

from ._parameters import Parameter
from ._plugin import Plugin
from ._program import InputError
from ._serve import serve
from ._service import Service

# The command and the checksum of this file are in a folder's fingerprint. So the digest is
# all that varies in them, and what differs between sessions is in the files beside it.
_PROGRAM = """#!/bin/sh
# {digest}
exec "$VISIBIAS_CLASS_PYTHON" "$0.py"
"""
_SCRIPT = """import os, sys
os.chdir({folder!r})
sys.path[:] = {path!r}
from visibias._classes import serve_pickled
serve_pickled({pickled!r})
"""


def is_plugin(value: Any) -> bool:
    return isinstance(value, Plugin) or (isinstance(value, type) and issubclass(value, Plugin))


def send(plugin: type[Plugin] | Plugin, scratch: Path) -> tuple[dict[str, Any], dict[str, str]]:
    """Write a program that serves a class, or copies of an instance.

    Returns the keys of its entry in a study, and the variables that the host needs to start it.
    """
    from ._pickling import pickled

    kind = plugin if isinstance(plugin, type) else type(plugin)
    try:
        parameters = Service(kind).parameters
        # Annotations that are text cannot be resolved where the notebook's names are missing.
        hints = [(base, get_type_hints(base)) for base in kind.__mro__ if base not in (Plugin, object)]
    except (TypeError, NameError) as error:
        raise InputError(str(error)) from None
    keys: dict[str, Any] = {"plugin": kind.name}
    try:
        if isinstance(plugin, Plugin):
            plugin = copy.copy(plugin)
            state = vars(plugin)
            if given := {p.name: _written(p, state.pop(p.name)) for p in parameters if p.name in state}:
                keys["params"] = given
        code = pickled((plugin, hints), [base.__module__ for base in kind.__mro__])
    except Exception as error:
        raise InputError(
            f"{kind.__name__} cannot be sent to a process of its own: {error}. "
            "Make open files, locks and the like in its configure method"
        ) from error

    program = scratch / f"visibias-class-{code.digest[:16]}"
    program.write_text(_PROGRAM.format(digest=code.digest))
    program.chmod(0o700)
    if not os.access(program, os.X_OK):
        raise RuntimeError(f"programs may not run from {scratch.parent}; set TMPDIR to another folder")
    sources = {name: linecache.getlines(name) for name in code.sources}
    stored = program.with_suffix(".pickle")
    stored.write_bytes(pickle.dumps((sources, code.data)))
    path = [os.fspath(folder) for folder in sys.path]
    program.with_suffix(".py").write_text(
        _SCRIPT.format(folder=os.getcwd(), path=path, pickled=str(stored)), encoding="utf-8"
    )
    search = os.pathsep.join([str(scratch), *os.get_exec_path()])
    return keys | {"command": [program.name]}, {"PATH": search, "VISIBIAS_CLASS_PYTHON": sys.executable}


def _written(parameter: Parameter, value: Any) -> Any:
    """Return an instance's own value of a parameter as a study gives it, with its unit."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_written(parameter, each) for each in value]
    unit = parameter.schema().get("x-unit")
    return f"{value!r} {unit}" if unit and isinstance(value, int | float) else value


def serve_pickled(path: str) -> None:
    """Serve what `send` wrote."""
    sources, pickled = pickle.loads(Path(path).read_bytes())
    for name, lines in sources.items():
        linecache.cache[name] = (sum(map(len, lines)), None, lines, name)  # for tracebacks
    plugin, hints = pickle.loads(pickled)
    for base, annotations in hints:
        base.__annotations__ = annotations
    if isinstance(plugin, type):
        serve(plugin)
    else:
        kind = type(plugin)
        serve(
            type(
                kind.__name__, (kind,), {"__doc__": kind.__doc__, "__new__": lambda _: copy.deepcopy(plugin)}
            )
        )
