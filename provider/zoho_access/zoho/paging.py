"""Reads a paged list whole, or not at all.

Page numbers over a changing list can skip a row without a trace. So a list is trusted only when Zoho's own count
vouches for it, or when two reads in a row agree.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any, TypeVar

from zoho_access.model import wire
from zoho_access.model.errors import ZohoError
from zoho_access.zoho.threads import Workers
from zoho_access.zoho.transport import Reply, Transport

PAGE_SIZE = 200
MOST_PAGES = 1500
_MOST_READS = 4
_Row = TypeVar("_Row")


class ListChangedError(ZohoError):
    """The pages do not add up to one list."""


class ShortListError(ListChangedError):
    """The list is shorter than its count. When it stays the same, the cause is not a changing list."""

    def __init__(self, cause: str, state: object, if_steady: str) -> None:
        super().__init__(cause)
        self.state = state
        self.if_steady = if_steady


@dataclass
class Listing:
    """One paged list."""

    transport: Transport
    path: str
    shape: type[wire.Page]
    params: Mapping[str, object] = field(default_factory=dict)
    headers: Mapping[str, str] = field(default_factory=dict)
    sent_at: list[datetime] = field(default_factory=list)  # of each page of the last read
    doubted: bool = False  # Zoho's count did not fit an earlier read, so it cannot excuse an odd page

    def fetch(self, number: int) -> Reply[wire.Page]:
        params = {**self.params, "page": number, "per_page": PAGE_SIZE}
        return self.transport.get(self.path, self.shape, params, self.headers)

    def ahead(self, workers: Workers, numbers: Iterable[int]) -> deque["Future[Reply[wire.Page]]"]:
        return deque(workers.submit(partial(self.fetch, number)) for number in numbers)

    def pages(
        self, ahead: deque["Future[Reply[wire.Page]]"] | None = None, *, counted: bool = False
    ) -> Iterator[tuple[list[Any], bytes]]:
        """Each page's rows and body. `ahead` holds the first pages, already on their way.

        Unless the caller has Zoho's count to check against, only the last page may be short, and it must be the last.
        """
        seen: set[object] = set()
        self.sent_at = []
        promised: bool | None = None
        for number in range(1, MOST_PAGES + 1):
            page, body, sent_at = ahead.popleft().result() if ahead else self.fetch(number)
            self.sent_at.append(sent_at)
            info = page.info if page and page.info else wire.Info()
            if page is None or not page.rows:
                if info.more_records or promised:
                    raise ListChangedError(f"page {number} was empty, though more rows were promised")
                return
            expected = len(seen) + len(page.rows)
            seen.update(row.id for row in page.rows)
            if len(seen) < expected:
                raise ListChangedError(f"page {number} repeated a row")
            # Some lists come with a count of 0 beside their rows.
            if (info.count or 0) > len(page.rows):
                raise ListChangedError(f"page {number} held {len(page.rows)} of its {info.count} rows")
            promised = info.more_records
            if self.doubted or not counted:
                self._check_length(number, len(page.rows), info)
            yield page.rows, body
            if promised is False or (promised is None and len(page.rows) < min(info.per_page or PAGE_SIZE, PAGE_SIZE)):
                return
        raise ZohoError(
            f"Zoho still promised more of {self.path} at the page limit of {MOST_PAGES:,} pages. "
            "Check that this host is Zoho's API."
        )

    def _check_length(self, number: int, rows: int, info: wire.Info) -> None:
        if info.more_records and rows < (info.per_page or 0):
            raise ListChangedError(f"page {number} held {rows} of {info.per_page} rows, though it was not the last")
        if info.more_records is False and rows == PAGE_SIZE and (after := self.fetch(number + 1).value) and after.rows:
            raise ListChangedError(f"page {number} was called the last, and was not")

    def read_once(self) -> list[Any]:
        return [row for rows, _ in self.pages() for row in rows]

    def read(self, *, twice: bool = True) -> list[Any]:
        return settle(self.path, lambda: (self.read_once(), not twice))


def settle(what: str, read: Callable[[], tuple[list[_Row], bool]]) -> list[_Row]:
    """Repeat `read`, which gives the rows and whether they are vouched for, until they can be trusted."""
    previous = None
    shortfalls: list[ShortListError] = []
    for _ in range(_MOST_READS):
        try:
            rows, vouched = read()
        except ListChangedError as shift:
            previous, cause = None, str(shift)
            shortfalls = [*shortfalls, shift] if isinstance(shift, ShortListError) else []
            continue
        shortfalls = []
        if vouched:
            return rows
        ids = {row.id for row in rows}  # type: ignore[attr-defined]
        if ids == previous:
            return rows
        previous, cause = ids, "no two reads in a row agreed"
    if len(shortfalls) > 1 and shortfalls[-1].state == shortfalls[-2].state:
        raise ZohoError(f"Zoho's list at {what} could not be read whole. {shortfalls[-1].if_steady}")
    raise ZohoError(
        f"Zoho's list at {what} could not be read whole in {_MOST_READS} tries: {cause}. "
        "It may be changing right now; try again when it is quiet."
    )
