"""Installing needs no network here: pip builds with the setuptools and wheel of this Python."""

import os
import shutil
import subprocess
import venv
from pathlib import Path

import pytest

from methods import REPOSITORY

CHECK = """
import importlib.util, pathlib, sys
import exactrisk

package = pathlib.Path(exactrisk.__file__).parent
assert package.is_relative_to(sys.prefix) and (package / "py.typed").exists()
assert importlib.util.find_spec("numpy") is None
step = lambda oracle, x0: [x - 1.5 * g for x, g in zip(x0, oracle(x0)[1])]
print(exactrisk.challenge(step, 1).ratio, round(exactrisk.worst(step, 1).upper, 4), exactrisk.solve(1, digits=2).eta)
"""


@pytest.mark.parametrize("source", ["./python", "git+{url}#subdirectory=python"])
def test_pip_installs_into_a_bare_environment(source: str, tmp_path: Path) -> None:
    clone, environment = tmp_path / "exact", tmp_path / "venv"
    shutil.copytree(REPOSITORY / "python", clone / "python", ignore=shutil.ignore_patterns("build", "*.egg-info"))
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_"))}

    def run(*command: str | Path) -> str:
        return subprocess.run(command, cwd=clone, env=variables, check=True, stdout=subprocess.PIPE, text=True).stdout

    run("git", "init", "--quiet")
    run("git", "add", ".")
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--quiet", "--message=test")

    # The environment sees this Python's packages while pip works, and none afterwards.
    venv.create(environment, system_site_packages=True, symlinks=True)
    python = environment / "bin/python"
    run(python, "-m", "pip", "install", "--no-index", "--no-build-isolation", source.format(url=clone.as_uri()))
    venv.create(environment, system_site_packages=False, symlinks=True)
    assert run(python, "-c", CHECK) == "0.250000000000000 0.2500 0.25\n"
