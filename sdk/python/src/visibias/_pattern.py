"""Field patterns on a grid, and their encoding."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import COMPLEX, REAL, AnswerError, numbers, shaped, view
from ._generated import plugin_pb2 as pb
from ._requests import Request
from ._setup import Floats

# The rows and the columns of the elements that each form sends, in order.
_ELEMENTS = {
    pb.FORM_SCALAR: ([0], [0]),
    pb.FORM_DIAGONAL: ([0, 1], [0, 1]),
    pb.FORM_FULL: ([0, 0, 1, 1], [0, 1, 0, 1]),
}


@dataclass(frozen=True, eq=False)
class Pattern:
    """The 2x2 field patterns of all antennas, sampled on a request's grid.

    The basis is the instrument's linear x, y whatever the feeds; rows are outputs, and columns
    the components of the incoming field. Between samples a pattern is its sinc interpolant.

    Attributes:
        terms: Real or complex, shaped (terms, size, size, 2, 2) with y before x. Without coefficients
            there is one term for each antenna, or one that all share. An answer may also be shaped
            (terms, size, size), for multiples of the identity.
        coefficients: Shaped (antennas, terms), so that G_j is the sum over p of coefficients[j, p]
            terms[p]. A few terms with coefficients cost far less than a term for each antenna.
        varying: In an answer, whether the change depends on time. It must be the same throughout a
            draw.
    """

    terms: NDArray[Any]
    coefficients: NDArray[Any] | None = None
    _: KW_ONLY
    varying: bool = False

    def expand(self) -> NDArray[Any]:
        """Return the terms with the coefficients applied: one for each antenna, or one that all share."""
        return self.terms if self.coefficients is None else np.tensordot(self.coefficients, self.terms, 1)


@dataclass(frozen=True, kw_only=True, eq=False)
class PatternRequest(Request):
    """The patterns at one time, the only one in `samples`.

    The host asks for the first time, and for each other only if this plugin or an earlier one varies.

    Attributes:
        x: The x of each sample in radians from the axis, in the instrument's frame, shaped
            (size, size).
        y: The y of each sample, likewise. It changes along the first axis, and x along the second.
        pattern: The `Pattern` that earlier plugins have made. `pattern.expand()` gives its
            dimensionless values, shaped (antennas or 1, size, size, 2, 2). Plugins chain, so change
            those and do not start afresh.
        nominal: Whether `pattern` is still `setup.beam`, which can be evaluated anywhere.
    """

    x: Floats
    y: Floats
    pattern: Pattern
    nominal: bool


def coordinates(grid: pb.Grid) -> tuple[Floats, Floats]:
    """Return the x and the y of a grid's samples."""
    axis = (np.arange(grid.size, dtype=np.float64) - grid.size // 2) * grid.spacing
    x, y = np.meshgrid(axis, axis)
    return x, y


def decode_pattern(message: pb.Pattern, size: int, *, varying: bool = False) -> Pattern:
    """Expand a pattern of any form to 2x2 matrices."""
    planes = view(message.real, REAL, -1, message.form, size, size)
    if imag := message.imag:
        planes = planes + 1j * view(imag, REAL, *planes.shape)
    terms = np.zeros((len(planes), size, size, 2, 2), dtype=planes.dtype)
    rows, columns = _ELEMENTS[pb.FORM_FULL if message.form == pb.FORM_FULL else pb.FORM_DIAGONAL]
    terms[..., rows, columns] = np.moveaxis(planes, 1, -1)
    coefficients = view(message.coefficients, COMPLEX, -1, len(terms)) if message.coefficients else None
    return Pattern(terms, coefficients, varying=varying)


def encode_pattern(pattern: Pattern, size: int, antennas: int) -> pb.Pattern:
    """Check a pattern, and encode it in the cheapest form that holds it exactly."""
    terms = numbers("Pattern.terms", pattern.terms, COMPLEX if np.iscomplexobj(pattern.terms) else REAL)
    if terms.shape[1:] not in ((size, size), (size, size, 2, 2)) or len(terms) == 0:
        raise AnswerError(
            f"Pattern.terms: got shape {terms.shape}, "
            f"want (terms, {size}, {size}, 2, 2) or (terms, {size}, {size})"
        )
    coefficients = b""
    if pattern.coefficients is not None:
        shape = {"antennas, terms": (antennas, len(terms))}
        coefficients = shaped("Pattern.coefficients", pattern.coefficients, COMPLEX, shape).tobytes()
    elif len(terms) not in (1, antennas):
        raise AnswerError(
            f"Pattern.terms: got {len(terms)} terms and no coefficients, "
            f"want 1 that all share or one for each of the {antennas} antennas"
        )

    form = pb.FORM_SCALAR
    if terms.ndim == 5:
        if terms[..., 0, 1].any() or terms[..., 1, 0].any():
            form = pb.FORM_FULL
        elif not np.array_equal(terms[..., 0, 0], terms[..., 1, 1]):
            form = pb.FORM_DIAGONAL
        rows, columns = _ELEMENTS[form]
        terms = np.moveaxis(terms[..., rows, columns], -1, 1)
    imag = terms.imag.tobytes() if np.iscomplexobj(terms) and terms.imag.any() else b""
    return pb.Pattern(form=form, real=terms.real.tobytes(), imag=imag, coefficients=coefficients)
