"""Background work that can be abandoned. The standard executor would make an exit wait for a stuck call."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any, TypeVar

_Result = TypeVar("_Result")


def _settle(future: "Future[_Result]", work: Callable[[], _Result]) -> None:
    try:
        future.set_result(work())
    except BaseException as error:
        future.set_exception(error)


def spawn(work: Callable[[], _Result]) -> "Future[_Result]":
    future: Future[_Result] = Future()
    threading.Thread(target=_settle, args=(future, work), daemon=True).start()
    return future


class Workers:
    """Runs jobs in the order given. Leaving the `with` block drops those that have not begun."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._started = 0
        self._closed = False
        self._lock = threading.Lock()
        self._jobs: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()

    def submit(self, work: Callable[[], _Result]) -> "Future[_Result]":
        future: Future[_Result] = Future()
        with self._lock:
            if self._closed:
                future.cancel()
                return future
            self._jobs.put((future, work))
            if self._started < self._most:
                self._started += 1
                threading.Thread(target=self._serve, daemon=True).start()
        return future

    def _serve(self) -> None:
        while job := self._jobs.get():
            if self._closed:
                job[0].cancel()
            else:
                _settle(*job)
            del job  # an idle worker must not keep its last page alive

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
            for _thread in range(self._started):
                self._jobs.put(None)


class Stop:
    """Tells calls that have not begun to stay unsent. It has no lock, so that a signal handler can set it."""

    def __init__(self, outer: "Stop | None" = None) -> None:
        self._outer, self._is_set = outer, False

    def set(self) -> None:
        self._is_set = True

    def is_set(self) -> bool:
        return self._is_set or (self._outer is not None and self._outer.is_set())


class ConcurrencyLimit:
    """Keeps the calls under way within a limit, which halves for good when Zoho says that it is too high."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._inside = 0
        self._narrowed = False
        self._changed = threading.Condition()

    @property
    def limit(self) -> int:
        return self._limit

    @contextmanager
    def slot(self) -> Iterator[int]:
        """Yields the limit under which the call went in."""
        with self._changed:
            self._changed.wait_for(lambda: self._inside < self._limit)
            self._inside += 1
            limit = self._limit
        try:
            yield limit
        finally:
            with self._changed:
                self._inside -= 1
                self._changed.notify()

    def widen(self, limit: int) -> None:
        with self._changed:
            if not self._narrowed:
                self._limit = max(self._limit, limit)
                self._changed.notify_all()

    def narrow(self, refused_at: int) -> None:
        with self._changed:
            self._narrowed = True
            self._limit = min(self._limit, max(1, refused_at // 2))
