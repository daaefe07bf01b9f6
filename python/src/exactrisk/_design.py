"""Better steps, with their proved worst case."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import cast, overload

from ._loops import read_loop
from ._methods import PROXIMAL_NAMES, AnyMethod, steps_of_rows, text_of_rows, written_rows
from ._numbers import Number, Numbers, Weights, flags, fraction, is_list, weightings
from ._optimum import Form
from ._oracle import Loop
from ._program import ExactError, run, warn
from ._shapes import Shape
from ._worst import Answer, Measure, OneWeighting, WorstCase, case_of, grid_rows


@dataclass(frozen=True)
class Design(WorstCase):
    """Designed steps and their worst case. `steps`, `step` and `momentum` are the nearest floats."""

    optimal: str | None = None  # "proved" if no method is better, "local" or "stopped"; None in a row that has failed
    step: list[float] | None = field(default=None, compare=False)  # of a family or a schedule
    momentum: float | None = None
    proved_steps: list[list[Fraction]] = field(default_factory=list, compare=False, repr=False)  # rows of 1 to N


@overload
def design(  # type: ignore[misc]  # a string may be a number or a range
    method: AnyMethod | None = ..., N: Number | None = ..., q: Number | None = ..., w: OneWeighting | None = ..., *,
    kappa: Number | None = ..., mu: Number | None = ..., L: Number | None = ...,
    R: Number | None = ..., Rx: Number | None = ..., Rf: Number | None = ..., Rg: Number | None = ...,
    measure: Measure | None = ..., digits: int | None = ..., shape: str | Shape | None = ...,
    step: Numbers | None = ..., momentum: Number | None = ..., form: Form | None = ...,
    out: str | os.PathLike[str] | None = ..., steps_out: str | os.PathLike[str] | None = ..., force: bool = ...,
    arrays: bool = ..., jobs: int | None = ..., prox: bool = ..., print_digits: int | None = ...,
) -> Design: ...


@overload
def design(
    method: AnyMethod | None = ..., N: Numbers | None = ..., q: Numbers | None = ...,
    w: Weights | Iterable[Weights] | None = ..., *,
    kappa: Numbers | None = ..., mu: Numbers | None = ..., L: Number | None = ...,
    R: Number | None = ..., Rx: Number | None = ..., Rf: Number | None = ..., Rg: Number | None = ...,
    measure: Measure | None = ..., digits: int | None = ..., shape: str | Shape | None = ...,
    step: Numbers | None = ..., momentum: Number | None = ..., form: Form | None = ...,
    arrays: bool = ..., jobs: int | None = ..., prox: bool = ...,
) -> list[Design]: ...


def design(
    method: AnyMethod | None = None, N: Numbers | None = None, q: Numbers | None = None,
    w: Weights | Iterable[Weights] | None = None, *,
    kappa: Numbers | None = None, mu: Numbers | None = None, L: Number | None = None,
    R: Number | None = None, Rx: Number | None = None, Rf: Number | None = None, Rg: Number | None = None,
    measure: Measure | None = None, digits: int | None = None, shape: str | Shape | None = None,
    step: Numbers | None = None, momentum: Number | None = None, form: Form | None = None,
    out: str | os.PathLike[str] | None = None, steps_out: str | os.PathLike[str] | None = None, force: bool = False,
    arrays: bool = True, jobs: int | None = None, prox: bool = False, print_digits: int | None = None,
) -> Design | list[Design]:
    """Look for steps with a smaller worst case, and prove that worst case. The keywords are those of `worst`.

    `method` is code, a name or a matrix to start from. The usual start is the best of some known methods. For a matrix
    it is searched too if it is better than yours, and a warning says when the steps come from there and not from yours.
    The constants in your code are not tuned.
    It designs the `step` and `momentum` of "gd", "heavy-ball", "nesterov", "ista" and "fista", or else the matrix.
    A `shape` of "matrix" or "schedule" overrides that; any other shape is that of x0, for code.

    For one problem, Ctrl-C ends the search, and the result has the best steps so far. A search that stops early
    gives a warning. `steps_out` names a file for the matrix, which is a LaTeX table if the name ends in .tex.
    `print_digits` rounds that table, and none of the numbers that are returned.
    """
    ws, several = weightings(w)
    is_grid = several or any(map(is_list, (N, q, kappa, mu)))
    if is_grid and (out is not None or steps_out is not None):
        raise ExactError("out and steps_out are for one problem, and this is a list of them")
    if print_digits is not None and not os.fspath(steps_out or "").lower().endswith(".tex"):
        raise ExactError("print_digits rounds only the LaTeX table of a steps_out that ends in .tex")
    steps_shape, x0_shape = (shape, None) if isinstance(shape, str) else (None, shape)
    if x0_shape is not None and not callable(method):
        raise ExactError('shape must be "matrix" or "schedule", unless the start is code')
    source, rows, evidence = ["--steps=-"], [], None
    if method is None or isinstance(method, str):
        source = [] if method is None else ["--", method]
    elif is_list(N):
        raise ExactError("a list of N needs a named start or none; code or a matrix has one N")
    elif not callable(method):
        rows = written_rows(method)
    elif form is not None:
        raise ExactError("form belongs to a matrix, and this start is code")
    else:
        reading = read_loop(Loop(method, arrays, x0_shape), cast("Number | None", N), L)
        if reading.matrices.prox_steps:
            n = len(reading.matrices.steps)
            raise ExactError(
                f'design cannot start from a proximal loop. With your q and measure, design("fista", N={n}) tunes a '
                f'step and a momentum, and design(N={n}, shape="schedule", prox=True) a step for each call')
        rows, evidence, N = written_rows(reading.matrices.steps), reading.evidence, None
    options = flags(
        N=N, q=q, kappa=kappa, mu=mu, L=L, R=R, Rx=Rx, Rf=Rf, Rg=Rg, measure=measure, digits=digits,
        shape=steps_shape, step=step, momentum=momentum, form=form, jobs=jobs)
    files = [f"--{name}={os.path.abspath(path)}" for name, path in (("out", out), ("steps-out", steps_out)) if path]
    arguments = ["design", "--format=json", *options, *(f"--w={one}" for one in ws), *files, *["--force"] * force]
    arguments += ["--prox"] * prox + flags(**{"steps-digits": print_digits})
    lines = text_of_rows(rows)
    proximal = prox or isinstance(method, str) and method.lower() in PROXIMAL_NAMES
    if is_grid:
        return [_design_of(row, proximal) for row in grid_rows([*arguments, *source], lines, quiet=bool(evidence))]
    answer: Answer = json.loads(run([*arguments, *source], lines, stoppable=True))
    for message in [] if evidence else answer.get("warnings", []):  # a loop has no layout to mistake
        warn(message)
    return _design_of(answer, proximal)


def _design_of(answer: Answer, proximal: bool) -> Design:
    for note in answer.get("notes", []):
        if "usual start" in note:  # the others are about the layout of a file
            warn(note)
    rows = answer.get("steps", [])
    steps, prox_steps = (steps_of_rows(matrix, None) or None for matrix in (rows, answer.get("prox_steps", [])))
    return Design(
        **vars(case_of(answer, steps, prox_steps, None, proximal)), optimal=answer["optimal"] or None,
        step=[float(fraction(h)) for h in answer.get("step", [])] or None,
        momentum=float(fraction(answer["momentum"])) if "momentum" in answer else None,
        proved_steps=[[fraction(h) for h in row] for row in rows])
