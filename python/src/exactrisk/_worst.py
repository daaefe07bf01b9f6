"""The proved worst case of a fixed-step method."""

from __future__ import annotations

import json
import math
import os
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from typing import Any, Literal, TypedDict, Union, cast, overload

from ._forms import Matrix
from ._loops import Evidence, read_loop
from ._methods import AnyMethod, Rows, check_keywords, steps_of_name, steps_of_rows, text_of_rows, written_rows
from ._numbers import Number, Numbers, Weights, estimate, flags, fraction, is_list, optional, weightings, weights
from ._optimum import Form
from ._oracle import Loop
from ._program import ExactError, run, warn
from ._shapes import Shape

_DIGITS = 6  # the program's default


@dataclass(frozen=True)
class WorstCase:
    """The worst case of a method. It is proved that lower ≤ worst case ≤ upper."""

    N: int
    q: Fraction
    w: tuple[Fraction, Fraction, Fraction]  # scaled to sum to 1
    measure: str
    lower: Decimal
    upper: Decimal
    eta: Decimal | None  # η*, with measure "f" and where it exists
    excess: Decimal | None  # upper/η*, rounded up
    risk: Decimal | None  # (L/2)·upper·R², rounded up, if a radius is given too
    steps: Matrix | None = field(default=None, compare=False, repr=False)  # incremental, N × N
    evidence: Evidence | None = field(default=None, compare=False)  # how they were read off code
    note: str | None = None  # in a list: "short" of the digits, or "failed", with the bounds 0 and infinity
    prox_steps: Matrix | None = field(default=None, compare=False, repr=False)  # those of the proximal points, if any
    _cells: str = field(default="", compare=False, repr=False)  # its CSV row, up to the hash of the method


Fields = dict[str, Any]  # a small JSON object


class Answer(TypedDict, total=False):
    N: int
    q: str
    w: list[str]
    measure: str
    lower: str
    upper: str
    eta: str
    excess: str
    risk: str
    note: str
    warnings: list[str]
    notes: list[str]
    exact: str
    dimension: int
    multipliers: list[Fields]
    prox_multipliers: list[Fields]
    squares: list[Fields]
    points: list[Fields]
    prox_points: list[Fields]
    optimal: str
    step: list[str]
    momentum: str
    steps: list[list[str]]
    prox_steps: list[list[str]]


Measure = Literal["x", "f", "g"]
OneWeighting = Union[str, Iterable[Union[int, float, Decimal, Fraction]], tuple[Number, Number, Number]]


@overload
def worst(  # type: ignore[misc]  # a string may be a number or a range
    method: AnyMethod, N: Number | None = ..., q: Number | None = ..., w: OneWeighting | None = ..., *,
    kappa: Number | None = ..., mu: Number | None = ..., L: Number | None = ...,
    R: Number | None = ..., Rx: Number | None = ..., Rf: Number | None = ..., Rg: Number | None = ...,
    measure: Measure | None = ..., digits: int | None = ...,
    step: Numbers | None = ..., momentum: Number | None = ..., form: Form | None = ...,
    out: str | os.PathLike[str] | None = ..., force: bool = ..., arrays: bool = ..., jobs: int | None = ...,
    shape: Shape | None = ..., prox: bool = ..., prox_steps: Rows | None = ...,
) -> WorstCase: ...


@overload
def worst(
    method: AnyMethod, N: Numbers | None = ..., q: Numbers | None = ..., w: Weights | Iterable[Weights] | None = ..., *,
    kappa: Numbers | None = ..., mu: Numbers | None = ..., L: Number | None = ...,
    R: Number | None = ..., Rx: Number | None = ..., Rf: Number | None = ..., Rg: Number | None = ...,
    measure: Measure | None = ..., digits: int | None = ...,
    step: Numbers | None = ..., momentum: Number | None = ..., form: Form | None = ...,
    arrays: bool = ..., jobs: int | None = ..., shape: Shape | None = ...,
    prox: bool = ..., prox_steps: Rows | None = ...,
) -> list[WorstCase]: ...


def worst(
    method: AnyMethod, N: Numbers | None = None, q: Numbers | None = None,
    w: Weights | Iterable[Weights] | None = None, *,
    kappa: Numbers | None = None, mu: Numbers | None = None, L: Number | None = None,
    R: Number | None = None, Rx: Number | None = None, Rf: Number | None = None, Rg: Number | None = None,
    measure: Measure | None = None, digits: int | None = None,
    step: Numbers | None = None, momentum: Number | None = None, form: Form | None = None,
    out: str | os.PathLike[str] | None = None, force: bool = False, arrays: bool = True, jobs: int | None = None,
    shape: Shape | None = None, prox: bool = False, prox_steps: Rows | None = None,
) -> WorstCase | list[WorstCase]:
    """Prove the worst case of a method over the whole class, to 6 digits by default.

    The method is one of three things:

    - Your code, `method(oracle, x0)`, with steps that do not depend on the answers. It is run
      many times: on traced numbers with its tests forced each way, and on floats. The bounds are
      proved for the `steps` so read, and `evidence` says how they were. Its calls are counted.
      Code that is meant for one size of x0 needs its `shape`, such as 785 or (3, 4).
    - A name such as "nesterov", which needs N and may take `step` and `momentum`.
    - A step matrix such as `steps` returns, in the given `form`.

    Code that calls `oracle.prox` minimises f + h, for a closed convex h. So does a name or a matrix with `prox`,
    which makes every iterate a proximal point, and a matrix with `prox_steps`, the matrix of those points.

    `out` names a file for the certificate, which replaces an existing one only with `force`.

    If N, q, kappa, mu or w is a list, as for `table`, so is the result. Only a name takes a list
    of N. A case that ends short of the digits then has a `note` and a warning, and is no error.
    """
    ws, several = weightings(w)
    is_grid = several or any(map(is_list, (N, q, kappa, mu)))
    if is_grid and out is not None:
        raise ExactError("out takes the certificate of one problem, and this is a list of them")
    problem = flags(q=q, kappa=kappa, mu=mu, L=L, R=R, Rx=Rx, Rf=Rf, Rg=Rg) + [f"--w={one}" for one in ws]
    options = flags(measure=measure, jobs=jobs, out=None if out is None else os.path.abspath(out)) + ["--force"] * force
    cases = [case for case, _ in prove(["worst", *options], problem, is_grid, method, N, L, digits,
                                       flags(step=step, momentum=momentum), form, arrays, shape, prox, prox_steps)]
    return cases if is_grid else cases[0]


def prove(
    command: list[str], problem: list[str], is_grid: bool, method: AnyMethod, N: Numbers | None, L: Number | None,
    digits: int | None, tuning: list[str], form: Form | None, arrays: bool, shape: Shape | None,
    prox: bool, prox_steps: Rows | None,
) -> list[tuple[WorstCase, Answer]]:
    """Read the method, and give it to a command that answers as `exact worst` does."""
    if shape is not None and not callable(method):
        raise ExactError("shape belongs to code, and this method is not code")
    check_keywords([method], prox, prox_steps)
    source, rows, steps, evidence = ["--steps=-"], [], None, None
    prox_rows = None if prox_steps is None else written_rows(prox_steps)
    if isinstance(method, str):
        source = ["--", method]
    elif is_list(N):
        raise ExactError("a list of N needs a named method; code or a matrix has one N")
    elif callable(method):
        if form is not None:
            raise ExactError("form belongs to a matrix, and this method is code")
        reading = read_loop(Loop(method, arrays, shape), cast("Number | None", N), L)
        (steps, second), evidence, N = reading.matrices, reading.evidence, None
        rows, prox_rows = written_rows(steps), None if second is None else written_rows(second)
    else:
        rows = written_rows(method)
        steps = steps_of_rows(rows, form)
        second = steps if prox else None if prox_rows is None else steps_of_rows(prox_rows, form)
    options = flags(N=N, digits=digits, form=form) + ["--prox"] * prox
    with ExitStack() as stack:
        if prox_rows is not None:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "prox-steps.txt"
            path.write_text(text_of_rows(prox_rows), encoding="utf-8")
            options.append(f"--prox-steps={path}")
        arguments, lines = [*command, "--format=json", *problem, *tuning, *options, *source], text_of_rows(rows)
        # A loop has no layout to mistake, so the warnings about its matrix are dropped.
        answers = grid_rows(arguments, lines, bool(evidence)) if is_grid else [json.loads(run(arguments, lines))]
    cases = []
    for answer in answers:
        if isinstance(method, str):
            point = flags(q=answer["q"], w=answer["w"]) if is_grid else problem
            steps, second = steps_of_name(method, [*flags(N=answer["N"]), *point, *tuning], prox, quiet=True)
        cases.append(case_of(answer, steps, second, evidence, bool(prox or prox_rows or second)))
        for message in [] if evidence else answer.get("warnings", []):
            warn(message)
    if evidence and steps:
        _warn_of_rounding(steps, min(case.upper for case in cases), _DIGITS if digits is None else estimate(digits))
    return list(zip(cases, answers))


def case_of(answer: Answer, steps: Matrix | None, prox_steps: Matrix | None, evidence: Evidence | None,
            proximal: bool) -> WorstCase:
    cells = [str(answer["N"]), answer["q"], *answer["w"], answer["measure"], answer["lower"], answer["upper"],
             answer.get("eta", ""), answer.get("excess", "")]
    note = answer.get("note", "")
    cells.append(note if note in ("", "failed") else "short")  # for one problem it is a sentence
    cells.append("prox-steps" if proximal else "steps")
    return WorstCase(
        answer["N"], fraction(answer["q"]), weights(answer["w"]), answer["measure"],
        Decimal(answer["lower"]), Decimal(answer["upper"]),
        optional(answer.get("eta")), optional(answer.get("excess")), optional(answer.get("risk")),
        steps, evidence, answer.get("note") or None, prox_steps, ",".join(cells))


def grid_rows(arguments: list[str], stdin: str, quiet: bool) -> list[Answer]:
    """Return the rows of a grid. Marked rows give the exit status 1, and here only a warning."""
    try:
        output = run(arguments, stdin, quiet)
    except ExactError as error:
        if error.status != 1 or not error.output.endswith(("]\n", "}\n")):
            raise
        warn(str(error))
        output = error.output
    answer: Answer | list[Answer] = json.loads(output)
    if isinstance(answer, list):
        return answer
    if "note" in answer:  # lists of one value each reach the program as one problem, whose note is a sentence
        answer["note"] = "short"
    return [answer]


def _warn_of_rounding(steps: Matrix, worst_case: Decimal, digits: float) -> None:
    """Warn if the rounding of a loop's constants can change the digits that were asked for.

    An ulp in a constant moves the result by about δ = 2⁻⁵²·(the largest cumulative step), in units
    of R. The worst case is a square, so it moves by a relative 2δ/√worst. Short decimals have no rounding.
    """
    if all(float(f"{h:.12g}") == h for row in steps for h in row):
        return
    delta = 2.0 ** -52 * max(abs(h) for column in zip(*steps) for h in accumulate(column))
    if 2 * delta * 10 ** digits > math.sqrt(worst_case):
        warn(f"the rounding of the loop's float constants can decide this result: it can change the square root "
             f"of the worst case by about {delta:.0e}. The bounds hold for `steps`, and the method as meant may differ")
