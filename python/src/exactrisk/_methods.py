"""The three ways to give a method, which are code, a name and a matrix, and comparing two methods."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, Union

from ._forms import TOLERANCE, Matrix
from ._loops import read_loop
from ._matrices import Matrices
from ._numbers import Number, Numbers, Weights, flags, fraction
from ._optimum import FLOAT_DIGITS, Form, matrix_of
from ._oracle import Loop, Method
from ._program import ExactError
from ._shapes import Shape

Rows = Iterable[Iterable[Number]]
AnyMethod = Union[Method, str, Rows]

PROXIMAL_NAMES = ("ista", "fista", "pogm", "optista", "prox-item")


class Difference(NamedTuple):
    """The first step h_{k,i} in which two methods differ. A method that has ended before row k has None."""

    k: int  # from 1: the row that makes x_k
    i: int  # from 0: the gradient at x_i
    this: float | None
    that: float | None


class ProxDifference(Difference):
    """A difference in the second matrix of a proximal method, whose row k makes y_k. A smooth method has None."""


def written_rows(matrix: Iterable[Iterable[Number]]) -> list[list[str]]:
    if hasattr(matrix, "__array__"):  # a DataFrame and a numpy.matrix do not iterate as rows of numbers
        matrix = matrix.__array__()
    try:
        return [[str(entry) for entry in row] for row in matrix]
    except TypeError as error:
        raise ExactError("a method must be a function, a name, or a matrix given as rows of numbers") from error


def text_of_rows(rows: list[list[str]]) -> str:
    """Spaces keep two entries from passing for one with a decimal comma."""
    return "".join(" ".join(row) + "\n" for row in rows)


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


def steps_of_name(name: str, problem: list[str], prox: bool = False, quiet: bool = False) -> Matrices:
    def matrix(which: str, quiet: bool) -> Matrix:
        rows = matrix_of([*problem, *flags(digits=FLOAT_DIGITS), "--", name], quiet, which)
        return [[float(entry) for entry in row] for row in rows]

    if name.lower() in PROXIMAL_NAMES:
        return Matrices(matrix("--steps", True), matrix("--prox-steps", quiet))
    steps = matrix("--steps", quiet)
    return Matrices(steps, steps if prox else None)


def check_keywords(methods: list[AnyMethod], prox: bool, prox_steps: Rows | None) -> None:
    if prox and prox_steps is not None:
        raise ExactError("give prox or prox_steps, not both")
    if prox and all(map(callable, methods)):
        raise ExactError("prox belongs to a name or a matrix; code calls oracle.prox itself")
    if prox_steps is not None and all(callable(m) or isinstance(m, str) for m in methods):
        raise ExactError("prox_steps belongs to a matrix, which has the steps of the queries")


def difference(
    method: AnyMethod, other: AnyMethod, N: Number | None = None, q: Number | None = None, w: Weights | None = None, *,
    kappa: Number | None = None, mu: Number | None = None, L: Number | None = None,
    step: Numbers | None = None, momentum: Number | None = None, form: Form | None = None,
    tolerance: float = TOLERANCE, arrays: bool = True, shape: Shape | None = None,
    prox: bool = False, prox_steps: Rows | None = None,
) -> Difference | None:
    """Return None if two methods take the same steps, and otherwise the first incremental step that differs.

    Each is code, a name or a matrix, as for `worst`. Steps are the same within `tolerance` times the
    largest of their row. Without N, a name gets as many calls as the other method makes.
    `prox` and `prox_steps` apply to names and matrices, as for `worst`.
    """
    check_keywords([method, other], prox, prox_steps)
    if form is not None and all(callable(m) or isinstance(m, str) for m in (method, other)):
        raise ExactError("form belongs to a matrix, and neither method is one")
    if (step is not None or momentum is not None) and not any(isinstance(m, str) for m in (method, other)):
        raise ExactError("step and momentum belong to a name, and neither method is one")
    if shape is not None and not any(map(callable, (method, other))):
        raise ExactError("shape belongs to code, and neither method is code")

    def of_rows(rows: Rows) -> Matrix:
        matrix = steps_of_rows(written_rows(rows), form)
        if not matrix:
            raise ExactError("a matrix must be lower triangular, with finite entries, and incremental or cumulative")
        if N is not None and fraction(str(N)) != len(matrix):
            raise ExactError(f"N is {N}, and the matrix has {len(matrix)} rows")
        return matrix

    def steps(m: AnyMethod, calls: Number | None) -> Matrices:
        if isinstance(m, str):
            problem = flags(N=calls, q=q, w=w, kappa=kappa, mu=mu, L=L, step=step, momentum=momentum)
            return steps_of_name(m, problem, prox)
        if callable(m):
            return read_loop(Loop(m, arrays, shape), N, L).matrices
        matrix = of_rows(m)
        return Matrices(matrix, matrix if prox else None if prox_steps is None else of_rows(prox_steps))

    first, second = (other, method) if isinstance(method, str) else (method, other)
    read = steps(first, N)
    pair = [read, steps(second, len(read.steps))]
    these, those = reversed(pair) if isinstance(method, str) else pair
    if these.prox_steps is None and those.prox_steps is None:
        return _first_difference(Difference, these.steps, those.steps, tolerance)
    # y_k comes before x_k, and the last row of the queries is not used.
    used = min(len(these.steps), len(those.steps)) - 1
    found = [_first_difference(ProxDifference, these.prox_steps or [], those.prox_steps or [], tolerance),
             _first_difference(Difference, these.steps[:used], those.steps[:used], tolerance)]
    differences = [one for one in found if one]
    return min(differences, key=lambda one: one.k) if differences else None


def _first_difference(kind: type[Difference], these: Matrix, those: Matrix, tolerance: float) -> Difference | None:
    for k, (this, that) in enumerate(itertools.zip_longest(these, those), 1):
        if this is None or that is None:
            return kind(k, k - 1, this[k - 1] if this else None, that[k - 1] if that else None)
        allowed = tolerance * max(abs(h) for h in this + that)
        for i in range(k):
            if abs(this[i] - that[i]) > allowed:
                return kind(k, i, this[i], that[i])
    return None
