"""Designed steps. The values are those of a separate program on CVXOPT."""
import os
import signal
import sys
import threading
import time
from decimal import Decimal

import pytest

import exactrisk
from exactrisk import ExactError, ExactWarning, design
from exactrisk._program import run


def descent(oracle, x):
    for _ in range(3):
        x = x - oracle(x)[1]
    return x


@pytest.mark.filterwarnings("ignore:.*usual start")
@pytest.mark.parametrize("start", [None, "ogm", descent, [[1], [0, 1], [0, 0, 1]]])
def test_every_start_reaches_the_reference(start):
    best = design(start, N=3, q=0.1, measure="g")
    assert (f"{best.upper:.6}", best.optimal, best.step, best.momentum) == ("0.0144654", "local", None, None)
    assert exactrisk.worst(best.steps, q=0.1, measure="g").upper == best.upper


@pytest.mark.parametrize("q", [0.1, [0.1], [0.1, 0.2]])
def test_steps_from_the_usual_start_say_so(q):
    with pytest.warns(ExactWarning, match="come from design's usual start"):
        design(descent, q=q)


def test_print_digits_rounds_only_the_table(tmp_path):
    assert design(N=2, steps_out=tmp_path / "h.tex", print_digits=3) == design(N=2)
    assert "2 & $0.134$ & $1.79$" in (tmp_path / "h.tex").read_text()


@pytest.mark.filterwarnings("ignore:.*usual start")
def test_proved_steps_keep_their_digits(tmp_path):
    best = design("gd", N=2, q=0.1, shape="matrix", digits=25, out=tmp_path / "c.json", steps_out=tmp_path / "h.txt")
    assert best.optimal == "proved" and best.excess < 1 + Decimal("1e-25")
    assert exactrisk.worst(best.proved_steps, q=0.1, digits=25).upper == best.upper
    assert [Decimal(h) for h in (tmp_path / "h.txt").read_text().split()] == sum(best.proved_steps, [])
    with pytest.raises(ExactError, match="force=True"):
        design(N=1, out=tmp_path / "c.json")


@pytest.mark.filterwarnings("ignore:.*usual start")
def test_families_and_grids():
    one, other = design("heavy-ball", N=10, q=[0.01, 0.1])
    assert (f"{one.upper:.6}", round(one.step[0], 3), round(one.momentum, 3)) == ("0.0204978", 1.882, 0.029)
    assert other == design("heavy-ball", N=10, q=0.1)
    assert [len(row.step) for row in design(N="1:3", shape="schedule")] == [1, 2, 3]
    assert design(descent, shape=(2, 3)).optimal == "proved"


def test_a_search_that_stops_says_so_in_a_warning_a_file_and_a_table(tmp_path):
    with pytest.warns(ExactWarning, match="used up its rounds; to go on"):
        far, = design(lambda oracle, x: x - 1e290 * oracle.grad(x), q=[0], shape="schedule", digits=1)
    exactrisk.save([far, exactrisk.worst("gd", N=2, digits=1)], tmp_path / "far.csv")
    assert far.optimal == "stopped" and ",stopped," in (tmp_path / "far.csv").read_text()
    with pytest.warns(ExactWarning, match='far.csv" at N = 1, q = 0: the search for better steps stopped early$'):
        run(["merge", "--wide", str(tmp_path / "far.csv")])


def test_a_matrix_that_looks_mistaken_is_warned_of():
    with pytest.warns(ExactWarning):
        design([[-1], [0, -1]])


@pytest.mark.parametrize("cause, start, keywords", [
    ("for one problem", None, dict(N=[1, 2], steps_out="h.txt")),
    ("rounds only the LaTeX", None, dict(N=1, print_digits=3)),
    ("unless the start is code", "gd", dict(N=1, shape=3)),
    ("--shape", None, dict(N=1, shape="round")),
    ("has one N", [[1]], dict(N=[1, 2])),
    ("form belongs to a matrix", descent, dict(form="cumulative")),
    ("infinite for every method", None, dict(N=1, w="g")),
    ("limit of 100", None, dict(N=101)),
])
def test_refusals(cause, start, keywords):
    with pytest.raises(ExactError, match=cause):
        design(start, **keywords)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_an_interrupt_returns_the_best_steps_so_far(tmp_path):
    def interrupt():
        deadline = time.monotonic() + 60
        while not any(tmp_path.iterdir()) and time.monotonic() < deadline:  # a file appears once the search has begun
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Thread(target=interrupt).start()
        with pytest.warns(ExactWarning, match="best steps so far"):
            best = design("gd", N=40, q=0.01, measure="g", shape="matrix", out=tmp_path / "c.json")
    finally:
        signal.signal(signal.SIGINT, before)
    assert best.optimal == "stopped" and (tmp_path / "c.json").exists()
