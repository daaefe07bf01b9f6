from __future__ import annotations

import json
import math
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import exactrisk
from exactrisk._forms import MAX_N
from methods import BUGS, adaptive, fixed_steps, from_scipy, ogm, thetas


def assert_pins(case: exactrisk.WorstCase, value: float | Fraction) -> None:
    """Require the bounds to lie around a value, but for the rounding of steps to floats."""
    assert float(case.lower) * (1 - 1e-12) <= value <= float(case.upper) * (1 + 1e-12)
    assert case.upper - case.lower <= case.lower / 10 ** 6


@pytest.mark.parametrize("N, L", [(1, 1), (2, 1), (10, 1), (20, 0.3)])
def test_an_ogm_loop_gives_eta(N: int, L: float) -> None:
    case = exactrisk.worst(ogm(N, L), N, L=L)
    assert_pins(case, thetas(N)[-1] ** -2)
    assert 1 <= case.excess < Decimal("1.00001")


@pytest.mark.parametrize("bug", BUGS)
def test_a_bug_is_proved_worse(bug: str) -> None:
    assert exactrisk.worst(ogm(10, bug=bug), 10).lower > 1.01 * thetas(10)[-1] ** -2


@pytest.mark.parametrize("made, message", [(9, "made 9 oracle calls, and N is 10"), (11, "made 11 oracle calls")])
def test_a_loop_of_the_wrong_length_is_an_error(made: int, message: str) -> None:
    with pytest.raises(exactrisk.ExactError, match=message):
        exactrisk.worst(ogm(made), 10)


def test_an_endless_loop_is_an_error() -> None:
    def endless(oracle, x):
        while True:
            oracle(x)

    with pytest.raises(exactrisk.ExactError, match="more than 400 oracle calls"):
        exactrisk.worst(endless, 3)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("N", [2, 3, 10])
@pytest.mark.parametrize("rule", [
    "restart on a rise", "restart on a turn", "clip", "normalize", "Polyak", "Barzilai and Borwein", "secant", "sign",
    "shrink", "nudge", "explode",
])
def test_an_adaptive_method_is_not_taken_for_fixed_step(rule: str, N: int) -> None:
    with pytest.raises(exactrisk.ExactError, match="not fixed-step.*challenge"):
        exactrisk.worst(adaptive(N, rule), N)


def test_the_same_loop_without_a_rule_is_fixed_step() -> None:
    case = exactrisk.worst(adaptive(3, "none"), 3)
    assert case.lower > case.eta


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["L-BFGS-B", "CG"])
def test_scipy_is_sent_to_challenge(name: str) -> None:
    with pytest.raises(exactrisk.ExactError, match="challenge"):
        exactrisk.worst(from_scipy(name), 5)


def test_code_that_works_in_place() -> None:
    def descent(oracle, x):
        for _ in range(4):
            _, g = oracle(x)
            g /= 2
            x -= g
        return x

    case = exactrisk.worst(descent, 4, L=2, Rx=3)
    assert_pins(case, Fraction(1, 9))  # Drori and Teboulle: 1/(2N + 1)
    assert 1 <= case.risk < Decimal("1.00001")


def test_names_matrices_and_code_agree() -> None:
    h, eta = exactrisk.steps(4, 0.1, "f"), float(exactrisk.solve(4, 0.1, "f").eta)
    for method, more in [
        ("itemw", {"N": 4}), (h, {}), (np.array(h), {"N": 4}), ([row[:k + 1] for k, row in enumerate(h)], {}),
        (np.cumsum(h, axis=0), {"form": "cumulative"}), (fixed_steps(h), {"N": 4, "arrays": False}),
    ]:
        case = exactrisk.worst(method, q=0.1, w="f", **more)
        assert_pins(case, eta)
        assert (case.N, case.q, case.w, case.measure) == (4, Fraction(1, 10), (0, 1, 0), "f")
        assert np.allclose(case.steps, h, rtol=1e-14, atol=0) and isinstance(hash(case), int)
        assert case.evidence == ("traced" if callable(method) else None)
    assert_pins(exactrisk.worst([[1], [0, Fraction(1)]]), Fraction(1, 5))


def test_options(tmp_path: Path) -> None:
    proof = tmp_path / "a proof.json"
    case = exactrisk.worst("gd", 3, 0.5, step=0.5, measure="x", digits=12, out=proof)
    assert case.lower <= Fraction(3, 4) ** 6 <= case.upper < case.lower + Decimal("1e-12") and case.eta is None
    assert Decimal(json.loads(proof.read_text())["upper"]) == case.upper
    with pytest.raises(exactrisk.ExactError, match="use force=True to replace it"):
        exactrisk.worst("gd", 1, out=proof)
    case = exactrisk.worst("gd", 1, w="f", measure="g", out=proof, force=True)
    assert Decimal(json.loads(proof.read_text())["upper"]) == case.upper and case.steps == [[1]]


@pytest.mark.parametrize("method, more, message", [
    (ogm(2), {"N": 2.5}, "whole number"),
    (ogm(2), {"N": 0}, f"from 1 to {MAX_N}"),
    ("gd", {"N": MAX_N + 1}, f"limit of {MAX_N}"),
    (ogm(2), {"N": 2, "L": 0}, "L must be positive"),
    (ogm(2), {"N": 2, "L": "large"}, "L must be positive"),
    (ogm(2), {"N": 2, "form": "incremental"}, "form belongs to a matrix"),
    ([1, 1], {}, "rows of numbers"),
    ([[1], [0, 1]], {"N": 3}, "N"),
    ([[1], [0, float("nan")]], {}, "nan"),
    ("--help", {"N": 2}, '"--help"'),
])
def test_refusals(method: object, more: dict, message: str) -> None:
    with pytest.raises(exactrisk.ExactError, match=message):
        exactrisk.worst(method, **more)


@pytest.mark.parametrize("rule", [
    lambda g, last: g @ last > 0.99 * np.linalg.norm(g) * np.linalg.norm(last),
    lambda g, last: g @ last < -0.99 * np.linalg.norm(g) * np.linalg.norm(last),
    lambda g, last: np.linalg.norm(g - last) < 1e-3 * np.linalg.norm(g),
])
def test_a_rule_on_related_gradients_is_found(rule) -> None:
    def descent(oracle, x):
        last = None
        for _ in range(3):
            g = oracle(x)[1]
            x, last = x - (20 if last is not None and rule(g, last) else 1) * g, g
        return x

    with pytest.raises(exactrisk.ExactError, match="not fixed-step"):
        exactrisk.worst(descent, 3)


def test_a_doubt_about_a_matrix_is_a_warning() -> None:
    with pytest.warns(exactrisk.ExactWarning, match="signs seem reversed"):
        exactrisk.worst([[-1], [0, -1]])


@pytest.mark.filterwarnings("ignore:the loop was sampled")
def test_float32_is_named() -> None:
    with pytest.warns(exactrisk.ExactWarning, match="float32.*in exact arithmetic"):
        case = exactrisk.worst(lambda oracle, x: (x - oracle(x)[1]).astype(np.float32), 1)
    assert_pins(case, Fraction(1, 3))
    assert case.evidence == "sampled"


def test_code_that_logs_its_values() -> None:
    def descent(oracle, x):
        f, g = oracle(x)
        math.log(f)
        return x - g

    with pytest.warns(exactrisk.ExactWarning, match="sampled and not traced.*test_worst.py"):
        case = exactrisk.worst(descent, 1)
    assert_pins(case, Fraction(1, 3))
    assert case.evidence == "sampled"


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_a_numpy_matrix() -> None:
    assert_pins(exactrisk.worst(np.matrix([[1, 0], [0, 1]])), Fraction(1, 5))


def test_lists_give_a_list_in_the_order_of_table() -> None:
    cases = exactrisk.worst("gd", N=range(1, 6), q=[0, 0.1], w=["x", (1, 1, 0)], jobs=2)
    table = exactrisk.table(N=range(1, 6), q=[0, 0.1], w=["x", (1, 1, 0)], digits=9)
    assert [(c.N, c.q, c.w, c.eta, c.note) for c in cases] == [(s.N, s.q, s.w, s.eta, None) for s in table]
    for case in cases[:5]:
        assert_pins(case, Fraction(1, 2 * case.N + 1))
        assert np.array_equal(case.steps, np.eye(case.N))


@pytest.mark.parametrize("axis", [{"N": [2]}, {"N": "2:2"}, {"q": iter([0])}, {"kappa": ["inf"]}, {"w": ["x"]}])
def test_a_list_of_one_value_gives_a_list(axis: dict) -> None:
    (case,) = exactrisk.worst("gd", **{"N": 2, **axis})
    assert_pins(case, Fraction(1, 5))


def test_each_case_has_its_own_steps() -> None:
    for case in exactrisk.worst("itemw", N=2, mu=np.array([1, 2]), L=4, w=["x", "g"]):
        assert case.steps == exactrisk.steps(2, case.q, case.w)


def test_code_and_matrices_over_a_grid() -> None:
    for method in [lambda oracle, x: x - oracle(x)[1], [[1]]]:
        cases = exactrisk.worst(method, q=[0.1, 0.5], measure="x")
        for case, rate in zip(cases, [0.9, 0.5]):
            assert_pins(case, rate ** 2)
        with pytest.raises(exactrisk.ExactError, match="needs a named method"):
            exactrisk.worst(method, N=[1, 2])
    adrift, pinned = exactrisk.worst("gd", 1, q=[0, 0.1], w="f")
    assert adrift.eta is None and adrift.excess is None and pinned.excess > 1


@pytest.mark.parametrize("N, notes", [([1, 2], [None, "short"]), ([2], ["short"])])
def test_a_short_case_in_a_list_is_kept(N: list, notes: list) -> None:
    with pytest.warns(exactrisk.ExactWarning, match="could not bring them within 2 digits"):
        assert [case.note for case in exactrisk.worst("gd", N, step=[1, "1e-200"], digits=2)] == notes


def test_refusals_of_lists(tmp_path: Path) -> None:
    with pytest.raises(exactrisk.ExactError, match="certificate of one problem"):
        exactrisk.worst("gd", [1, 2], out=tmp_path / "proof.json")
    with pytest.raises(exactrisk.ExactError, match="needs q > 0"):
        exactrisk.worst("triple-momentum", 2, [0.1, 0])
    with pytest.raises(exactrisk.ExactError, match="--N"):
        exactrisk.worst("gd", [])


def test_a_schedule_implies_N() -> None:
    assert exactrisk.worst("gd", step=[1.2, 1.7, 1.4]).steps == np.diag([1.2, 1.7, 1.4]).tolist()
