"""Arrays as the contract sends them: raw little-endian bytes in row-major order."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

REAL = "<f8"
COMPLEX = "<c16"


class AnswerError(ValueError):
    """A stage returned what the contract does not allow. The message says all, so it needs no traceback."""


def view(data: bytes, dtype: str, *shape: int) -> NDArray[Any]:
    """Return a read-only array that shares the memory of data."""
    return np.frombuffer(data, dtype=dtype).reshape(shape)


def numbers(what: str, value: object, dtype: str) -> NDArray[Any]:
    """Return a stage's answer as an array of dtype, copying only if it is of another type."""
    if value is None:
        raise AnswerError(f"{what}: got None; is a `return` missing?")
    array = np.asarray(value)
    if not np.can_cast(array.dtype, dtype, "same_kind"):
        kind = "real numbers" if dtype == REAL else "numbers"
        raise AnswerError(f"{what}: got {type(value).__name__} of {array.dtype}, want an array of {kind}")
    array = array.astype(dtype, copy=False)
    if not np.isfinite(array).all():
        index = tuple(int(i) for i in np.argwhere(~np.isfinite(array))[0])
        raise AnswerError(f"{what}: {array[index]} at index {index}; every value must be finite")
    return array


def shaped(what: str, value: object, dtype: str, shapes: Mapping[str, tuple[int, ...]]) -> NDArray[Any]:
    """Like `numbers`, for an answer that must have one of the shapes, keyed by the names of their axes."""
    array = numbers(what, value, dtype)
    if array.shape not in shapes.values():
        choices = " or ".join(f"({axes}) = {shape}" for axes, shape in shapes.items())
        raise AnswerError(f"{what}: got shape {array.shape}, want {choices}")
    return array
