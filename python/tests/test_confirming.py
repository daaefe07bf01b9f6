"""Real runs hold a loop to its steps: in other dimensions, on floats, and from one run to the next."""

import functools
import itertools
import random

import numpy as np
import pytest
import scipy.optimize

import exactrisk
from chance import cases, source
from exactrisk import ExactError
from hidden_rules import OUTCOMES, bfgs, freeze_unmoved, kept_velocity, stall_stop
from loops import repeat
from methods import fixed_steps, ogm
from reading import line, on_floats, read


@pytest.mark.parametrize("name", OUTCOMES)
def test_hidden_rules(name: str) -> None:
    assert OUTCOMES[name]()


def heavy_ball(n=8, gradient=lambda oracle: oracle.grad, change=lambda g: g, stop=lambda g: False, end=lambda x: x):
    def method(oracle, x):
        old, grad = x, gradient(oracle)
        for _ in range(n):
            g = change(grad(x))
            if stop(g):
                break
            old, x = x, x - g + 0.5 * (x - old)
        return end(x)
    return method


def is_small(g):
    return np.linalg.norm(g) < 1e-8


def unless_traced(rule):
    return lambda v: v if v.dtype == object else rule(v)


def by_key(key):
    def gradient(oracle):
        known = {}

        def grad(x):
            if key(x) not in known:
                known[key(x)] = oracle.grad(x)
            return known[key(x)]
        return grad
    return gradient


def by_last(same):
    def gradient(oracle):
        last = []

        def grad(x):
            if not last or not same(last[0], x):
                last[:] = x.copy(), oracle.grad(x)
            return last[1]
        return grad
    return gradient


def by_lru(oracle):
    grad = functools.lru_cache(None)(lambda x: oracle.grad(np.array(x)))
    return lambda x: grad(tuple(x))


@pytest.mark.parametrize("cache", [by_key(tuple), by_last(np.array_equal), by_lru])
def test_a_cache_is_harmless(cache) -> None:
    for n in (1, 2, 20):
        assert read(heavy_ball(n, cache)) == read(heavy_ball(n))
    assert read(heavy_ball(20, cache, stop=is_small)) == read(heavy_ball(20, stop=is_small))


def test_a_cache_that_many_lines_use_is_one_test() -> None:
    def method(oracle, x):
        grad = by_last(np.array_equal)(oracle)
        x = x - grad(x)
        x = x - grad(x)
        x = x - grad(x)
        x = x - grad(x)
        x = x - grad(x)
        x = x - grad(x)
        x = x - grad(x)
        return x - grad(x)

    assert read(method) == (np.eye(8).tolist(), "traced", "")


def until_a_cycle(key):
    def method(oracle, x):
        seen, old = set(), x
        for _ in range(8):
            if key(x) in seen:
                break
            seen.add(key(x))
            old, x = x, x - oracle.grad(x) + 0.5 * (x - old)
        return x
    return method


def test_equal_points_are_forced() -> None:
    assert f"{line(stall_stop, 4)} can stop" in read(stall_stop)[2]
    assert f"{line(until_a_cycle(tuple), 3)} can stop" in read(until_a_cycle(tuple))[2]
    with pytest.raises(ExactError, match=f"{line(freeze_unmoved, 4)} changes its steps"):
        read(freeze_unmoved)


def test_a_stop_that_only_floats_show() -> None:
    steps, evidence, heard = read(until_a_cycle(lambda x: str(x)))
    assert (steps, evidence) == (read(heavy_ball())[0], "sampled")
    assert "tracing does not see" in heard and "a test on the answers can stop" in heard


def test_calls_for_a_log_may_come_and_go() -> None:
    def logs(when):
        def step(oracle, x):
            g = oracle.grad(x)
            if when(g):
                oracle.f(x - 3 * g)
            return x - g
        return repeat(step)

    assert read(logs(lambda g: g @ g < 1)) == (np.eye(5).tolist(), "traced", "")
    steps, evidence, heard = read(logs(lambda g: g.dtype == float))
    assert (steps, evidence) == (np.eye(5).tolist(), "sampled") and "more calls on floats" in heard


def by_chunks(g):
    return np.concatenate([g[a:a + 4096] / (j + 1) for j, a in enumerate(range(0, len(g), 4096))])


def clip_or_pass(g):
    try:
        return g.clip(-1e3, 1e3) if np.isfinite(g).all() else g
    except TypeError:
        return g


def halves_when_the_log_repeats(oracle, x):
    rate, last = 1, None
    for _ in range(8):
        f, g = oracle(x)
        rate, last = rate / 2 if f"{f:.4f}" == last else rate, f"{f:.4f}"
        x = x - rate * g
    return x


def sparse_momentum(oracle, x):
    v = 0 * x
    for _ in range(8):
        g = oracle.grad(x)
        seen = g != 0
        v[seen] = 0.9 * v[seen] + g[seen]
        x[seen] -= 0.1 * v[seen]
    return x


def stops_or_freezes(oracle, x):
    active = np.ones(len(x), bool)
    for _ in range(8):
        new = np.where(active, x - oracle.grad(x), x)
        if np.array_equal(new, x):
            break
        active, x = new != x, new
    return x


def last_or_average(oracle, x):
    average = 0
    for _ in range(8):
        if is_small(g := oracle.grad(x)):
            return x
        x = x - g
        average = average + x / 8
    return x if oracle.f(x) < oracle.f(average) else average


def best_on_floats(oracle, x):
    points = []
    for _ in range(8):
        f, g = oracle(x)
        if is_small(g):
            return x
        points.append((f, x))
        x = x - g
    f = oracle.f(x)
    return min([*points[:-1], (f, x)], key=lambda pair: pair[0])[1] if isinstance(f, float) else x


def within_a_budget(oracle, x):
    for _ in range(min(10, 20_000 // len(x))):
        x = x - oracle.grad(x)
    return x


@pytest.mark.parametrize("method, message", [
    (heavy_ball(change=by_chunks), "depend on the dimension.*length 5003.*shape="),
    (heavy_ball(change=lambda g: g - g.mean() if g.size > 1000 else g), "depend on the dimension"),
    (heavy_ball(change=lambda g: np.append(g[:-1], np.nan) if g.size > 1000 else g), "depend on the dimension"),
    (within_a_budget, "stopped early in every trial.*length 5003.*shape="),
    (lambda o, x: repeat(lambda o, x: x - o.grad(x), 5 + (len(x) > 1000))(o, x), "5 in one run and more.*shape="),
    (heavy_ball(stop=lambda g: g.dtype == float), "stopped early in every trial"),
    (heavy_ball(change=clip_or_pass), "query 2 is not where"),
    (halves_when_the_log_repeats, "is not where"),
    (heavy_ball(gradient=by_last(np.allclose)), "is not where"),
    (heavy_ball(gradient=by_last(lambda a, b: (a == b).any())), "is not where"),
    (on_floats(sparse_momentum), "not fixed-step"),
    (stops_or_freezes, "is not where"),
    (on_floats(last_or_average), "its result is not where"),
    (best_on_floats, "its result is not where"),
    (heavy_ball(change=unless_traced(lambda g: np.where(abs(g) < 1e-12, 0, g)), stop=is_small), "is not where"),
    (on_floats(repeat(lambda o, x: x - o.grad(x) if o.grad(x)[0] == 0 else x, 40)), "number of its calls depends"),
])
def test_a_rule_that_tracing_misses(method: exactrisk.Method, message: str) -> None:
    with pytest.raises(ExactError, match=message):
        read(method)


@pytest.mark.parametrize("end", [
    lambda x: x.clip(-10, 10), lambda x: x / max(1, np.linalg.norm(x) / 100), lambda x: x.round(6),
    lambda x: x.round(12), lambda x: np.where(abs(x) < 1e-8, 0, x),
])
@pytest.mark.parametrize("hide", [lambda method: method, on_floats])
def test_a_stopping_rule_excuses_no_full_run(end, hide) -> None:
    with pytest.raises(ExactError, match="its result is not where"):
        read(hide(heavy_ball(stop=is_small, end=unless_traced(end))))


def averaged(n, stop):
    """Nesterov's method. A stop after its last call gives a result that is neither a query nor that of a full run."""
    def method(oracle, x):
        ahead, average, values = x, 0, []
        for k in range(n):
            f, g = oracle(ahead)
            values.append(f)
            if stop(k, values, g):
                return x
            x, ahead = ahead - g, ahead - g + k / (k + 3) * (ahead - g - x)
            average = average + x / n
        return average
    return method


@pytest.mark.parametrize("stop", [
    lambda k, f, g: g @ g < 1e-12, lambda k, f, g: g @ g < 1e-26, lambda k, f, g: f[-1] < 1e-8 * f[0],
    lambda k, f, g: k > 0 and f[-1] > f[-2], lambda k, f, g: k % 5 == 4 and g @ g < 1e-8,
])
@pytest.mark.parametrize("n", [6, 10])
def test_a_stop_after_the_last_call_is_a_stop(stop, n: int) -> None:
    plain = read(averaged(n, lambda *_: False))[0]
    for method in (averaged(n, stop), on_floats(averaged(n, stop))):
        steps, _, heard = read(method)
        assert np.allclose(steps, plain, rtol=0, atol=1e-14) and "can stop the loop early" in heard


def test_a_long_sample_sets_off_no_test_for_a_rising_gradient() -> None:
    def method(oracle, x):
        last = np.inf
        for _ in range(70):
            if (g := oracle.grad(x)) @ g > last:
                break
            x, last = x - g, g @ g
        return x

    assert read(on_floats(method))[:2] == (np.eye(70).tolist(), "sampled")


@pytest.mark.parametrize("draw, name", [(random.random, "random"), (np.random.rand, "numpy.random")])
def test_a_draw_is_refused_though_it_never_acts(draw, name: str) -> None:
    with pytest.raises(ExactError, match=f"changes the state of {name},"):
        read(heavy_ball(stop=lambda g: draw() < 1e-30))


def test_runs_that_disagree() -> None:
    own, runs = source(), itertools.count()
    by_chance = [
        heavy_ball(stop=lambda g: g.dtype == float and own.random() < 0.02),
        heavy_ball(change=lambda g: g * (g.dtype == object or own.random() > 0.01))]
    by_state = [kept_velocity, lambda oracle, x: heavy_ball(8 if next(runs) else 9)(oracle, x)]
    for method in by_state + by_chance * cases(1):
        with pytest.raises(ExactError, match="two runs on the same answers took different steps"):
            read(method)


def warms_up(oracle, x):
    for h in np.geomspace(1e-10, 1, 30).tolist():  # the first of them move no float32
        x = x - h * oracle(x)[1]
    return x


def single(method):
    def wrapped(oracle, x0):
        return method(lambda x: (oracle.f(x), np.float32(oracle.grad(x))), np.float32(x0))
    return wrapped


@pytest.mark.parametrize("rounded, plain", [
    (single(ogm(100)), ogm(100)),
    (single(warms_up), warms_up),
    (heavy_ball(change=lambda g: g.astype(np.float32)), heavy_ball()),
    (heavy_ball(end=lambda x: x.astype(np.float32).tolist()), heavy_ball()),
    (heavy_ball(gradient=lambda oracle: lambda x: oracle.grad(x.astype(np.float32))), heavy_ball()),
])
def test_float32(rounded: exactrisk.Method, plain: exactrisk.Method) -> None:
    steps, evidence, heard = read(rounded)
    assert np.allclose(steps, read(plain)[0], rtol=0, atol=1e-4) and evidence == "sampled"
    assert "float32" in heard and "exact arithmetic" in heard and "float32" not in read(on_floats(plain))[2]


@pytest.mark.parametrize("method, message", [
    (single(repeat(lambda o, x: (1 - 1e-6) * x - o(x)[1])), "weight decay"),
    (single(repeat(lambda o, x: x - o(x)[1].clip(-1e3, 1e3))), "is not where"),
    (heavy_ball(change=lambda g: g.astype(np.float16)), "is not where"),
])
def test_float32_excuses_only_its_rounding(method: exactrisk.Method, message: str) -> None:
    with pytest.raises(ExactError, match=message):
        read(method)


def work(method: exactrisk.Method, sizes: list[int]) -> exactrisk.Method:
    """Note the size of every query."""
    def noted(oracle, x0):
        return method(lambda x: sizes.append(len(x)) or oracle(x), x0)
    return noted


@pytest.mark.parametrize("method", [bfgs, lambda o, x: scipy.optimize.minimize(o, x, jac=True, method="CG", tol=0).x])
def test_scipy_is_refused_without_a_long_vector(method: exactrisk.Method) -> None:
    sizes = []
    with pytest.raises(ExactError, match="challenge"):
        exactrisk.worst(work(method, sizes), 12)
    assert max(sizes) <= 32 and len(sizes) < 15_000


def test_the_work_for_an_honest_loop() -> None:
    sizes = []
    assert read(work(fixed_steps(exactrisk.steps(20)), sizes))[1:] == ("traced", "")
    assert len(sizes) <= 75 * 20 and sum(size > 5000 for size in sizes) == 5 * 20
