"""Running `exact`, without a shell and without leaving it behind."""

from __future__ import annotations

import os
import shutil
import subprocess
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

_INSTALL = (
    "Install it with Go 1.26 or later, by running `go install ./cmd/exact` in a clone of its repository. "
    "Then put ~/go/bin on the PATH, or set EXACT_BIN to the program's path."
)
_GRACE = 2.0  # seconds in which the program may remove its unfinished files


class ExactError(Exception):
    """The program or the client has refused something, or could not prove it.

    `status` is the program's exit status, if it has ended with one: 1 for a proof that
    failed and 2 for bad input. `output` is what it printed before that.
    """

    def __init__(self, message: str, status: int | None = None, output: str = "") -> None:
        super().__init__(message)
        self.status = status
        self.output = output


class ExactWarning(UserWarning):
    """A warning of the program."""


def _locate() -> str:
    named = os.environ.get("EXACT_BIN")
    path = shutil.which(named or "exact")
    if path is not None:
        return path
    if named:
        raise ExactError(f"EXACT_BIN is {named!r}, which is not a program. {_INSTALL}")
    raise ExactError(f"the program `exact` is not on the PATH. {_INSTALL}")


@contextmanager
def start(arguments: Sequence[str]) -> Iterator[subprocess.Popen[str]]:
    """Start the program with three pipes. It has ended when the block is left, for any reason."""
    path, pipe = _locate(), subprocess.PIPE
    try:
        process = subprocess.Popen(
            [path, *arguments], stdin=pipe, stdout=pipe, stderr=pipe, encoding="utf-8", errors="replace")
    except OSError as error:
        raise ExactError(f"cannot run {path}: {error.strerror}") from error
    try:
        yield process
    finally:
        _stop(process)


def _stop(process: subprocess.Popen[str]) -> None:
    try:
        process.terminate()
        for stream in filter(None, (process.stdin, process.stdout, process.stderr)):
            with suppress(OSError):  # closing flushes, and nobody may be reading
                stream.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE)
    finally:  # a second Ctrl-C comes here
        process.kill()
        process.wait()


def _messages(stderr: str) -> list[str]:
    return [line.removeprefix("exact: ") for line in stderr.splitlines()]


def failure(status: int, stdout: str, stderr: str) -> ExactError:
    """Return the error of a program that has ended too early or badly."""
    lines = [line for line in _messages(stderr) if not line.startswith("warning: ")]
    return ExactError("\n".join(lines) or f"exact ended with status {status}", status, stdout)


def run(arguments: Sequence[str], stdin: str = "") -> str:
    """Return the output of one command. Call it straight from a public function, whose caller a warning names."""
    with start(arguments) as process:
        stdout, stderr = process.communicate(stdin)
    if process.returncode != 0:
        raise failure(process.returncode, stdout, stderr)
    for message in _messages(stderr):
        warnings.warn(message.removeprefix("warning: "), ExactWarning, stacklevel=3)
    return stdout
