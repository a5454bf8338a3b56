"""The files of a user's own modules that some code imports, found without running any."""

import contextlib
import dis
import functools
import importlib.util
import sys
import sysconfig
import types
import warnings
from collections.abc import Iterator
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any


class Modules:
    """The text of each module read, and of the user's modules that it imports, even within a function."""

    def __init__(self) -> None:
        self.texts: dict[str, bytes] = {}

    def read(self, name: Any, even_if_installed: bool = False) -> None:
        file = file_of(name)
        if not file or name in self.texts or (is_installed(name, file) and not even_if_installed):
            return
        self.texts[name] = file.read_bytes()
        if file.suffix != ".py":
            return
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                code = compile(self.texts[name], file, "exec")
        except (SyntaxError, ValueError):  # the plugin says so, if it does import it
            return
        self.read_imports(code, name if file.stem == "__init__" else name.rpartition(".")[0])

    def read_imports(self, code: types.CodeType, package: str | None) -> None:
        for name in _imports(code, package):
            self.read(name)


def _imports(code: types.CodeType, package: str | None) -> Iterator[str]:
    """Yield all that each import statement may load: a module, its packages and what is taken from it."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, taken, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with contextlib.suppress(ImportError):  # a relative import outside a package
                parts = importlib.util.resolve_name("." * level.argval + step.argval, package).split(".")
                yield from (".".join(parts[: i + 1]) for i in range(len(parts)))
                yield from (".".join([*parts, name]) for name in taken.argval or ())
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _imports(constant, package)


def file_of(name: Any) -> Path | None:
    """Return the file that another process would import for a module, unless it is of this package."""
    if not isinstance(name, str) or name.partition(".")[0] in ("", "__main__", "visibias"):
        return None
    file = getattr(sys.modules.get(name), "__file__", None) or getattr(_spec(name), "origin", None)
    return Path(file).absolute() if file and Path(file).is_file() else None


def _spec(name: str) -> ModuleSpec | None:
    """Find a module as importlib does, which would import its packages."""
    package = name.rpartition(".")[0]
    try:
        if not package:
            return importlib.util.find_spec(name)
        folders = getattr(_spec(package), "submodule_search_locations", None)
        return PathFinder.find_spec(name.rpartition(".")[2], list(folders)) if folders else None
    except (ImportError, ValueError):
        return None


@functools.cache
def is_installed(name: str, file: Path) -> bool:
    """Tell the modules of Python and of installed packages from the user's own."""
    file = file.resolve()
    if file.is_relative_to(Path(sysconfig.get_path("stdlib")).resolve()):
        return True
    if not {"site-packages", "dist-packages"}.isdisjoint(file.parts):
        return True
    root = file.parents[: name.count(".") + (file.stem == "__init__") + 1][-1]
    return any(root.glob("*.dist-info"))  # as pip install --target leaves
