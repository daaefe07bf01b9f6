"""Steps from x to g by sequential linearisation on CVXOPT, from gradient descent. It prints an unproved upper end.

Usage: design_peer.py N Q. It follows docs/proofs/searches.md, and shares nothing with the Go code.
"""
import sys

import cvxopt
import numpy

N, q = int(sys.argv[1]), float(sys.argv[2])
AXES = numpy.eye(N + 2)  # x_0, e_0, ..., e_N
STAR = N + 1
PAIRS = [(i, j) for j in range(N + 1) for i in range(N + 2) if i != j and (abs(i - j) == 1 or i >= N)]
MOVES = [(k, -q * AXES[0] - AXES[1 + i]) for k in range(1, N + 1) for i in range(k)]  # an iterate, and a way to move it


def product(u: numpy.ndarray, v: numpy.ndarray) -> numpy.ndarray:
    return (numpy.outer(u, v) + numpy.outer(v, u)) / 2


def solve(x: numpy.ndarray, scale: float, around: numpy.ndarray, radius: float) -> numpy.ndarray:
    """The upper end and the multipliers. With a radius, the moves follow, linearised around the given multipliers."""
    p, g = numpy.vstack([x - AXES[1:] / (1 - q), 0 * AXES[0]]), AXES[-1] + q * x[N]
    forms = [product(AXES[0], AXES[0]), *(product(AXES[1 + j], p[i] - p[j]) for i, j in PAIRS)]
    flows, pull = numpy.zeros((N + 2, len(forms))), numpy.zeros((N + 2, N + 2))
    for r, (i, j) in enumerate(PAIRS, 1):
        flows[[j, i], r] = 1, -1
        pull[[i, j], 1 + j] += around[r], -around[r]
    pull[N] -= 2 * q * g
    moves = [radius * product(pull[k], way) for k, way in MOVES if radius]
    unknowns = numpy.eye(len(forms) + len(moves))
    signs, box = unknowns[:len(forms)], unknowns[len(forms):]
    linear = numpy.vstack([-signs, -flows[:STAR] @ signs, box, -box])
    bounds = numpy.concatenate([numpy.zeros(len(forms) + N + 1), numpy.ones(2 * len(moves))])
    columns = -numpy.array([form.ravel() for form in forms + moves]).T
    found = cvxopt.solvers.sdp(
        *map(cvxopt.matrix, (unknowns[0] / scale, linear, bounds)), [cvxopt.matrix(columns)],
        [cvxopt.matrix(-product(g, g))],
        options={"show_progress": False, "abstol": 1e-12, "reltol": 1e-8, "feastol": 1e-8, "maxiters": 45})
    return numpy.array(found["x"]).ravel()


def main() -> None:
    x = numpy.tile(AXES[0], (N + 1, 1))
    for k in range(N):
        x[k + 1] = (1 - q) * x[k] - AXES[1 + k]
    here, radius = solve(x, 1, numpy.zeros(1 + len(PAIRS)), 0), 0.1
    for _ in range(60):
        try:
            plan, moved = solve(x, here[0], here, radius), x.copy()
            for (k, way), amount in zip(MOVES, plan[len(here):]):
                moved[k] += radius * amount * way
            there = solve(moved, here[0], here, 0)
        except ArithmeticError:  # CVXOPT has lost its factor
            radius /= 2
            continue
        promised, gained = here[0] - plan[0], here[0] - there[0]
        if promised < 1e-7 * here[0]:
            break
        radius *= 1 / 3 if gained < promised / 4 else 2 if gained > 0.7 * promised else 1
        if gained > 0:
            x, here = moved, there
    print(here[0])


if __name__ == "__main__":
    main()
