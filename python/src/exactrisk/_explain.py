"""Why a worst case is what it is: a short proof, and the function that attains it."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, Union

from ._function import Point, WorstFunction
from ._methods import AnyMethod, Rows
from ._numbers import Number, Numbers, flags, fraction, is_list, text, weightings
from ._optimum import Form
from ._oracle import Loop, Vector
from ._program import ExactError, warn
from ._shapes import Shape
from ._worst import Measure, OneWeighting, WorstCase, prove

Index = Union[int, Literal["*"]]

# A float run may miss the square root of the worst case by this share of it, and by _NOISE of the largest iterate.
_FIT, _NOISE = 1e-7, 1e-12


@dataclass(frozen=True)
class Explanation(WorstCase):
    """A worst case, with both halves of its proof as simple as the digits allow."""

    exact: Fraction | None = None  # the worst case, if simple fractions prove both ends with equality
    multipliers: dict[tuple[Index, Index], Fraction] = field(default_factory=dict, compare=False, repr=False)
    prox_multipliers: dict[tuple[Index, Index], Fraction] = field(default_factory=dict, compare=False, repr=False)
    squares: list[tuple[Fraction, list[Fraction]]] = field(default_factory=list, compare=False, repr=False)
    dimension: int | None = None  # of the function; None if only the chain of η* proves the lower end
    points: list[Point] = field(default_factory=list, compare=False, repr=False)
    prox_points: list[Point] = field(default_factory=list, compare=False, repr=False)
    function: WorstFunction | None = field(default=None, compare=False, repr=False)
    x0: Vector = field(default=None, compare=False, repr=False)
    attained: float | None = field(default=None, compare=False)  # Measure/Start of your code on the function


def explain(
    method: AnyMethod, N: Number | None = None, q: Number | None = None, w: OneWeighting | None = None, *,
    kappa: Number | None = None, mu: Number | None = None, L: Number | None = None,
    R: Number | None = None, Rx: Number | None = None, Rf: Number | None = None, Rg: Number | None = None,
    measure: Measure | None = None, digits: int | None = None,
    step: Numbers | None = None, momentum: Number | None = None, form: Form | None = None,
    out: str | os.PathLike[str] | None = None, plot: str | os.PathLike[str] | None = None, force: bool = False,
    arrays: bool = True, jobs: int | None = None, shape: Shape | None = None,
    prox: bool = False, prox_steps: Rows | None = None, size: str | None = None, font_size: Number | None = None,
) -> Explanation:
    """Prove one worst case as `worst` does, with few multipliers and a worst function in few dimensions.

    `method(why.function, why.x0)` attains the lower end. Code is run so at once, with a warning if it falls short.
    `plot` names an svg, png or pdf file for a picture of the function, with a `size` such as "3.1x2.4in" and a
    `font_size` in points.
    """
    ws, several = weightings(w)
    if several or any(map(is_list, (N, q, kappa, mu))):
        raise ExactError("explain takes one problem; worst takes a list of them")
    files = {name: os.path.abspath(path) for name, path in (("out", out), ("plot", plot)) if path is not None}
    problem = flags(q=q, kappa=kappa, mu=mu, L=L, R=R, Rx=Rx, Rf=Rf, Rg=Rg) + [f"--w={one}" for one in ws]
    command = ["explain", *flags(measure=measure, jobs=jobs, size=size, **{"font-size": font_size}, **files)]
    (case, answer), = prove(
        command + ["--force"] * force, problem, False, method, N, L,
        digits, flags(step=step, momentum=momentum), form, arrays, shape, prox, prox_steps)
    for note in answer.get("notes", []):
        warn(note)

    def numbers(written: list[str]) -> list[Fraction]:
        return [fraction(t) for t in written]

    points = [Point(numbers(at["x"]), numbers(at["g"]), fraction(at["f"])) for at in answer.get("points", [])]
    of_h = [Point(numbers(at["y"]), numbers(at["s"]), fraction(at["h"])) for at in answer.get("prox_points", [])]
    function = x0 = attained = None
    if points:
        loop = Loop(method if callable(method) else lambda _, x: x, arrays, shape)
        if loop.size(len(points[0].x)) < len(points[0].x):
            warn(f"the worst function has {len(points[0].x)} variables, too many for the shape, so the code is not run")
            loop, method = Loop(loop.method, arrays, None), ""
        function = WorstFunction(points, of_h, case.q, fraction(text(1 if L is None else L)), loop)
        x0 = function.start()
        if callable(method):
            attained = _attained(function, case, max(abs(t) for at in points for t in at.x))
    return Explanation(
        **vars(case), exact=fraction(answer["exact"]) if "exact" in answer else None,
        multipliers={(m["i"], m["j"]): fraction(m["lambda"]) for m in answer["multipliers"]},
        prox_multipliers={(m["i"], m["j"]): fraction(m["lambda"]) for m in answer.get("prox_multipliers", [])},
        squares=[(fraction(square["weight"]), numbers(square["vector"])) for square in answer["squares"]],
        dimension=answer.get("dimension"), points=points, prox_points=of_h, function=function, x0=x0, attained=attained)


def _attained(function: WorstFunction, case: WorstCase, largest: Fraction) -> float | None:
    """Run the code on its worst function. Above the upper end, it cannot have the steps that were read."""
    if not 1e-150 < math.sqrt(case.upper) < 1e150 or largest > 1e150:
        warn("the run on the worst function leaves the range of floats, so the code is not run")
        return None
    ratio, ends = function.ratio(case.w, case.measure), f"the worst case of its steps is {case.lower} to {case.upper}"
    if math.sqrt(ratio) > 1.01 * math.sqrt(case.upper) + _NOISE * float(largest):
        raise ExactError(f"the code does not take the steps that were read: on their worst function it has {ratio!r}, "
                         f"and {ends}")
    if not (1 - _FIT) * math.sqrt(case.lower) <= math.sqrt(ratio) <= (1 + _FIT) * math.sqrt(case.upper):
        warn(f"on the worst function the code has {ratio!r}, and {ends}. It may stop early there, or rounding may "
             "decide its result, or it has a rule that no trial has set off")
    return ratio
