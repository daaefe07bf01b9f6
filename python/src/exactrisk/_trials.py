"""The starts and functions that a loop is tried on. They are the same every time."""

from __future__ import annotations

import functools
import itertools
import math
import operator
import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

DIM = 4
_FIRST_VALUE = 500

Floats = list[float]
Function = Callable[[int, Floats], tuple[float, Floats]]  # the answer to the i-th distinct query, at x


class Trial(NamedTuple):
    x0: Floats
    function: Function
    is_real: bool = False  # then h is 0, which keeps the run a real one. Otherwise `function` makes up subgradients too


def falling(i: int) -> float:
    """Return values that fall by more than the usual tolerances, to the last call."""
    return _FIRST_VALUE / (i + 1)


def _draw(seed: float, size: float) -> Floats:
    source = random.Random(seed)
    return [source.gauss(0, size) for _ in range(DIM)]


def _calm(sizes: Floats, is_sparse: bool = False) -> Function:
    """Answers that set off no usual stopping rule. Sparse ones leave a coordinate still, but never the first."""
    def function(i: int, _: Floats) -> tuple[float, Floats]:
        gradient = map(operator.mul, sizes, _draw(i + 0.125, 1))
        return falling(i), [0.0 if is_sparse and j == 1 + i % (DIM - 1) else g for j, g in enumerate(gradient)]
    return function


def _made_up(L: float, seed: int, size: float, factor: float, noise: float, i: int, _: Floats) -> tuple[float, Floats]:
    scale, jitter = size * factor ** min(i, 20), _draw(seed - 1 / (i + 2), noise)[0]
    gradient = [scale * (d + e) for d, e in zip(_draw(seed, 1), _draw(seed + 1 / (i + 2), noise))]
    return scale * scale * (1 + abs(jitter)) / L, gradient


def _huber(L: float, curvatures: Floats, kink: float, _: int, x: Floats) -> tuple[float, Floats]:
    slopes = [max(-kink, min(t, kink)) for t in x]
    return (L * sum(c * s * (t - s / 2) for c, s, t in zip(curvatures, slopes, x)),
            [L * c * s for c, s in zip(curvatures, slopes)])


def trials(L: float) -> Iterator[Trial]:
    """Yield the trials, first those that are most worth repeating in many dimensions."""
    # One coordinate can keep a loop from stopping while another is below a threshold.
    for sizes in ([1.0] * DIM, [1e6] * DIM, [1.0, 1e-5, 1e-10, 1e-15], [1e-6] * DIM):
        yield Trial(list(map(operator.mul, sizes, _draw(0.375, 1 / L))), _calm(sizes))
    # A small x₀ hides no small step, and beside a large one a step passes for no move.
    for size, is_sparse in ((1e-3, True), (1e4, False), (1e6, False)):
        yield Trial(_draw(0.375, size / L), _calm([1.0] * DIM, is_sparse))

    # A test on a gradient or on a fall in the value changes the steps only on one side of it. So the
    # answers have many sizes, that stay, fall or rise, and are independent, parallel or opposite.
    grid = itertools.product((1.0, 1e-6, 1e6), (1.0, -1.0, 0.7, 1.4, -0.01), (10.0, 1e-6))
    for seed, (size, factor, noise) in enumerate(grid):
        yield Trial(_draw(-0.25 - seed, size / L), functools.partial(_made_up, L, seed, size, factor, noise))

    # A restart needs the iterates to overshoot, as they do on a real function that starts along
    # a direction of high curvature. With an infinite kink, the function is a quadratic.
    spectra = ([0.9, 1e-3, 1e-3, 1e-3], [0.999, 0.1, 1e-2, 1e-3], [0.5, 0.3, 0.1, 1e-6], [0.03, 0.01, 1e-3, 1e-4])
    starts = ([1.0, 0.0, 0.0, 0.0], [1.0, 1.0, 1.0, 1.0], [1e-3, 1e-2, 1e-1, 1.0])
    for curvatures, x0, kink in itertools.product(spectra, starts, (math.inf, 0.1)):
        yield Trial(x0, functools.partial(_huber, L, curvatures, kink), is_real=True)
