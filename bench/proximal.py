"""Proximal methods as plain loops, and their whole performance-estimation program for CSDP and SDPA.

It follows docs/proofs/worst-case-proof.md and shares nothing with the Go code.
"""
from collections.abc import Callable, Iterator
from math import sqrt

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


class Recorder:
    """Runs a loop on coordinates in the basis (x0, e_0, s_1, e_1, ...), with x* = 0 and no gradient there."""

    def __init__(self, n: int, q: float) -> None:
        self.q = q
        self.smooth: list[tuple[Vector, Vector]] = []
        self.convex: list[tuple[Vector, Vector]] = []
        self.axes = np.eye(2 * n + 2)
        self.free: Iterator[Vector] = iter(self.axes[1:])

    def grad(self, x: Vector) -> Vector:
        e = next(self.free)
        self.smooth.append((e, x - e / (1 - self.q)))
        return e + self.q * x

    def prox(self, v: Vector, step: float) -> Vector:
        s = next(self.free)
        self.convex.append((s, v - step * s))
        return v - step * s


Method = Callable[[Recorder, Vector, int, float], Vector]


def thetas(n: int) -> list[float]:
    theta = [1.0]
    for k in range(1, n + 1):
        theta.append((1 + sqrt(1 + (8 if k == n else 4) * theta[-1] ** 2)) / 2)
    return theta


def ista(oracle: Recorder, x: Vector, n: int, q: float) -> Vector:
    for _ in range(n):
        x = oracle.prox(x - oracle.grad(x), 1)
    return x


def fista(oracle: Recorder, x: Vector, n: int, q: float) -> Vector:
    y, t = x, 1.0
    for _ in range(n):
        new, later = oracle.prox(x - oracle.grad(x), 1), (1 + sqrt(1 + 4 * t * t)) / 2
        beta = (1 - sqrt(q)) / (1 + sqrt(q)) if q else (t - 1) / later
        x, y, t = new + beta * (new - y), new, later
    return y


def pogm(oracle: Recorder, x: Vector, n: int, q: float) -> Vector:
    """OGM with every iterate a proximal point."""
    theta, y = thetas(n), x
    for t, later in zip(theta, theta[1:]):
        step, g = 1 + (2 * t - 1) / later, oracle.grad(x)
        before = x + (t - 1) / later * (x - y) - step * g
        new = oracle.prox(before, step)
        x, y = new, x - g - (before - new) / step
    return x


def optista(oracle: Recorder, x: Vector, n: int, q: float) -> Vector:
    theta, y, z = thetas(n), x, x
    for t, later in zip(theta, theta[1:]):
        step = 2 * t * (theta[n] ** 2 - 2 * t * t + t) / theta[n] ** 2
        new = oracle.prox(y - step * oracle.grad(x), step)
        plus = x + (new - y) / step
        x, y, z = plus + (t - 1) / later * (plus - z) + t / later * (plus - x), new, plus
    return y


def prox_item(oracle: Recorder, z: Vector, n: int, q: float) -> Vector:
    """ITEM with every z a proximal point."""
    y, a = z, 0.0
    for _ in range(n):
        later = ((1 + q) * a + 2 + 2 * sqrt((1 + a) * (1 + q * a))) / (1 - q) ** 2
        beta, step = a / ((1 - q) * later), ((1 - q) ** 2 * later - (1 + q) * a) / (2 * (1 + q + q * a))
        x = z + beta * (y - z)
        g = oracle.grad(x)
        before = z + q * step * (x - z) - step * g
        z = oracle.prox(before, step)
        y, a = x - g - (before - z) / step, later
    return z


METHODS: dict[str, Method] = {"ista": ista, "fista": fista, "pogm": pogm, "optista": optista, "prox-item": prox_item}


def of_matrices(steps: list[list[float]], prox: list[list[float]]) -> Method:
    def method(oracle: Recorder, x: Vector, n: int, q: float) -> Vector:
        y, d = x, []
        for of_x, of_y in zip(steps, prox):
            d.append(oracle.grad(x))
            before = y - np.array(of_y) @ np.array(d)
            y = oracle.prox(before, of_y[-1])
            d[-1] = d[-1] + (before - y) / of_y[-1]
            x = x - np.array(of_x) @ np.array(d)
        return y
    return method


def program(method: Method, n: int, q: float, measure: str = "f") -> str:
    """The program for w = x in SDPA's sparse format. The output must be the last proximal point."""
    run = Recorder(n, q)
    size, x0 = len(run.axes), run.axes[0]
    x = method(run, x0, n, q)
    g, e, s = run.grad(x), run.smooth[-1][0], run.convex[-1][0]
    rows, columns = np.tril_indices(size)
    values = len(run.smooth) + len(run.convex)

    def inner(u: Vector, v: Vector) -> Vector:
        product = np.outer(u, v)
        return np.concatenate([(product + product.T - np.diag(u * v))[rows, columns], np.zeros(values)])

    psi = [np.eye(1, len(rows) + values, len(rows) + i)[0] for i in range(values)]
    slacks = [-inner(x0, x0), *psi]
    for points, own in ((run.smooth, psi), (run.convex, psi[n + 1:])):
        for j, (slope, at) in enumerate(points):
            slacks.append(inner(slope, at) - own[j])
            slacks += [own[i] - own[j] - inner(slope, p - at) for i, (_, p) in enumerate(points) if i != j]
    value = 2 * psi[n] + 2 * psi[-1] + q * inner(x, x) + inner(e, e) / (1 - q)
    goal = {"x": inner(x, x), "f": value, "g": inner(g + s, g + s)}[measure]
    lines = ["0 2 1 1 -1", *(f"{v} 1 {b + 1} {a + 1} 1" for v, (a, b) in enumerate(zip(rows, columns), 1))]
    lines += [f"{v + 1} 2 {r} {r} {float(slack[v])!r}"
              for r, slack in enumerate(slacks, 1) for v in np.flatnonzero(slack)]
    cost = " ".join(repr(-float(c)) for c in goal)
    return "\n".join([str(len(goal)), "2", f"{size} -{len(slacks)}", cost, *lines]) + "\n"
