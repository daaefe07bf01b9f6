#!/usr/bin/env python3
"""Measure the speed targets of `exact worst`, and exit 1 if one is missed.

The peers are CSDP and SDPA on the whole program, with two cores (Debian's coinor-csdp, sdpa and
libopenblas0-pthread). Only their own running time counts, and the faster is the yardstick. Their answers
are not proved; ours include the proof. The unit U is a solve by internal/bench/arb_peer.c
(libflint-arb-dev and libmpfr-dev).
"""
import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

from program import named_steps, program

# Method, N, q, and the largest allowed ratio to the faster peer.
RATIOS = [("nesterov", 50, 0, 0.1), ("gd", 50, 0.01, 0.1), ("nesterov", 80, 0.001, 0.05), ("silver", 31, 0, 3)]
# Method, N, q, digits, and the most time allowed, in U.
LATENCIES = [
    ("nesterov", 100, 0, 6, 10), ("nesterov", 100, 0.01, 6, 10), ("itemw", 100, 0, 6, 10), ("itemw", 100, 0.01, 6, 10),
    ("nesterov", 20, 0, 30, 20), ("nesterov", 20, 0.1, 30, 20), ("itemw", 20, 0.1, 30, 20), ("silver", 20, 0, 30, 20),
    ("nesterov", 300, 0, 6, 200),
]
MOST_BYTES = 1e9
AGREEMENT = 5e-3  # the peers stop early on the larger programs


@dataclass(order=True)
class Run:
    seconds: float
    peak_bytes: int
    status: int
    output: str


@dataclass
class Bench:
    exact: str
    cpu: bool
    folder: Path

    def run(self, *command: object) -> Run:
        start = time.perf_counter()
        with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout is not None
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        seconds = usage.ru_utime + usage.ru_stime if self.cpu else time.perf_counter() - start
        return Run(seconds, usage.ru_maxrss * 1024, status, output)

    def ours(self, name: str, n: int, q: float, digits: int = 6) -> Run:
        command = self.exact, "worst", name, "--N", n, "--q", q, "--digits", digits, "--format", "json"
        best = min(self.run(*command) for _ in range(2))
        if best.status != 0:
            sys.exit(f"exact worst {name} --N {n} --q {q} did not prove {digits} digits")
        return best

    def peer(self, name: str, text: str) -> tuple[float, float]:
        """The seconds that a peer takes for a program, and its value."""
        path = self.folder / "pep.dat-s"
        path.write_text(text)
        if name == "csdp":
            run, pattern = self.run("csdp", path), r"Dual objective value: (\S+)"
        else:
            run, pattern = self.run("sdpa", "-ds", path, "-o", f"{path}.out", "-numThreads", 2), r"objValPrimal = (\S+)"
        value = re.search(pattern, run.output)
        if value is None:
            sys.exit(f"{name} gave no value")
        return run.seconds, -float(value[1])

    def ratios(self, most_n: int) -> Iterator[tuple[bool, str]]:
        for name, n, q, allowed in RATIOS:
            if n > most_n:
                continue
            ours, text = self.ours(name, n, q), program(named_steps(name, n, q), q)
            upper = float(json.loads(ours.output)["upper"])
            names = ("csdp", "sdpa") if n <= 50 else ("sdpa",)  # at N = 80 CSDP takes five times as long
            peers = {peer: self.peer(peer, text) for peer in names}
            if min(abs(value / upper - 1) for _, value in peers.values()) > AGREEMENT:
                sys.exit(f"{name} N={n} q={q}: {upper} against {peers}")
            ratio = ours.seconds / min(seconds for seconds, _ in peers.values())
            theirs = "; ".join(f"{peer} {s:.2f} s, off by {v / upper - 1:.0e}" for peer, (s, v) in peers.items())
            yield ratio <= allowed, (f"{name} N={n} q={q}: {ratio:.3f} of the faster peer (at most {allowed}); "
                                     f"exact {ours.seconds:.2f} s; {theirs}")

    def latencies(self, most_n: int) -> Iterator[tuple[bool, str]]:
        arb, source = self.folder / "arb_peer", Path(__file__).resolve().parents[2] / "internal/bench/arb_peer.c"
        subprocess.run(["gcc", "-O2", "-o", arb, source, "-lflint-arb", "-lflint", "-lmpfr", "-lgmp", "-lm"],
                       check=True)
        unit = min(self.run(arb, "solve", 100000, 512, "1/100000000", 1, 1, 1) for _ in range(2)).seconds
        yield True, f"U = {unit:.2f} s"
        for name, n, q, digits, allowed in LATENCIES:
            if n <= most_n:
                ours = self.ours(name, n, q, digits)
                yield ours.seconds <= allowed * unit and ours.peak_bytes <= MOST_BYTES, (
                    f"{name} N={n} q={q}, {digits} digits: {ours.seconds / unit:.1f} U (at most {allowed}); "
                    f"{ours.seconds:.2f} s, {ours.peak_bytes / 1e6:.0f} MB")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("exact", help="the path of the binary")
    parser.add_argument("--only", choices=["ratios", "latencies"])
    parser.add_argument("--most-N", type=int, default=300, help="skip larger cases")
    parser.add_argument("--cpu", action="store_true", help="count CPU time and not wall time, for a busy machine")
    args = parser.parse_args()
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(args.exact, args.cpu, Path(folder))
        for name, part in (("ratios", bench.ratios), ("latencies", bench.latencies)):
            for met, row in part(args.most_N) if args.only in (None, name) else ():
                print(row if met else f"MISSED: {row}", flush=True)
                missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
