"""Standard output for reports, standard error for everything else."""

import os
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import click

from zoho_access.files import write_atomically
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.text import printable
from zoho_access.report.terminal import Look

_FIRST_LINE_SECONDS, _MOST_SECONDS_BETWEEN_LINES = 5, 30


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def look(*, err: bool = False) -> Look:
    terminal = is_terminal(sys.stderr if err else sys.stdout)
    wanted = bool(os.environ.get("FORCE_COLOR")) or (terminal and os.environ.get("TERM") != "dumb")
    return Look(wanted and not os.environ.get("NO_COLOR"), shutil.get_terminal_size().columns if terminal else None)


def show(text: str, *, err: bool = False) -> None:
    """Safe text for a person, in whatever encoding their console has."""
    encoding = getattr(sys.stderr if err else sys.stdout, "encoding", None) or "utf-8"
    if not "→".encode(encoding, "ignore"):
        text = text.replace("→", "->")
    _write(text.encode(encoding, "backslashreplace").decode(encoding), err)


def tell(message: str) -> None:
    """Raw text, to standard error."""
    show("".join(f"{printable(line)}\n" for line in message.split("\n")), err=True)


def emit(document: str | Iterable[str], out: Path | None = None) -> None:
    """A document for a program: UTF-8 with its own line ends, on every platform."""
    pieces = (
        each.encode("utf-8", "backslashreplace") for each in ([document] if isinstance(document, str) else document)
    )
    if out is None or str(out) == "-":
        for piece in pieces:
            _write(piece, False)
    else:
        write_atomically(out, pieces)


def _write(content: str | bytes, err: bool) -> None:
    try:
        click.echo(content, nl=False, err=err, color=True)
    except OSError as error:
        # Or the interpreter would fail again on its last flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), (sys.stderr if err else sys.stdout).fileno())
        # A reader that has seen enough, like `head`, must not change the exit code. Windows says EINVAL.
        if not (err or isinstance(error, BrokenPipeError) or os.name == "nt"):
            raise ZohoAccessError(f"Standard output cannot be written: {error.strerror}.") from None


@contextmanager
def progress(description: str, *, logged_as: str | None = None) -> Iterator[Callable[[int, int | None], None]]:
    """A bar on a terminal. Elsewhere a long run gets a line now and then, if `logged_as` names what is counted."""
    if not is_terminal(sys.stderr) or (logged_as and os.environ.get("TERM") == "dumb"):
        yield _progress_lines(description, logged_as) if logged_as else lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress

    columns = (description, BarColumn(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total and max(total, done))


def _progress_lines(description: str, things: str) -> Callable[[int, int | None], None]:
    pause = _FIRST_LINE_SECONDS
    due = time.monotonic() + pause

    def update(done: int, total: int | None) -> None:
        nonlocal pause, due
        if done and total and time.monotonic() >= due:
            tell(f"{description}: {done:,} of {total:,} {things}")
            pause = min(pause * 2, _MOST_SECONDS_BETWEEN_LINES)
            due = time.monotonic() + pause

    return update
