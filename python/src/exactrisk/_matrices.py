"""The step matrices of a run: one for a smooth method, and two for a proximal one."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from ._forms import X0, Form, Matrix, Run, incremental
from ._program import ExactError


class Matrices(NamedTuple):
    steps: Matrix
    prox_steps: Matrix | None = None


def matrices(run: Run, L: Decimal) -> Matrices:
    """Return the incremental steps, and refuse a proximal method that they cannot describe."""
    forms, lines = run.forms(), [run.prox_lines.get(i) for i in run.counted]
    if not any(lines):
        return Matrices(incremental(forms, L))
    last = max(k for k, line in enumerate(lines) if line)
    for k, line in enumerate(lines[:last + 1]):
        if bool(line) != (k % 2 == 1):
            fault = "no new gradient" if line else "more than one new gradient"
            raise ExactError(f"the proximal step at {next(filter(None, lines[k:]))} follows {fault}, and worst covers "
                             "methods that take one gradient and then one proximal step, in turn")
    for k in range(1, last + 1):
        _require_equal_weights(run, k, forms[k], str(lines[k - 1 + k % 2]))
    misses = (abs(float(forms[-1].get(i, 0) - forms[last].get(i, 0))) for i in {*forms[-1], *forms[last]} - {X0})
    if max(misses) > _rounding(run, last):
        raise ExactError(f"the method does not return the point of its last proximal step, at {lines[last]}. An output "
                         "that is extrapolated past that point can lie where h is infinite, so return the point itself")
    # Answer 2k is the gradient g_k, and answer 2k + 1 the subgradient s_{k+1}. The weight of either is that of d_k.
    in_sums = [{i // 2: c for i, c in form.items() if i != X0 and i % 2} for form in forms]
    return Matrices(incremental([*in_sums[:last:2], in_sums[last]], L), incremental([{}, *in_sums[1:last + 1:2]], L))


def _rounding(run: Run, k: int) -> float:
    """Return what the rounding of the loop's constants may do to the weight of an answer in point k."""
    largest = max(abs(float(c)) for i, c in run.forms()[k].items() if i != X0)
    return min((k + 2) ** 2 * run.precision.ulp, run.precision.drift) * largest


def _require_equal_weights(run: Run, k: int, form: Form, line: str) -> None:
    """Require that each gradient has the weight of the subgradient that follows it.

    At x* the two are opposite and need not be 0. So x* stays where it is only if their weights have equal sums.
    """
    of_f, of_h = ([-float(form.get(i, 0)) for i in range(first, k + 1, 2)] for first in (0, 1))
    misses = [abs(g - s) for g, s in zip(of_f, of_h)]
    if not any(misses) or max(misses) <= _rounding(run, k):
        return
    if k % 2 and abs(sum(of_f) - sum(of_h)) > len(misses) * _rounding(run, k):
        raise ExactError(f"the proximal step at {line} has the size {of_h[-1]!r}, and its gradient step has the size "
                         f"{sum(of_f) - sum(of_h[:-1])!r}, so the minimiser is not a fixed point of the method")
    raise ExactError(f"{'the argument of' if k % 2 else 'the query after'} the proximal step at {line} weighs a "
                     "gradient otherwise than the subgradient that followed it. worst covers methods that use only "
                     "their sums, as ISTA, FISTA and POGM do")
