"""explain, judged by plain loops on its function and by the definition of the class."""

import random
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import exactrisk
from chance import cases, source
from exactrisk import ExactError, ExactWarning, FirstOrderOracle, explain
from exactrisk._oracle import Vector

Loop = Callable[[FirstOrderOracle, Vector], Vector]


def descent(oracle: FirstOrderOracle, x: Vector) -> Vector:
    for _ in range(3):
        x = x - oracle.grad(x)
    return x


def random_method(chance: random.Random, L: float, proximal: bool) -> Loop:
    rows = [[round(chance.uniform(-0.2, 0.5), 2) for _ in range(k)] + [round(chance.uniform(0.3, 2.2), 2)]
            for k in range(chance.randint(1, 5 if proximal else 8))]

    def method(oracle: FirstOrderOracle, x: Vector) -> Vector:
        directions: list[Vector] = []
        for *earlier, step in rows:
            g = oracle.grad(x)
            v = x - sum(h / L * d for h, d in zip(earlier, directions)) - step / L * g
            x = oracle.prox(v, step / L) if proximal else v
            directions.append(g + (v - x) * (L / step) if proximal else g)
        return x
    return method


@pytest.mark.filterwarnings("ignore:no .* was found", "ignore:the rounding of the loop")
@pytest.mark.parametrize("case", range(cases(6)))
def test_a_random_method_attains_the_lower_end_on_a_function_of_the_class(case: int) -> None:
    chance, proximal = source(case), case % 3 == 2
    q, L = chance.choice([0, 0, 0.01, 0.1, 0.5]), chance.choice([1, 1, 4])
    w = (1, 0, 0) if proximal else chance.choice([(1, 0, 0), (1, 0, 0), (0, 1, 0), (1, 2, 1)])
    measure = chance.choice("xfg" if q or w[0] else "fg")
    method = random_method(chance, L, proximal)
    why = explain(method, q=q, L=L, w=w, measure=measure)
    f, x0 = why.function, why.x0
    x = method(f, x0)

    def sizes(x: Vector, h: float) -> Vector:
        return np.array([x @ x, 2 * (f.f(x) + h) / L, f.grad(x) @ f.grad(x) / L**2])

    ratio = sizes(x, f.h(x))["xfg".index(measure)] / (sizes(x0, 0) @ w / sum(w))
    for value in [why.attained] + [ratio] * (not proximal or measure != "g"):
        assert float(why.lower) * (1 - 1e-9) <= value <= float(why.upper) * (1 + 1e-9)
    assert len(x0) == why.dimension and f.f(0 * x0) == 0 and f.h(0 * x0) == 0 and not f.grad(0 * x0).any()
    for _ in range(30):
        near = np.array(chance.choice(why.points).x, dtype=float)
        a, b = (near + 10 ** chance.uniform(-3, 1) * np.array([chance.gauss(0, 1) for _ in x0]) for _ in "ab")
        (fa, ga), (fb, gb) = f(a), f(b)
        dx, dg, noise = a - b, (ga - gb) / L, 1e-13 * (1 + a @ a + b @ b)
        assert (fa - fb - gb @ dx) / L >= (dg @ dg + q * dx @ dx - 2 * q * dg @ dx) / (2 - 2 * q) - noise
        y = f.prox(a, 0.7)
        assert f.h(b) >= f.h(y) + (a - y) @ (b - y) / 0.7 - noise * L


def test_gradient_descent_has_the_proof_of_drori_and_teboulle(tmp_path: Path) -> None:
    why = explain(descent, plot=tmp_path / "f.svg", out=tmp_path / "c.json", size="200x150pt", font_size=7)
    assert all(part in (tmp_path / "f.svg").read_text() for part in ('width="200pt"', "font-size:7px"))
    assert why.exact == Fraction(1, 7) and why.dimension == 1 and list(why.x0) == [1]
    assert {pair: str(t) for pair, t in why.multipliers.items()} == {
        (0, 1): "1/3", (1, 2): "4/5", (2, 3): "3/2", ("*", 0): "1/3", ("*", 1): "7/15", ("*", 2): "7/10",
        ("*", 3): "1/2"}
    assert why.function(np.array([0.1]))[0] == pytest.approx(0.005)  # Huber's function, with its bend at 1/7
    assert why.function.grad([5.0])[0] == pytest.approx(1 / 7)
    assert why.squares[-1] == (Fraction(23, 48), [0, 0, 0, 1, -1])
    assert "<svg" in (tmp_path / "f.svg").read_text() and '"1/7"' in (tmp_path / "c.json").read_text()


def test_names_matrices_lists_and_shapes() -> None:
    assert explain("ista", N=3).exact == Fraction(1, 6)  # Taylor, Hendrickx and Glineur's L·R²/(4N)
    why = explain([[1.0]], arrays=False)
    assert why.exact == Fraction(1, 3) and why.x0 == [1.0] and why.attained is None
    why = explain(descent, shape=(2, 3))
    assert descent(why.function, why.x0).shape == (2, 3) and why.attained == pytest.approx(1 / 7)


def test_refusals() -> None:
    with pytest.raises(ExactError, match="one problem"):
        explain("gd", N=[1, 2])
    function = explain("gd", N=1).function
    with pytest.raises(ExactError, match="length 2"):
        function.grad([1.0, 2.0])
    with pytest.raises(ExactError, match="finite"):
        function.grad([float("nan")])


def test_a_rule_that_only_the_worst_function_sets_off(monkeypatch: pytest.MonkeyPatch) -> None:
    def stretched(factor: float) -> Loop:
        return lambda oracle, x: descent(oracle, x) * (factor if x.dtype == float and list(x) == [1.0] else 1)

    reading = exactrisk._worst.read_loop(exactrisk._oracle.Loop(descent, True, None), None, None)
    monkeypatch.setattr(exactrisk._worst, "read_loop", lambda *_: reading)
    with pytest.raises(ExactError, match="does not take the steps"):
        explain(stretched(2))
    with pytest.warns(ExactWarning, match="on the worst function the code has"):
        assert explain(stretched(0.5)).attained < 0.1


def test_code_that_cannot_be_run_on_its_function() -> None:
    def heavy_ball(oracle: FirstOrderOracle, x: Vector) -> Vector:
        before = x
        for _ in range(8):
            x, before = x - 1.9 * oracle.grad(x) + 0.5 * (x - before), x
        return x

    with pytest.warns(ExactWarning, match="too many for the shape"):
        assert explain(heavy_ball, q=0.01, shape=2).attained is None
    with pytest.warns(ExactWarning, match="range of floats"):
        assert explain(descent, q="0." + "9" * 60).attained is None
