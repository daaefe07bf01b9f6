import doctest
import re

import pytest

from methods import REPOSITORY

BLOCK = re.compile(r"^```pycon\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PAGES = ["README.md", *sorted(path.relative_to(REPOSITORY).as_posix() for path in REPOSITORY.glob("docs/**/*.md"))]


@pytest.mark.parametrize("page", PAGES)
def test_python_sessions(page: str) -> None:
    """The pycon blocks of a page are one session, in which "..." stands for anything."""
    session = "\n".join(BLOCK.findall((REPOSITORY / page).read_text(encoding="utf-8")))
    test = doctest.DocTestParser().get_doctest(session, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert not failed and (attempted or page != "docs/reference/python.md")
