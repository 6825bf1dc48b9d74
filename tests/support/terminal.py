"""Runs the installed command on a pseudo-terminal."""

import os
import subprocess
from contextlib import suppress

import pytest

from tests.support.command import PROGRAM


def on_a_terminal(*arguments, answering=None, env=None):
    """The exit code and the screen. `answering` maps a prompt to a function that gives what is typed."""
    pty = pytest.importorskip("pty", reason="Windows has no pseudo-terminals")
    ours, theirs = pty.openpty()
    variables = {**os.environ, "TERM": "xterm", "COLUMNS": "120", **(env or {})}
    process = subprocess.Popen(
        [PROGRAM, *arguments], stdin=theirs, stdout=theirs, stderr=theirs, env=variables, start_new_session=True
    )
    os.close(theirs)
    screen, waiting = b"", dict(answering or {})
    with suppress(OSError):  # how Linux says that the other side has closed
        while chunk := os.read(ours, 65536):
            screen += chunk
            for prompt in [prompt for prompt in waiting if prompt.encode() in screen]:
                os.write(ours, waiting.pop(prompt)().encode())
    os.close(ours)
    return process.wait(), screen.decode().replace("\r\n", "\n")
