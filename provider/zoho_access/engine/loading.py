"""Reads the access files, and parses large ones on a second core while this process reads Zoho."""

import os
import pickle
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from signal import SIGTERM

from zoho_access.access_file.load import load_bytes, read_files
from zoho_access.model.desired import Desired

# Smaller files are parsed before anything else, so that a mistake in one costs no call.
_BYTES_WORTH_OVERLAPPING = 100_000


class AccessFiles:
    def __init__(self, paths: Sequence[str | Path]) -> None:
        self._sources = read_files(paths)
        self.are_large = sum(map(len, self._sources.values())) > _BYTES_WORTH_OVERLAPPING
        self._child: tuple[int, int] | None = None  # its process id, and the pipe from it

    def __enter__(self) -> "AccessFiles":
        """Only for a process that is all ours: a fork is safe on Linux, and before any thread has started."""
        if self.are_large and sys.platform == "linux" and threading.active_count() == 1:
            with suppress(OSError):
                self._fork()
        return self

    def __exit__(self, *_: object) -> None:
        if self._child:
            os.kill(self._child[0], SIGTERM)
            self._from_child()

    @cached_property
    def desired(self) -> Desired:
        """Whatever goes wrong in the child, the files are parsed here, which gives the error."""
        return (self._from_child() if self._child else None) or load_bytes(self._sources)

    def _fork(self) -> None:
        reading, writing = os.pipe()
        if process := os.fork():
            os.close(writing)
            self._child = process, reading
            return
        try:
            os.close(reading)
            with os.fdopen(writing, "wb") as pipe:
                pipe.write(pickle.dumps(load_bytes(self._sources), pickle.HIGHEST_PROTOCOL))
            os._exit(0)
        finally:
            os._exit(1)

    def _from_child(self) -> Desired | None:
        assert self._child
        (process, reading), self._child = self._child, None
        with os.fdopen(reading, "rb") as pipe:
            data = pipe.read()
        with suppress(ChildProcessError):  # where SIGCHLD is ignored, nobody can tell how it ended
            return pickle.loads(data) if os.waitpid(process, 0)[1] == 0 else None
        return None
