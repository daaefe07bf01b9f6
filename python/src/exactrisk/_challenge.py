"""A user's method against the resisting oracle."""

from __future__ import annotations

import decimal
import json
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypedDict, Union

from ._numbers import Number, Weights, flags, fraction
from ._optimum import FLOAT_DIGITS
from ._oracle import Loop, Method, Play, Scalar, Stop
from ._program import ExactError, failure, start, warn
from ._shapes import Shape

_FREE_REPEATS = 10  # for each of the N calls. Later ones count, so that a method stuck at one point ends
_GUARD_DIGITS = 10  # by which a method's Decimal arithmetic is finer than the answers
_SUMMED = "the result is not zero beyond 2N + 2 entries, so the ratio is right only to a unit of its last digit"

_Coordinate = Union[float, str]  # as JSON holds it
_Point = list[_Coordinate]


@dataclass(frozen=True)
class Outcome:
    """What a method achieved against the resisting oracle."""

    ratio: Decimal  # (f(result) − f*)/((L/2)·R²), proved; never below eta
    eta: Decimal
    calls: int
    cut_short: bool  # the method asked for call N + 1, and that query became its result
    note: str | None  # says why the last digit may not be the nearest, or that floats cannot show η*


class _Reply(TypedDict, total=False):
    N: int
    dim: int
    mu: str
    q: str
    R2: str
    answer_digits: int
    f: _Coordinate
    g: _Point
    ratio: str
    eta: str
    calls: int
    note: str
    error: str


class _Game:
    """The client's side of the protocol exact-oracle/1.

    A shape may have more entries than the program's function has variables. In the rest, the function is
    (μ/2)‖x‖², which keeps it in the class and changes neither f* nor R. With fewer entries, the other variables
    stay at zero, which serves for as long as no gradient points into them.
    """

    def __init__(self, process: subprocess.Popen[str]) -> None:
        self.process = process
        self.greeting = self.exchange("")
        self.dim = self.greeting["dim"]
        self.in_decimals = "answer_digits" in self.greeting
        self.context = decimal.Context(self.greeting.get("answer_digits", FLOAT_DIGITS) + _GUARD_DIGITS)
        self.calls = self.repeats = 0
        self.replies: dict[tuple[_Coordinate, ...], _Reply] = {}
        self.last_query: _Point | None = None  # of call N + 1

    def exchange(self, line: str) -> _Reply:
        process = self.process
        assert process.stdin and process.stdout and process.stderr
        with suppress(OSError):  # if the program has ended, the read below finds out why
            process.stdin.write(line)
            process.stdin.flush()
        written = process.stdout.readline()
        if not written.endswith("\n"):
            stderr = process.stderr.read()
            raise failure(process.wait(), written, stderr)
        reply: _Reply = json.loads(written)
        if "error" in reply:
            raise ExactError(reply["error"])
        return reply

    def send(self, name: str, point: _Point) -> _Reply:
        return self.exchange(json.dumps({name: point[:self.dim] + [0] * (self.dim - len(point))}) + "\n")

    def numbers(self, written: _Point) -> list[Scalar]:
        if self.in_decimals:
            return [Decimal(entry) for entry in written]
        return [float(entry) for entry in written]

    def answer(self, point: _Point) -> tuple[Scalar, list[Scalar]]:
        N, key = self.greeting["N"], tuple(point)
        if key in self.replies and self.repeats < _FREE_REPEATS * N and not self.last_query:
            self.repeats += 1
        elif self.calls == N:
            self.last_query = self.last_query or point
            raise Stop
        else:
            self.replies[key] = self.send("x", point)
            self.calls += 1
        reply = self.replies[key]
        value, *gradient = self.numbers([reply["f"], *reply["g"]])
        if any(gradient[len(point):]):
            raise ExactError(f"the shape has {len(point)} entries, and the oracle needs more to resist {N} calls; "
                             f"{self.dim} are always enough")
        if rest := self.rest(point):
            mu = self.numbers([str(self.parameter("mu"))])[0]
            return value + mu * sum(t * t for t in rest) / 2, gradient + [mu * t for t in rest]
        return value, gradient[:len(point)]

    def parameter(self, name: Literal["mu", "q", "R2"]) -> Decimal:
        exact = fraction(self.greeting[name])
        return self.context.divide(exact.numerator, exact.denominator)

    def rest(self, point: _Point) -> list[Scalar]:
        rest = self.numbers(point[self.dim:])
        if not all(Decimal(t).is_finite() for t in rest):
            raise ExactError("a point is not finite")
        return rest

    def ratio(self, written: str, result: _Point) -> Decimal:
        """Add the rest of the result to the program's ratio."""
        ratio, rest = Decimal(written), self.rest(result)
        if not any(rest):
            return ratio
        with decimal.localcontext(self.context) as context:
            more = self.parameter("q") * sum(Decimal(t) ** 2 for t in rest) / self.parameter("R2")
            context.prec = len(ratio.as_tuple().digits)
            return ratio + more

    def coordinate(self, entry: Scalar) -> _Coordinate:
        return str(entry) if self.in_decimals else float(entry)

    def play(self, loop: Loop) -> Outcome:
        x0, result = self.numbers([0] * loop.size(self.dim)), None
        with decimal.localcontext() as context:
            if self.in_decimals:
                context.prec = max(context.prec, self.context.prec)
            try:
                with loop.explaining(len(x0)):
                    result = Play[_Coordinate, _Point](loop, x0, self.coordinate, list, self.answer).result()
            except ExactError:
                if not self.last_query:  # what a method returns after call N + 1 does not matter
                    raise
        result = self.last_query or result or []
        reply = self.send("result", result)
        notes = [reply.get("note", ""), _SUMMED * any(self.rest(result))]
        return Outcome(self.ratio(reply["ratio"], result), Decimal(reply["eta"]), reply["calls"],
                       self.last_query is not None, "; ".join(filter(None, notes)) or None)


def challenge(
    method: Method, N: Number, q: Number | None = None, w: Weights | None = None, *,
    kappa: Number | None = None, mu: Number | None = None, L: Number | None = None,
    R: Number | None = None, Rx: Number | None = None, Rf: Number | None = None, Rg: Number | None = None,
    digits: int | None = None, arrays: bool = True, shape: Shape | None = None,
) -> Outcome:
    """Run `method(oracle, x0)` once against the resisting oracle, and prove its ratio.

    The method may be adaptive, and may make fewer than N calls. Call N + 1 ends it, with
    that query as its result. A value at a new point is a call. Asking again at an earlier point
    is free, up to 10·N times. h is 0, so `oracle.prox` returns its argument, and is free too.

    It gets NumPy arrays if NumPy is installed and `arrays` is true, and lists otherwise.
    They hold floats. Given `digits`, they hold Decimals, and the method runs in a decimal
    context that is precise enough to show η* to that many digits. x0 has 2N + 2
    entries, or the given `shape`. That needs N entries if the method moves only along its gradients.
    """
    loop = Loop(method, arrays, shape)
    problem = flags(N=N, q=q, w=w, kappa=kappa, mu=mu, L=L, R=R, Rx=Rx, Rf=Rf, Rg=Rg, digits=digits)
    with start(["oracle", *problem]) as process:
        game = _Game(process)
        if "note" in game.greeting:
            warn(game.greeting["note"])
        return game.play(loop)
