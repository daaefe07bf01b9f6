"""Linear forms in x₀ and the oracle's answers, and the steps that a run of them amounts to."""

from __future__ import annotations

import decimal
import math
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Union

from ._program import ExactError

MAX_N, MAX_PROX_N = 400, 150  # the program's limits
MOST_CALLS = 10 * MAX_N  # with repeated points and values for a log
TOLERANCE = 1e-9  # the relative error that float64 may leave between a run and its steps
X0 = -1  # the key of x₀ in a form; i is that of the gradient or subgradient at the i-th distinct query

# Exact fractions would grow with every step. Fifty digits leave the rounding of the tracer far
# below that of the loop's own constants, and the exponent has room for any diverging method.
DIGITS = decimal.Context(prec=50, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])
_NOISE = Decimal("1e-40")  # a relative change in a coefficient that is the tracer's own rounding

Form = dict[int, Decimal]  # the coefficients that are not zero. A form is never changed
Point = Union[Form, str]  # the text says why a point has no form
Matrix = list[list[float]]


def plus(a: Form, b: Form) -> Form:
    if len(a) < len(b):
        a, b = b, a
    total, add = a.copy(), DIGITS.add
    for key, c in b.items():
        if key in a:
            c = add(a[key], c)
        if c:
            total[key] = c
        else:
            del total[key]
    return total


def times(a: Form, factor: Decimal) -> Form:
    multiply = DIGITS.multiply
    return {key: multiply(c, factor) for key, c in a.items()} if factor else {}


def proximal(v: Point, i: int, size: float) -> Point:
    """Return the point of query i. With a size it is the proximal point of v, which has its own answer in it."""
    return {**v, i: Decimal(-size)} if size and not isinstance(v, str) else v


def adaptive(evidence: str, may_be_prox: bool = False) -> ExactError:
    advice = "In place of a threshold or a projection of its own, let it call oracle.prox(v, step). " * may_be_prox
    return ExactError(f"the method is not fixed-step: {evidence}. {advice}exactrisk.challenge takes any method")


@dataclass(frozen=True)
class Precision:
    """What the rounding of a loop's floats may do."""

    ulp: float  # in the weight of x₀, at each step
    drift: float  # the most that those may add up to
    huge: float  # beyond this, the floats may overflow where the steps are right

    def tolerance(self, k: int) -> float:
        """Return the relative error allowed in the k-th point. Momentum adds k errors up to k² of them."""
        return max(TOLERANCE, self.ulp * (k + 2) ** 2)


FLOAT64, FLOAT32 = Precision(2.0 ** -50, 1e-6, 1e150), Precision(2.0 ** -23, 1e-3, 1e30)


@dataclass(frozen=True)
class Run:
    """What one run of a loop asked and returned."""

    queries: list[Point]  # the distinct ones
    result: Point
    order: list[int]  # which of them each call was
    precision: Precision = FLOAT64
    prox_lines: dict[int, str] = field(default_factory=dict)  # of the queries that are proximal steps

    @cached_property
    def counted(self) -> list[int]:
        """The queries whose gradients reach the result, directly or through later queries."""
        used = set() if isinstance(self.result, str) else set(self.result)
        for i, query in reversed(list(enumerate(self.queries))):
            if i in used and not isinstance(query, str):
                used.update(query)
        return sorted(used - {X0})

    @cached_property
    def points(self) -> list[Point]:
        """The counted queries and then the result, with the gradients numbered as they are counted."""
        number = {X0: X0, **{i: k for k, i in enumerate(self.counted)}}
        return [point if isinstance(point, str) else {number[i]: c for i, c in point.items()}
                for point in [*(self.queries[i] for i in self.counted), self.result]]

    @property
    def calls(self) -> int:
        return len(self.order)

    @property
    def gradient_calls(self) -> int:
        return sum(i not in self.prox_lines for i in self.order)

    @cached_property
    def counted_calls(self) -> list[int]:
        """The first call at each counted query."""
        return [self.order.index(i) for i in self.counted]

    @property
    def N(self) -> int:
        return len(self.counted)

    @property
    def dead_ends(self) -> int:
        """The number of gradients that lead to a query, but not to the result."""
        used = {i for query in self.queries if not isinstance(query, str) for i in query}
        return len(used - {X0, *self.counted, *self.prox_lines})

    @property
    def flaw(self) -> str | None:
        """Why the run is not that of a fixed-step method."""
        flaws = [point for point in self.points if isinstance(point, str)]
        if flaws and self.queries and isinstance(self.queries[0], str):  # a wrong start spoils all that follows
            return self.queries[0]
        return flaws[0] if flaws else None

    def name(self, k: int) -> str:
        return "its result" if k == self.N else f"query {k + 1}"

    def forms(self) -> list[Form]:
        if self.flaw is not None:
            raise adaptive(self.flaw, may_be_prox=True)
        return [point for point in self.points if not isinstance(point, str)]

    def check_start(self) -> None:
        """Require that x₀ has the weight 1 in every point, but for the rounding of constants that should sum to 1.

        Each step may miss by a few ulps. Momentum adds k such misses up to k² of them, and long steps
        magnify them as they do a gradient.
        """
        for k, form in enumerate(self.forms()):
            weight = float(form.get(X0, 0))
            ulps = (k + 1) ** 2 + sum(abs(float(c)) for key, c in form.items() if key != X0)
            if weight == 0 and k == 0:
                raise adaptive("it has a start of its own, and must start from the x0 that it is given")
            if not abs(weight - 1) <= min(ulps * self.precision.ulp, self.precision.drift):
                constants = "constants rounded to float32, " * (1e-10 < abs(weight - 1) < 1e-6)
                raise adaptive(f"x0 has the weight {weight!r} in {self.name(k)}, and not 1, as with {constants}"
                               "weight decay, a penalty that belongs in f, a projection or a prox", may_be_prox=True)


def incremental(forms: list[Form], L: Decimal) -> Matrix:
    """Return the steps from each point to the next, each rounded once. A single point takes one step of zero."""
    n, zero = len(forms) - 1, Decimal(0)

    def step(k: int, i: int) -> float:
        before, after = forms[k].get(i, zero), forms[k + 1].get(i, zero)
        change = DIGITS.subtract(before, after)
        if change.copy_abs() <= DIGITS.multiply(_NOISE, after.copy_abs()):
            return 0.0
        return float(DIGITS.multiply(L, change))

    rows = [[step(k, i) for i in range(k + 1)] + [0.0] * (n - k - 1) for k in range(n)]
    if not all(math.isfinite(h) for row in rows for h in row):
        raise adaptive("its steps are not finite")
    return rows or [[0.0]]
