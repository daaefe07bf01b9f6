"""Reading the steps off a user's loop: tracing or sampling finds them, and real runs confirm them."""

from __future__ import annotations

import importlib
import math
import pickle
import random
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from ._confirming import Confirmation, MoreCalls, require_repeatable
from ._forms import FLOAT32, MAX_N, MAX_PROX_N, MOST_CALLS, Run, adaptive
from ._matrices import Matrices, matrices
from ._numbers import Number, estimate
from ._oracle import Loop
from ._program import ExactError, warn
from ._sampling import sample
from ._tracing import Trace, too_long, trace

Evidence = Literal["traced", "sampled"]


@dataclass(frozen=True)
class Reading:
    matrices: Matrices
    evidence: Evidence


def read_loop(loop: Loop, N: Number | None, L: Number | None) -> Reading:
    """Return the incremental steps of a loop, and warn of all that limits what they say about it."""
    stated, smoothness = estimate(N), 1.0 if L is None else estimate(L)
    if N is not None and not (stated.is_integer() and 1 <= stated <= MOST_CALLS):
        raise ExactError(f"N, the number of calls that the method makes, must be a whole number from 1 to {MAX_N}")
    if not 0 < smoothness < math.inf:
        raise ExactError("L must be positive, and within the range of a float")

    with _refusing_chance():
        require_repeatable(loop, smoothness)
        traced = trace(loop)
        run, obstacle = traced.run, traced.obstacle
        if run is not None:
            try:
                steps, trials = _confirmed(loop, run, smoothness, traced)
                if trials.has_returned_early and not traced.stops:
                    run, obstacle = None, "on floats it has a way to end early that tracing does not see"
            except MoreCalls:
                run, obstacle = None, "it makes more calls on floats than on traced numbers"
        if run is None:
            run = sample(loop)
            steps, trials = _confirmed(loop, run, smoothness, Trace(run, [], least_calls=run.calls))

    count, calls = len(steps.steps), run.gradient_calls
    if N is not None and stated != count:
        made = f"the method made {calls} oracle call{'s' * (calls != 1)}"
        if count < calls:
            made += f", of which {count} count (a repeated point and an unused gradient do not)"
        if stated != calls:
            raise ExactError(f"{made}, and N is {stated:.0f}")
        warn(f"{made}, so the answer is for N = {count}")
    if obstacle:
        warn(f"the loop was sampled and not traced, since {obstacle}. The steps fit every trial, "
             "but a rule that no trial sets off would go unseen")
    if run.precision == FLOAT32:
        warn("the loop rounds to float32, so its steps were read to about 7 digits and fit the trials to a relative "
             f"{FLOAT32.tolerance(run.N):.0e}. The bound is for those steps in exact arithmetic")
    for stop in [f"the test at {line}" for line in traced.stops] or ["a test on the answers"] * trials.has_stopped:
        warn(f"{stop} can stop the loop early; the bound is for runs that it does not stop, "
             f"which take all {count} calls")
    return Reading(steps, "sampled" if obstacle else "traced")


def _confirmed(loop: Loop, run: Run, L: float, known: Trace) -> tuple[Matrices, Confirmation]:
    """Return the steps of a run once the trials have followed them, and those trials."""
    run.check_start()
    if run.N > MAX_N or len(run.prox_lines.keys() & run.counted) > MAX_PROX_N:
        raise too_long()
    confirmation = Confirmation(loop, run, known.endings, known.least_calls)
    confirmation.require(L)
    if run.calls == 0:
        raise ExactError("the method made no oracle call")
    return matrices(run, Decimal(repr(L))), confirmation


def _random_states() -> dict[str, object]:
    states: dict[str, object] = {"random": random.getstate()}
    with suppress(ImportError):
        states["numpy.random"] = pickle.dumps(importlib.import_module("numpy.random").get_state(legacy=False))
    return states


@contextmanager
def _refusing_chance() -> Iterator[None]:
    """Refuse a loop that draws from a global generator, however seldom a draw changes a step.

    If the loop is refused anyway, this is the likelier cause.
    """
    def require_unchanged() -> None:
        for name, state in _random_states().items():
            if state != before[name]:
                raise adaptive(f"it changes the state of {name}, so its steps may depend on chance") from None

    before = _random_states()
    try:
        yield
    except ExactError:
        require_unchanged()
        raise
    require_unchanged()
