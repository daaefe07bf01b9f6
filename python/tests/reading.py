"""What the tests of loops share."""

import warnings

import numpy as np

import exactrisk
from exactrisk import ExactWarning
from exactrisk._loops import read_loop
from exactrisk._oracle import Loop


def read(method: exactrisk.Method, N: object = None, arrays: bool = True, shape=None) -> tuple[list, str, str]:
    """Return the steps, the evidence and the warnings."""
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        reading = read_loop(Loop(method, arrays, shape), N, None)
    messages = "\n".join(str(w.message) for w in heard if w.category is ExactWarning)
    return reading.matrices.steps, reading.evidence, messages


def line(method: exactrisk.Method, offset: int) -> str:
    return f"{method.__code__.co_filename}:{method.__code__.co_firstlineno + offset}"


def on_floats(method: exactrisk.Method) -> exactrisk.Method:
    """Hide a method from tracing altogether."""
    def wrapped(oracle, x0):
        np.isfinite(x0)
        return method(oracle, x0)
    return wrapped
