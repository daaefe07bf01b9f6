"""Installing needs no network here: pip builds with the setuptools and wheel of this Python."""

from __future__ import annotations

import os
import platform
import shutil
import subprocess
import sys
import tarfile
import venv
from pathlib import Path

import pytest

import exactrisk
from methods import REPOSITORY, thetas

CHECK = """
import importlib.util, pathlib, sys
import exactrisk

package = pathlib.Path(exactrisk.__file__).parent
assert package.is_relative_to(sys.argv[1]) and (package / "py.typed").exists()
assert importlib.util.find_spec("numpy") is None
step = lambda oracle, x0: [x - 1.5 * g for x, g in zip(x0, oracle(x0)[1])]
case = exactrisk.worst(step)
print(exactrisk.challenge(step, 1).ratio, round(case.upper, 4), case.evidence, exactrisk.solve(1, digits=2).eta)
"""
CHECKED = "0.250000000000000 0.2500 traced 0.25\n"
VARIABLES = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_", "EXACT_"))}


def run(*command: str | Path, cwd: Path, **variables: str) -> str:
    environment = {**VARIABLES, **variables}
    return subprocess.run(command, cwd=cwd, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout


def install(environment: Path, *arguments: str | Path, cwd: Path, **variables: str) -> Path:
    """The environment sees this Python's packages while pip works, and none afterwards."""
    venv.create(environment, system_site_packages=True, symlinks=True)
    python = environment / "bin/python"
    run(python, "-m", "pip", "install", "--no-index", "--no-build-isolation", *arguments, cwd=cwd, **variables)
    venv.create(environment, system_site_packages=False, symlinks=True)
    return python


@pytest.fixture
def clone(tmp_path: Path) -> Path:
    clone = tmp_path / "exact"
    shutil.copytree(REPOSITORY, clone, ignore=shutil.ignore_patterns(".*", "build", "dist", "venv", "*.egg-info"))
    run("git", "init", "--quiet", cwd=clone)
    run("git", "add", ".", cwd=clone)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm", "test", cwd=clone)
    return clone


@pytest.fixture
def decoy(tmp_path: Path) -> Path:
    """A folder for the PATH, with no Go and an `exact` that only fails."""
    (tmp_path / "decoy").mkdir()
    (tmp_path / "decoy/exact").write_text("#!/bin/sh\necho decoy >&2\nexit 2\n")
    (tmp_path / "decoy/exact").chmod(0o755)
    return tmp_path / "decoy"


@pytest.mark.parametrize("source", ["./python", "git+{url}#subdirectory=python"])
def test_pip_compiles_the_program(source: str, clone: Path, decoy: Path, tmp_path: Path) -> None:
    python = install(tmp_path / "venv", source.format(url=clone.as_uri()), cwd=clone)
    assert run(python, "-c", CHECK, tmp_path / "venv", cwd=tmp_path, PATH=str(decoy)) == CHECKED


def test_without_go_pip_installs_the_client_alone(clone: Path, decoy: Path, tmp_path: Path) -> None:
    python = install(tmp_path / "venv", "./python", cwd=clone, PATH=str(decoy))
    assert not python.with_name("exact").exists()
    program = shutil.which(os.environ.get("EXACT_BIN", "exact"))
    assert run(python, "-c", CHECK, tmp_path / "venv", cwd=tmp_path, PATH=os.path.dirname(program)) == CHECKED


def test_a_wheel_is_enough(clone: Path, decoy: Path, tmp_path: Path) -> None:
    machine, dist = {"x86_64": "amd64", "aarch64": "arm64"}[platform.machine()], tmp_path / "dist"
    run(sys.executable, "python/release.py", "--target", f"linux/{machine}", "--out", dist, cwd=clone)
    shutil.rmtree(clone)
    version = exactrisk.__version__
    wheel = dist / f"exactrisk-{version}-py3-none-manylinux2014_{platform.machine()}.whl"
    python = install(tmp_path / "venv", "--find-links", "dist", "exactrisk", cwd=tmp_path, PATH=str(decoy))

    main_job = run("exact", "--prec", "512", "--N", "1000", cwd=tmp_path, PATH=str(python.parent))
    assert float(main_job.split("eta   = ")[1].split()[0]) == pytest.approx(thetas(1000)[-1] ** -2, rel=1e-12)
    assert run(python, "-c", CHECK, tmp_path / "venv", cwd=tmp_path, PATH=str(decoy)) == CHECKED
    with pytest.raises(subprocess.CalledProcessError):
        run(python, "-c", CHECK, tmp_path / "venv", cwd=tmp_path, EXACT_BIN=str(decoy / "exact"))

    target = tmp_path / "target"
    bare = install(tmp_path / "bare", "--target", target, wheel, cwd=tmp_path)
    assert run(bare, "-c", CHECK, target, cwd=tmp_path, PATH=str(decoy), PYTHONPATH=str(target)) == CHECKED

    folder = f"exact-{version}-linux-{machine}"
    with tarfile.open(dist / f"{folder}.tar.gz") as archive:
        assert archive.getmember(f"{folder}/exact").mode & 0o111
        assert archive.extractfile(f"{folder}/exact").read() == python.with_name("exact").read_bytes()
    assert run(python.with_name("exact"), "--version", cwd=tmp_path) == f"exact {version}\n"
