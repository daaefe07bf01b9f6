import doctest
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from methods import REPOSITORY

BLOCK = re.compile(r"^```(\w*)(?: file=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
TUTORIAL = "docs/tutorial.md"
PAGES = ["README.md", *sorted(path.relative_to(REPOSITORY).as_posix() for path in REPOSITORY.glob("docs/**/*.md"))]


def blocks(page: str) -> list[tuple[str, str, str]]:
    """Return the language, the file name and the text of each block of code."""
    return BLOCK.findall((REPOSITORY / page).read_text(encoding="utf-8"))


def run_session(page: str) -> None:
    """The pycon blocks of a page are one session, in which "..." stands for anything."""
    session = "\n".join(text for language, _, text in blocks(page) if language == "pycon")
    test = doctest.DocTestParser().get_doctest(session, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert attempted and not failed


@pytest.mark.parametrize("page", [p for p in PAGES if p != TUTORIAL and any(b[0] == "pycon" for b in blocks(p))])
def test_python_sessions(page: str) -> None:
    run_session(page)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="the tutorial ends with an article in LaTeX")
def test_tutorial(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Follow the tutorial in one folder. Its console blocks mean what they do in cmd/exact/docs_test.go."""
    program = Path(shutil.which(os.environ.get("EXACT_BIN", "exact"))).resolve()
    monkeypatch.setenv("EXACT_BIN", str(program))
    (tmp_path / "exact").symlink_to(program)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    with pytest.warns(UserWarning, match="usual start"):
        run_session(TUTORIAL)
    for language, name, text in blocks(TUTORIAL):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        for entry in ("\n" + text.strip()).split("\n$ ")[1:] if language == "console" else []:
            command, _, shown = entry.partition("\n")
            output = subprocess.check_output(command, shell=True, stderr=subprocess.STDOUT, encoding="utf-8")
            assert not shown or re.fullmatch(re.escape(shown).replace("…", ".*") + "\n", output, re.DOTALL), output
    assert "Overfull" not in Path("paper.log").read_text(encoding="latin-1"), "something is wider than its column"
