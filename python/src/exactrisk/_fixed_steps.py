"""Reading the step matrix off a user's code."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ._program import ExactError
from ._vectors import Method, Stop, Vector, entries, vector

Point = list[float]

_TOLERANCE = 1e-9
_TRIAL_DIM = 4
# A test on the size of a gradient, or on a fall in the value, changes the steps only on one
# side of it. So the trials start from several sizes, and shrink, keep or raise them.
_SIZES = (1.0, 1e-6, 1e6)
_TRENDS = (1.0, 1e-3, 1e3)
# Independent gradients are never close, parallel or opposite, as those of real functions often
# are. So in further trials each is the last one times a factor, plus a share of noise.
_FACTORS = (1.0, -1.0, 0.9, 0.1, 1.1)
_NOISES = (1e-6, 1e-2)
_FLOAT32_MISS = 1e-5  # a smaller miss may be the rounding of float32


@dataclass(frozen=True)
class _Runner:
    method: Method
    N: int
    arrays: bool

    @property
    def most_calls(self) -> int:
        """How far the calls of a method that makes too many are counted."""
        return 10 * self.N + 1000

    def run(self, x0: Point, answers: Sequence[tuple[float, Point]], miscount: Callable[[str], str]) -> list[Point]:
        """Give the method the answers in turn, and return its N queries and then its result."""
        points: list[Point] = []
        calls = 0

        def oracle(x: Vector) -> tuple[float, Vector]:
            nonlocal calls
            calls += 1
            if calls > self.most_calls:
                raise Stop
            if calls <= self.N:
                points.append(entries(x, float, len(x0), "a query"))
            value, gradient = answers[(calls - 1) % self.N]
            return value, vector(gradient, self.arrays)

        returned = None
        try:
            with suppress(Stop):
                returned = self.method(oracle, vector(x0, self.arrays))
        except ExactError:
            raise
        except (ArithmeticError, ValueError) as error:  # such as a division by a difference of values
            raise ExactError(_adaptive(f"made-up answers led it to {error!r}")) from error
        if calls != self.N:
            count = f"more than {self.most_calls}" if calls > self.most_calls else str(calls)
            raise ExactError(miscount(f"{count} oracle call{'' if calls == 1 else 's'}"))
        return [*points, entries(returned, float, len(x0), "what the method returns")]


def _adaptive(evidence: str) -> str:
    return f"the method is not fixed-step: {evidence}. exactrisk.challenge takes any method"


def _name(k: int, N: int) -> str:
    return "its result" if k == N else f"query {k + 1}"


def read_steps(method: Method, N: int, L: float, arrays: bool) -> list[Point]:
    """Return the cumulative steps of a method, in rows of length 1, …, N.

    Call k is answered with the k-th unit vector. From x₀ = 0, the later queries and the
    result are then −1/L times the rows. Runs with random answers must fit those rows.
    """
    runner = _Runner(method, N, arrays)
    units = [(1.0, [float(i == k) for i in range(N)]) for k in range(N)]
    points = runner.run([0.0] * N, units, lambda calls: (
        f"the method made {calls}, and N is {N}. If the count depends on the answers, use exactrisk.challenge"))
    for k, point in enumerate(points):
        if not all(math.isfinite(L * entry) for entry in point):
            raise ExactError(_adaptive(f"{_name(k, N)} is not finite"))
        if any(point[k:]):
            raise ExactError(_adaptive(f"{_name(k, N)} is not x0 plus a combination of the gradients so far"))
    rows = [[-L * entry for entry in point[:k]] for k, point in enumerate(points)]

    source = random.Random(0)  # the verdict is the same every time
    for size, trend in itertools.product(_SIZES, _TRENDS):
        sizes = [size * trend ** (k / N) for k in range(N)]
        answers = [(source.uniform(0, 10) * s * s / L, _draw(source, s)) for s in sizes]
        _try_out(runner, rows, L, _draw(source, size / L), answers)
    for factor, noise in itertools.product(_FACTORS, _NOISES):
        _try_out(runner, rows, L, _draw(source, 1 / L), _related(source, N, L, factor, noise))
    return rows[1:]


def _draw(source: random.Random, size: float) -> Point:
    return [source.gauss(0, size) for _ in range(_TRIAL_DIM)]


def _related(source: random.Random, N: int, L: float, factor: float, noise: float) -> list[tuple[float, Point]]:
    """Return answers along one direction, with values that go as the square of the gradient."""
    direction = _draw(source, 1)
    sizes = [factor ** k for k in range(N)]
    return [(s * s / L, [s * (d + e) for d, e in zip(direction, _draw(source, noise))]) for s in sizes]


def _try_out(runner: _Runner, rows: list[Point], L: float, x0: Point, answers: list[tuple[float, Point]]) -> None:
    """Require that a run from x0 with the given answers follows the rows."""
    points = runner.run(x0, answers, lambda calls: _adaptive(f"on other answers it made {calls}, and N is {runner.N}"))
    for k, (row, point) in enumerate(zip(rows, points)):
        terms = [[x0[i], *(-h * gradient[i] / L for h, (_, gradient) in zip(row, answers))] for i in range(_TRIAL_DIM)]
        scale = math.hypot(*(sum(abs(term) for term in summands) for summands in terms))
        miss = math.dist(point, [sum(summands) for summands in terms]) / scale
        if not miss <= _TOLERANCE:  # NaN fails too
            hint = " (if it computes in float32, try it in float64)" if miss < _FLOAT32_MISS else ""
            raise ExactError(_adaptive(f"on random answers, {_name(k, runner.N)} misses the steps of the first run "
                                       f"by a relative {miss:.1e}{hint}"))
