"""Proved worst cases of first-order methods, from the `exact` command line.

`solve`, `horizon` and `table` give η*, the best guarantee that any method has after N
gradient calls, and `steps` the method that has it. `design` looks for better steps. `worst`,
`explain`, `difference` and `challenge` judge your own code, written as

    def method(oracle, x0):     # oracle(x) returns (f, gradient); or use oracle.f and oracle.grad
        ...                     # oracle.prox(v, step) is the proximal step of a second term h
        return x

`save` writes worst cases to a file, for a table or a plot beside other methods.

The program is the one named by the environment variable EXACT_BIN, or else the one that came
with this package, or else `exact` on the PATH.

The keywords of a problem are the program's flags: `q`, `kappa` or `mu`; `L`; the weights
`w`, as "x", "f", "g" or three numbers; and a radius `R`, `Rx`, `Rf` or `Rg`. A number means
what it prints as, so the float 0.01 is 1/100. Proved results are Decimals.
"""

from pathlib import Path as _Path

from ._challenge import Outcome, challenge
from ._design import Design, design
from ._explain import Explanation, explain
from ._function import WorstFunction
from ._methods import Difference, ProxDifference, difference
from ._optimum import Horizon, Solution, horizon, solve, steps, table
from ._oracle import FirstOrderOracle, Method, Oracle
from ._program import ExactError, ExactWarning
from ._saving import save
from ._worst import WorstCase, worst

__version__ = _Path(__file__).with_name("VERSION").read_text(encoding="utf-8").strip()

__all__ = [
    "Design", "Difference", "ExactError", "ExactWarning", "Explanation", "FirstOrderOracle", "Horizon", "Method",
    "Oracle", "Outcome", "ProxDifference", "Solution", "WorstCase", "WorstFunction", "challenge", "design",
    "difference", "explain", "horizon", "save", "solve", "steps", "table", "worst",
]
