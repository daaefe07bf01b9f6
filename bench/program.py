"""The whole performance-estimation program of a method, for CSDP and SDPA.

It follows docs/proofs/worst-case-proof.md and shares nothing with the Go code.
"""
import math
from collections import defaultdict
from typing import Sequence

Vector = list[float]
Affine = dict[int, float]  # the coefficient of each variable; variable 0 is minus the constant


def named_steps(name: str, n: int, q: float) -> list[Vector]:
    """The incremental steps of gd, silver or nesterov, as ragged rows."""
    rows: list[Vector] = []
    ahead: Vector = []  # x_k - y_k
    t = 1.0
    for k in range(n):
        row = [0.0] * k + [1.0]
        if name == "silver":
            twos = ((k + 1) & -(k + 1)).bit_length() - 1
            row[k] = 1 + (1 + math.sqrt(2)) ** (twos - 1)
        if name == "nesterov" and k < n - 1:
            before, t = t, (1 + math.sqrt(1 + 4 * t * t)) / 2
            beta = (1 - math.sqrt(q)) / (1 + math.sqrt(q)) if q else (before - 1) / t
            ahead = [beta * h for h in ahead + [1.0]]
            row = [h + more for h, more in zip(row, ahead)]
        rows.append(row)
    return rows


def gram(a: int, b: int) -> int:
    """The variable that holds entry (a, b) of the Gram matrix of x_0, e_0, ..., e_N."""
    return max(a, b) * (max(a, b) + 1) // 2 + min(a, b) + 1


def program(rows: list[Vector], q: float, w: Sequence[float] = (1, 0, 0), measure: str = "f") -> str:
    """The program in SDPA's sparse format. Its variables are the Gram entries and then the psi_i."""
    n, size, qbar = len(rows), len(rows) + 2, 1 - q
    axes = [[float(a == b) for b in range(size)] for a in range(size)]
    x, e = [axes[0]], axes[1:]
    g: list[Vector] = []
    for k in range(n + 1):
        g.append([ek + q * xk for ek, xk in zip(e[k], x[k])])
        if k < n:
            x.append([xk - sum(h * gi[a] for h, gi in zip(rows[k], g)) for a, xk in enumerate(x[k])])
    p = [[xk - ek / qbar for xk, ek in zip(x[k], e[k])] for k in range(n + 1)] + [[0.0] * size]
    psi = [gram(size - 1, size - 1) + 1 + k for k in range(n + 1)]

    def size_of(k: int, weights: Sequence[float]) -> Affine:
        """weights . (|x_k|^2, 2 f_k, |g_k|^2)"""
        terms: Affine = defaultdict(float, {psi[k]: 2 * weights[1]})
        for scale, v in ((weights[0] + q * weights[1], x[k]), (weights[1] / qbar, e[k]), (weights[2], g[k])):
            for a in range(size):
                for b in range(size):
                    terms[gram(a, b)] += scale * v[a] * v[b]
        return terms

    start = size_of(0, [weight / sum(w) for weight in w])
    slacks: list[Affine] = [{0: -1, **{v: -c for v, c in start.items()}}, *({v: 1.0} for v in psi)]
    for j in range(n + 1):
        for i in set(range(n + 2)) - {j}:  # i = n + 1 is the minimiser
            slack = {psi[j]: -1.0, **{gram(j + 1, a): p[j][a] - p[i][a] for a in range(size)}}
            slacks.append({**slack, psi[i]: 1.0} if i <= n else slack)
    entries = [f"{gram(a, b)} 1 {a + 1} {b + 1} 1" for b in range(size) for a in range(b + 1)]
    entries += [f"{v} 2 {r} {r} {c!r}" for r, slack in enumerate(slacks, 1) for v, c in slack.items() if c]
    goal = size_of(n, [float(measure == name) for name in "xfg"])
    cost = " ".join(repr(-goal[v]) for v in range(1, psi[n] + 1))
    return "\n".join([str(psi[n]), "2", f"{size} -{len(slacks)}", cost, *entries]) + "\n"
