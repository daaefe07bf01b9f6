"""Loops that are meant for one size of x0."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import exactrisk
from exactrisk import ExactError
from hidden_rules import bias_rate, matrix_variable, top_k
from loops import repeat
from methods import fixed_steps, ogm
from reading import on_floats, read

DESCENT = repeat(lambda o, x: x - o(x)[1], 8)


@pytest.mark.parametrize("shape", [2, 3, (3, 4), [2, 1, 2], np.int64(40), (5, 1)])
def test_every_run_has_the_shape(shape) -> None:
    seen = set()

    def method(oracle, x):
        seen.add(x.shape)
        return ogm(20)(lambda x: seen.add(oracle(x)[1].shape) or oracle(x), x)

    plain = read(ogm(20))[0]
    assert read(method, shape=shape) == (plain, "traced", "")
    steps, evidence, _ = read(on_floats(method), shape=shape)
    assert np.allclose(steps, plain, rtol=0, atol=1e-13) and evidence == "sampled"
    assert seen == {np.empty(shape).shape}


def test_the_steps_are_those_in_the_shape() -> None:
    assert read(top_k, shape=6)[0] == np.eye(8).tolist()
    assert read(repeat(lambda o, x: x - o.grad(x) / len(x)), shape=8)[0] == (np.eye(5) / 8).tolist()
    assert read(fixed_steps([[2]]), arrays=False, shape=7)[0] == [[2]]
    assert exactrisk.difference(matrix_variable, "gd", shape=(3, 4)) is None
    with pytest.raises(ExactError, match="differ from one coordinate"):
        read(bias_rate, shape=785)


def test_a_step_of_low_rank() -> None:
    def step(oracle, x):
        u, s, v = np.linalg.svd(oracle.grad(x))
        return x - (u[:, :16] * s[:16]) @ v[:16]

    with pytest.raises(ExactError, match="is not where") as raised:
        read(repeat(step), shape=(20, 20))
    assert "shape=" not in str(raised.value)


@pytest.mark.parametrize("shape", [(60, 50), 20_001])
def test_a_large_shape_is_sampled(shape) -> None:
    steps, evidence, heard = read(DESCENT, shape=shape)
    assert (steps, evidence) == (np.eye(8).tolist(), "sampled") and "more than 20,000 entries" in heard


def checks_its_start(oracle, x):
    if len(x) != 12:
        raise ValueError("x0 must have length 12")
    return DESCENT(oracle, x)


@pytest.mark.parametrize("method, shape, cause", [
    (matrix_variable, 12, "ValueError .cannot reshape"),
    (checks_its_start, 12, "must have length 12"),
    (repeat(lambda o, x: x - np.ones(12) * o.grad(x), 8), 12, "broadcast"),
    (lambda o, x: (x[49], DESCENT(o, x))[1], 50, "IndexError"),
    (lambda o, x: DESCENT(o, x[:12]), 12, "a query has length 12"),
])
def test_an_error_about_a_size_names_shape(method: exactrisk.Method, shape: int, cause: str) -> None:
    for judge in (exactrisk.worst, lambda method: exactrisk.challenge(method, 8)):
        with pytest.raises(ExactError, match=f"{cause}.*exactrisk chose the length.*shape="):
            judge(method)
    assert read(method, shape=shape)[0] == np.eye(8).tolist()


def test_a_bare_assertion_about_a_size(tmp_path) -> None:
    file, names = tmp_path / "method.py", {}  # pytest would give an assertion in this file a message
    file.write_text("def method(oracle, x):\n    assert len(x) == 12\n")
    exec(compile(file.read_text(), file, "exec"), names)
    with pytest.raises(ExactError, match="raises AssertionError. exactrisk chose.*shape="):
        read(names["method"])


@pytest.mark.parametrize("touch, message", [
    (lambda x: x[9], "IndexError.*length 4 for"), (lambda x: x.reshape(-1, 2), "ValueError.*length 5003 for"),
])
def test_a_size_that_fails_only_in_a_trial(touch, message: str) -> None:
    with pytest.raises(ExactError, match=message):
        read(lambda o, x: (touch(x), DESCENT(o, x))[1])


def test_an_error_in_the_users_own_shape_reaches_them() -> None:
    with pytest.raises(ValueError, match="cannot reshape"):
        read(matrix_variable, shape=13)
    with pytest.raises(ExactError, match="x0 has length 13$"):
        read(lambda o, x: DESCENT(o, x[:12]), shape=13)


@pytest.mark.parametrize("shape", [0, 1, (), (-2, -2), (3, 0), 2.5, "3,4", (10 ** 6, 10 ** 6), ((3, 4),)])
def test_a_bad_shape(shape) -> None:
    for judge in (exactrisk.worst, exactrisk.challenge):
        with pytest.raises(ExactError, match=r"shape must be like 785 or \(3, 4\)"):
            judge(DESCENT, 8, shape=shape)


def test_a_shape_out_of_place() -> None:
    with pytest.raises(ExactError, match="needs NumPy arrays"):
        exactrisk.worst(DESCENT, shape=(3, 4), arrays=False)
    with pytest.raises(ExactError, match="shape belongs to code"):
        exactrisk.worst("gd", 2, shape=4)
    with pytest.raises(ExactError, match="shape belongs to code"):
        exactrisk.difference("gd", [[1]], shape=4)


@pytest.mark.parametrize("shape", [8, (3, 4), 18, (28, 28)])
def test_a_challenge_in_a_shape(shape) -> None:
    def method(oracle, x):
        assert x.shape == np.empty(shape).shape
        return DESCENT(oracle, x)

    assert exactrisk.challenge(method, 8, 0.1, shape=shape) == exactrisk.challenge(DESCENT, 8, 0.1)


def test_a_shape_too_small_to_resist_in() -> None:
    with pytest.raises(ExactError, match="7 entries.*8 calls; 18 are always enough"):
        exactrisk.challenge(ogm(8), 8, shape=7)


@pytest.mark.parametrize("digits", [None, 30])
def test_the_rest_of_a_large_shape_counts(digits) -> None:
    """A move beyond the program's four variables is charged as one in its last, which no gradient has used."""
    answers = []

    def aside(j):
        def method(oracle, x):
            x[j] += type(x[j])(2)
            f, g = oracle(x)
            answers.append((float(f), float(g @ g), float(g[j])))
            return x - g / 3
        return exactrisk.challenge(method, 1, Fraction(1, 3), "f", L=3, R=7, digits=digits, shape=j + 1)

    inside, beyond = aside(3), aside(9)
    assert answers[1] == pytest.approx(answers[0], rel=1e-14) and answers[1][2] == 2
    assert beyond.ratio == pytest.approx(inside.ratio, rel=Decimal("1e-14"))
    assert len(beyond.ratio.as_tuple().digits) == (digits or 15)
    assert "a unit of its last digit" in beyond.note and inside.note is None
    with pytest.raises(ExactError, match="not finite"):
        exactrisk.challenge(lambda oracle, x: np.append(x[1:], np.nan), 1, shape=10)
