"""The proved worst case of a fixed-step method."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from ._fixed_steps import read_steps
from ._numbers import Number, Numbers, Weights, flags, fraction, optional, text, weights
from ._optimum import Form
from ._program import ExactError, run
from ._vectors import Method

_MAX_N = 400  # the program's limit, which spares a longer method the wait for its runs


@dataclass(frozen=True)
class WorstCase:
    """The worst case of a method. It is proved that lower ≤ worst case ≤ upper."""

    N: int
    q: Fraction
    w: tuple[Fraction, Fraction, Fraction]  # scaled to sum to 1
    measure: str
    lower: Decimal
    upper: Decimal
    eta: Decimal | None  # η*, with measure "f" and where it exists
    excess: Decimal | None  # upper/η*, rounded up
    risk: Decimal | None  # (L/2)·upper·R², rounded up, if a radius is given too


def worst(
    method: Method | str | Iterable[Iterable[Number]],
    N: Number | None = None, q: Number | None = None, w: Weights | None = None, *,
    kappa: Number | None = None, mu: Number | None = None, L: Number | None = None,
    R: Number | None = None, Rx: Number | None = None, Rf: Number | None = None, Rg: Number | None = None,
    measure: Literal["x", "f", "g"] | None = None, digits: int | None = None,
    step: Numbers | None = None, momentum: Number | None = None, form: Form | None = None,
    out: str | os.PathLike[str] | None = None, arrays: bool = True,
) -> WorstCase:
    """Prove the worst case of a method over the whole class, to 6 digits by default.

    The method is one of three things:

    - Your code, `method(oracle, x0)`. It must make exactly N calls, with steps that do not
      depend on the answers. It is run several times on made-up answers, with vectors as in
      `challenge`. The bounds are proved for the steps so read, which are floats.
    - A name such as "nesterov", which may take `step` and `momentum`.
    - A step matrix such as `steps` returns, in the given `form`. N is then optional.

    `out` names a new file for the certificate.
    """
    matrix: Iterable[Iterable[Number]] = ()
    source = ["--steps=-"]
    if isinstance(method, str):
        source = ["--", method]
    elif callable(method):
        if form is not None:
            raise ExactError("form belongs to a matrix, and this method is code")
        matrix, form = read_steps(method, _calls(N), _smoothness(L), arrays), "cumulative"
    else:
        matrix = method
    problem = flags(
        N=N, q=q, w=w, kappa=kappa, mu=mu, L=L, R=R, Rx=Rx, Rf=Rf, Rg=Rg, measure=measure, digits=digits,
        step=step, momentum=momentum, form=form, out=None if out is None else os.path.abspath(out))
    answer = json.loads(run(["worst", "--format=json", *problem, *source], _lines(matrix)))
    return WorstCase(
        answer["N"], fraction(answer["q"]), weights(answer["w"]), answer["measure"],
        Decimal(answer["lower"]), Decimal(answer["upper"]),
        optional(answer.get("eta")), optional(answer.get("excess")), optional(answer.get("risk")))


def _lines(matrix: Iterable[Iterable[Number]]) -> str:
    """Write a row on each line. Spaces keep two entries from passing for one with a decimal comma."""
    if hasattr(matrix, "__array__"):  # a DataFrame and a numpy.matrix do not iterate as rows of numbers
        matrix = matrix.__array__()
    try:
        return "".join(" ".join(map(str, row)) + "\n" for row in matrix)
    except TypeError as error:
        raise ExactError("a method must be a function, a name, or a matrix given as rows of numbers") from error


def _estimate(value: Number | None) -> float:
    """Return a number as a float, and anything else as NaN."""
    try:
        return math.nan if value is None else float(fraction(text(value)))
    except (ArithmeticError, ValueError):
        return math.nan


def _calls(N: Number | None) -> int:
    count = _estimate(N)
    if not (count.is_integer() and 1 <= count <= _MAX_N):
        raise ExactError(f"N, the number of calls that the method makes, must be a whole number from 1 to {_MAX_N}")
    return int(count)


def _smoothness(L: Number | None) -> float:
    smoothness = 1.0 if L is None else _estimate(L)
    if not smoothness > 0:
        raise ExactError("L must be positive, and within the range of a float")
    return smoothness
