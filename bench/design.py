"""`exact design` beside the same method on CVXOPT, and in the unit U."""
import json
import sys
from pathlib import Path

from solver import Solver
from timing import Score, once, side_by_side


def measure(exact: str, solver: Solver, score: Score) -> None:
    ours = [exact, "design", "--measure", "g", "--format", "json"]
    peer = [sys.executable, str(Path(__file__).with_name("design_peer.py")), "25", "0.001"]
    mine, theirs = side_by_side([*ours, "--N", "25", "--q", "0.001"], peer)
    if abs(float(json.loads(mine.output)["upper"]) / float(theirs.output) - 1) > 1e-5:
        sys.exit("design at N=25 q=0.001: the answers differ")
    times = f"{mine.seconds:.1f} s against {theirs.seconds:.1f} s"
    score.report(f"design N=25 q=0.001, {times}", mine.seconds / theirs.seconds, 0.2)
    if json.loads(once([*ours, "--N", "25", "--q", "0.1"]).output)["optimal"] != "local":  # it fails if it lacks digits
        sys.exit("design at N=25 q=0.1 has stopped")
    solver.within("design --N 50 --q 0.01 --measure g", 60, 1024)
    solver.within("design --N 5 --q 0.1 --measure g --digits 30", 10, 1024)
