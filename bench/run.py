#!/usr/bin/python3
"""Measure the speed targets, each beside a peer in one run, and exit 1 if one is missed.

It needs Debian's libflint-arb-dev, libmpfr-dev, time, coinor-csdp, sdpa, libopenblas0-pthread, python3-scipy and
python3-cvxopt.
"""
import argparse
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import design
import explain
import tables
import worst
from solver import Solver
from timing import Score


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("exact", help="the program to time")
    parser.add_argument("parts", nargs="*",
                        help="solve, neighbours, latency, slowest, rows, arb-table, tables, neighbour-tables, "
                             "design, explain, worst, proximal, algebra, hard or largest")
    parser.add_argument("--released", help="a build of release 0.2.0, for hard, tables and neighbour-tables")
    arguments, score = parser.parse_args(), Score()
    with tempfile.TemporaryDirectory() as folder:
        exact = arguments.exact
        solver = Solver(exact, Path(folder), score)
        parts: dict[str, Callable[[], None]] = {
            "solve": lambda: solver.ratios(False), "neighbours": lambda: solver.ratios(True),
            "latency": solver.latency, "slowest": solver.slowest,
            "rows": lambda: tables.growth(exact, Path(folder), score),
            "arb-table": lambda: tables.beside_arb(exact, solver.peers[1], score),
            "design": lambda: design.measure(exact, solver, score),
            "explain": lambda: explain.measure(exact, score),
            "worst": lambda: worst.beside_peers(exact, Path(folder), score, worst.CASES),
            "proximal": lambda: worst.beside_peers(exact, Path(folder), score, worst.PROXIMAL_CASES),
            "algebra": lambda: worst.algebra(score), "largest": lambda: worst.largest(exact, score),
        }
        if arguments.released:
            parts["hard"] = lambda: worst.beside_release(exact, arguments.released, score)
            parts["tables"] = lambda: tables.beside_release(exact, arguments.released, score, False)
            parts["neighbour-tables"] = lambda: tables.beside_release(exact, arguments.released, score, True)
        if not set(arguments.parts) <= set(parts):
            parser.error(f"the parts are {', '.join(parts)}; some more need --released")
        for name in arguments.parts or parts:
            parts[name]()
    sys.exit(1 if score.missed else 0)


if __name__ == "__main__":
    main()
