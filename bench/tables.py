"""Whole tables: beside Arb, beside the release that searched for every row, and beside ten times the rows."""
import sys
from decimal import Decimal
from pathlib import Path

from solver import IFMA
from timing import Command, Score, once, side_by_side, with_memory

# A table, its neighbour, and the largest allowed ratio to release 0.2.0 for both.
CASES = [
    ("--N 1:10000 --q 1e-6 --digits 50", "--N 1:9000 --q 1.3e-6 --w 5,1,0 --digits 47", 0.06),
    ("--N 1:10000 --q 1e-6 --digits 17", "--N 1:11000 --q 1/1100000 --w 2,1,1 --digits 16", 0.03),
    ("--N 1:10000 --q 1e-4 --w 1,1,1 --digits 50", "--N 1:9000 --q 1/11000 --w 2,1,1 --digits 53", 0.1),
    ("--N 1:4000 --q 1e-6 --w g --digits 30", "--N 1:4400 --q 8e-7 --w 0,1,9 --digits 32", 0.2),
    ("--N 1:4000 --q 1e-8 --w f --digits 30", "--N 1:4400 --q 1.2e-8 --w 0,3,1 --digits 28", 0.3),
    ("--N 1:1000 --q 0.01 --digits 100", "--N 1:1100 --q 0.008 --w 1,1,1 --digits 90", 1.1),
    ("--N 1:1e7:log200 --q 1e-10 --digits 30", "--N 1:3e6:log250 --q 1e-9 --digits 25", 1.1),
    ("--N 9901:10000 --q 1e-6 --digits 50", "--N 7801:8000 --q 2e-6 --digits 45", 1.1),
    ("--N 1:1000 --q 0.01 --digits 1000", "--N 1:900 --q 1/97 --w 2,1,1 --digits 1100", 0.6 if IFMA else 1.1),
]
# A table, one of ten times the rows over the same range of N·√q, and the largest allowed growth of the time.
GROWTHS = [
    ("--N 1:10000", "--N 1:100000", 10),
    ("--N 1:10000 --q 1e-6 --digits 30", "--N 1:100000 --q 1e-8 --digits 30", 12),
]


def table(exact: str, arguments: str) -> Command:
    return [exact, "table", *arguments.split(), "--format", "csv"]


def beside_release(exact: str, released: str, score: Score, neighbours: bool) -> None:
    for case, neighbour, most in CASES:
        arguments = neighbour if neighbours else case
        mine, before = side_by_side(table(exact, arguments), table(released, arguments), rounds=1)
        if mine.output != before.output:
            sys.exit(f"{arguments}: the tables differ")
        times = f"{mine.seconds:.2f} s against {before.seconds:.2f} s"
        score.report(f"{arguments}, {times}", mine.seconds / before.seconds, most)


def beside_arb(exact: str, arb_tuned: str, score: Score) -> None:
    """The peer has one core. It does not round correctly, so its last digits may differ."""
    ours = table(exact, "--N 1:10000 --q 1e-6 --digits 50")
    mine, alone = once(ours), once(["env", "GOMAXPROCS=1", *ours])
    arb = once([arb_tuned, "table", "10000", "167", "1/1000000", "1", "0", "0"])
    for row, other in zip(mine.output.splitlines()[1:], arb.output.splitlines(), strict=True):
        if abs(Decimal(row.split(",")[5]) - Decimal(other)) > Decimal(other).scaleb(-47):
            sys.exit(f"{row}: Arb has {other}")
    times = f"{mine.seconds:.2f} s, or {alone.seconds:.2f} s on one core, against {arb.seconds:.0f} s"
    score.report(f"10,000 rows, {times}", mine.seconds / arb.seconds, 0.06)


def growth(exact: str, folder: Path, score: Score) -> None:
    """Ten times the rows may take about ten times as long, and hardly more memory, in `table` and in `compare`."""
    for small, large, most in GROWTHS:
        files = [str(folder / f"{name}.csv") for name in ("few", "many")]
        tables = [[*table(exact, rows), "--force", "--out", file] for rows, file in zip((small, large), files)]
        for commands in (tables, [[exact, "compare", file] for file in files]):
            few, many = side_by_side(*commands)
            score.report(f"{commands[0][1]} {large}, {many.seconds:.2f} s", many.seconds / few.seconds, most)
            few, many = map(with_memory, commands)
            score.report(f"  its peak, {many.megabytes:.0f} MB", many.megabytes / few.megabytes, 1.5)
