"""A number that knows how it was made from x₀ and the gradients."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Protocol

from ._forms import DIGITS, X0, Form, plus, times
from ._oracle import Scalar

_MINUS_ONE = Decimal(-1)


class Watcher(Protocol):
    """The run that a number belongs to."""

    escape: str | None  # the line that first turned a number into a float

    def line(self) -> str:
        """Return the line of the user's code that is running."""

    def decide(self, test: str) -> bool:
        """Return the outcome that this run gives to a comparison."""

    def decide_equal(self, a: Form, b: Form) -> bool:
        """Return whether two different forms have the same value in this run."""


def _constant(x: Scalar) -> Decimal | None:
    """Return a finite real number that does not depend on the answers, and None for anything else."""
    if isinstance(x, numbers.Rational):
        return DIGITS.divide(int(x.numerator), int(x.denominator))
    if isinstance(x, Traced) or not math.isfinite(value := float(x)):
        return None
    return Decimal(value)


def _is_scalar(x: object) -> bool:
    """Tell a number from an array, which applies an operation to each of its entries itself."""
    return isinstance(x, (Traced, float, int, numbers.Real))


def _value(function: Callable[..., Scalar], *operands: object) -> float:
    """Return what floats would give. It is only printed, so an error must not end the run."""
    try:
        return float(function(*(x.value if isinstance(x, Traced) else x for x in operands)))
    except (ArithmeticError, ValueError, TypeError):
        return math.nan


def _nonlinear(function: Callable[..., Scalar]) -> Callable[..., Scalar]:
    def apply(self: Traced, *others: object) -> Scalar:
        if not all(map(_is_scalar, others)):
            return NotImplemented
        return self.lost(_value(function, self, *others), *others)
    return apply


def _comparison(test: Callable[[float, float], bool]) -> Callable[[Traced, object], bool]:
    def compare(self: Traced, other: object) -> Scalar:
        if isinstance(other, float) and not math.isfinite(other):  # as in `if norm > limit`, with no limit set
            return test(0, other)
        return self.watcher.decide(test.__name__) if _is_scalar(other) else NotImplemented
    return compare


class Traced:
    """One coordinate of a vector, or a scalar that depends on the answers.

    A sum or a constant multiple keeps the form. Any other operation loses it, and `origin` then
    names the line. No value decides anything: comparisons go to the watcher.
    """

    __slots__ = ("watcher", "value", "form", "axis", "origin")

    def __init__(self, watcher: Watcher, value: float, form: Form | None, axis: int = 0, origin: str = "") -> None:
        self.watcher, self.value, self.form, self.axis, self.origin = watcher, value, form, axis, origin

    def lost(self, value: float, *others: object) -> Traced:
        origins = (x.origin for x in (self, *others) if isinstance(x, Traced) and x.origin)
        return Traced(self.watcher, value, None, origin=next(origins, "") or self.watcher.line())

    def __add__(self, other: object) -> Traced:
        if isinstance(other, Traced):
            value = self.value + other.value
            if self.form is None or other.form is None or self.form and other.form and self.axis != other.axis:
                return self.lost(value, other)
            return Traced(self.watcher, value, plus(self.form, other.form), (self if self.form else other).axis)
        if not _is_scalar(other):
            return NotImplemented
        return self if other == 0 else self.lost(_value(operator.add, self, other))

    def _scaled(self, value: float, factor: Decimal | None, other: object) -> Traced:
        if self.form is None or factor is None:
            return self.lost(value, other)
        return Traced(self.watcher, value, times(self.form, factor), self.axis)

    def __mul__(self, other: object) -> Traced:
        if not _is_scalar(other):
            return NotImplemented
        return self._scaled(_value(operator.mul, self, other), _constant(other), other)

    def __truediv__(self, other: object) -> Traced:
        if not _is_scalar(other):
            return NotImplemented
        divisor = _constant(other)
        factor = DIGITS.divide(1, divisor) if divisor else None
        return self._scaled(_value(operator.truediv, self, other), factor, other)

    def __neg__(self) -> Traced:
        return self._scaled(-self.value, _MINUS_ONE, None)

    def __sub__(self, other: object) -> Traced:
        if isinstance(other, Traced):
            return self + -other
        if not _is_scalar(other):
            return NotImplemented
        return -(-self + other)

    def __rsub__(self, other: object) -> Traced:
        return (-self).__add__(other)

    def _same(self, *_: object) -> Traced:
        return self

    __radd__, __rmul__ = __add__, __mul__
    __pos__ = __copy__ = __deepcopy__ = conjugate = conj = copy = item = _same
    real, imag = property(_same), 0.0

    __abs__, __round__ = _nonlinear(abs), _nonlinear(round)
    __pow__, __rpow__ = _nonlinear(pow), _nonlinear(lambda x, y: y ** x)
    __rtruediv__ = _nonlinear(lambda x, y: y / x)
    # NumPy's functions call these on the entries of an array of objects.
    sqrt, exp, log, log10 = _nonlinear(math.sqrt), _nonlinear(math.exp), _nonlinear(math.log), _nonlinear(math.log10)

    __lt__, __le__, __gt__, __ge__ = map(_comparison, (operator.lt, operator.le, operator.gt, operator.ge))

    def __eq__(self, other: object) -> bool:
        """Equal forms are equal numbers. Different ones can be equal by chance, as when a point does not move."""
        if not _is_scalar(other):
            return NotImplemented
        if isinstance(other, Traced):
            form = other.form if other.axis == self.axis else None
        else:
            form = {} if other == 0 else None
        if self.form is None or form is None:
            return self is other or self.watcher.decide("eq")
        return self.form == form or self.watcher.decide_equal(self.form, form)

    def __bool__(self) -> bool:
        return self.form != {} and self.watcher.decide("bool")

    def __hash__(self) -> int:
        if self.form is None or X0 not in self.form:  # a set or a dict would compare it unseen
            return hash(float(self))
        return self.axis  # so that it compares every two points

    def __float__(self) -> float:
        self.watcher.escape = self.watcher.escape or self.watcher.line()
        return self.value

    def __int__(self) -> int:
        return int(float(self))

    def __format__(self, spec: str) -> str:
        return format(self.value, spec)

    def __repr__(self) -> str:
        return repr(self.value)


numbers.Real.register(Traced)
