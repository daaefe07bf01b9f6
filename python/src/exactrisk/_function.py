"""The worst function of a method, as an oracle that any code can run on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from ._oracle import FirstOrderOracle, Loop, Play, Scalar, Vector
from ._program import ExactError

Decimals = list[Decimal]


class Point(NamedTuple):
    """An iterate, with the gradient and the value of f there, or a subgradient and the value of h. Here L = 1."""

    x: list[Fraction]
    g: list[Fraction]
    f: Fraction


def _dot(u: Decimals, v: Decimals) -> Decimal:
    return sum((s * t for s, t in zip(u, v)), Decimal(0))


def _moved(u: Decimals, factor: Decimal, v: Decimals) -> Decimals:
    """Return u + factor·v, where v may end early."""
    return [s + factor * t for s, t in zip(u, v)] + u[len(v):]


def _decimals(numbers: Sequence[Fraction]) -> Decimals:
    return [Decimal(t.numerator) / t.denominator for t in numbers]


class _Planes:
    """The largest of 0 and the planes with the slope e and the value ψ at p. It is least at 0."""

    def __init__(self, planes: list[tuple[Decimals, Decimals, Decimal]], digits: int) -> None:
        self.slopes: list[Decimals] = [[], *(e for e, _, _ in planes)]
        self.offsets = [Decimal(0), *(max(_dot(e, p) - psi, Decimal(0)) for e, p, psi in planes)]
        # A ridge on the Gram matrix makes dependent slopes independent. Heights closer than that count as equal.
        self.ridge = max(_dot(e, e) for e in self.slopes).scaleb(-digits)
        self.gram = [[_dot(e, other) + self.ridge * (e is other) for other in self.slopes] for e in self.slopes]

    def heights(self, p: Decimals) -> Decimals:
        return [_dot(e, p) - offset for e, offset in zip(self.slopes, self.offsets)]

    def subgradient(self, v: Decimals, step: Decimal) -> Decimals:
        """Return the e for which v − step·e is the proximal point. It is a mean of the slopes of the highest planes.

        As in Wolfe's method for the nearest point of a polytope, the highest plane joins the mean, and planes
        leave it when their share falls to 0.
        """
        at_v = self.heights(v)
        shares = {at_v.index(max(at_v)): Decimal(1)}
        for _ in range(20 * len(at_v)):
            e = [Decimal(0)] * len(v)
            for i, share in shares.items():
                e = _moved(e, share, self.slopes[i])
            heights = self.heights(_moved(v, -step, e))
            if max(heights) - max(heights[i] for i in shares) <= 2 * step * self.ridge:
                break
            shares[heights.index(max(heights))] = Decimal(0)
            while True:
                level = self._level(list(shares), at_v, step)
                stride, leaving = min([(Decimal(1), -1), *((shares[i] / (shares[i] - t), i)
                                                           for i, t in level.items() if t < 0)])
                shares = {i: max(s + stride * (level[i] - s), Decimal(0)) for i, s in shares.items() if i != leaving}
                if leaving < 0:
                    break
        return e

    def _level(self, active: list[int], at_v: Decimals, step: Decimal) -> dict[int, Decimal]:
        """Return the shares, of any sign and with the sum 1, at which the active planes are equally high."""
        rows = [[*(self.gram[i][j] for j in active), (at_v[i] - at_v[active[0]]) / step, Decimal(1)] for i in active]
        for k in range(len(rows)):
            pivot = [t / rows[k][k] for t in rows[k]]
            rows = [pivot if a == k else _moved(row, -row[k], pivot) for a, row in enumerate(rows)]
        missing = (Decimal(1) - sum(row[-2] for row in rows)) / sum((row[-1] for row in rows), Decimal(0))
        return {i: row[-2] + missing * row[-1] for i, row in zip(active, rows)}


class WorstFunction(FirstOrderOracle):
    """A function of the class through some points, with x* = 0 and f* = 0. It computes in long decimals.

    For a proximal method `prox` and `h` belong to a convex h with h* = 0. Otherwise h is 0.
    """

    def __init__(self, points: list[Point], prox_points: list[Point], q: Fraction, L: Fraction, loop: Loop) -> None:
        def size(t: Fraction) -> float:
            return abs(math.log10(abs(t.numerator)) - math.log10(t.denominator)) if t else 0

        spread = max(size(max(abs(t) for t in at.x + at.g)) for at in points + prox_points)
        digits = 40 + int(4 * spread + 2 * size(1 - q))
        self._context = Context(prec=3 * digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
        with localcontext(self._context):
            self._q, self._step, self._L = _decimals([q, 1 / (1 - q), L])
            planes = []
            for at in points:
                x = _decimals(at.x)
                e = _moved(_decimals(at.g), -self._q, x)
                planes.append((e, _moved(x, -self._step, e), _decimals([at.f])[0] - self._squares(x, e)))
            self._f = _Planes(planes, digits)
            self._h = _Planes([(_decimals(s), _decimals(y), _decimals([h])[0]) for y, s, h in prox_points], digits)
        x0 = [float(t) for t in _decimals(points[0].x)]
        self._last_subgradient = [0.0] * max(len(x0), loop.size(0))
        x0 += self._last_subgradient[len(x0):]
        self._play: Play[float, Decimals] = Play(loop, x0, float, _finite, self._answer, self._subgradient)
        super().__init__(lambda x, shaped: self._play._ask(x, shaped or bool(loop.wants_columns)), self._play._prox)

    def _squares(self, x: Decimals, e: Decimals) -> Decimal:
        return (self._q * _dot(x, x) + self._step * _dot(e, e)) / 2

    def _answer(self, x: Decimals) -> tuple[float, list[float]]:
        with localcontext(self._context):
            e = self._f.subgradient(x, self._step)
            value = max(self._f.heights(_moved(x, -self._step, e))) + self._squares(x, e)
            return float(self._L * value), [float(self._L * t) for t in _moved(e, self._q, x)]

    def _subgradient(self, v: Decimals, step: float) -> list[float]:
        with localcontext(self._context):
            self._last_subgradient = [float(self._L * t) for t in self._h.subgradient(v, self._L * Decimal(step))]
        return self._last_subgradient

    def start(self) -> Vector:
        """Return a new x₀."""
        return self._play.start()

    def h(self, y: Vector) -> Scalar:
        """Return the value of h at y."""
        with localcontext(self._context):
            return float(self._L * max(self._h.heights(self._play._seen(y, "the argument of h"))))

    def _sizes(self, x: Decimals, s: list[float]) -> list[float]:
        """Return the three measures at x, with the subgradient s."""
        (f, g), L = self._answer(x), float(self._L)
        with localcontext(self._context):
            value = 2 * (f / L + float(max(self._h.heights(x))))
            return [float(_dot(x, x)), value, sum(((a + b) / L) ** 2 for a, b in zip(g, s))]

    def ratio(self, w: Sequence[Fraction], measure: str) -> float:
        """Run the loop from x₀, and return Measure/Start."""
        start = self._sizes(_finite(list(self._play.x0)), [0.0] * len(self._play.x0))
        end = self._sizes(self._play.result() or [], self._last_subgradient)
        return end["xfg".index(measure)] / sum(float(weight) * size for weight, size in zip(w, start))


def _finite(x: list[float]) -> Decimals:
    if not all(map(math.isfinite, x)):
        raise ExactError("a point of the worst function must be finite")
    return list(map(Decimal, x))
