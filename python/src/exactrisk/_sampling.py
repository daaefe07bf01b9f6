"""Reading the steps of a loop that tracing cannot follow, by answering with unit vectors."""

from __future__ import annotations

import math
import random
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from ._forms import FLOAT32, MAX_N, MOST_CALLS, X0, Point, Run, adaptive, proximal
from ._oracle import Loop, Play, Stop
from ._tracing import too_long, users_line
from ._trials import Floats, falling

_DIM = 32  # small, since a loop may take the cube of it for a step
_MOST_QUERIES = 5 * MAX_N  # distinct ones, with those for a log
_NUDGE = 2.0 ** -34  # a relative change that float64 keeps and float32 loses


class _Seen(NamedTuple):
    carrier: float
    block: tuple[float, ...]
    has_more: bool  # a coordinate beyond the block is not zero
    size: float = 0.0  # of a proximal step from here


class _Pass:
    """A run in which x₀ and the gradients from the `first` on are unit vectors, so that a point shows their weights.

    The loop may have too few coordinates for all of them at once. The others then share the first one, the carrier,
    which keeps the points apart and the loop from taking itself for converged. Points that an earlier pass has told
    apart, by the numbers `known` for its calls, stay apart.
    """

    def __init__(self, loop: Loop, first: int, known: list[int], scale: float = 1.0) -> None:
        self._first, self._known, self._scale, self._size = first, known, scale, loop.size(_DIM)
        self.width = min(self._size - 1, MAX_N + 1)
        self.order: list[int] = []  # the distinct query that each call was
        self._numbers: dict[tuple[int, _Seen], int] = {}
        self.prox_lines: dict[int, str] = {}
        self._play = Play(loop, self._vector(X0), float, self._see, self._answer, self._subgradient)
        with loop.explaining(self._size):
            result = self._play.result()
        if known and len(known) != self._play.calls:
            raise adaptive("the number of its calls depends on the answers")
        if result is None:
            raise too_long()
        self.points = [*(x for _, x in self._numbers), result]

    def _vector(self, key: int) -> Floats:
        vector, place = [0.0] * self._size, key - self._first
        if 0 <= place < self.width:
            vector[1 + place] = self._scale
        elif key != X0:  # no norm rises, and the few bits leave no rounding that would tell a point from itself
            vector[0] = 1 - (place + random.Random(key).getrandbits(8) / 2 ** 8) / 2 ** 12
        return vector

    def _see(self, x: Floats) -> _Seen:
        return _Seen(x[0], tuple(x[1:1 + self.width]), any(x[1 + self.width:]))

    def _answer(self, x: _Seen) -> tuple[float, Floats]:
        j = self._play.calls - 1
        if j == (len(self._known) or MOST_CALLS) or len(self._numbers) > _MOST_QUERIES:
            raise Stop
        i = self._numbers.setdefault((self._known[j] if self._known else 0, x), len(self._numbers))
        self.order[j:] = [i]
        return falling(i), self._vector(i)

    def _subgradient(self, v: _Seen, size: float) -> Floats:
        subgradient = self._answer(v._replace(size=size))[1]
        self.prox_lines[self.order[-1]] = users_line()
        return subgradient


def sample(loop: Loop) -> Run:
    """Return the run that the loop makes on every function, if it is fixed-step. Only trials can tell if it is."""
    passes = [_Pass(loop, X0, [])]
    while (first := X0 + len(passes) * passes[0].width) < len(passes[-1].points) - 1:
        passes.append(_Pass(loop, first, passes[-1].order))
    order = passes[-1].order
    calls = {i: j for j, i in enumerate(order)}
    queries = [_form([one.points[one.order[j]] for one in passes], i) for i, j in calls.items()]
    run = Run(queries, _form([one.points[-1] for one in passes], len(queries)), order,
              prox_lines=passes[-1].prox_lines)
    return replace(run, precision=FLOAT32) if run.N and not run.flaw and _rounds(loop, run) else run


def _rounds(loop: Loop, run: Run) -> bool:
    """Report that the next query or the result misses a nudge to the first gradient, whatever library rounds."""
    plain, nudged = (_Pass(loop, run.counted[0], run.order, scale).points for scale in (1.0, 1 + _NUDGE))
    return any(plain[i].block[0] == nudged[i].block[0] != 0 for i in [*run.counted[1:2], -1])


def _form(views: list[_Seen], known: int) -> Point:
    weights = [c for view in views for c in view.block]
    if not all(map(math.isfinite, weights)):
        return "a point is not finite"
    if any(weights[known + 1:]) or any(view.has_more for view in views):
        return "a point is not x0 plus a combination of the gradients so far"
    return proximal({i: Decimal(c) for i, c in enumerate(weights, X0) if c}, known, views[-1].size)
