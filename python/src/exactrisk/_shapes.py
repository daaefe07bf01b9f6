"""The shape of x₀, and errors that come of a size which the user never chose."""

from __future__ import annotations

import math
import operator
import re
import traceback
from collections.abc import Iterable
from typing import Union

from ._program import ExactError

Shape = Union[int, Iterable[int]]

_MOST_ENTRIES = 10 ** 7  # a vector is also held as a list of floats
# How Python, NumPy, PyTorch and JAX word it. Their types of error say nothing.
_ABOUT_SIZE = re.compile(r"shape|broadcast|dimension|length|out of bounds|index out of range|to unpack|size (\d|of)")
_ASSERTS_SIZE = re.compile(r"\blen\(|\.(shape|size|ndim)\b")


def axes(shape: Shape) -> tuple[int, ...]:
    """Return the lengths of the axes. One entry would not show whether a step treats all coordinates alike."""
    try:
        lengths = tuple(map(operator.index, shape if isinstance(shape, Iterable) else [shape]))
    except TypeError:
        lengths = ()
    if not lengths or min(lengths) < 1 or not 2 <= math.prod(lengths) <= _MOST_ENTRIES:
        raise ExactError(f"shape must be like 785 or (3, 4), with 2 to {_MOST_ENTRIES:,} entries, and it is {shape!r}")
    return lengths


def not_chosen(size: int) -> str:
    return f"exactrisk chose the length {size} for x0; if the method is meant for one size, give it as shape="


def is_about_size(error: BaseException) -> bool:
    if isinstance(error, ExactError):
        return False
    asserted = traceback.extract_tb(error.__traceback__)[-1].line if isinstance(error, AssertionError) else None
    return bool(_ABOUT_SIZE.search(str(error)) or _ASSERTS_SIZE.search(asserted or ""))


def size_error(error: BaseException, size: int) -> ExactError:
    first_line = str(error).strip().partition("\n")[0]
    return ExactError(f"the method raises {type(error).__name__}{first_line and f' ({first_line})'}. "
                      f"{not_chosen(size)}")
