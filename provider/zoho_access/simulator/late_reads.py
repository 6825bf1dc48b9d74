"""Reads that show a write late: the true org, with the newest API writes undone."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from zoho_access.simulator.org import COLLECTIONS, Org, deep_copy
from zoho_access.simulator.wire import Json


class _Write(NamedTuple):
    shown_at: float
    before: Json
    after: Json


class LateReads:
    """Use it with the org's lock held. A change made behind the API is not undone, so it shows at once."""

    def __init__(self, org: Org) -> None:
        self._org = org
        self._unseen: deque[_Write] = deque()

    @contextmanager
    def writing(self) -> Iterator[None]:
        delay = self._org.behaviour.read_delay
        before = deep_copy(self._org.state) if delay else None
        yield
        if before is not None:
            self._unseen.append(_Write(time.monotonic() + delay, before, deep_copy(self._org.state)))

    def visible(self) -> Org:
        while self._unseen and self._unseen[0].shown_at <= time.monotonic():
            self._unseen.popleft()
        if not self._unseen:
            return self._org
        return self._org.cached(("late", len(self._unseen)), self._earlier)

    def _earlier(self) -> Org:
        state = deep_copy(self._org.state)
        for _, before, after in reversed(self._unseen):
            state["free_licences"] += before["free_licences"] - after["free_licences"]
            for collection in COLLECTIONS:
                state[collection] = _undone(state[collection], before[collection], after[collection])
            _undone(state["data_sharing"], before["data_sharing"], after["data_sharing"])
            for module in state["fields"].keys() & before["fields"].keys():
                _undone(state["fields"][module], before["fields"][module], after["fields"][module])
        earlier = Org(state, self._org.behaviour)
        earlier.computations = self._org.computations
        return earlier


def _id(record: Json) -> str:
    """A default sharing has no id but its module's."""
    return str(record["id"] if "id" in record else record["module"]["id"])


def _undone(records: list[Json], before: list[Json], after: list[Json]) -> list[Json]:
    """Changes the records in place, and returns those that the write did not create."""
    old, new = ({_id(record): record for record in side} for side in (before, after))
    created = new.keys() - old.keys()
    kept = [record for record in records if _id(record) not in created]
    for record in kept:
        was, became = old.get(_id(record), {}), new.get(_id(record), {})
        for key, value in became.items():
            if key not in was:
                record.pop(key, None)
            elif was[key] != value:
                record[key] = was[key]
    return kept
