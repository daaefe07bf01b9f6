"""Worst cases as a file of rows, for a table or a plot beside other methods."""

from __future__ import annotations

import hashlib
import os
import zlib
from collections.abc import Iterable

from ._design import Design
from ._program import ExactError
from ._worst import WorstCase

_HEADER = "N,q,wx,wf,wg,measure,lower,upper,eta,excess,{}note,method,checksum\n"


def save(cases: WorstCase | Iterable[WorstCase], path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Write the worst cases of one method as the CSV rows that `exact merge --wide` and `exact plot --data` read.

    They are results of `worst`, `design` or `explain`, at any N, q and w, with one measure and one number of digits.
    The rows hold no risk. Those of designs have `optimal` and `steps` too.
    An existing file is replaced only with `force`.
    """
    cases = [cases] if isinstance(cases, WorstCase) else list(cases)
    if not cases or not all(isinstance(case, WorstCase) and case._cells for case in cases):
        raise ExactError("save takes one or more results of worst, design or explain")
    if len({case.measure for case in cases}) > 1:
        raise ExactError("these cases have different measures; save each measure to a file of its own")
    if len({len(case.upper.as_tuple().digits) for case in cases if case.upper.is_finite()}) > 1:
        raise ExactError("these cases have different numbers of digits; prove them all with the same")
    methods: dict[object, str] = {}
    for case in cases:
        if methods.setdefault((case.N, case.q, case.w), _hash(case)) != _hash(case):
            raise ExactError(f"there are two methods at N = {case.N}, q = {case.q}; save each to a file of its own")
    designs = any(isinstance(case, Design) for case in cases)
    try:
        with open(path, "w" if force else "x", encoding="ascii", newline="") as file:
            file.write(_HEADER.format("optimal,steps," * designs) + "".join(_row(case, designs) for case in cases))
    except FileExistsError:
        raise ExactError(f"{os.fspath(path)} exists; use force=True to replace it") from None


def _hash(case: WorstCase) -> str:
    """A hash of the steps ends the cell "method", so that `merge` never takes two methods for one."""
    return hashlib.sha256(repr((case.steps, case.prox_steps)).encode()).hexdigest()[:16]


def _row(case: WorstCase, designs: bool) -> str:
    """The last cell is the CRC-32 of the others, by which `merge` notices lost digits."""
    results, note, method = case._cells.rsplit(",", 2)
    if isinstance(case, Design):
        results += f",{case.optimal or ''}," + ";".join(" ".join(map(str, row)) for row in case.proved_steps)
    elif designs:
        results += ",,"
    cells = f"{results},{note},{method}-{_hash(case)}"
    return f"{cells},c{zlib.crc32(cells.encode()):08x}\n"
