"""Keeps what a team's own rule prints out of the report."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress

_ONE_AT_A_TIME = threading.RLock()  # the streams are the whole process's


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Covers the descriptor too, which is where a child process writes."""
    with _ONE_AT_A_TIME, ExitStack() as undo:
        with suppress(OSError):  # a closed stream needs no protection
            _flush()
            original = os.dup(1)
            undo.callback(os.close, original)
            os.dup2(2, 1)
            undo.callback(os.dup2, original, 1)
            undo.callback(_flush)
        with redirect_stdout(sys.stderr):
            yield


def _flush() -> None:
    if sys.__stdout__ and not sys.__stdout__.closed:
        sys.__stdout__.flush()
