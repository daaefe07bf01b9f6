"""Running a loop on floats in one trial, in any number of dimensions."""

from __future__ import annotations

import itertools
import math
import operator
import random
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import NamedTuple

from ._oracle import Loop, Play, Stop
from ._trials import DIM, Floats, Trial


class Box(NamedTuple):
    """A vector of the loop in the coordinates of the trial: the least and the greatest copy of each."""

    low: tuple[float, ...]
    high: tuple[float, ...]
    size: float = 0.0  # of a proximal step from here


@dataclass
class Record:
    """What a loop did in a trial."""

    x0: Floats
    queries: list[Box] = field(default_factory=list)  # the distinct ones
    answers: list[tuple[float, Floats]] = field(default_factory=list)
    order: list[int] = field(default_factory=list)  # which of them each call was
    calls: int = 0  # with one that was cut off
    result: Box | None = None
    error: BaseException | None = None  # with neither this nor a result, the run was cut off


class Space:
    """The loop's coordinates, among which the few of a trial are spread without a change of norms.

    Each is a copy of one of the trial's, times a factor of its own. Fixed steps keep all copies in proportion,
    so every entry of a long vector is checked at the cost of a short one.
    """

    def __init__(self, loop: Loop, default_size: int) -> None:
        self.loop, self.size = loop, loop.size(default_size)
        source = random.Random(0)
        factors = [source.choice((-1, 1)) * source.uniform(0.5, 1.5) for _ in range(self.size)]
        norms = [math.hypot(*factors[j::DIM]) for j in range(DIM)]
        self._factors = list(map(operator.truediv, factors, itertools.cycle(norms)))

    def _spread(self, point: Floats) -> Floats:
        return list(map(operator.mul, self._factors, itertools.cycle(point)))

    def _gather(self, x: Floats) -> Box:
        scaled = list(map(operator.truediv, x, self._factors))
        # min and max pass over a NaN. This one object is equal to itself in a tuple.
        copies = [[math.nan] if math.isnan(sum(same := scaled[j::DIM])) else same for j in range(min(DIM, self.size))]
        return Box(tuple(map(min, copies)), tuple(map(max, copies)))

    def record(self, trial: Trial, most_calls: int) -> Record:
        """Run a trial. The oracle has one answer for each point, so that a cache changes nothing."""
        record = Record(trial.x0[:self.size])
        numbers: dict[Box, int] = {}

        def answer(x: Box) -> tuple[float, Floats]:
            if play.calls > most_calls:
                raise Stop
            if x not in numbers:
                value, gradient = trial.function(len(numbers), list(x.low))
                if x.size and trial.is_real:
                    gradient = [0.0] * DIM
                numbers[x] = len(numbers)
                record.queries.append(x)
                record.answers.append((value, gradient[:self.size]))
            record.order[play.calls - 1:] = [numbers[x]]
            value, gradient = record.answers[numbers[x]]
            return value, self._spread(gradient)

        def subgradient(v: Box, size: float) -> Floats:
            return answer(v._replace(size=size))[1]

        play = Play(self.loop, self._spread(record.x0), float, self._gather, answer, subgradient)
        numpy = self.loop.numpy
        with numpy.errstate(all="ignore") if numpy else nullcontext():  # trials overflow, and reach zero, on purpose
            try:
                record.result = play.result()
            except (Exception, SystemExit) as error:
                record.error = error
        record.calls = play.calls
        return record
