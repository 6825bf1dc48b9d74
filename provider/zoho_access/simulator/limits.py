"""The two limits that share HTTP 429: calls at one time, and credits."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from zoho_access.simulator.wire import Refusal, Reply

_CREDITS_HEADER = "X-API-CREDITS-REMAINING"
_CONCURRENCY = {
    "free": 5,
    "starter": 10,
    "standard": 10,
    "professional": 15,
    "enterprise": 20,
    "zohoone": 20,
    "ultimate": 25,
    "crmplus": 25,
}


def too_busy() -> Reply:
    # Clients tell the two limits apart by Zoho's wording, so this one is kept as it is reported.
    message = "Many requests fired in concurrent than the allowed limit"
    return Refusal("TOO_MANY_REQUESTS", message, status=429).reply()


def no_credits() -> Reply:
    reply = Refusal("TOO_MANY_REQUESTS", "the org's API credits for 24 hours are spent", status=429).reply()
    return replace(reply, headers={_CREDITS_HEADER: "0"})


class Limits:
    def __init__(self, concurrency: int | None, credits: int | None) -> None:
        self.peak_concurrency = 0
        self._concurrency = concurrency
        self._credits = credits
        self._spent = 0
        self._in_flight = 0
        self._admitted = 0
        self._lock = threading.Lock()

    @contextmanager
    def slot(self, edition: str) -> Iterator[bool]:
        """Whether the call is admitted. The peak counts refused calls too, to show an overshoot."""
        limit = self._concurrency
        if limit is None:
            limit = _CONCURRENCY.get(edition, _CONCURRENCY["free"])
        with self._lock:
            admitted = self._admitted < limit
            self._admitted += admitted
            self._in_flight += 1
            self.peak_concurrency = max(self.peak_concurrency, self._in_flight)
        try:
            yield admitted
        finally:
            with self._lock:
                self._admitted -= admitted
                self._in_flight -= 1

    def spend_credit(self) -> dict[str, str] | None:
        """The headers for the reply, or None if no credit was left."""
        if self._credits is None:
            return {}
        with self._lock:
            if self._spent >= self._credits:
                return None
            self._spent += 1
            left = self._credits - self._spent
        return {_CREDITS_HEADER: str(left)} if left * 2 <= self._credits else {}
