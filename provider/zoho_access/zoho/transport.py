"""Signed calls to the CRM API, within its limits."""

import itertools
import threading
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, Generic, NamedTuple, TypeVar

import msgspec

from zoho_access.model.errors import ZohoError
from zoho_access.zoho import refusals, scopes
from zoho_access.zoho.connection import Connection
from zoho_access.zoho.http import Http, Response, RetryBudget, TransientError
from zoho_access.zoho.recording import Recording
from zoho_access.zoho.threads import ConcurrencyLimit, Stop
from zoho_access.zoho.tokens import Tokens

_Shape = TypeVar("_Shape")
_LEAST_CONCURRENCY = 5  # the free edition's, which holds until the org says more
_MOST_RENEWALS = 2  # the first may only swap one stale token for another from the cache


class NotSentError(Exception):
    """The call was told to stop before Zoho had taken it."""


class Reply(NamedTuple, Generic[_Shape]):
    value: _Shape | None  # None for 204 and 304
    body: bytes
    sent_at: datetime  # by Zoho's clock


class Transport:
    def __init__(self, connection: Connection, asked_scopes: tuple[str, ...] = scopes.USUAL) -> None:
        """`asked_scopes` matter only to the client-credentials grant; other tokens come with theirs."""
        self.connection = connection
        self.gate = ConcurrencyLimit(_LEAST_CONCURRENCY)
        self.calls = 0
        self.recording: Recording | None = None
        self._counting = threading.Lock()
        self._tokens = Tokens(connection, asked_scopes)
        self._http = Http(connection.api_base, connection.timeout)

    def __enter__(self) -> "Transport":
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def sign_in(self) -> None:
        """Calls do so by themselves. This tells a failed sign-in from a refused call."""
        self._tokens.get()

    def get(
        self,
        path: str,
        shape: type[_Shape],
        params: Mapping[str, object] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Reply[_Shape]:
        retries = RetryBudget(self.connection.timeout)
        while True:
            try:
                response = self.call("GET", path, headers or {}, params=params)
                empty = response.status == 204 or (response.status == 304 and bool(headers))
                return Reply(None if empty else self._decode(path, response, shape), response.body, _date(response))
            except TransientError as fault:
                retries.wait_or_raise(fault)

    def call(
        self, method: str, path: str, headers: Mapping[str, str], stop: Stop | None = None, **content: Any
    ) -> Response:
        """One call, sent again only after refusals which prove that Zoho did nothing.

        Calls that share `stop` are not sent once it is set, and the one that finds the credits spent sets it.
        """
        stop = stop or Stop()
        retries = RetryBudget(self.connection.timeout)
        token = self._tokens.get()
        renewals = itertools.count()
        while True:
            with self.gate.slot() as limit:
                if stop.is_set():
                    raise NotSentError
                with self._counting:
                    self.calls += 1
                signed = {**headers, "Authorization": f"Zoho-oauthtoken {token}"}
                response = self._send(method, path, signed, content)
                if response.status < 400:
                    return response
                error = self.explain(method, path, response)
                if error.code in (refusals.CREDITS_SPENT, refusals.API_ACCESS_OFF):
                    stop.set()  # before a waiting call gets this slot
            if error.code == refusals.BUSY:
                self.gate.narrow(limit)
                retries.wait_or_raise(error)
                continue
            renewable = error.code == refusals.BAD_TOKEN and next(renewals) < _MOST_RENEWALS
            rejected, token = token, self._tokens.get(rejected=token) if renewable else token
            if token == rejected:
                raise error

    def _send(self, method: str, path: str, headers: Mapping[str, str], content: dict[str, Any]) -> Response:
        response = None
        try:
            response = self._http.send(method, self.connection.api_base + path, headers, **content)
            return response
        finally:
            if self.recording:
                self.recording.add(method, path, content.get("params") or {}, response)

    def explain(self, method: str, path: str, response: Response) -> ZohoError:
        return refusals.explain(method, path, response, self.connection, self._tokens.secrets)

    def _decode(self, path: str, response: Response, shape: type[_Shape]) -> _Shape:
        try:
            if response.status == 200:
                return msgspec.json.decode(response.body, type=shape)
            cause = f"has the unexpected status {response.status}"
        except msgspec.ValidationError as error:
            cause = f"is not what its API describes ({error})"
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            cause = "is cut off or is not JSON"
        if any(not item.succeeded for item in refusals.items(response.body)):
            raise self.explain("GET", path, response)
        raise TransientError(f"Zoho's reply to GET {path} {cause}. Try again; if it stays, check any proxy in between.")


def _date(response: Response) -> datetime:
    with suppress(ValueError, KeyError, OverflowError):
        return parsedate_to_datetime(response.headers["Date"]).astimezone(UTC)
    return datetime.now(UTC)
