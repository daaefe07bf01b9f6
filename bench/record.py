#!/usr/bin/env python3
"""Print what CSDP finds for seeded random methods: the file pep/testdata/csdp.json.

With the argument proximal it prints pep/testdata/csdp-proximal.json.
"""
import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import proximal
from program import program

CASES = 36


def csdp(text: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "pep.dat-s"
        path.write_text(text)
        output = subprocess.run(["csdp", path], capture_output=True, text=True).stdout
    value = re.search(r"Dual objective value: (\S+)", output)
    if value is None or "Success: SDP solved" not in output:
        raise RuntimeError(output)
    return -float(value[1])


def random_rows(draw: random.Random, n: int) -> list[list[float]]:
    return [[round(draw.uniform(-0.3, 0.5), 2) for _ in range(k)] + [round(draw.uniform(0.1, 2.2), 2)]
            for k in range(n)]


def main() -> None:
    draw = random.Random(1)
    lines = []
    for case in range(CASES):
        n, q, measure = draw.randint(1, 8), draw.choice([0, 0.01, 0.1, 0.5]), "fxg"[case % 3]
        if sys.argv[1:] == ["proximal"]:
            rows, prox = random_rows(draw, min(n, 5)), random_rows(draw, min(n, 5))
            value = csdp(proximal.program(proximal.of_matrices(rows, prox), len(rows), q, measure))
            lines.append(json.dumps({"q": q, "measure": measure, "value": value, "steps": rows, "prox": prox}))
            continue
        w = draw.choice([[1, 0, 0], [2, 3, 5]] + ([[0, 1, 0], [0, 0, 1]] if q else []))
        rows = random_rows(draw, n)
        value = csdp(program(rows, q, w, measure))
        lines.append(json.dumps({"q": q, "w": w, "measure": measure, "value": value, "steps": rows}))
    print("[\n" + ",\n".join(lines) + "\n]")


if __name__ == "__main__":
    main()
