"""Holding a loop to its steps in real runs. Tracing and sampling only propose the steps."""

from __future__ import annotations

import itertools
import math
import operator
import sys
from collections.abc import Callable, Iterator

from ._forms import MOST_CALLS, TOLERANCE, X0, Form, Point, Run, adaptive
from ._oracle import Loop, Stop
from ._program import ExactError
from ._records import Box, Record, Space
from ._shapes import is_about_size, not_chosen, size_error
from ._tracing import is_deliberate
from ._trials import DIM, Floats, Trial, trials

_WIDE_DIM = 5003  # a prime, which no block divides
_WIDE_TRIALS = 5
_MOST_SKIPPED = 20  # answers, to bring the end of a trial forward; a loop may test only every so many calls


class MoreCalls(ExactError):
    """A trial has made more calls than the run that gave the steps."""


def require_repeatable(loop: Loop, L: float) -> None:
    """Refuse a loop with a memory, before a run of another size or type trips over what it remembers."""
    space, trial = Space(loop, DIM), next(trials(L))
    _require_same(space.record(trial, MOST_CALLS), space.record(trial, MOST_CALLS))


def _require_same(one: Record, other: Record) -> None:
    """Allow for rounding, since threads may add in any order."""
    these, those = ([t for box in [*record.queries, *filter(None, [record.result])] for t in box.low + box.high]
                    for record in (one, other))
    size = max((abs(t) for t in these if math.isfinite(t)), default=0.0)
    if len(these) != len(those) or any(abs(a - b) > TOLERANCE * size for a, b in zip(these, those)):
        raise adaptive("two runs on the same answers took different steps, so it depends on chance, on the time "
                       "or on state that it keeps from an earlier run")


class _Walk:
    """The steps, taken on the answers that the loop got in one trial, for as long as it asked where they lead."""

    def __init__(self, run: Run, rows: list[Floats], record: Record) -> None:
        self._run, self._record = run, record
        self._columns, self._sizes = [[t] for t in record.x0], [0.0] * len(record.x0)
        self.k, self.reached = 0, -1  # the number of counted queries found, and the last of them in the record
        found = set()
        while self.k < run.N and (i := self._find(self._gauge(rows[self.k]))) is not None:
            for column, g in zip(self._columns, record.answers[i][1]):
                column.append(g)
            self.k, self.reached = self.k + 1, max(self.reached, i)
            found.add(i)
        # Steps too small to tell may all have been found in one query.
        self.is_short = len(found) < run.N and record.calls < run.calls

    @property
    def gap(self) -> int:
        """How many distinct queries after the last one found the next is due. Those between are for a log."""
        counted = self._run.counted
        return counted[self.k] - (counted[self.k - 1] if self.k else -1)

    def _gauge(self, row: Floats) -> Callable[[Box], float]:
        """Return how far a vector is from the combination `row`, in units of what rounding may do.

        That is in proportion to the terms of each coordinate, or to those of an earlier point if they were larger.
        Of a proximal step, it compares the argument and the size.
        """
        precision, known = self._run.precision, len(self._columns[0])
        size = -row[known] if len(row) > known else 0.0  # only a proximal point has its own answer in it
        ranges: list[tuple[float, float]] = []
        for j, column in enumerate(self._columns):
            terms = list(map(operator.mul, row, column))
            self._sizes[j] = max(self._sizes[j], sum(map(abs, terms)))
            ranges.append((sum(terms), precision.tolerance(self.k) * self._sizes[j] + sys.float_info.min))

        def miss(box: Box) -> float:
            misses = [abs(t - middle) / slack for ends in (box.low, box.high)
                      for t, (middle, slack) in zip(ends, ranges)]
            if abs(box.size - size) > precision.tolerance(0) * size:
                return math.inf
            return math.inf if math.isnan(sum(misses)) else max(misses)
        return miss if max(self._sizes) < precision.huge else lambda _: 0.0

    def _find(self, miss: Callable[[Box], float]) -> int | None:
        """Look at the same call, then nearby, then everywhere: logs come and go, and a cache saves calls."""
        queries, order, due = self._record.queries, self._record.order, self.reached + self.gap
        same_call = [order[self._run.counted_calls[self.k]]] if len(order) == self._run.calls else []
        for places in (same_call, [due, self.reached, due + 1, due + 2], range(len(queries))):
            misses = {i: miss(queries[i]) for i in places if 0 <= i < len(queries)}
            if min(misses.values(), default=math.inf) <= 1:
                return min(misses, key=misses.__getitem__)
        return None

    def returns(self, row: Floats) -> bool:
        return self.k == self._run.N and self._record.result is not None and self._gauge(row)(self._record.result) <= 1


def _row(form: Form) -> Floats:
    """Return the coefficients of x₀ and of the gradients."""
    return [float(form.get(i, 0)) for i in range(X0, max(form, default=X0) + 1)]


class Confirmation:
    """The trials of a loop. Each must follow the steps as far as it goes, and to the result unless it was stopped.

    `endings` are other results that a known stopping rule gives, and no full run has fewer than `least_calls`.
    """

    def __init__(self, loop: Loop, run: Run, endings: list[Point], least_calls: int) -> None:
        self._loop, self._run, self._least_calls = loop, run, least_calls
        self._rows = [_row(form) for form in run.forms()]
        self._endings = [_row(ending) for ending in endings if not isinstance(ending, str)]
        self.has_stopped = False  # a trial has made fewer calls than a full run, or has had another end
        self.has_returned_early = False  # and with a result that the steps do not give

    def require(self, L: float) -> None:
        completed = self._try(Space(self._loop, DIM), list(trials(L)), is_repeat=False)
        if self._loop.shape is None:
            self._try(Space(self._loop, _WIDE_DIM), completed[:_WIDE_TRIALS], is_repeat=True)

    def _try(self, space: Space, given: list[Trial], is_repeat: bool) -> list[Trial]:
        """Return the trials that ran to their end. What goes wrong only in a repeat comes of the size."""
        completed, hint = [], "" if self._loop.shape else f". {not_chosen(space.size)}"
        for trial in given:
            record = space.record(trial, self._run.calls)
            if record.error is not None and not _ends_a_trial(record.error):
                if is_repeat:
                    raise size_error(record.error, space.size) from record.error
                with self._loop.explaining(space.size):
                    raise record.error
            walk = _Walk(self._run, self._rows, record)
            if walk.returns(self._rows[-1]):
                completed.append(trial)
                self.has_stopped |= record.calls < self._least_calls
                continue
            _require_same(record, space.record(trial, self._run.calls))
            if record.calls > self._run.calls:
                more = f"its oracle calls number {self._run.calls} in one run and more in another{hint * is_repeat}"
                raise MoreCalls(str(adaptive(more)))
            if not self._was_stopped(space, record, walk):
                raise self._misfit(walk.k, space.size, is_repeat)
            self.has_stopped = True
            self.has_returned_early |= record.result is not None
        if not completed:
            raise ExactError(f"the method stopped early in every trial, so no run confirms its steps{hint}")
        return completed

    def _misfit(self, k: int, size: int, is_repeat: bool) -> ExactError:
        evidence = f"{self._run.name(k)} is not where its steps put it"
        if is_repeat:
            return adaptive(f"{evidence}, so they depend on the dimension. {not_chosen(size)}")
        or_size = "" if self._loop.shape else ", or steps that depend on the dimension and need shape="
        return adaptive(f"in a trial on floats {evidence}, as with a restart, clipping, a projection, a prox, "
                        f"rounding, a test of a type{or_size}", may_be_prox=True)

    def _was_stopped(self, space: Space, record: Record, walk: _Walk) -> bool:
        run = self._run
        if walk.k < run.N:  # then it has asked for nothing more than a log takes, between two steps and at the end
            strays = sum(box != record.result for box in record.queries[walk.reached + 1:])
            logged = walk.gap - 1 + len(run.queries) - 1 - run.counted[-1]
            return (record.result is None or walk.is_short) and strays <= logged
        if record.result is None or walk.is_short or any(map(walk.returns, self._endings)):
            return True
        # A rule that fires after the last call changes only the result, as a clip after the loop does.
        # But if the same answers come sooner, the rule ends the loop sooner.
        replays = (space.record(trial, run.calls) for trial in _brought_forward(record))
        return any(replay.result is not None and _Walk(run, self._rows, replay).is_short for replay in replays)


def _ends_a_trial(error: BaseException) -> bool:
    """A trial may reach f = 0, or diverge, and a loop may notice that no convex function gives its answers."""
    return is_deliberate(error) or isinstance(error, (ArithmeticError, ValueError)) and not is_about_size(error)


def _brought_forward(record: Record) -> Iterator[Trial]:
    """Yield the trial without some early answers: with its first, which a relative tolerance needs, or without."""
    def replay(answers: list[tuple[float, Floats]]) -> Trial:
        def function(i: int, _: Floats) -> tuple[float, Floats]:
            if i == len(answers):
                raise Stop
            return answers[i]
        return Trial(record.x0, function)

    for skipped, kept in itertools.product(range(1, min(len(record.answers), _MOST_SKIPPED + 1)), (1, 0)):
        yield replay(record.answers[:kept] + record.answers[kept + skipped:])
