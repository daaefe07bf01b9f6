"""`exact worst` beside CSDP and SDPA on the whole program, and beside the last release."""
import json
import re
import sys
import timeit
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy
from scipy.linalg import blas, lapack

import proximal
from program import named_steps, program
from timing import Command, Score, once, side_by_side, with_memory

# Method, N, q, and the largest allowed ratio to the faster peer.
CASES = [
    ("nesterov", 50, 0, 0.045), ("gd", 50, 0.01, 0.04), ("nesterov", 80, 0.001, 0.013), ("silver", 40, 0, 0.35),
    ("silver", 63, 0, 0.12),
]
# Likewise for proximal methods, against SDPA.
PROXIMAL_CASES = [("fista", 30, 0, 0.1), ("fista", 40, 0.01, 0.05), ("pogm", 30, 0, 0.1), ("optista", 30, 0, 0.1)]
# Cases that are too large or too fine for the peers. None may get slower than the last release, beyond the noise.
HARD_CASES = [
    "nesterov --N 300", "silver --N 100", "itemw-common --N 60 --q 0.1", "ogm-g --N 60 --q 0.1",
    "silver --N 20 --digits 30",
]
NOISE = 1.15


def worst(exact: str, arguments: str) -> Command:
    return [exact, "worst", *arguments.split(), "--format", "json"]


def beside_peers(exact: str, folder: Path, score: Score, cases: list[tuple[str, int, float, float]]) -> None:
    """The peers get both cores. Their answers are not proved, and ours include the proof."""
    path = str(folder / "pep.dat-s")
    sdpa = ["sdpa", "-ds", path, "-o", f"{path}.out", "-numThreads", "2"]
    for name, n, q, most in cases:
        loop = proximal.METHODS.get(name)
        Path(path).write_text(proximal.program(loop, n, q) if loop else program(named_steps(name, n, q), q))
        peers = [sdpa, ["sh", "-c", 'csdp "$0" || true', path]][:2 if n <= 50 and not loop else 1]  # CSDP lags
        mine, *theirs = side_by_side(worst(exact, f"{name} --N {n} --q {q}"), *peers)
        values = re.findall(r"(?:objValPrimal =|Dual objective value:) (\S+)", "".join(run.output for run in theirs))
        if min(abs(float(value) / float(json.loads(mine.output)["upper"]) + 1) for value in values) > 5e-3:
            sys.exit(f"{name} N={n} q={q}: the answers differ")
        best = min(theirs).seconds
        score.report(f"{name} N={n} q={q}, {mine.seconds:.2f} s against {best:.2f} s", mine.seconds / best, most)


def beside_release(exact: str, released: str, score: Score) -> None:
    for arguments in HARD_CASES:
        mine, before = once(worst(exact, arguments)), once(worst(released, arguments))
        new, old = json.loads(mine.output), json.loads(before.output)
        if max(Fraction(new["lower"]), Fraction(old["lower"])) > min(Fraction(new["upper"]), Fraction(old["upper"])):
            sys.exit(f"{arguments}: {new} against {old}")
        times = f"{mine.seconds:.1f} s against {before.seconds:.1f} s"
        score.report(f"{arguments}, {times}", mine.seconds / before.seconds, NOISE)


def algebra(score: Score) -> None:
    """The tuned float64 algebra beside OpenBLAS. Both copy the matrix that they factor, and both get all cores."""
    package = Path(__file__).parent.parent / "pep" / "internal" / "dense"
    output = once(["go", "test", "-C", str(package), "-run=^$", "-bench=Algebra/tuned/float64", "-count=3"]).output
    for n in 300, 1500:
        a = numpy.asfortranarray(numpy.random.default_rng(0).random((n, n)) + n * numpy.eye(n))
        peers = {"products": partial(blas.dgemm, 1, a, a, trans_b=True), "cholesky": partial(lapack.dpotrf, a, 1, 0)}
        for name, peer in peers.items():
            mine = min(float(ns) for ns in re.findall(rf"{name}/{n}\S*\s+\d+\s+(\S+) ns/op", output)) / 1e6
            count = 10**10 // n**3
            theirs = min(timeit.repeat(peer, number=count, repeat=5)) / count * 1e3
            score.report(f"{name} of order {n}, {mine:.2f} ms against {theirs:.2f} ms", mine / theirs, 1.5)


def largest(exact: str, score: Score) -> None:
    run = with_memory(worst(exact, "nesterov --N 300 --q 0.001"))  # it fails unless it has its six digits
    score.report(f"nesterov --N 300 --q 0.001 in {run.seconds:.0f} s, its peak", run.megabytes, 1024, " MB")
