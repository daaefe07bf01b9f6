#!/usr/bin/env python3
"""Measure the speed targets of the solver and its commands, each as a ratio within one run.

    speed.py PATH_TO_EXACT [PART...]     parts: cases, neighbours, slowest, latency

It needs what bench.py needs, and GNU time. It exits 1 if a target is missed. The unit U is
Arb's time for N = 10^5, q = 10^-8 and 512 bits.
"""
import functools
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

import bench

# N, bits, q, w, and the largest allowed ratio to Arb.
Case = tuple[int, int, str, str, float]
CASES: list[Case] = [
    (1000, 512, "0", "1,0,0", 0.45),
    (1000, 512, "1/100", "1,1,1", 0.3),
    (1000, 512, "1/10", "0,1,0", 0.12),
    (10000, 512, "1/100", "1,0,0", 0.01),
    (100000, 512, "1/100000000", "1,1,1", 0.15),
    (1000000, 256, "0", "1,0,0", 0.03),
    (1000000, 256, "1/1000000000000", "0,1,0", 0.03),
    (1000, 4096, "1/100", "1,1,1", 0.3),
    (1000, 33220, "1/100", "1,1,1", 0.35),
]
NEIGHBOURS: list[Case] = [
    (1100, 480, "0", "2,1,1", 0.45),
    (1100, 480, "1/97", "2,1,1", 0.3),
    (900, 544, "1/11", "0,1,0", 0.12),
    (9000, 544, "1/103", "1,0,0", 0.01),
    (90000, 544, "1/90000000", "1,2,1", 0.15),
    (800000, 288, "0", "1,0,0", 0.03),
    (900000, 240, "1/900000000000", "0,1,0", 0.03),
    (900, 4300, "1/101", "1,1,2", 0.3),
    (900, 31000, "3/289", "1,1,1", 0.35),
]

# A command, and the most that it may take in U and in megabytes.
LATENCIES: list[tuple[str, float, float]] = [
    ("--N 1e9", 2, 50),
    ("horizon --target 1e-12", 5, 50),
    ("horizon --target 2.1e-18", 5, 50),
    ("horizon --target 0.2499999999999999999999", 5, 50),
    ("horizon --q 1e-12 --w 1,1,1 --target 1e-800", 5, 50),
    ("horizon --q 1e-30 --w f --target 0.999999999999", 5, 50),
    ("horizon --q 1e-30 --w g --target 0.999999e30", 5, 50),
    ("plot --N 1:1e5 --q 1e-8 --format svg --out -", 10, 200),
    ("plot --N 1:1e9 --q 1e-12 --format svg --out -", 10, 200),
    ("plot --N 1:1e9 --q 0,1e-14,1e-8 --log-N --format png --out -", 10, 200),
    ("check --N 1e9 --q 0", 5, 200),
    ("table --N 100001:200000 --q 0.01", 10, 200),
    ("coeffs --N 1e5 --q 1e-4 --digits 17", 5, 200),
]


@functools.cache
def unit() -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = bench.theirs(bench.build_peer(folder), "solve", 100000, 512, "1/100000000", "1,1,1")
        seconds: float = bench.timed(command)[0]
    print(f"U = {seconds:.2f} s")
    return seconds


def usage(exact: str, arguments: str) -> tuple[float, float]:
    """The wall seconds and the peak megabytes of one run."""
    start = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", exact, *arguments.split()],
                          check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    return time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024


def within(exact: str, arguments: str, units: float, megabytes: float) -> bool:
    """Report the better of two runs beside its limits."""
    u = unit()
    seconds, peak = min(usage(exact, arguments) for _ in range(2))
    met = seconds <= units * u and peak <= megabytes
    print(f"{arguments}: {seconds / u:.2f} U (at most {units}), {peak:.0f} MB (at most {megabytes})",
          "" if met else "MISSED", flush=True)
    return met


def latency(exact: str) -> bool:
    return all([within(exact, *row) for row in LATENCIES])


def slowest(exact: str) -> bool:
    """Try seeded random solves at the default precision, and report the slowest and the largest."""
    draw = random.Random(1)

    def problem() -> str:
        q = 0 if draw.random() < 0.1 else float(f"{10 ** -draw.uniform(2, 30):.2g}")
        weights = [draw.choice([0, 1, draw.random(), 10 ** -draw.uniform(0, 60)]) for _ in range(3)]
        if not weights[0] and (not q or not any(weights)):
            weights[0] = 1
        n = int(10 ** (9 - 7 * draw.random() ** 2))
        return f"--N {n} --q {q} --w {','.join(f'{w:.2g}' for w in weights)} --format {draw.choice(['text', 'json'])}"

    runs = {arguments: usage(exact, arguments) for arguments in (problem() for _ in range(600))}
    worst = sorted(runs, key=lambda arguments: -runs[arguments][0])[:3]
    return all([within(exact, arguments, 2, 50) for arguments in [*worst, max(runs, key=lambda a: runs[a][1])]])


PARTS: dict[str, Callable[[str], bool]] = {
    "cases": lambda exact: not bench.run(exact, CASES),
    "neighbours": lambda exact: not bench.run(exact, NEIGHBOURS),
    "slowest": slowest,
    "latency": latency,
}

if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PARTS):
        sys.exit(__doc__)
    sys.exit(0 if all([PARTS[name](sys.argv[1]) for name in sys.argv[2:] or PARTS]) else 1)
