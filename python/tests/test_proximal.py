"""Loops that call oracle.prox."""

import importlib.util
import math
from contextlib import nullcontext
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import exactrisk
from exactrisk import Difference, ExactError, ExactWarning, ProxDifference

_spec = importlib.util.spec_from_file_location("proximal", Path(__file__).parents[2] / "bench" / "proximal.py")
published = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(published)


def loop(name, n=5, q=0.0):
    return lambda oracle, x: published.METHODS[name](oracle, x, n, q)


def at(function, offset):
    return f"{Path(__file__).name}:{function.__code__.co_firstlineno + offset}"


# The values are from CSDP.
@pytest.mark.parametrize("name, q, measure, value", [
    ("ista", 0, "g", 0.04), ("fista", 0, "f", 0.0750232), ("fista", 0.1, "f", 0.0787488), ("pogm", 0, "f", 0.0420456),
    ("optista", 0, "f", 0.0386117), ("prox-item", 0.1, "x", 0.0450848)])
def test_the_published_loops_are_the_named_methods(name, q, measure, value):
    case = exactrisk.worst(loop(name, q=q), 5, q, measure=measure)
    with pytest.warns(ExactWarning, match="constant momentum") if name == "fista" and q else nullcontext():
        named = exactrisk.worst(name, 5, q, measure=measure)
    assert (case.N, case.evidence) == (5, "traced") and float(case.upper) == pytest.approx(value, rel=3e-6)
    assert np.allclose(case.steps, named.steps, atol=1e-13) and np.allclose(case.prox_steps, named.prox_steps)
    assert exactrisk.difference(loop(name, q=q), name, q=q) is None


@pytest.mark.parametrize("name", published.METHODS)
def test_sampling_reads_the_same_steps(name):
    def on_floats(oracle, x):
        return loop(name, 20)(oracle, x.astype(float))

    with pytest.warns(ExactWarning, match="sampled"):
        assert exactrisk.difference(on_floats, name) is None


def test_float32():
    def single(oracle, x):
        for _ in range(4):
            x = oracle.prox((x - 0.3 * oracle.grad(x)).astype(np.float32), np.float32(0.3))
        return x.astype(np.float32)

    with pytest.warns(ExactWarning):
        assert float(exactrisk.worst(single).upper) == pytest.approx(1 / 2.4, rel=1e-5)


def test_lists_shapes_and_units():
    def on_lists(oracle, x):
        for _ in range(2):
            x = oracle.prox([t - g / 8 for t, g in zip(x, oracle.grad(x))], 1 / 8)
        return x

    def on_a_matrix(oracle, x):
        for _ in range(2):
            x = oracle.prox(x - oracle.grad(x), np.ones(1))
            assert x.shape == (2, 3)
        return x

    for case in exactrisk.worst(on_lists, L=8, arrays=False), exactrisk.worst(on_a_matrix, shape=(2, 3)):
        assert case.prox_steps == [[1, 0], [0, 1]] and case.lower <= Decimal("0.25") <= case.upper


@pytest.mark.parametrize("returns_new", [True, False])
def test_a_stop_and_a_log(returns_new):
    def stopping(oracle, x):
        for _ in range(5):
            new = oracle.prox(x - oracle.grad(x), 1)
            oracle.prox(new, 2), oracle.f(new)
            if np.abs(new - x).sum() < 1e-8:
                return new if returns_new else x
            x = new
        return x

    with pytest.warns(ExactWarning, match=at(stopping, 4)):
        case = exactrisk.worst(stopping)
    assert case.N == 5 and case.lower <= Decimal("0.1") <= case.upper


def wrong_size(oracle, x):
    for _ in range(3):
        x = oracle.prox(x - 0.5 * oracle.grad(x), 1)
    return x


def extrapolated(oracle, x):
    y = x
    for _ in range(3):
        new = oracle.prox(x - oracle.grad(x), 1)
        x, y = new + 0.5 * (new - y), new
    return x


def last_gradient_step(oracle, x):
    x = oracle.prox(x - oracle.grad(x), 1)
    return x - oracle.grad(x)


def projected_start(oracle, x):
    x = oracle.prox(x, 1)
    return oracle.prox(x - oracle.grad(x), 1)


def two_gradients(oracle, x):
    return oracle.prox(x - oracle.grad(x - oracle.grad(x)), 1)


def reflected(oracle, x):
    g = oracle.grad(x)
    x = oracle.prox(x - 0.25 * g, 0.25)
    return oracle.prox(x - 0.5 * oracle.grad(x) + 0.25 * g, 0.25)


def smooth_queries(oracle, x):
    v = x - oracle.grad(x)
    return oracle.prox(oracle.prox(v, 1) - oracle.grad(v), 1)


def size_by_type(oracle, x):
    v, size = x - oracle.grad(x), 1 if x.dtype == object else 2
    return v + (oracle.prox(v, size) - v) / size


def restarted(oracle, x):
    y = x
    for _ in range(6):
        new = oracle.prox(x - oracle.grad(x), 1)
        x, y = new + (0 if (x - new) @ (new - y) > 0 else 0.9) * (new - y), new
    return y


@pytest.mark.parametrize("method, message", [
    (wrong_size, f"{at(wrong_size, 2)} has the size 1.0, and its gradient step has the size 0.5, .* not a fixed point"),
    (lambda o, x: wrong_size(o, x.astype(float)), f"{at(wrong_size, 2)} has the size 1.0"),
    (lambda o, x: o.prox(x - o.grad(x), 1 + 1e-12), "not a fixed point"),
    (extrapolated, f"{at(extrapolated, 3)}. An output that is extrapolated"),
    (last_gradient_step, f"{at(last_gradient_step, 1)}. An output that is extrapolated"),
    (projected_start, f"{at(projected_start, 1)} follows no new gradient"),
    (two_gradients, f"{at(two_gradients, 1)} follows more than one new gradient"),
    (reflected, f"the argument of .*{at(reflected, 3)} weighs a gradient otherwise"),
    (smooth_queries, f"the query after .*{at(smooth_queries, 2)} weighs a gradient otherwise"),
    (size_by_type, "in a trial on floats query 2 is not where"),
    (restarted, f"{at(restarted, 4)} changes its steps"),
    (lambda o, x: o.prox(x - o.grad(x), 0), "one positive number, and it is 0"),
    (lambda o, x: o.prox(x - o.grad(x), np.ones(2)), "one positive number"),
    (lambda o, x: o.prox(1.0, 1), "the argument of prox must be a vector"),
    (loop("ista", 151), "150 proximal steps"),
])
def test_refusals(method, message):
    with pytest.raises(ExactError, match=message):
        exactrisk.worst(method)


@pytest.mark.parametrize("own", [
    lambda v: np.sign(v) * np.maximum(np.abs(v) - 0.1, 0), lambda v: np.clip(v, -1, 1), lambda v: np.maximum(v, 0),
    lambda v: v / max(1, np.linalg.norm(v)), lambda v: v / 1.1, lambda v: np.maximum(v.astype(float), 0),
    lambda v: v - v.mean()])
def test_a_prox_of_its_own_is_sent_to_the_oracle(own):
    with pytest.raises(ExactError, match=r"call oracle\.prox"):
        exactrisk.worst(lambda oracle, x: own((y := own(x - oracle.grad(x))) - oracle.grad(y)))


def test_names_and_matrices():
    unit = [[1], [0, 1]]
    for case in (exactrisk.worst("gd", 2, prox=True), exactrisk.worst(unit, prox=True),
                 exactrisk.worst([[1], [0, 0]], prox_steps=unit), *exactrisk.worst("ista", [2, 2])):
        assert case.prox_steps == [[1, 0], [0, 1]] and case.lower <= Decimal("0.25") <= case.upper
    assert exactrisk.worst("gd", 2).prox_steps is None
    for method, keywords, message in [
            (loop("ista"), {"prox": True}, "code calls oracle.prox"), ("gd", {"prox_steps": unit}, "to a matrix"),
            (unit, {"prox": True, "prox_steps": unit}, "not both"), (loop("ista"), {"w": "g", "q": 0.1}, "w = x alone"),
            (loop("ista"), {"N": 10}, "made 5 oracle calls")]:
        with pytest.raises(ExactError, match=message):
            exactrisk.worst(method, **keywords)


def test_differences():
    for pair, keywords, kind, want in [
            ((loop("ista"), "gd"), {}, ProxDifference, (1, 0, 1, None)),
            ((loop("ista", 2), loop("ista", 3)), {}, ProxDifference, (3, 2, None, 1)),
            ((loop("ista"), "fista"), {}, Difference, (2, 1, 1, pytest.approx(1.28175, rel=1e-5))),
            ((loop("ista", 2), [[1], [5, 5]]), {"prox_steps": [[1], [0, 2]]}, ProxDifference, (2, 1, 1, 2))]:
        found = exactrisk.difference(*pair, **keywords)
        assert type(found) is kind and found == want
    assert exactrisk.difference(loop("pogm"), "ogm", prox=True) is None


def test_design():
    best = exactrisk.design("gd", 1, 0.25, measure="x", prox=True)  # the step 2/(1 + q) contracts most
    assert best.step == [pytest.approx(1.6)] and best.prox_steps == best.steps
    with pytest.raises(ExactError, match=r'design\("fista", N=\d+\).*shape="schedule", prox=True'):
        exactrisk.design(loop("ista"))


def test_the_challenge_has_no_second_term():
    outcome = exactrisk.challenge(loop("pogm"), N=5)  # it is then OGM, which attains η*
    assert outcome.calls == 5 and not outcome.cut_short and math.isclose(outcome.ratio, outcome.eta, rel_tol=1e-12)
    exact = exactrisk.challenge(lambda o, x: o.prox(x - o.grad(x), Decimal(1)), N=1, digits=30)
    assert exact.ratio == exactrisk.challenge(lambda o, x: x - o.grad(x), N=1, digits=30).ratio
