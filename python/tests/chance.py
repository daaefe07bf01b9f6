"""The seed and the number of cases of all random tests, as internal/reference/property gives them to Go.

EXACT_SEED picks another seed, and EXACT_DEPTH multiplies every number of cases.
"""

import os
import random
import re

import pytest


def setting(name: str) -> int:
    text = os.environ.get(name) or "1"
    if not re.fullmatch("[0-9]+", text) or not 0 < int(text) < 2**31:
        pytest.exit(f'{name} is "{text}", but must be a whole number from 1 to 2147483647', returncode=2)
    return int(text)


def cases(usual: int) -> int:
    """Return how many cases a test should try that tries so many by default."""
    return usual * setting("EXACT_DEPTH")


def source(*stream: object) -> random.Random:
    """Return a source of random numbers. The sources of different streams are unrelated."""
    return random.Random(repr((setting("EXACT_SEED"), *stream)))
