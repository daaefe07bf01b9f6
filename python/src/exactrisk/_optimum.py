"""The best possible guarantee, and the method that has it."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal, TypedDict, overload

from ._numbers import Number, Numbers, Weights, flags, fraction, optional, weightings, weights
from ._program import run

Form = Literal["incremental", "cumulative"]

FLOAT_DIGITS = 30  # so many more than a float holds that rounding twice does no harm


@dataclass(frozen=True)
class Solution:
    """η* of one problem. It is proved that lower ≤ η* ≤ upper, and that eta is η* rounded to nearest."""

    N: int
    q: Fraction
    w: tuple[Fraction, Fraction, Fraction]  # scaled to sum to 1
    eta: Decimal
    lower: Decimal
    upper: Decimal
    risk: Decimal | None  # (L/2)·η*·R², if a radius is given
    note: str | None  # names a rounding tie


@dataclass(frozen=True)
class Horizon(Solution):
    """The solution at the least N that reaches a target."""

    previous: Solution | None  # at N − 1, where the target is missed


class _Answer(TypedDict, total=False):
    N: int
    q: str
    w: list[str]
    eta: str
    lower: str
    upper: str
    risk: str
    note: str


def _solution(answer: _Answer) -> Solution:
    return Solution(
        answer["N"], fraction(answer["q"]), weights(answer["w"]),
        Decimal(answer["eta"]), Decimal(answer["lower"]), Decimal(answer["upper"]),
        optional(answer.get("risk")), answer.get("note"))


def solve(
    N: Number, q: Number | None = None, w: Weights | None = None, *,
    kappa: Number | None = None, mu: Number | None = None, L: Number | None = None,
    R: Number | None = None, Rx: Number | None = None, Rf: Number | None = None, Rg: Number | None = None,
    digits: int | None = None,
) -> Solution:
    """Prove η* for N gradient calls, to 77 digits by default. A radius adds the risk."""
    problem = flags(N=N, q=q, w=w, kappa=kappa, mu=mu, L=L, R=R, Rx=Rx, Rf=Rf, Rg=Rg, digits=digits)
    return _solution(json.loads(run(["solve", "--format=json", *problem])))


def horizon(
    target: Number, q: Number | None = None, w: Weights | None = None, *,
    kappa: Number | None = None, mu: Number | None = None, L: Number | None = None,
    R: Number | None = None, Rx: Number | None = None, Rf: Number | None = None, Rg: Number | None = None,
    digits: int | None = None,
) -> Horizon:
    """Find the least N with η* ≤ target or, given a radius, with risk ≤ target."""
    problem = flags(target=target, q=q, w=w, kappa=kappa, mu=mu, L=L, R=R, Rx=Rx, Rf=Rf, Rg=Rg, digits=digits)
    answer = json.loads(run(["horizon", "--format=json", *problem]))
    previous = _solution(answer["previous"]) if "previous" in answer else None
    return Horizon(**vars(_solution(answer)), previous=previous)


def table(
    N: Numbers, q: Numbers | None = None, w: Weights | Iterable[Weights] | None = None, *,
    kappa: Numbers | None = None, mu: Numbers | None = None, L: Number | None = None,
    R: Number | None = None, Rx: Number | None = None, Rf: Number | None = None, Rg: Number | None = None,
    digits: int | None = None, jobs: int | None = None,
) -> list[Solution]:
    """Solve a grid, in which N varies fastest, then w, then q.

    An axis is a number, any iterable of them, or text such as "1:1e6:log13". `w` is one
    weighting or a list of them.
    """
    grid = flags(N=N, q=q, kappa=kappa, mu=mu, L=L, R=R, Rx=Rx, Rf=Rf, Rg=Rg, digits=digits, jobs=jobs)
    for weighting in weightings(w)[0]:
        grid += flags(w=weighting)
    return [_solution(answer) for answer in json.loads(run(["table", "--format=json", *grid]))]


@overload
def steps(
    N: Number, q: Number | None = ..., w: Weights | None = ..., *, kappa: Number | None = ...,
    mu: Number | None = ..., L: Number | None = ..., form: Form = ..., digits: None = ...,
) -> list[list[float]]: ...


@overload
def steps(
    N: Number, q: Number | None = ..., w: Weights | None = ..., *, kappa: Number | None = ...,
    mu: Number | None = ..., L: Number | None = ..., form: Form = ..., digits: int,
) -> list[list[Decimal]]: ...


def steps(
    N: Number, q: Number | None = None, w: Weights | None = None, *, kappa: Number | None = None,
    mu: Number | None = None, L: Number | None = None, form: Form = "incremental", digits: int | None = None,
) -> list[list[float]] | list[list[Decimal]]:
    """Return ITEM-w's lower triangular N × N matrix h, in floats or, given digits, in Decimals.

    The method is x[k + 1] = x[k] − Σ h[k][i]·∇f(x[i])/L, and its output is x[N]. The
    cumulative form has x[0] in place of x[k].
    """
    problem = flags(N=N, q=q, w=w, kappa=kappa, mu=mu, L=L, form=form)
    problem += flags(digits=FLOAT_DIGITS if digits is None else digits)
    rows = matrix_of(problem)
    if digits is None:
        return [[float(entry) for entry in row] for row in rows]
    return [[Decimal(entry) for entry in row] for row in rows]


def matrix_of(arguments: list[str], quiet: bool = False, which: str = "--steps") -> list[list[str]]:
    written = run(["coeffs", which, "--matrix", "--format=csv", *arguments], quiet=quiet)
    return [line.split(",") for line in written.splitlines()]
