"""The oracle that a user's method gets, and the vectors that pass through it."""

from __future__ import annotations

import importlib
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from types import ModuleType
from typing import Any, Generic, NoReturn, TypeVar

from ._program import ExactError
from ._shapes import Shape, axes, is_about_size, not_chosen, size_error

# Whether a method gets arrays or lists, and of which numbers, is settled at run time.
Vector = Any
Scalar = Any
Oracle = Callable[[Vector], tuple[Scalar, Vector]]

Entry = TypeVar("Entry")
Seen = TypeVar("Seen")


class Stop(BaseException):
    """Ends a method from inside its oracle. It passes through an `except Exception` of the method."""


class NoResult(ExactError):
    """A method has returned None, as some do when they give up."""


class Answer(tuple[Scalar, Vector]):
    """The pair (f, gradient). Arithmetic on the pair itself is a common slip, which Python reports obscurely."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise ExactError("oracle(x) returns the pair (f, gradient); for the gradient alone use oracle.grad(x)")

    __mul__ = __rmul__ = __truediv__ = __neg__ = __sub__ = __rsub__ = __matmul__ = __array_ufunc__ = _refuse

    def __array__(self, dtype: object = None, copy: object = None) -> Vector:
        if dtype != object:
            self._refuse()
        return sys.modules["numpy"].array(list(self), dtype=object)


class FirstOrderOracle:
    """Call it for the value and the gradient together, or take either from `f` and `grad`. `prox` is for f + h."""

    def __init__(self, ask: Callable[[Vector, bool], Answer], prox: Callable[[Vector, Scalar], Vector]) -> None:
        self._ask, self._prox, self.__name__ = ask, prox, "oracle"

    def __deepcopy__(self, _: object) -> FirstOrderOracle:
        """As with a function, a copy is the oracle itself, so that its calls are seen."""
        return self

    def __call__(self, x: Vector) -> tuple[Scalar, Vector]:
        return self._ask(x, False)

    def f(self, x: Vector) -> Scalar:
        """Return the value at x."""
        return self._ask(x, False)[0]

    def grad(self, x: Vector) -> Vector:
        """Return the gradient at x, in the shape of x."""
        return self._ask(x, True)[1]

    def prox(self, v: Vector, step: Scalar) -> Vector:
        """Return the y that minimises h(y) + ‖y − v‖²/(2·step), in the shape of v. A projection is such a step too."""
        return self._prox(v, step)


Method = Callable[[FirstOrderOracle, Vector], Vector]


class Loop:
    """A user's method, and the vectors that it takes: NumPy arrays if they are wanted and installed, or else lists."""

    def __init__(self, method: Method, arrays: bool, shape: Shape | None) -> None:
        self.method, self.shape = method, None if shape is None else axes(shape)
        self.numpy: ModuleType | None = None
        self.wants_columns: bool | None = None  # from oracle(x) at a column. The first run that ends settles it
        if arrays:
            with suppress(ImportError):
                self.numpy = importlib.import_module("numpy")
        if self.numpy is None and len(self.shape or ()) > 1:
            raise ExactError(f"the shape {self.shape} needs NumPy arrays, and the method gets flat lists")

    def size(self, default: int) -> int:
        """Return the number of entries of x₀, for a run that is free to choose it unless the user has."""
        return default if self.shape is None else math.prod(self.shape)

    def vector(self, entries: Sequence[Scalar]) -> Vector:
        """Return a flat copy that the method may change."""
        return list(entries) if self.numpy is None else self.numpy.array(entries)

    @contextmanager
    def explaining(self, size: int) -> Iterator[None]:
        """Say so if an error comes of a size that the user never chose. Any other reaches them unchanged."""
        try:
            yield
        except Exception as error:
            if self.shape is None and is_about_size(error):
                raise size_error(error, size) from error
            raise


@dataclass
class Play(Generic[Entry, Seen]):
    """One run of a method. `answer` gives the value and the gradient at a query, or raises Stop.

    `subgradient` gives the s of the proximal point v − step·s. That is a call too. Without it h is 0.
    """

    loop: Loop
    x0: Sequence[Scalar]
    convert: Callable[[Scalar], Entry]  # copies a coordinate of a query or of the result
    see: Callable[[list[Entry]], Seen]  # what is kept of all its coordinates
    answer: Callable[[Seen], tuple[Scalar, Sequence[Scalar]]]
    subgradient: Callable[[Seen, float], Sequence[Scalar]] | None = None
    calls: int = 0
    _has_column: bool = False

    def result(self) -> Seen | None:
        """Run the method, and return its result, or None if Stop has ended it.

        Some methods that ask at a column turn a flat gradient into a column themselves, and
        others expect a column. The second kind fails on a flat one, and is then run again.
        """
        try:
            return self._run(bool(self.loop.wants_columns))
        except Exception:
            if not self._has_column or self.loop.wants_columns is not None:
                raise
        self.calls = 0
        return self._run(True)

    def start(self) -> Vector:
        """Return x₀ as the method takes it."""
        x0 = self.loop.vector(self.x0)
        return x0.reshape(self.loop.shape) if self.loop.numpy and self.loop.shape else x0

    def _run(self, columns: bool) -> Seen | None:
        loop, result = self.loop, None
        with suppress(Stop):
            oracle = FirstOrderOracle(lambda x, shaped: self._ask(x, shaped or columns), self._prox)
            returned = loop.method(oracle, self.start())
            if returned is None:
                raise NoResult("what the method returns must be a vector of numbers like x0, and this NoneType is not")
            result = self._seen(returned, "what the method returns")
        if self._has_column:
            loop.wants_columns = columns
        return result

    def _ask(self, x: Vector, shaped: bool) -> Answer:
        seen = self._seen(x, "a query")
        self.calls += 1
        value, entries = self.answer(seen)
        gradient = self.loop.vector(entries)
        if getattr(x, "ndim", 1) > 1 and self.loop.numpy:
            if shaped or x.shape[0] == 1 or x.shape == self.loop.shape:
                gradient = gradient.reshape(x.shape)
                if isinstance(x, self.loop.numpy.ndarray):
                    gradient = gradient.view(type(x))
            else:
                self._has_column = True
        return Answer((value, gradient))

    def _prox(self, v: Vector, step: Scalar) -> Vector:
        role = "the argument of prox"
        copy: list[Scalar] = self._copy(v, role)
        size = _size(step)
        if self.subgradient:
            self.calls += 1
            entries = [t - size * s for t, s in zip(copy, self.subgradient(self.see(copy), size))]
        else:
            entries = _entries(v, role, lambda entry: entry)
        point = self.loop.vector(entries)
        return point.reshape(v.shape) if getattr(v, "ndim", 1) > 1 and self.loop.numpy else point

    def _seen(self, point: Vector, role: str) -> Seen:
        return self.see(self._copy(point, role))

    def _copy(self, point: Vector, role: str) -> list[Entry]:
        copy = _entries(point, role, self.convert)
        if len(copy) != len(self.x0):
            hint = "" if self.loop.shape else f". {not_chosen(len(self.x0))}"
            raise ExactError(f"{role} has length {len(copy)}, and x0 has length {len(self.x0)}{hint}")
        return copy


def _entries(point: Vector, role: str, convert: Callable[[Scalar], Entry]) -> list[Entry]:
    try:
        # Entry by entry, the arrays of PyTorch and JAX take a thousand times as long.
        entries = point.tolist() if hasattr(point, "tolist") else list(point)
        for _ in range(1, getattr(point, "ndim", 1)):
            entries = [entry for row in entries for entry in row]
        return list(map(convert, entries))
    except (TypeError, ValueError) as error:
        kind = "tuple" if isinstance(point, tuple) else type(point).__name__
        raise ExactError(f"{role} must be a vector of numbers like x0, and this {kind} is not") from error


def _size(step: Scalar) -> float:
    """Return the size of a proximal step. Libraries often hold it in an array of one entry."""
    with suppress(TypeError, ValueError):
        if 0 < (size := float(step.item() if hasattr(step, "item") else step)) < math.inf:
            return size
    raise ExactError(f"the step of oracle.prox must be one positive number, and it is {step!r}")
