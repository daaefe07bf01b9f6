"""The solver and its commands, beside the faster of two programs on Arb."""
import json
import random
import subprocess
import sys
from decimal import MIN_EMIN, Decimal, localcontext
from functools import cached_property
from pathlib import Path

from timing import Command, Score, side_by_side, with_memory

IFMA = Path("/proc/cpuinfo").exists() and "avx512ifma" in Path("/proc/cpuinfo").read_text()

# N, bits, q and w. Near N = 10^6 the peers fail to certify some problems.
Problem = tuple[int, int, str, str]
# A problem, its neighbour, and the largest allowed ratio for both: with AVX-512 IFMA, and without.
CASES: list[tuple[Problem, Problem, float, float]] = [
    ((1000, 512, "0", "1,0,0"), (1100, 480, "0", "2,1,1"), 0.9, 0.9),
    ((1000, 512, "1/100", "1,1,1"), (1100, 480, "1/97", "2,1,1"), 0.7, 0.7),
    ((10000, 512, "1/100", "1,0,0"), (9000, 544, "1/103", "1,0,0"), 0.17, 0.17),
    ((100000, 512, "1/100000000", "1,1,1"), (90000, 544, "1/90000000", "1,2,1"), 0.1, 0.1),
    ((1000000, 256, "0", "1,0,0"), (800000, 288, "0", "1,0,0"), 0.01, 0.01),
    ((1000, 4096, "1/100", "1,1,1"), (900, 4300, "1/101", "1,1,2"), 0.33, 0.55),
    ((1000, 10000, "1/100", "1,1,1"), (1100, 10500, "2/197", "1,2,1"), 0.22, 0.6),
    ((1000, 33220, "1/100", "1,1,1"), (900, 31000, "3/289", "1,1,1"), 0.15, 0.55),
    ((300, 100000, "1/100", "1,1,1"), (280, 108000, "1/103", "1,1,2"), 0.3, 0.6),
    ((100, 332200, "1/100", "1,1,1"), (90, 360000, "1/97", "2,1,1"), 0.4, 0.5),
    ((10, 3322000, "1/100", "1,1,1"), (12, 3000000, "1/101", "1,1,2"), 0.4, 0.5),
]
# A command, and the most that it may take in U and in megabytes.
LATENCIES: list[tuple[str, float, float]] = [
    ("--N 1e9", 2, 50),
    ("--N 10 --q 0.01 --w 1,1,1 --digits 1e6", 10, 200),
    ("horizon --target 2.1e-18", 5, 50),
    ("horizon --target 0.2499999999999999999999", 5, 50),
    ("horizon --q 1e-12 --w 1,1,1 --target 1e-800", 5, 50),
    ("horizon --q 1e-30 --w g --target 0.999999e30", 5, 50),
    ("plot --N 1:1e9 --q 1e-12 --format svg --out -", 10, 200),
    ("plot --N 1:1e9 --q 0,1e-14,1e-8 --log-N --format png --out -", 10, 200),
    ("check --N 1e9 --q 0", 5, 200),
    ("table --N 100001:200000 --q 0.01", 10, 200),
    ("table --N 1:1000 --q 1/100 --w 1,1,1 --prec 512", 1, 50),
    ("coeffs --N 1e5 --q 1e-4 --digits 17", 5, 200),
    ("cert --N 1000 --q 0.01 --w 1,1,1 --prec 512", 2, 200),
    ("run --N 1000 --q 0.01 --w 1,1,1 --prec 512", 30, 200),
]


class Solver:
    def __init__(self, exact: str, folder: Path, score: Score) -> None:
        self.exact, self.folder, self.score = exact, folder, score

    @cached_property
    def peers(self) -> list[str]:
        for name in ("arb_peer", "arb_tuned"):
            subprocess.run(["gcc", "-O2", "-o", self.folder / name, Path(__file__).with_name(f"{name}.c"),
                            "-lflint-arb", "-lflint", "-lmpfr", "-lgmp", "-lm"], check=True)
        return [str(self.folder / "arb_peer"), str(self.folder / "arb_tuned")]

    @cached_property
    def unit(self) -> float:
        """U, in seconds."""
        seconds = side_by_side([self.peers[0], "solve", "100000", "512", "1/100000000", "1", "1", "1"])[0].seconds
        print(f"U = {seconds:.2f} s")
        return seconds

    def ratios(self, neighbours: bool) -> None:
        for problem, neighbour, with_ifma, without in CASES:
            n, bits, q, w = neighbour if neighbours else problem
            ours: Command = [self.exact, "--N", str(n), "--prec", str(bits), "--q", q, "--w", w, "--format", "json"]
            peers = [[peer, "solve", str(n), str(bits), q, *w.split(",")] for peer in self.peers]
            mine, alone, *theirs = side_by_side(ours, ["env", "GOMAXPROCS=1", *ours], *peers)
            arb = min(theirs)
            with localcontext() as context:
                context.Emin, context.prec = MIN_EMIN, bits // 3 + 10
                eta, other = Decimal(json.loads(mine.output)["eta"]), Decimal(arb.output.strip())
                if abs(eta - other) > other.scaleb(3 - int(bits * 0.30103)):
                    sys.exit(f"{ours}: the answers differ")
            times = f"{mine.seconds * 1e3:.1f} ms against {arb.seconds * 1e3:.1f} ms"
            what = f"N={n} bits={bits} q={q} w={w}, {times} ({alone.seconds / arb.seconds:.3g} on one core)"
            self.score.report(what, mine.seconds / arb.seconds, with_ifma if IFMA else without)

    def within(self, arguments: str, units: float, megabytes: float) -> None:
        run = min(with_memory([self.exact, *arguments.split()]) for _ in range(2))
        self.score.report(arguments, run.seconds / self.unit, units, " U")
        self.score.report("  its peak", run.megabytes, megabytes, " MB")

    def latency(self) -> None:
        for row in LATENCIES:
            self.within(*row)

    def slowest(self) -> None:
        """Try seeded random solves at the default precision, and report the slowest and the largest."""
        draw = random.Random(1)

        def problem() -> str:
            q = 0 if draw.random() < 0.1 else float(f"{10 ** -draw.uniform(2, 30):.2g}")
            weights = [draw.choice([0, 1, draw.random(), 10 ** -draw.uniform(0, 60)]) for _ in range(3)]
            if not weights[0] and (not q or not any(weights)):
                weights[0] = 1
            n = int(10 ** (9 - 7 * draw.random() ** 2))
            return f"--N {n} --q {q} --w {','.join(f'{w:.2g}' for w in weights)}"

        runs = {a: with_memory([self.exact, *a.split()]) for a in (problem() for _ in range(600))}
        for arguments in (max(runs, key=lambda a: runs[a].seconds), max(runs, key=lambda a: runs[a].megabytes)):
            self.within(arguments, 2, 50)
