"""Saved worst cases go into a table beside other methods."""

import pytest

import exactrisk
from exactrisk._program import run


def descent(calls):
    def method(oracle, x):
        for _ in range(calls):
            x = x - 0.5 * oracle.grad(x)
        return x
    return method


def test_a_loop_gets_one_column(tmp_path):
    """A step h ≤ 1 guarantees 1/(2Nh + 1)."""
    mine, best, ista = (tmp_path / name for name in ("mine.csv", "best.csv", "ista.csv"))
    exactrisk.save((exactrisk.worst(descent(n)) for n in (1, 2)), mine)
    exactrisk.save(exactrisk.design(N=1), best)
    exactrisk.save(exactrisk.worst("ista", N=[1, 2]), ista)
    assert run(["merge", str(mine), str(best), str(ista), "--wide", "--print-digits=2"]).splitlines() == [
        "N,mine q=0,best q=0,ista f+h q=0,eta q=0", "1,0.51,0.26,0.51,0.25", "2,0.34,,0.26,0.12"]


def test_what_is_not_one_table_is_refused(tmp_path):
    path, case = tmp_path / "mine.csv", exactrisk.worst("gd", N=1)
    for message, cases in {
        "one or more results": [],
        "different measures": [case, exactrisk.worst("gd", N=2, measure="g")],
        "numbers of digits": [case, exactrisk.worst("gd", N=2, digits=3)],
        "two methods at N = 1": [case, exactrisk.worst("ogm", N=1)],
    }.items():
        with pytest.raises(exactrisk.ExactError, match=message):
            exactrisk.save(cases, path)
    exactrisk.save(case, path)
    with pytest.raises(exactrisk.ExactError, match="force=True"):
        exactrisk.save(case, path)
    exactrisk.save(case, path, force=True)
