"""Running `exact`, without a shell and without leaving it behind."""

from __future__ import annotations

import functools
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_INSTALL = (
    "Install a wheel of exactrisk for your platform, which holds it. Or, with Go 1.26 or later, run "
    "`go install ./cmd/exact` in a clone of its repository, and put ~/go/bin on the PATH or set EXACT_BIN."
)
_GRACE = 2.0  # seconds in which the program may remove its unfinished files
_LONGEST_LINE = 30_000  # characters of a command line; Windows allows 32,767
_ALWAYS = ("the search for better steps stopped", "usual start")  # even a quiet command passes these on
_PACKAGE = Path(__file__).parent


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
    """A warning of the program or of the client."""


def warn(message: str) -> None:
    """Warn at the line that has called this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and Path(frame.f_code.co_filename).parent == _PACKAGE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ExactWarning, stacklevel=level)


@functools.cache
def _bundled() -> str | None:
    """Return the program that came in this package's wheel. It lies among the scripts, which may not be on the PATH."""
    from importlib import metadata  # it takes as long to import as a short solve

    for wheel in metadata.distributions(name="exactrisk", path=[str(_PACKAGE.parent)]):
        for file in wheel.files or []:
            if file.name in ("exact", "exact.exe"):
                # pip install --target moves the scripts after it has recorded them.
                return shutil.which(str(_PACKAGE.parent / "bin" / file.name)) or shutil.which(str(file.locate()))
    return None


def _locate() -> str:
    named = os.environ.get("EXACT_BIN")
    path = shutil.which(named) if named else _bundled() or shutil.which("exact")
    if path is not None:
        return path
    if named:
        raise ExactError(f"EXACT_BIN is {named!r}, which is not a program. {_INSTALL}")
    raise ExactError(f"the program `exact` is not in this package and not on the PATH. {_INSTALL}")


@contextmanager
def start(arguments: Sequence[str], messages: Path | None = None) -> Iterator[subprocess.Popen[str]]:
    """Start the program with pipes. It has ended when the block is left, for any reason.

    Given a file for its messages, it shares our standard error, and draws its progress there.
    """
    path, pipe = _locate(), subprocess.PIPE
    try:
        process = subprocess.Popen(
            [path, *arguments], stdin=pipe, stdout=pipe, stderr=None if messages else pipe,
            env={**os.environ, "EXACT_MESSAGES": str(messages or "")}, encoding="utf-8", errors="replace")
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
    return [line.removeprefix("exact: ").replace("; use --force ", "; use force=True ") for line in stderr.splitlines()]


def failure(status: int, stdout: str, stderr: str) -> ExactError:
    """Return the error of a program that has ended too early or badly."""
    lines = [line for line in _messages(stderr) if not line.startswith("warning: ")]
    return ExactError("\n".join(lines) or f"exact ended with status {status}", status, stdout)


def _on_terminal() -> bool:
    return os.isatty(2) and sys.stderr is not None and sys.stderr.isatty()


def run(arguments: Sequence[str], stdin: str = "", quiet: bool = False, stoppable: bool = False) -> str:
    """Return the output of one command, and pass its messages on as warnings unless `quiet`.

    A `stoppable` command answers even after one Ctrl-C.
    """
    stopped = False
    with ExitStack() as stack:
        def scratch(text: str) -> Path:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "exact"
            path.write_text(text, encoding="utf-8")
            return path

        if sum(len(argument) + 3 for argument in arguments) > _LONGEST_LINE:
            arguments = [f"@{scratch(json.dumps(arguments))}"]
        messages = scratch("") if _on_terminal() else None
        with start(arguments, messages) as process:
            try:
                stdout, stderr = process.communicate(stdin)
            except KeyboardInterrupt:
                if not stoppable:
                    raise
                with suppress(ValueError):  # Windows has no such signal, and its console has told the program
                    process.send_signal(signal.SIGINT)
                stopped, (stdout, stderr) = True, process.communicate()
                if not stdout:
                    raise
        if messages:
            stderr = messages.read_text(encoding="utf-8", errors="replace")
    if stopped:
        warn("interrupted: these are the best steps so far")
        return stdout
    if process.returncode != 0:
        raise failure(process.returncode, stdout, stderr)
    for message in _messages(stderr):
        if not quiet or any(words in message for words in _ALWAYS):
            warn(message.removeprefix("warning: "))
    return stdout
