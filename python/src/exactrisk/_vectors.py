"""The points and gradients that pass between the client and a user's method."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from ._program import ExactError

# Whether a method gets arrays or lists, of floats or of Decimals, is settled at run time.
Vector = Any
Scalar = Any
Oracle = Callable[[Vector], tuple[Scalar, Vector]]
Method = Callable[[Oracle, Vector], Vector]

Entry = TypeVar("Entry")


class Stop(BaseException):
    """Ends a method from inside its oracle. It passes through an `except Exception` of the method."""


def vector(entries: Sequence[float] | Sequence[Decimal], arrays: bool) -> Vector:
    """Return a copy that a method may change: a NumPy array if that is wanted and installed, or else a list."""
    if not arrays:
        return list(entries)
    try:
        numpy = importlib.import_module("numpy")
    except ImportError:
        return list(entries)
    return numpy.array(entries)


def entries(point: Vector, convert: Callable[[Scalar], Entry], dim: int, role: str) -> list[Entry]:
    """Return a copy of a point that a method has given in some role."""
    try:
        copy = [convert(entry) for entry in point]
    except (TypeError, ValueError) as error:
        kind = type(point).__name__
        raise ExactError(f"{role} must be a vector of numbers like x0, and this {kind} is not") from error
    if len(copy) != dim:
        raise ExactError(f"{role} has length {len(copy)}, and x0 has length {dim}")
    return copy
