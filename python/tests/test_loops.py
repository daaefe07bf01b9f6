"""What is read off a loop: traced, sampled, or refused."""

import copy
import itertools
import math
import random
import statistics
import sys
from fractions import Fraction

import numpy as np
import pytest

import exactrisk
from exactrisk import ExactError, ExactWarning
from loops import CHECKS, repeat, restarted
from methods import adaptive, fixed_steps, ogm
from reading import line, on_floats, read


@pytest.mark.parametrize("name", CHECKS)
def test_reference_loops(name: str) -> None:
    CHECKS[name]()


def cached(oracle, x):
    seen = {}
    for _ in range(5):
        for _ in range(2):
            if tuple(x) not in seen:
                seen[tuple(x)] = oracle.grad(x)
        x = x - seen[tuple(x)]
    return x


def verbose(oracle, x):
    best = math.inf
    for _ in range(5):
        g = oracle.grad(x)
        best = min(best, oracle.f(x - 2 * g), np.log10(np.abs(g).max()))
        print(f"{best:.3e}", x, round(oracle.f(np.ones(len(x))), 2))
        x = x - (g if np.linalg.norm(g) < math.inf else 0)
    return x


PLAIN = {
    "cached": cached,
    "verbose": verbose,
    "a column": repeat(lambda o, x: x - o(x)[1], start=lambda x: x[:, None]),
    "a column that it makes itself": repeat(lambda o, x: x - o(x)[1][:, None], start=lambda x: x[:, None]),
    "the gradient of a column": repeat(lambda o, x: x - o.grad(x), start=lambda x: x[:, None]),
    "constants of all kinds": repeat(lambda o, x: (x - 0) * np.float64(1) + (0 - o.grad(x)) * Fraction(3) / np.int8(3)),
    "a sum of zeros": repeat(lambda o, x: sum([np.zeros_like(x), x, -o.grad(x), 0 * x])),
    "a copy of the oracle": repeat(lambda o, x: x - copy.deepcopy(o)(x)[1] if o.__name__ else x),
    "the pair in an array": repeat(lambda o, x: x - np.array(o(x), dtype=object)[1]),
}


@pytest.mark.parametrize("name", PLAIN)
def test_gradient_descent_as_people_write_it(name: str) -> None:
    assert read(PLAIN[name]) == (np.eye(5).tolist(), "traced", "")
    steps, evidence, heard = read(on_floats(PLAIN[name]))
    assert (steps, evidence) == (np.eye(5).tolist(), "sampled") and f"TypeError at {line(on_floats, 3)}" in heard


@pytest.mark.parametrize("name", [name for name in PLAIN if name not in ("verbose", "constants of all kinds")])
def test_the_same_in_a_challenge(name: str) -> None:
    outcome = exactrisk.challenge(PLAIN[name], 5, 0.1)
    assert outcome == exactrisk.challenge(repeat(lambda o, x: x - o(x)[1]), 5, 0.1) and outcome.calls == 5


@pytest.mark.parametrize("arrays", [False, True])
def test_a_matrix_comes_back_to_the_last_bit(arrays: bool) -> None:
    h = exactrisk.steps(30, 0.1)
    assert read(fixed_steps(h), arrays=arrays) == (h, "traced", "")


def test_the_longest_loop() -> None:
    assert exactrisk.difference(ogm(400), "ogm") is None
    for method in (ogm(401), on_floats(ogm(401)), repeat(lambda o, x: o(x) and x, 10 ** 9)):
        with pytest.raises(ExactError, match="more than 400 oracle calls"):
            read(method)


def momentum(stop, n=8):
    def method(oracle, x):
        ahead, state = x, {}
        for _ in range(n):
            f, g = oracle(ahead)
            if stop(f, g, state):
                break
            x, ahead = ahead - g, ahead - g + 0.5 * (ahead - g - x)
        return x
    return method


def patience(f, g, state):
    state["bad"], state["f"] = state.get("bad", 0) + 1 if f > state.get("f", math.inf) else 0, f
    return state["bad"] > 2


def diverged(f, g, state):
    if f > 1e9:
        raise RuntimeError("diverged")


@pytest.mark.parametrize("stop, offset", [
    (lambda f, g, state: g @ g < 1e-12, 0), (lambda f, g, state: np.all(np.abs(g) <= 1e-6), 0),
    (lambda f, g, state: not np.sum(g ** 2) ** 0.5 > 1e-3 or f < 1e-9, 0), (patience, 1), (diverged, 1),
    (lambda f, g, state: f > 1e9 and sys.exit("diverged"), 0),
])
def test_a_stopping_rule_is_named(stop, offset: int) -> None:
    plain = read(momentum(lambda *_: False))[0]
    steps, evidence, heard = read(momentum(stop))
    assert (steps, evidence) == (plain, "traced") and f"{line(stop, offset)} can stop the loop early" in heard
    steps, evidence, heard = read(on_floats(momentum(stop)))
    assert (steps, evidence) == (plain, "sampled") and "can stop the loop early" in heard


def test_a_rule_that_stops_the_run_on_floats_too() -> None:
    assert read(momentum(lambda f, g, state: f < 200))[:2] == (read(momentum(lambda *_: False))[0], "traced")


def gives_up(oracle, x):
    for _ in range(5):
        if oracle.f(x) > 1e9:
            return None
        x = x - oracle.grad(x)
    return x


def checks_the_descent(oracle, x):
    for _ in range(5):
        f, g = oracle(x)
        assert oracle.f(x - g) <= f - g @ g / 2 + 1e-9
        x = x - g
    return x


def steps_back(oracle, x):
    before = None
    for _ in range(5):
        if before is not None and oracle.f(x) > oracle.f(before):
            return before
        before, x = x, x - oracle.grad(x)
    return x


def stops_at_another_point(oracle, x):
    for _ in range(5):
        g = oracle.grad(x)
        if g @ g < 1e-12:
            return x - g / 2
        x = x - g
    return x


@pytest.mark.parametrize("method, offset", [
    (gives_up, 2), (checks_the_descent, 3), (steps_back, 3), (stops_at_another_point, 3),
])
def test_other_ways_to_stop(method: exactrisk.Method, offset: int) -> None:
    steps, evidence, heard = read(method)
    assert (steps, evidence) == (np.eye(5).tolist(), "traced") and f"{line(method, offset)} can stop" in heard


def test_the_values_of_a_sample_do_not_look_converged() -> None:
    def method(oracle, x):
        last = math.inf
        for _ in range(120):
            f, g = oracle(x)
            if abs(last - f) < 1e-4:
                break
            x, last = x - g, f
        return x

    assert read(on_floats(method))[:2] == (np.eye(120).tolist(), "sampled")


def best_so_far(oracle, x):
    best, least = x, math.inf
    for _ in range(6):
        x = x - oracle.grad(x)
        if oracle.f(x) < least:
            best, least = x, oracle.f(x)
    return best


def backtracking(oracle, x):
    for _ in range(4):
        (f, g), t = oracle(x), 1
        while oracle.f(x - t * g) > f - t * (g @ g) / 2 and t > 1e-3:
            t /= 2
        x = x - t * g
    return x


def halves_and_skips(oracle, x):
    g, t = oracle.grad(x), 1
    for _ in range(5):
        if oracle.f(x - t * g) >= oracle.f(x):
            t /= 2
        else:
            x = x - t * g
            g = oracle.grad(x)
    return x


def on_a_change_of_sign(oracle, x):
    t, before = 1, None
    for _ in range(5):
        g = oracle.grad(x)
        now = g[0] > 0
        t, before = t / 2 if before not in (None, now) else t, now
        x = x - t * g
    return x


def behind_a_stop(oracle, x):
    for k in range(9):
        f, g = oracle(x)
        if g @ g < 1e-9:
            if k != 6 or not f > 1:
                break
            g = 2 * g
        x = x - g
    return x


def on_equal_gradients(oracle, x):
    last = 0 * x
    for _ in range(4):
        g = oracle.grad(x)
        x, last = x - (2 if np.array_equal(g, last) else 1) * g, g
    return x


def two_on_a_line(oracle, x):
    f, g = oracle(x)
    return x - (2 if f > 1 and not g @ g > 1 else 1) * g


def projected(oracle, x):
    return np.maximum(x - oracle.grad(x), 0)


def stop_and_restart(oracle, x):
    def small(t):
        return t < 1e-9
    for _ in range(5):
        f, g = oracle(x)
        if small(g @ g):
            break
        x = x - (2 if small(f) else 1) * g
    return x


def better_of_two(oracle, x):
    for _ in range(5):
        before, x = x, x - 1.9 * oracle.grad(x)
    return x if oracle.f(x) < oracle.f(before) else before


def counts_oscillations(oracle, x):
    last, turned, count = 0 * x, False, 0
    for _ in range(12):
        g = oracle.grad(x)
        turns = g @ last < 0
        last, turned, count = g, turns, count + (turns and not turned)
        x = x - g / 2 ** (count // 3)
    return x


@pytest.mark.parametrize("method, offset", [
    (better_of_two, 3), (counts_oscillations, 4),
    (best_so_far, 4), (backtracking, 3), (halves_and_skips, 3), (on_a_change_of_sign, 4), (behind_a_stop, 4),
    (on_equal_gradients, 4), (two_on_a_line, 2), (projected, 1), (stop_and_restart, 2), (restarted(400, 0.1), 5),
])
def test_a_branch_that_changes_the_steps_is_named(method: exactrisk.Method, offset: int) -> None:
    with pytest.raises(ExactError, match="not fixed-step.* changes its steps") as raised:
        read(method)
    assert line(method, offset) in str(raised.value)


@pytest.mark.parametrize("method", [
    *(restarted(n, beta) for n in (3, 10, 30, 100) for beta in (0.01, 0.1, 0.3, 0.9)),
    *(adaptive(5, rule) for rule in ("restart on a rise", "clip", "Polyak", "sign", "shrink", "nudge", "explode")),
    best_so_far, backtracking, halves_and_skips, on_a_change_of_sign, on_equal_gradients, projected,
])
def test_sampling_catches_the_usual_rules(method: exactrisk.Method) -> None:
    with pytest.raises(ExactError, match="not fixed-step"):
        read(on_floats(method))


def test_a_float_for_a_log_does_not_hide_a_branch() -> None:
    with pytest.raises(ExactError, match=line(two_on_a_line, 2)):
        read(lambda oracle, x: two_on_a_line(oracle, np.array(x, dtype=float)))
    method = repeat(lambda o, x: x - o.grad(x), start=lambda x: np.asarray(x, dtype=float))
    steps, evidence, heard = read(method)
    assert (steps, evidence) == (np.eye(5).tolist(), "sampled") and f"into a float at {__file__}" in heard


def test_an_operation_that_fails_on_objects_does_not_hide_a_branch() -> None:
    def library(oracle, x):
        for _ in range(5):
            f, g = oracle(x)
            if f > 1e3:  # statistics takes only floats, and says so with an error of its own
                g = g / statistics.geometric_mean([f] if isinstance(f, float) else [])
            x = x - g
        return x

    def caught(oracle, x):
        for _ in range(5):
            g = oracle.grad(x)
            x = x - g
            try:
                trial = x - np.linalg.solve(np.eye(len(x)), g)
                x = trial if np.linalg.norm(oracle.grad(trial)) < np.linalg.norm(g) / 2 else x
            except Exception:
                pass
        return x

    for method in (library, caught):
        with pytest.raises(ExactError, match="not fixed-step"):
            read(method)


def test_tests_that_cannot_all_be_forced() -> None:
    def spins(oracle, x):
        f, g = oracle(x)
        while f > 10:
            f /= 10
        return x - g

    def many(oracle, x):
        f, g = oracle(x)
        print(f > 1, f > 2, f > 3, f > 4, f > 5, f > 6, f > 7)
        return x - g

    assert f"{line(spins, 2)} can repeat without end" in read(spins)[2]
    assert read(many)[1] == "sampled" and "more than 64 combinations" in read(many)[2]


def until_converged(oracle, x):
    while np.linalg.norm(g := oracle.grad(x)) > 1e-6:
        x = x - g
    return x


def must_converge(oracle, x):
    for _ in range(5):
        if np.linalg.norm(g := oracle.grad(x)) < 1e-6:
            return x
        x = x - g
    raise RuntimeError("did not converge")


def largest_hundred(oracle, x):
    g = oracle.grad(x)
    g[np.argsort(abs(g))[:-100]] = 0
    return x - g


@pytest.mark.parametrize("method, message", [
    (must_converge, f"no result when it takes all its 5 oracle calls.*RuntimeError at {line(must_converge, 5)}"),
    (largest_hundred, "depend on the dimension"),
    (until_converged, f"more than 400 oracle calls for some outcomes of the test at {line(until_converged, 1)}"),
    (repeat(lambda o, x: (1 - 1e-12) * x - o.grad(x)), "x0 has the weight 0.999999999999 in query 2.*weight decay"),
    (repeat(lambda o, x: np.float32(0.9) * x + np.float32(0.1) * x - o.grad(x)), "x0 has the weight.*float32"),
    (repeat(lambda o, x: x - o.grad(x), start=lambda x: np.zeros(len(x))), "start of its own"),
    (repeat(lambda o, x: x - o.grad(x), start=np.ones_like), "start or a point of its own"),
    (repeat(lambda o, x: x - o.grad(x), start=lambda x: np.zeros(1000)), "length 1000, and x0 has length.*shape="),
    (repeat(lambda o, x: x - o.grad(x) / np.linalg.norm(o.grad(x))), f"arithmetic at {__file__}"),
    (repeat(lambda o, x: x - o.grad(x)[::-1]), "arithmetic at"),
    (lambda o, x: (x - o.grad(x))[::-1], "from one coordinate to another"),
    (repeat(lambda o, x: x - np.arange(1, len(x) + 1) * o.grad(x)), "differ from one coordinate"),
    (repeat(lambda o, x: x - o.grad(x) / len(x)), "depend on the dimension and need shape="),
    (repeat(lambda o, x: x - random.random() * o.grad(x)), "state of random.*on chance"),
    (repeat(lambda o, x, t=itertools.count(1): x - o.grad(x) / next(t)), "an earlier run"),
    (repeat(lambda o, x: x - o.grad(x) * 1e300 * 1e300), "not finite"),
    (repeat(lambda o, x: x - o(x)), "oracle.grad"),
    (repeat(lambda o, x: x - o(x) / 2), "oracle.grad"),
    (repeat(lambda o, x: x - np.asarray(o(x))), "oracle.grad"),
    (lambda o, x: (x - o.grad(x), []), "what the method returns.*this tuple is not"),
    (lambda o, x: x, "no oracle call"),
])
def test_an_error_names_the_cause(method: exactrisk.Method, message: str) -> None:
    with pytest.raises(ExactError, match=message):
        read(method)


@pytest.mark.parametrize("error", [NameError, ValueError, ZeroDivisionError, TypeError])
def test_an_error_of_the_user_reaches_them(error: type) -> None:
    def method(oracle, x):
        oracle(x)
        raise error("mine")

    with pytest.raises(error, match="^mine$") as raised:
        exactrisk.worst(method)
    assert raised.value.__context__ is None


def test_the_raw_count_still_serves_as_N() -> None:
    method = repeat(lambda o, x: o(x) and x - o(x)[1], 3)
    with pytest.warns(ExactWarning, match="made 6 oracle calls, of which 3 count.*for N = 3") as heard:
        case = exactrisk.worst(method, 6)
    assert case == exactrisk.worst(method, 3) and case.N == 3 and heard[0].filename == __file__
    with pytest.raises(ExactError, match="of which 3 count.*N is 4"):
        exactrisk.worst(method, 4)
    assert exactrisk.worst(lambda o, x: o(x) and x, 1, 0.1, "f").steps == [[0]]


def test_float_constants_that_decide_the_result() -> None:
    with pytest.warns(ExactWarning, match="float constants can decide"):
        case = exactrisk.worst(fixed_steps(exactrisk.steps(12, 0.9)), q=0.9)
    assert case.evidence == "traced"
    assert exactrisk.worst(repeat(lambda o, x: x - o.grad(x), 20), q=0.9).upper < 1e-39  # and no warning


def test_difference() -> None:
    assert exactrisk.difference(ogm(10, L=3), "ogm", L=3) is None
    assert exactrisk.difference("itemw", exactrisk.steps(4, 0.1, "f"), q=0.1, w="f") is None
    assert exactrisk.difference([[1], [1, 1]], "gd", 2, form="cumulative") is None
    k, i, this, that = exactrisk.difference(ogm(10, bug="no last step"), "ogm", N=10)
    assert (k, i) == (10, 0) and abs(this - that) > 1e-3
    assert exactrisk.difference("gd", [[2], [0, "1/2"]], step=2) == (2, 1, 2, 0.5)
    assert exactrisk.difference([[1]], repeat(lambda o, x: x - o.grad(x))) == (2, 1, None, 1)
    assert exactrisk.difference([[1]], [[1.001]], tolerance=0.01) is None
    for arguments, more, message in [
        (("gd", "ogm"), {}, "--N is required"), (("gd", "ogm", 2), {"form": "cumulative"}, "form belongs"),
        (([[1]], [[1]]), {"step": 1}, "belong to a name"), (([[1, 1], [1, 1]], "gd"), {}, "lower triangular"),
        (([[1]], "gd", 2), {}, "has 1 rows"),
    ]:
        with pytest.raises(ExactError, match=message):
            exactrisk.difference(*arguments, **more)
