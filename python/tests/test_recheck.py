"""The program of `exact verify --script` must judge true and altered certificates as `exact verify` does."""

import json
import subprocess
import sys
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest

from chance import cases, source
from exactrisk import ExactError
from exactrisk._program import run

ROOT = Path(__file__).parents[2]
COMMANDS = [
    "cert --N 1 --digits 8", "cert --N 4 --q 0.1 --w 2,3,5 --digits 8", "cert --N 3 --q 0.9 --w g --digits 8",
    "cert --N 9 --digits 8", "worst ogm --N 2", "worst nesterov --N 3 --q 0.1 --w 1,2,3 --measure x",
    "worst ogm-g --N 2 --w f --measure g", "worst pogm --N 3 --q 0.1 --measure g", "explain gd --N 2",
    "explain ista --N 2"]


@pytest.fixture(scope="module")
def recheck() -> ModuleType:
    module = ModuleType("recheck")
    exec(run(["verify", "--script"]), module.__dict__)
    return module


def status(recheck: ModuleType, certificate: Any, path: Path) -> int:
    path.write_text(certificate if isinstance(certificate, str) else json.dumps(certificate))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", ["recheck.py", str(path)])
        return recheck.main()


def numbers(tree: Any) -> Iterator[tuple[Any, Any]]:
    for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
        if isinstance(value, (dict, list)):
            yield from numbers(value)
        elif isinstance(value, str) and key not in ("format", "measure", "method", "i", "j"):
            yield tree, key


@pytest.mark.parametrize("case", range(cases(1)))
@pytest.mark.parametrize("command", COMMANDS)
def test_altered_numbers(recheck: ModuleType, command: str, case: int, tmp_path: Path) -> None:
    c, path, chance = json.loads(run([*command.split(), "--out=-"])), tmp_path / "c.json", source(command, case)
    assert status(recheck, c, path) == 0
    places = list(numbers(c))
    for tree, key in [(c, "lower"), (c, "upper")] * 3 + chance.sample(places, min(25, len(places))):
        kept, change = tree[key], chance.choice([-1, 1]) * Fraction(1, 10 ** chance.choice([0, 2, 5, 8, 12]))
        tree[key] = str(Fraction(kept) * (1 + 2 * change) or change)
        passes = status(recheck, c, path) == 0
        try:
            assert run(["verify", str(path)]) and passes, (key, tree[key])
        except ExactError:
            assert not passes, (key, tree[key])
        tree[key] = kept
    for end, false in [("lower", Fraction(c["upper"]) * 101 / 100), ("upper", Fraction(c["lower"]) * 99 / 100)]:
        assert status(recheck, {**c, end: str(false)}, path) == 1


@pytest.mark.parametrize("sample", [*ROOT.glob("cert/testdata/*.json"), *ROOT.glob("pep/proof/testdata/*.json")])
def test_released_certificates(recheck: ModuleType, sample: Path, tmp_path: Path) -> None:
    assert status(recheck, sample.read_text(), tmp_path / "c.json") == 0


def test_the_upper_end_of_the_optimum(recheck: ModuleType, tmp_path: Path) -> None:
    one, many = (json.loads(run(["cert", *flags.split(), "--out=-"])) for flags in ("--N 1", "--N 9 --q 0.5 --w 1,1,0"))
    for c, upper, want in [(one, "1/4", 0), (one, "7", 0), (one, "0", 1), (many, "0.001", 0), (many, "1e-30", 1)]:
        assert status(recheck, {**c, "upper": upper}, tmp_path / "c.json") == want


def test_altered_structure(recheck: ModuleType, tmp_path: Path) -> None:
    ogm, ista = (json.loads(run([*words.split(), "--N=2", "--out=-"])) for words in ("worst ogm", "explain ista"))
    nowhere = {"x0": ["0"], "g": [["0"]] * 3, "f": ["0"] * 3, "s": [["0"]] * 2, "h": ["0"] * 2}
    for c, want in [
        ({**ogm, "measure": "g"}, 1), ({**ogm, "witness": nowhere}, 1), ({**ista, "witness": nowhere}, 1),
        ({**ista, "prox_multipliers": []}, 1), ({**ista, "steps": ista["steps"][:1]}, 1), ({**ista, "q": "1"}, 1),
        ({**ista, "witness": {**ista["witness"], "s": []}}, 1), ({**ista, "prox_steps": [["0"], ["0", "1"]]}, 1),
        ({**ista, "multipliers": [{"i": -1, "j": 0, "lambda": "1"}]}, 2), ({**ista, "upper": 0.25}, 2),
        ({**ista, "format": "exact-composite/2"}, 2), (json.dumps(ista)[:-1] + ', "Upper": "0"}', 2), ("[]", 2),
    ]:
        assert status(recheck, c, tmp_path / "c.json") == want


def test_it_does_not_rest_on_assert(tmp_path: Path) -> None:
    (tmp_path / "recheck.py").write_text(run(["verify", "--script"]), encoding="utf-8")
    (tmp_path / "c.json").write_text(run(["explain", "gd", "--N=1", "--out=-"]).replace('r": "1/3"', 'r": "1/4"'))
    for files, want in [(["c.json"], (1, "not proved")), ([], (2, "usage"))]:
        done = subprocess.run([sys.executable, "-OO", "-I", "recheck.py", *files], cwd=tmp_path, capture_output=True)
        assert (done.returncode, done.stderr.decode().split(":")[0]) == want
