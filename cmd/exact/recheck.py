"""Recheck a certificate of `exact` from the definitions, in exact arithmetic and with no other code.

    python3 recheck.py FILE

The exit status is 0 if both ends are proved, 1 if one is not, and 2 if the file is no certificate.
All is scaled to L = 1, x* = 0 and f* = 0. Claims about eta* rest on "the paper": Y. Drori, Exact oracle
complexity for function-value suboptimality under weighted initial conditions.
"""

from __future__ import annotations

import json
import sys
from fractions import Fraction as F
from math import floor, isqrt, lcm
from typing import Any

Vector = list[F]
Json = dict[str, Any]
Place = tuple[str, Any]  # "f" or "h", and an index or "*"
Sum = tuple[list[tuple[F, Place]], list[tuple[F, Vector, Vector]]]  # multiples of values, and of inner products


class NotProved(Exception):
    """The certificate does not prove its claim."""


def require(holds: bool, failure: str) -> None:
    if not holds:
        raise NotProved(failure)


def numbers(texts: list[str], count: int) -> Vector:
    if not isinstance(texts, list) or len(texts) != count or not all(isinstance(t, str) for t in texts):
        raise ValueError(f"expected a list of {count} numbers in strings")
    return [F(t) for t in texts]


def dot(u: Vector, v: Vector) -> F:
    return sum((s * t for s, t in zip(u, v) if s and t), F(0))


def moved(u: Vector, factor: F | int, v: Vector) -> Vector:
    return [s + factor * t if t else s for s, t in zip(u, v)] if factor else u


def check_chain(chain: Json, N: int, q: F, w: Vector, lower: F) -> None:
    """An admissible chain (the paper's Definition 3.6) shows that no method beats lower (Proposition 3.10)."""
    D, g, d = numbers(chain["D"], N + 1), numbers(chain["gamma"], N + 1), numbers(chain["delta"], N)
    failure, pi = "the chain is not admissible", F(1)
    require(min(D) > 0 and min(d) >= 0 and 0 < g[N] < D[N], failure)
    for k in range(N):
        require(g[k] > q * d[k] and (g[k] - q * d[k]) * (D[k] - g[k]) >= g[k + 1] * D[k + 1], failure)
        if k < N - 1:
            pi, before = (pi * g[k] - q * D[k]) / (g[k] - q * d[k]), pi
            require(0 < pi <= before, failure)
    require((pi * g[N - 1] - q * D[N - 1]) * (D[N - 1] - g[N - 1]) >= q * D[N] ** 2, failure)
    phi = D[N] ** 2 - ((D[N] - g[N]) ** 2 + q * sum((D[k] - d[k]) ** 2 for k in range(N))) / (1 - q)
    of_f = D[0] ** 2 - ((D[0] - g[0]) ** 2 + q * dot(D[1:], D[1:])) / (1 - q)
    start = dot(w, [dot(D, D), of_f, g[0] ** 2])
    require(start > 0 and phi >= lower * start, "the chain does not reach the lower end")


def roots(low: F, high: F, bits: int) -> tuple[F, F]:
    """Enclose the square roots from low to high, without error if they are one short fraction."""
    top, bottom = isqrt(max(low.numerator, 0)), isqrt(low.denominator)
    if low == high == F(top, bottom) ** 2 and bottom.bit_length() < bits:
        return F(top, bottom), F(top, bottom)
    return F(isqrt(floor(max(low, F(0)) * 4**bits)), 2**bits), F(isqrt(floor(high * 4**bits)) + 1, 2**bits)


def is_above_optimum(eta: F, N: int, q: F, w: Vector, bits: int) -> bool | None:
    """Decide if eta >= eta*, or return None. It is so if the paper's sequence (2.6) is out of order, or has H <= 0.

    That is its Remark 7.1. The sequence keeps q·a² + b² = r². Here a lies between low and high. As a rises from 0
    to 1, so does d, while b and c fall.
    """
    r2 = q + ((1 - q) * w[0] - q * w[1]) * eta
    if not 0 < r2 < 1:
        return True
    low, high = roots(r2, r2, bits)
    for k in range(N, 0, -1):
        if low >= 1 or high >= 1:
            return low >= 1 or None
        # These are d, b² and c² at both ends.
        (d0, b0, c0), (d1, b1, c1) = ((1 - q + q * a, r2 - q * a * a, (1 - a) * (2 - q + q * a)) for a in (low, high))
        if k == 1:
            least, most = roots(eta * b1 / (1 - q), eta * b0 / (1 - q), bits)
            rest = 1 - eta * (w[0] + w[1])
            return True if rest - low - least <= 0 else False if rest - high - most > 0 else None
        if d0 * d0 * b1 <= q * q * c0 * high * high:  # the next b, which is d·b − q·c·a, may not be positive
            return d1 * d1 * b0 <= q * q * c1 * low * low or None
        least, most = roots(b1 * c1, b0 * c0, bits)
        low, high = d0 * low + least, d1 * high + most
        if low != high or low.denominator >> bits:
            low, high = F(floor(low * 2**bits), 2**bits), F(floor(high * 2**bits) + 1, 2**bits)
    return None


def check_optimum(N: int, q: F, w: Vector, upper: F) -> None:
    require(upper > 0, "the upper end is not positive")
    bits = 64 + upper.denominator.bit_length() + max(t.denominator.bit_length() for t in [q, *w])
    answers = (is_above_optimum(upper, N, q, w, bits << doublings) for doublings in range(7))
    above = next((answer for answer in answers if answer is not None), None)
    require(above is not None, "the upper end is too close to eta* to decide")
    require(bool(above), "the upper end is below eta*")


class Run:
    """The points of the method, from x0 and the answers g_0, …, g_N of f and s_1, …, s_N of h."""

    def __init__(self, c: Json, q: F, w: Vector, x0: Vector, g: list[Vector], s: list[Vector]) -> None:
        N, zero = c["N"], [F(0)] * len(x0)
        d = [moved(gi, 1, si) for gi, si in zip(g, s)] if s else g

        def iterates(rows: list[list[str]]) -> list[Vector]:
            require(len(rows) == N, "the steps do not have N rows")
            points = [x0]
            for k, row in enumerate(rows, 1):
                points.append(points[-1])
                for h, di in zip(numbers(row, k), d):
                    points[k] = moved(points[k], -h, di)
            return points

        x = iterates(c["steps"])
        self.q = q
        self.at: dict[Place, tuple[Vector, Vector]] = {("f", "*"): (zero, zero)}  # the point and the answer
        if s:  # at x* a linear term has moved from f to h, so that both answer 0
            y = iterates(c["prox_steps"])
            require(w[0] == 1 and all(F(row[-1]) > 0 for row in c["prox_steps"]), "this is no proximal method")
            x[N], self.at["h", "*"] = y[N], (zero, zero)
            self.at.update({("h", k): (y[k], s[k - 1]) for k in range(1, N + 1)})
        self.at.update({("f", k): (x[k], g[k]) for k in range(N + 1)})
        self.start: Sum = [(2 * w[1], ("f", 0))], [(w[0], x0, x0), (w[2], g[0], g[0])]
        last = moved(g[N], 1, s[-1]) if s else g[N]
        measures: dict[str, Sum] = {"x": ([], [(F(1), x[N], x[N])]), "g": ([], [(F(1), last, last)]),
                                    "f": ([(F(2), (name, N)) for name in ("fh" if s else "f")], [])}
        self.measure = measures[c["measure"]]

    def inequality(self, name: str, i: int | str, j: int | str) -> Sum:
        """Points come from a function of the class exactly when all of these are at least 0."""
        (xi, gi), (xj, gj), q = self.at[name, i], self.at[name, j], self.q
        dx, dg = moved(xi, -1, xj), moved(gi, -1, gj)
        smooth = [(-1 / (2 - 2 * q), dg, dg), (-q / (2 - 2 * q), dx, dx), (q / (1 - q), dg, dx)]
        return [(F(1), (name, i)), (F(-1), (name, j))], [(F(-1), gj, dx), *(smooth if name == "f" else [])]


def is_semidefinite(rows: list[list[int]]) -> bool:
    """Bareiss's elimination on an upper triangle. Its divisions leave nothing."""
    previous = 1
    while rows:
        (pivot, *top), *rows = rows
        if pivot < 0 or pivot == 0 and any(top):
            return False
        if pivot:
            rows = [[(pivot * s - top[a] * t) // previous for s, t in zip(row, top[a:])] for a, row in enumerate(rows)]
            previous = pivot
    return True


def check_multipliers(c: Json, q: F, w: Vector, upper: F, proximal: bool) -> None:
    """In upper·Start − Measure − Σ λ·I the values cancel, and a positive semidefinite form is left."""
    N = c["N"]
    n = N + 2 + N * proximal
    x0, *answers = ([F(a == b) for b in range(n)] for a in range(n))
    run = Run(c, q, w, x0, answers[:N + 1], answers[N + 1:])
    sums = [(upper, run.start), (F(-1), run.measure)]
    for name, field in [("f", "multipliers"), ("h", "prox_multipliers")][:1 + proximal]:
        for m in c[field]:
            weight, = numbers([m["lambda"]], 1)
            require(weight >= 0, "a multiplier is negative")
            sums.append((-weight, run.inequality(name, m["i"], m["j"])))
    left, half = dict.fromkeys(run.at, F(0)), [[F(0)] * n] * n
    for weight, (values, products) in sums:
        for factor, place in values:
            left[place] += weight * factor
        for factor, u, v in products:
            half = [moved(row, weight * factor * t, v) if t else row for row, t in zip(half, u)]
    require(not any(t for (_, k), t in left.items() if k != "*"), "the multipliers do not cancel the values")
    form = [[half[a][b] + half[b][a] for b in range(a, n)] for a in range(n)]
    unit = lcm(*(t.denominator for row in form for t in row))
    # Short numbers come first. Rounding each entry by less than 1 moves no eigenvalue by n.
    scales = [(1 << (64 << k), n) for k in range(8) if 64 << k < unit.bit_length()] + [(unit, 0)]
    require(any(is_semidefinite([[floor(t * scale) - margin * (b == 0) for b, t in enumerate(row)] for row in form])
                for scale, margin in scales), "the multipliers leave a form that is not positive semidefinite")


def check_witness(c: Json, q: F, w: Vector, lower: F, proximal: bool) -> None:
    """The witness is a run on a function of the class, with Start > 0 and Measure >= lower·Start."""
    N, witness = c["N"], c["witness"]
    x0 = numbers(witness["x0"], len(witness["x0"]))
    g, s = ([numbers(v, len(x0)) for v in rows] for rows in (witness["g"], witness["s"] if proximal else []))
    require(len(g) == N + 1 and len(s) == N * proximal, "the witness does not answer every call")
    run = Run(c, q, w, x0, g, s)
    value = {"f": numbers(witness["f"], N + 1), "h": [F(0), *numbers(witness["h"] if proximal else [], len(s))]}

    def total(terms: Sum) -> F:
        values = sum(factor * value[name][k] for factor, (name, k) in terms[0] if k != "*")
        return values + sum((factor * dot(u, v) for factor, u, v in terms[1] if factor), F(0))

    require(all(total(run.inequality(name, i, j)) >= 0 for name, i in run.at for other, j in run.at if name == other),
            "the witness is not a function of the class")
    require(total(run.start) > 0 and total(run.measure) >= lower * total(run.start),
            "the witness does not reach the lower end")


def check(c: Json) -> str:
    """Return what the certificate proves."""
    N, w, (q, lower, upper) = c["N"], numbers(c["w"], 3), numbers([c["q"], c["lower"], c["upper"]], 3)
    require(type(N) is int and N >= 1 and 0 <= q < 1 and min(w) >= 0 and sum(w) == 1, "N, q or w is out of range")
    subject, setting = "eta*", f"N = {N}, q = {c['q']}, w = ({', '.join(c['w'])})"
    proximal = {"exact-certificate/1": None, "exact-worst-case/1": False, "exact-composite/1": True}[c["format"]]
    if proximal is not None and "witness" in c:
        require("chain" not in c, "there is both a witness and a chain")
        check_witness(c, q, w, lower, proximal)
    else:
        require((q > 0 or w[0] > 0) and (proximal is None or c["measure"] == "f"), "a chain proves nothing here")
        check_chain(c["chain"], N, q, w, lower)
    if proximal is None:
        check_optimum(N, q, w, upper)
    else:
        check_multipliers(c, q, w, upper, proximal)
        subject, setting = "worst case", f"{setting}, measure {c['measure']}, the steps in the file"
    return f"{setting}\nproved: {c['lower']} <= {subject} <= {c['upper']}"


def without_repeats(fields: list[tuple[str, object]]) -> Json:
    if len({name.lower() for name, _ in fields}) < len(fields):
        raise ValueError("a field appears twice")
    return dict(fields)


def main() -> int:
    getattr(sys, "set_int_max_str_digits", int)(0)
    if len(sys.argv) != 2:
        print("usage: python3 recheck.py FILE", file=sys.stderr)
        return 2
    try:
        with open(sys.argv[1], encoding="utf-8-sig") as file:
            print(check(json.load(file, object_pairs_hook=without_repeats)))
    except NotProved as failure:
        print(f"not proved: {failure}", file=sys.stderr)
        return 1
    except (OSError, ValueError, LookupError, TypeError, ZeroDivisionError) as error:
        print(f"not a certificate: {type(error).__name__}: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
