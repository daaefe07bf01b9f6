"""Running a loop on traced numbers, with each of its comparisons forced each way."""

from __future__ import annotations

import dis
import itertools
import os
import random
import sys
from collections.abc import Container, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from types import CodeType, FrameType

from ._forms import MAX_N, MAX_PROX_N, MOST_CALLS, X0, Form, Point, Run, adaptive, proximal
from ._oracle import Loop, NoResult, Play, Scalar, Stop
from ._program import ExactError
from ._traced import Traced

_DIM = 2  # the least that shows a step which mixes coordinates or treats them unequally
_MOST_PATHS = 64  # combinations of outcomes
_MOST_TESTS = 20_000  # between two calls; a forced `while` may never end
_WINDOW_WORK = 1600  # a test is flipped at this many moments, divided by the calls of a run
_LEAST_WINDOWS = 3
_MOST_ENTRIES = 20_000  # in all the queries of a run, each of which is a Python object. Only a shape reaches it
_PACKAGE = os.path.dirname(__file__)

_Key = frozenset[tuple[int, Decimal]]  # a form, in a dict


class Untraceable(Exception):
    """Tracing cannot follow the loop, for the reason given."""


@dataclass(frozen=True)
class _Test:
    """A comparison in the user's code. One in a helper is a different test for each line that calls the helper."""

    operator: str
    places: frozenset[tuple[CodeType, int]]
    line: str = field(compare=False)


def _is_users(frame: FrameType) -> bool:
    name = frame.f_globals.get("__name__", "")
    return os.path.dirname(frame.f_code.co_filename) != _PACKAGE and name.partition(".")[0] != "numpy"


def _user_frames() -> Iterator[FrameType]:
    """Yield the frames of the user's method, innermost first."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code is not Play.result.__code__:
        if _is_users(frame):
            yield frame
        frame = frame.f_back


def users_line() -> str:
    return next((f"{frame.f_code.co_filename}:{frame.f_lineno}" for frame in _user_frames()), "its end")


def _place(frame: FrameType) -> tuple[CodeType, int]:
    """Return the offset of a comparison, but the line of a call, whose offset moves as Python optimizes."""
    is_comparison = frame.f_code.co_code[frame.f_lasti] == dis.opmap["COMPARE_OP"]
    return frame.f_code, frame.f_lasti if is_comparison else -frame.f_lineno


def is_deliberate(error: BaseException, files: Container[str] | None = None) -> bool:
    """Tell a loop that gives up, as with the error "diverged", from an operation that has failed.

    Given `files`, an error must come from one of them. One from elsewhere may be a library's refusal of objects.
    """
    if isinstance(error, (NoResult, SystemExit)):
        return True
    last = error.__traceback__
    while last is not None and last.tb_next is not None:
        last = last.tb_next
    if last is None or not _is_users(last.tb_frame) or isinstance(error, TypeError):
        return False
    code = last.tb_frame.f_code
    is_raised = isinstance(error, Warning) or code.co_code[last.tb_lasti] == dis.opmap["RAISE_VARARGS"]
    return is_raised and (files is None or code.co_filename in files)


class _Path:
    """One run, in which every test has a set outcome. A test that is not among `outcomes` is false.

    A moment is the number of calls made so far. `flipped` has the other outcome during `window`.
    The oracle has one answer for two points that are `alike`.
    """

    def __init__(self, loop: Loop, outcomes: dict[_Test, bool], flipped: _Test | None = None,
                 window: Container[int] = (), alike: dict[Hashable, list[_Key]] | None = None) -> None:
        self.outcomes, self.flipped, self.window = dict(outcomes), flipped, window
        self.escape: str | None = None
        self.moments: dict[_Test, set[int]] = {}
        self.error: BaseException | None = None  # that the loop has raised deliberately
        self.equal: dict[Hashable, list[_Key]] = {}  # the forms that a test has found equal to each
        self._alike = alike or {}
        self._compared: dict[frozenset[_Key], bool] = {}
        self._keys: dict[int, tuple[Form, _Key]] = {}  # by id; the form is kept so that its id is not reused
        self._queries: list[Point] = []
        self._order: list[int] = []
        self._prox_lines: dict[int, str] = {}
        self._numbers: dict[Hashable, int] = {}
        self._answers: list[tuple[Traced, list[Traced]]] = []
        self._random, self._tests, self._spins = random.Random(0), 0, False
        self._size = loop.size(_DIM)
        self._afford(1)
        # With the value 0, a copy of x₀ in floats is the form 0, and the gradients are still followed.
        x0 = [Traced(self, 0.0, {X0: Decimal(1)}, axis) for axis in range(self._size)]
        self._play = Play(loop, x0, _coordinate, _point, self._answer, lambda v, size: self._answer(v, size)[1])
        result = None
        try:
            result = self._play.result()
        except (Exception, SystemExit) as error:
            if not is_deliberate(error, {code.co_filename for test in self.moments for code, _ in test.places}):
                raise Untraceable(f"on traced numbers {_failure(error)}") from error
            self.error = error
        self._afford(self.calls)
        if self._spins:
            raise Untraceable(f"the test at {list(self.moments)[-1].line} can repeat without end")
        self.run = None if result is None else Run(self._queries, result, self._order, prox_lines=self._prox_lines)

    @property
    def calls(self) -> int:
        return self._play.calls

    def _afford(self, calls: int) -> None:
        if calls * self._size > _MOST_ENTRIES:
            raise Untraceable(f"its queries have more than {_MOST_ENTRIES:,} entries in all")

    def line(self) -> str:
        return users_line()

    def decide(self, operator: str, depth: int | None = None) -> bool:
        test = _Test(operator, frozenset(map(_place, itertools.islice(_user_frames(), depth))), self.line())
        self.moments.setdefault(test, set()).add(self.calls)
        self._tests += 1
        if self._tests > _MOST_TESTS:
            self._spins = True
            raise Stop
        return self.outcomes.setdefault(test, False) != (test == self.flipped and self.calls in self.window)

    def decide_equal(self, a: Form, b: Form) -> bool:
        """The first test of a pair decides, so that a dict finds again what it has found once.

        A cache is one test, however many lines use it.
        """
        one, other = self._key(a), self._key(b)
        pair = frozenset((one, other))
        if pair not in self._compared:
            self._compared[pair] = self.decide("eq", depth=1)
            if self._compared[pair]:
                self.equal.setdefault(one, []).append(other)
                self.equal.setdefault(other, []).append(one)
        return self._compared[pair]

    def _key(self, form: Form) -> _Key:
        if id(form) not in self._keys:
            self._keys[id(form)] = form, frozenset(form.items())
        return self._keys[id(form)][1]

    def _answer(self, point: Point, size: float = 0.0) -> tuple[Traced, list[Traced]]:
        """Answer a query, or with a size a proximal step."""
        self._tests = 0
        is_full = not isinstance(point, str) and len(point) > MAX_N + 1
        if is_full or self.calls > min(MOST_CALLS, _MOST_ENTRIES // self._size):
            raise Stop
        own: Hashable = self.calls if isinstance(point, str) else frozenset(point.items())
        keys = [(key, size) for key in [own, *self._alike.get(own, [])]]
        key = next((key for key in keys if key in self._numbers), keys[0])
        i = self._numbers.setdefault(key, len(self._numbers))
        if i == len(self._queries):
            form = {i: Decimal(1)}
            self._queries.append(proximal(point, i, size))
            if size:
                self._prox_lines[i] = self.line()
            self._answers.append((Traced(self, 1 / (i + 1), None),
                                  [Traced(self, self._random.gauss(0, 1), form, axis) for axis in range(self._size)]))
        self._order[self.calls - 1:] = [i]
        return self._answers[i]


def _coordinate(entry: Scalar) -> Traced | float:
    return entry if isinstance(entry, Traced) else float(entry)


def _point(entries: list[Traced | float]) -> Point:
    forms: list[Form] = []
    for axis, entry in enumerate(entries):
        if not isinstance(entry, Traced):
            if entry != 0:
                return "it has a start or a point of its own, which is not made from x0 and the gradients"
            forms.append({})
        elif entry.form is None:
            return (f"a point is not x0 plus constant multiples of the gradients, "
                    f"because of the arithmetic at {entry.origin or 'a value of f'}")
        elif entry.form and entry.axis != axis:
            return "it moves a number from one coordinate to another"
        else:
            forms.append(entry.form)
    return forms[0] if forms.count(forms[0]) == len(forms) else "its steps differ from one coordinate to another"


def _failure(error: BaseException) -> str:
    line, trace = "", error.__traceback__
    while trace is not None:
        if _is_users(trace.tb_frame):
            line = f" at {trace.tb_frame.f_code.co_filename}:{trace.tb_lineno}"
        trace = trace.tb_next
    return "it returns None" if isinstance(error, NoResult) else f"it raises {type(error).__name__}{line}"


@dataclass
class _Tree:
    """The branches of a loop."""

    loop: Loop
    obstacle: str | None = None  # why the paths may not show all that the loop can do

    def paths(self, given: dict[_Test, bool], flipped: _Test | None = None, window: Container[int] = ()) -> list[_Path]:
        """Run every combination of outcomes for the tests that are not given. One test can lead to another."""
        paths: list[_Path] = []
        waiting = [given]
        while waiting and len(paths) < _MOST_PATHS:
            given = waiting.pop(0)
            paths.append(_Path(self.loop, given, flipped, window))
            met = list(paths[-1].outcomes.items())
            waiting += [{**dict(met[:j]), met[j][0]: True} for j in range(len(given), len(met))]
            if paths[-1].escape:
                self.obstacle = self.obstacle or f"it turns a traced number into a float at {paths[-1].escape}"
        if waiting:
            self.obstacle = f"its tests have more than {_MOST_PATHS} combinations of outcomes"
        return paths

    def flipped_paths(self, main: _Path) -> Iterator[_Path]:
        """Flip each test of the main path at one moment, from that moment on, and at every other moment.

        A short run has every moment.
        """
        work = min(_WINDOW_WORK, 2 * _MOST_ENTRIES // self.loop.size(_DIM))
        for test, moments in main.moments.items():
            every, count = sorted(moments), max(_LEAST_WINDOWS, work // max(main.calls, 1))
            for moment in sorted({every[(len(every) - 1) * j // (count - 1)] for j in range(count)}):
                yield from self.paths(main.outcomes, test, range(moment, moment + 1))
                if every[0] < moment < every[-1]:
                    yield from self.paths(main.outcomes, test, range(moment, MOST_CALLS))
            if len(every) > 2:
                yield from self.paths(main.outcomes, test, set(every[::2]))


@dataclass(frozen=True)
class Trace:
    """What tracing has found."""

    run: Run | None  # the longest, unless there is an obstacle
    stops: list[str]  # the lines of the tests that can end the loop early
    obstacle: str | None = None  # why the loop must be sampled
    endings: list[Point] = field(default_factory=list)  # what it returns if one of those stops it after the last call
    least_calls: int = 0  # of a run that none stops. A cache, or a test before a value for a log, saves calls


def too_long(proviso: str = "") -> ExactError:
    return ExactError(f"the method makes more than {MAX_N} oracle calls{proviso}, or {MAX_PROX_N} proximal "
                      "steps, and that is the limit of worst. Give it a fixed number of steps, or use "
                      "exactrisk.challenge")


def _stops_early(run: Run, main: Run, is_known: bool) -> bool:
    """Report that a run is the start of the main one, and has not gone on only to return an earlier point.

    A stop just after the last call makes as many calls as the main run. It is taken for one if its test
    `is_known` to stop the loop at other moments, or if it only omits the step from its last query.
    """
    if run.N > main.N or run.points[:-1] != main.points[:run.N] or run.dead_ends > main.dead_ends + 1:
        return False
    omits_a_step = run.N == main.N - 1 and run.result in run.queries and run.dead_ends <= main.dead_ends
    return is_known or omits_a_step or run.N < main.N and run.calls < main.calls


def _culprits(path: _Path, main: _Path) -> list[_Test]:
    """Return the tests that took a path away from the main one."""
    tests = [test for test, outcome in path.outcomes.items() if main.outcomes.get(test, False) != outcome]
    return [test for test in dict.fromkeys([path.flipped, *tests]) if test]


def _lines(tests: Iterable[_Test]) -> list[str]:
    return list(dict.fromkeys(test.line for test in tests))


def _length(path: _Path) -> tuple[bool, int, int]:
    """The main path is the one that goes furthest."""
    return path.error is None, path.calls, path.run.N if path.run and not path.run.flaw else -1


def trace(loop: Loop) -> Trace:
    """Follow a loop down its branches, and refuse it if one of them changes the steps."""
    try:
        return _judge(_Tree(loop))
    except Untraceable as obstacle:
        return Trace(None, [], str(obstacle))


def _judge(tree: _Tree) -> Trace:
    paths = tree.paths({})
    main = max(paths, key=_length)
    if tree.obstacle and (main.run is None or main.run.flaw):
        raise Untraceable(tree.obstacle)
    if main.error is not None:
        raise Untraceable(f"on traced numbers {_failure(main.error)}")
    if main.run is None:
        lines = " and ".join(_lines(main.moments))
        raise too_long(lines and f" for some outcomes of the test at {lines}")
    if main.run.flaw:
        raise adaptive(main.run.flaw, may_be_prox=True)

    stops: list[_Test] = []
    endings: list[Point] = []
    least_calls = main.calls
    paths.sort(key=lambda path: len(_culprits(path, main)))  # so that no more tests are blamed than it takes
    for path in itertools.chain(paths, tree.flipped_paths(main)):
        # A cache takes the steps of the main path, on a function that has one answer for the points it finds equal.
        twin = _Path(tree.loop, main.outcomes, alike=path.equal).run if path.equal else None
        models = [main.run, twin] if twin else [main.run]
        if path.run is not None and any(path.run.points == model.points for model in models):
            least_calls = min(least_calls, path.calls)
            continue
        lines = " and ".join(_lines(culprits := _culprits(path, main)))
        is_known = not set(culprits).isdisjoint(stops)
        if path.error is None and not any(path.run and _stops_early(path.run, model, is_known) for model in models):
            if (longest := max(paths, key=lambda path: path.calls)).error and longest.calls > main.calls:
                raise ExactError(f"the method has no result when it takes all its {longest.calls} oracle calls: "
                                 f"{_failure(longest.error)}. Let it return its last point")
            raise adaptive(f"the test at {lines} changes its steps", may_be_prox=True)
        if not is_known:
            stops += culprits
        if path.run is not None and len(path.run.queries) > max(main.run.counted, default=0):
            endings.append(path.run.points[-1])
    return Trace(None if tree.obstacle else main.run, _lines(stops), tree.obstacle, endings, least_calls)
