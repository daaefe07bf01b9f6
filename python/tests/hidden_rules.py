"""Loops that tracing alone gets wrong, each with its right outcome."""
import random
import warnings

import numpy as np
from exactrisk import ExactError, worst
from scipy.optimize import minimize


def stall_stop(oracle, x):
    old = x
    for _ in range(30):
        new = x - oracle.grad(x) + 0.5 * (x - old)
        if np.array_equal(new, x):
            break
        old, x = x, new
    return x


def freeze_unmoved(oracle, x):
    active = np.ones(len(x), bool)
    for _ in range(8):
        new = np.where(active, x - oracle.grad(x), x)
        active, x = new != x, new
    return x


def bias_rate(oracle, x):
    w, b = x[:784], x[784:]
    for _ in range(8):
        g = oracle.grad(np.concatenate([w, b]))
        w, b = w - 1.5 * g[:784], b - 3.0 * g[784:]
    return np.concatenate([w, b])


def top_k(oracle, x, keep=1000):
    for _ in range(8):
        g = oracle.grad(x)
        largest = np.argsort(-abs(g))[:keep]
        x[largest] -= g[largest]
    return x


def clip_if_float(oracle, x):
    for _ in range(8):
        g = oracle.grad(x)
        if np.issubdtype(g.dtype, np.floating):
            g = np.clip(g, -5, 5)
        x = x - g
    return x


def plateau_isinstance(oracle, x):
    rate, last = 1.0, None
    for _ in range(8):
        f, g = oracle(x)
        if isinstance(last, float) and last - f < 1e-4:
            rate /= 10
        last, x = f, x - rate * g
    return x


def rare_dropped_step(oracle, x):
    for _ in range(8):
        g = oracle.grad(x)
        if random.random() > 0.01:
            x = x - g
    return x


def tolerance_then_box(oracle, x):
    for _ in range(8):
        new = x - oracle.grad(x)
        if np.allclose(new, x):
            break
        x = new
    return np.clip(x, -10, 10)


def tolerance_then_positive(oracle, x):
    for _ in range(8):
        new = x - oracle.grad(x)
        if np.allclose(new, x):
            break
        x = new
    return np.maximum(x, 0)


def sampled_top_k(oracle, x):
    x = np.array(x, dtype=float)
    for _ in range(8):
        g = oracle.grad(x)
        largest = np.argsort(-abs(g))[:50]
        x[largest] -= g[largest]
    return x


def soft_threshold(oracle, x):
    for _ in range(8):
        z = x - oracle.grad(x)
        x = np.sign(z) * np.maximum(abs(z) - 0.1, 0)
    return x


def single_precision(oracle, x):
    x = x.astype(np.float32)
    for _ in range(8):
        x = x - oracle.grad(x).astype(np.float32)
    return x


def matrix_variable(oracle, x):
    X = x.reshape(3, 4)
    for _ in range(8):
        X = X - oracle.grad(X)
    return X


def kept_velocity(oracle, x, state={"v": 0}):
    for _ in range(8):
        state["v"] = 0.5 * state["v"] + oracle.grad(x)
        x = x - state["v"]
    return x


def bfgs(oracle, x):
    return minimize(oracle, x, jac=True, method="BFGS", tol=0).x


def refused(loop, naming="", **options):
    try:
        worst(loop, **options)
    except ExactError as error:
        return naming in str(error)
    return False


def proved(loop, value, warning="", **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        case = worst(loop, **options)
    said = " ".join(str(one.message) for one in caught)
    return abs(float(case.upper) / value - 1) < 1e-3 and warning in said


OUTCOMES = {
    # For each of these, a quadratic beats the bound for the steps that tracing or sampling reads.
    "stall_stop": lambda: proved(stall_stop, 0.01352, warning="stop"),
    "freeze_unmoved": lambda: refused(freeze_unmoved),
    "bias_rate": lambda: refused(bias_rate),
    "top_k": lambda: refused(top_k),
    "clip_if_float": lambda: refused(clip_if_float),
    "plateau_isinstance": lambda: refused(plateau_isinstance),
    "tolerance_then_box": lambda: refused(tolerance_then_box),
    "tolerance_then_positive": lambda: refused(tolerance_then_positive),
    "sampled_top_k": lambda: refused(sampled_top_k),
    # One run of this is plain descent nine times in ten.
    "rare_dropped_step": lambda: all(refused(rare_dropped_step) for _ in range(5)),
    # These need the right cause named, or are fixed-step methods after all.
    "soft_threshold": lambda: refused(soft_threshold, naming="prox"),
    "kept_velocity": lambda: refused(kept_velocity),
    "matrix_variable": lambda: proved(matrix_variable, 1 / 17, shape=(3, 4)),
    "single_precision": lambda: proved(single_precision, 1 / 17, warning="float32"),
    "bfgs": lambda: refused(bfgs, N=12),
}
