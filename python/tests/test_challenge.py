import itertools
from decimal import Context, Decimal, getcontext

import numpy as np
import pytest

import exactrisk
from chance import cases, source
from methods import BUGS, fixed_steps, from_scipy, ogm, reference, thetas


@pytest.mark.parametrize("name", ["L-BFGS-B", "CG"])
def test_scipy_never_beats_eta(name: str) -> None:
    problems = [(problem, eta) for problem, eta in reference(50) if eta > 1e-20][::3]
    outcomes = [exactrisk.challenge(from_scipy(name), **problem) for problem, _ in problems]
    for outcome, (_, eta) in zip(outcomes, problems):
        assert outcome.ratio >= outcome.eta == Context(prec=15).plus(eta)
    assert sum(outcome.cut_short for outcome in outcomes) > 10


@pytest.mark.parametrize("N", [1, 2, 20, 200])
def test_ogm_attains_eta(N: int) -> None:
    outcome = exactrisk.challenge(ogm(N, L=3), N, L=3, R=7)
    assert float(outcome.ratio) == pytest.approx(thetas(N)[-1] ** -2, rel=1e-13, abs=0)
    assert (outcome.calls, outcome.cut_short, outcome.note) == (N, False, None)


@pytest.mark.parametrize("bug", BUGS)
def test_a_short_step_shows_and_a_long_one_need_not(bug: str) -> None:
    # At q = 0 the function is flat beyond the best point that N calls can reach.
    outcome = exactrisk.challenge(ogm(10, bug=bug), 10)
    assert outcome.ratio > outcome.eta if bug == "wrong iterate" else outcome.ratio == outcome.eta


def test_itemw_attains_eta_with_lists() -> None:
    outcome = exactrisk.challenge(fixed_steps(exactrisk.steps(20, 0.01, (2, 3, 5))), 20, 0.01, (2, 3, 5), arrays=False)
    assert outcome.ratio == outcome.eta


@pytest.mark.parametrize("arrays", [False, True])
def test_a_tiny_eta_needs_digits(arrays: bool) -> None:
    with pytest.warns(exactrisk.ExactWarning, match="too small for float64 answers.*digits"):
        rough = exactrisk.challenge(fixed_steps(exactrisk.steps(10, 0.99)), 10, 0.99, arrays=arrays)
    assert rough.ratio > 1000 * rough.eta and "digits" in rough.note

    before = getcontext().prec
    fine = exactrisk.challenge(fixed_steps(exactrisk.steps(10, 0.99, digits=80)), 10, 0.99, digits=30, arrays=arrays)
    assert fine.ratio == fine.eta == exactrisk.solve(10, 0.99, digits=30).eta and fine.eta < Decimal("1e-40")
    assert getcontext().prec == before


@pytest.mark.parametrize("case", range(cases(1)))
@pytest.mark.parametrize("q", [0, 0.2])
def test_answers_to_random_queries_interpolate(q: float, case: int) -> None:
    L, random, data = 2, np.random.default_rng(source(case).getrandbits(64)), []

    def wander(oracle, x):
        data.append((x, *oracle(x)))  # so at least one point comes twice, and costs no second call
        while True:
            f, g = oracle(x)
            data.append((x, f, g))
            x = data[random.integers(len(data))][0] - random.integers(3) * g / L
            x = x + random.choice([0, 1e-17, 1e-3, 1]) * random.normal(size=len(x))

    outcome = exactrisk.challenge(wander, 30, q, L=L)
    assert outcome.ratio > outcome.eta and len({tuple(x) for x, _, _ in data}) == outcome.calls == 30 < len(data)
    for (x, f, g), (y, fy, gy) in itertools.permutations(data, 2):
        dx, dg = x - y, (g - gy) / L
        curvature = (dg @ dg + q * dx @ dx - 2 * q * dg @ dx) / (2 * (1 - q))
        assert f - fy - gy @ dx - L * curvature >= -1e-14 * (f + fy)


def test_one_call_too_many_ends_the_run() -> None:
    def goes_on(oracle, x0):
        x = ogm(5)(oracle, x0)
        try:
            oracle(x)
        except Exception:
            pass
        raise AssertionError("the method went on")

    def will_not_stop(oracle, x0):
        for x in (ogm(5)(oracle, x0), x0):
            try:
                oracle(x)
            except BaseException:
                pass

    for method in (goes_on, will_not_stop):
        outcome = exactrisk.challenge(method, 5)
        assert (outcome.ratio, outcome.calls, outcome.cut_short) == (outcome.eta, 5, True)


def test_a_method_stuck_at_one_point_ends() -> None:
    asked = []

    def stuck(oracle, x0):
        while True:
            asked.append(oracle.f(x0))

    outcome = exactrisk.challenge(stuck, 3)
    assert (outcome.calls, outcome.cut_short, len(asked)) == (3, True, 3 + 10 * 3)


def test_fewer_calls_are_fine() -> None:
    outcome = exactrisk.challenge(lambda oracle, x0: x0, 3, 0.1, "f")
    assert (outcome.ratio, outcome.calls) == (1, 0)


@pytest.mark.parametrize("method, message", [
    (lambda oracle, x0: None, "what the method returns must be a vector of numbers like x0, and this NoneType is not"),
    (lambda oracle, x0: oracle(x0), "this tuple is not"),
    (lambda oracle, x0: oracle(x0[1:]), "a query has length 5, and x0 has length 6"),
    (lambda oracle, x0: oracle(x0 + np.nan), "not finite"),
    (lambda oracle, x0: x0 + np.inf, "not finite"),
    (lambda oracle, x0: oracle(x0 + 1e200), "overflows float64"),
])
def test_bad_points(method: exactrisk.Method, message: str) -> None:
    with pytest.raises(exactrisk.ExactError, match=message):
        exactrisk.challenge(method, 2, 0.1)
