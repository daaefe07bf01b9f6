#!/usr/bin/env python3
"""Measure every speed and memory target beyond the six cases of bench.py.

    targets.py PATH_TO_EXACT [PART...]     parts: cases, table, skip, digits, start, memory, witnesses

It needs what bench.py needs, and GNU time. It exits 1 if a target is missed.
"""
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bench

missed = []


def report(what, value, most=None, unit=""):
    verdict = "" if most is None else f" (at most {most}{unit})" + (" MISSED" if value > most else "")
    print(f"{what}: {value:.3g}{unit}{verdict}", flush=True)
    if most is not None and value > most:
        missed.append(what)


def usage(command):
    """Wall seconds, CPU seconds and peak megabytes of one run."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", *command], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, int(done.stderr.split()[-1]) / 1024


def cases(exact, peer, folder):
    """Neighbours of bench.py's cases, and a q of 30 digits."""
    long_q = "10123456789012345678901234567891/1" + "0" * 33
    missed.extend(bench.run(exact, [
        (1100, 480, "1/97", "2,1,1", 0.5), (900, 544, "1/11", "0,1,0", 0.25), (9000, 544, "1/103", "1,0,0", 0.04),
        (90000, 544, "1/90000000", "1,2,1", 0.5), (900, 4300, "1/101", "1,1,2", 0.6), (900, 31000, "3/289", "1,1,1", 0.6),
        (1000, 512, long_q, "1,1,1", 0.7), (1000, 4096, long_q, "1,1,1", 0.7), (1000, 33220, long_q, "1,1,1", 0.7),
    ]))


def table(exact, peer, folder):
    """1000 rows beside 1000 Arb solves. Each solve is paired with a start-up, which is taken off."""
    once = lambda command: bench.timed(command, 0)[0]
    start = bench.theirs(peer, "solve", 1, 64, "1/7", "1,1,1")
    arb = sum(once(bench.theirs(peer, "solve", n, 512, "1/100", "1,1,1")) - once(start) for n in range(1, 1001))
    mine = bench.timed([exact, "table", "--N", "1:1000", "--q", "1/100", "--w", "1,1,1", "--prec", "512"], 3)[0]
    report(f"table of 1000 rows, {mine:.2f} s against Arb's {arb:.2f} s", mine / arb, 0.15)


def skip(exact, peer, folder):
    start = bench.timed(bench.ours(exact, 1, 64, "1/7", "1,1,1"), 0.5)[0]
    near, far = (bench.timed(bench.ours(exact, n, 2048, "1/16", "1,0,0"))[0] - start for n in (10**4, 10**8))
    report(f"N = 1e8 against N = 1e4, {far * 1e3:.0f} ms and {near * 1e3:.0f} ms", far / near, 3)


def digits(exact, peer, folder):
    for n, bits, most in ((1000, 33220, 4), (100, 332193, None)):
        case = (n, bits, "1/100", "1,1,1")
        sweep = min(float(subprocess.check_output(bench.theirs(peer, "pass", *case))) for _ in range(3))
        wall, cpu, _ = min(usage(bench.ours(exact, *case)) for _ in range(5))
        report(f"N={n} bits={bits}, {wall:.2f} s wall and {cpu:.2f} s CPU, in MPFR sweeps", wall / sweep, most)
        report("  and of Arb's time", wall / bench.timed(bench.theirs(peer, "solve", *case))[0])


def start(exact, peer, folder):
    commands = [exact, "--N", "1"], bench.theirs(peer, "solve", 1, 256, "0", "1,0,0")
    mine, arb = (sorted(times)[len(times) // 2] for times in zip(*([bench.timed(c, 0)[0] for c in commands] for _ in range(150))))
    report(f"start-up, medians of {mine * 1e3:.1f} ms and Arb's {arb * 1e3:.1f} ms", mine / arb, 1)


def memory(exact, peer, folder):
    solves = [case[:4] for case in bench.CASES] + [(10**8, 33220, "1/16", "1,1,1"), (2 * 10**6, 64, "0", "1,0,0")]
    report("peak memory of a solve", max(usage(bench.ours(exact, *case))[2] for case in solves), 50, " MB")
    runs = {"table": [], "compare": []}
    for rows in (10**4, 10**5):
        path = str(folder / f"{rows}.csv")
        runs["table"].append(usage([exact, "table", "--N", f"1:{rows}", "--out", path]))
        runs["compare"].append(usage([exact, "compare", path]))
    for name, (few, many) in runs.items():
        report(f"{name} from 1e4 to 1e5 rows, memory {few[2]:.0f} to {many[2]:.0f} MB", many[2] / few[2], 1.5)
        report(f"{name} from 1e4 to 1e5 rows, time {few[0]:.2f} to {many[0]:.2f} s", many[0] / few[0], 15)


def witnesses(exact, peer, folder):
    problem, path = ["--N", "1000", "--q", "0.01", "--w", "1,1,1", "--prec", "512"], str(folder / "proof.json")
    for command, seconds in ((["cert", *problem, "--out", path], 2), (["verify", path], 2), (["run", *problem], 30)):
        wall, _, megabytes = usage([exact, *command])
        report(command[0], wall, seconds, " s")
        report("  peak memory", megabytes, 1024, " MB")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (cases, table, skip, digits, start, memory, witnesses)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        built = bench.build_peer(scratch)
        for name in sys.argv[2:] or parts:
            parts[name](sys.argv[1], built, Path(scratch))
    sys.exit(1 if missed else 0)
