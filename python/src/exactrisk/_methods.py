"""The three ways to give a method, which are code, a name and a matrix, and comparing two methods."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, Union

from ._forms import TOLERANCE, Matrix
from ._loops import read_loop
from ._numbers import Number, Numbers, Weights, flags, fraction
from ._optimum import FLOAT_DIGITS, Form, matrix_of
from ._oracle import Loop, Method
from ._program import ExactError
from ._shapes import Shape

AnyMethod = Union[Method, str, Iterable[Iterable[Number]]]


class Difference(NamedTuple):
    """The first step h_{k,i} in which two methods differ. A method that has ended before row k has None."""

    k: int  # from 1: the row that makes x_k
    i: int  # from 0: the gradient at x_i
    this: float | None
    that: float | None


def written_rows(matrix: Iterable[Iterable[Number]]) -> list[list[str]]:
    if hasattr(matrix, "__array__"):  # a DataFrame and a numpy.matrix do not iterate as rows of numbers
        matrix = matrix.__array__()
    try:
        return [[str(entry) for entry in row] for row in matrix]
    except TypeError as error:
        raise ExactError("a method must be a function, a name, or a matrix given as rows of numbers") from error


def steps_of_rows(rows: list[list[str]], form: Form | None) -> Matrix | None:
    """Return the incremental steps of a square or triangular matrix of plain numbers, and None for anything else."""
    try:
        exact = [[fraction(entry) for entry in row] + [Fraction(0)] * (len(rows) - len(row)) for row in rows]
        if any(not k < len(row) <= len(rows) or any(exact[k][k + 1:]) for k, row in enumerate(rows)):
            return None
        if form == "cumulative":
            exact[1:] = [[h - above for h, above in zip(row, last)] for row, last in zip(exact[1:], exact)]
        return [[float(h) for h in row] for row in exact] if form in (None, "incremental", "cumulative") else None
    except (ArithmeticError, ValueError):
        return None


def steps_of_name(name: str, problem: list[str], quiet: bool = False) -> Matrix:
    rows = matrix_of([*problem, *flags(digits=FLOAT_DIGITS), "--", name], quiet)
    return [[float(entry) for entry in row] for row in rows]


def difference(
    method: AnyMethod, other: AnyMethod, N: Number | None = None, q: Number | None = None, w: Weights | None = None, *,
    kappa: Number | None = None, mu: Number | None = None, L: Number | None = None,
    step: Numbers | None = None, momentum: Number | None = None, form: Form | None = None,
    tolerance: float = TOLERANCE, arrays: bool = True, shape: Shape | None = None,
) -> Difference | None:
    """Return None if two methods take the same steps, and otherwise the first incremental step that differs.

    Each is code, a name or a matrix, as for `worst`. Steps are the same within `tolerance` times the
    largest of their row. Without N, a name gets as many calls as the other method makes.
    """
    if form is not None and all(callable(m) or isinstance(m, str) for m in (method, other)):
        raise ExactError("form belongs to a matrix, and neither method is one")
    if (step is not None or momentum is not None) and not any(isinstance(m, str) for m in (method, other)):
        raise ExactError("step and momentum belong to a name, and neither method is one")
    if shape is not None and not any(map(callable, (method, other))):
        raise ExactError("shape belongs to code, and neither method is code")

    def steps(m: AnyMethod, calls: Number | None) -> Matrix:
        if isinstance(m, str):
            return steps_of_name(m, flags(N=calls, q=q, w=w, kappa=kappa, mu=mu, L=L, step=step, momentum=momentum))
        if callable(m):
            return read_loop(Loop(m, arrays, shape), N, L).steps
        matrix = steps_of_rows(written_rows(m), form)
        if not matrix:
            raise ExactError("a matrix must be lower triangular, with finite entries, and incremental or cumulative")
        if N is not None and fraction(str(N)) != len(matrix):
            raise ExactError(f"N is {N}, and the matrix has {len(matrix)} rows")
        return matrix

    first, second = (other, method) if isinstance(method, str) else (method, other)
    read = steps(first, N)
    pair = [read, steps(second, len(read))]
    these, those = reversed(pair) if isinstance(method, str) else pair
    for k, (this, that) in enumerate(itertools.zip_longest(these, those), 1):
        if this is None or that is None:
            return Difference(k, k - 1, this[k - 1] if this else None, that[k - 1] if that else None)
        allowed = tolerance * max(abs(h) for h in this + that)
        for i in range(k):
            if abs(this[i] - that[i]) > allowed:
                return Difference(k, i, this[i], that[i])
    return None
