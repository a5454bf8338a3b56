"""Pickles of code that no module holds, and a digest of them that is the same in every session."""

import functools
import hashlib
import io
import marshal
import re
import sys
import types
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import cloudpickle  # type: ignore[import-untyped]

from ._modules import Modules, file_of, is_installed

_CACHED = type(functools.cache(print))
_ATOMS = (type(None), bool, int, float, complex, str)
# All of a code object but its file and its lines.
_CODE = [
    *("co_name", "co_flags", "co_argcount", "co_posonlyargcount", "co_kwonlyargcount", "co_code"),
    *("co_consts", "co_names", "co_varnames", "co_freevars", "co_cellvars", "co_exceptiontable"),
]
# Entries of a class or a function that follow its place in a cell, or what the session has done besides.
_INCIDENTAL = {"__firstlineno__", "__slotnames__", "_cloudpickle_submodules"}
_RANDOM_ID = re.compile("[0-9a-f]{32}")


@dataclass(frozen=True)
class Pickled:
    data: bytes
    digest: str
    """Of the code, globals and closures in `data`, and of the user's modules that it imports."""
    sources: set[str]
    """The files, real or not, that the code in `data` was compiled from."""


def pickled(value: Any, modules: list[str]) -> Pickled:
    """Pickle a value whose code is that of some modules. The user's own are taken as they are in memory."""
    registered = cloudpickle.list_registry_pickle_by_value()
    files = {name: file for name in modules if name in sys.modules and (file := file_of(name))}
    installed = {name for name, file in files.items() if is_installed(name, file)}
    own = [sys.modules[name] for name in files.keys() - installed - registered]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        stream = io.BytesIO()
        _Pickler(stream).dump(value)
        digest = _Digest()
        for name in installed:
            digest.modules.read(name, even_if_installed=True)
        return Pickled(stream.getvalue(), digest.of(value), digest.sources)
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, types.CodeType):  # cloudpickle drops the name of its file, which tracebacks need
            return marshal.loads, (marshal.dumps(value),)
        # A cached function would be pickled as its name, even where the function within cannot be.
        if isinstance(value, _CACHED):
            by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
            if value.__module__ in by_value or "<locals>" in value.__wrapped__.__qualname__:
                return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


class _Digest:
    """Walks a value as pickle does.

    The pickle's own bytes would not do. They hold a random id for each class, the names of the
    cells' files, and sets in an order that changes with each process.
    """

    def __init__(self) -> None:
        self.sources: set[str] = set()
        self._pickler = _Pickler(io.BytesIO())
        self.modules = Modules()

    def of(self, value: Any) -> str:
        digest = hashlib.sha256(self._of(value, {}))
        for _, text in sorted(self.modules.texts.items()):
            digest.update(hashlib.sha256(text).digest())
        return digest.hexdigest()

    def _of(self, value: Any, seen: dict[int, tuple[int, Any]]) -> bytes:
        """Return the digest of a value. `seen` numbers the mutable objects met, and keeps their ids alive."""
        kind = type(value)
        if kind is bytes:
            content = value
        elif kind in _ATOMS:
            content = (hex(value) if kind is int else ascii(value)).encode()
        elif kind in (set, frozenset):
            content = b"".join(sorted(self._of(each, dict(seen)) for each in value))
        elif id(value) in seen:
            content = b"again %d" % seen[id(value)][0]
        else:
            # Whether equal tuples or code are one object is the compiler's choice.
            if kind not in (tuple, types.CodeType):
                seen[id(value)] = (len(seen), value)
            content = b"".join(self._of(part, seen) for part in self._parts(value))
        return hashlib.sha256(kind.__name__.encode() + b":" + content).digest()

    def _parts(self, value: Any) -> Iterable[Any]:
        kind = type(value)
        if kind in (tuple, list):
            return list(value)
        if kind is dict:
            return [item for item in value.items() if not (type(item[0]) is str and item[0] in _INCIDENTAL)]
        if kind is types.CodeType:
            self.sources.add(value.co_filename)
            return [getattr(value, name, None) for name in _CODE]
        if isinstance(value, types.FunctionType):  # whose relative imports start from its package
            self.modules.read_imports(value.__code__, value.__globals__.get("__package__"))
        if isinstance(value, types.ModuleType):
            self.modules.read(value.__name__)

        reduced = self._reduce(value)
        if isinstance(reduced, str):
            module = getattr(value, "__module__", None)
            self.modules.read(module)
            return [module, reduced]
        make, arguments, *state = reduced
        if isinstance(value, type | TypeVar):
            arguments = [a for a in arguments if not (isinstance(a, str) and _RANDOM_ID.fullmatch(a))]
        return [make, *arguments, *(list(part) if isinstance(part, Iterator) else part for part in state)]

    def _reduce(self, value: Any) -> Any:
        """Return what pickle stores of a value: its name, or how to make it and its state."""
        reduced = self._pickler.reducer_override(value)
        if reduced is not NotImplemented:
            return reduced
        if isinstance(value, type | types.FunctionType):
            return value.__qualname__
        reducer = self._pickler.dispatch_table.get(type(value))
        return reducer(value) if reducer else value.__reduce_ex__(4)
