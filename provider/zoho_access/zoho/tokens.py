"""Keeps one access token for all threads and processes, since Zoho gives only ten in ten minutes."""

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import msgspec

from zoho_access.files import read_bytes, write_atomically
from zoho_access.model.errors import InputError
from zoho_access.zoho import oauth
from zoho_access.zoho.connection import Connection, cache_file

_EXPIRY_MARGIN_SECONDS = 120
_THROTTLE_SECONDS = 600
_MOST_TOKENS_PER_THROTTLE = 3  # leaves most of Zoho's ten to other runs
_LOCK_SECONDS = 60


class _Token(msgspec.Struct):
    value: str
    good_until: float

    def usable(self, rejected: str) -> bool:
        well_formed = self.value.isascii() and self.value.isprintable()
        return well_formed and self.value not in ("", rejected) and time.time() < self.good_until


class Tokens:
    def __init__(self, connection: Connection, scopes: tuple[str, ...]) -> None:
        oauth.require_credentials(connection)
        self._connection = connection
        self._scopes = scopes
        self._token = _Token("", 0)
        self._issued_at: list[float] = []
        self._failure: tuple[float, Exception] | None = None
        self._lock = threading.Lock()
        self.secrets = {connection.client_secret, connection.refresh_token, connection.access_token} - {""}

    def get(self, rejected: str = "") -> str:
        """A token other than `rejected`, or `rejected` itself when no other can be had."""
        if self._connection.access_token:
            return self._connection.access_token
        with self._lock:
            if not self._token.usable(rejected):
                self._token = self._read_cache(rejected) or self._renew(rejected)
                self.secrets = self.secrets | {self._token.value}
            return self._token.value

    def _renew(self, rejected: str) -> _Token:
        recent = [at for at in self._issued_at if time.monotonic() - at < _THROTTLE_SECONDS]
        if len(recent) >= _MOST_TOKENS_PER_THROTTLE:
            return self._token
        # Threads that queued behind a failed sign-in get its error, and do not each try again.
        if self._failure and time.monotonic() - self._failure[0] < _LOCK_SECONDS:
            raise self._failure[1]
        with self._other_processes_held_off():
            if token := self._read_cache(rejected):
                return token
            try:
                grant = oauth.new_access_token(self._connection, self._scopes)
            except Exception as error:
                self._failure = time.monotonic(), error
                raise
            self._issued_at = [*recent, time.monotonic()]
            margin = min(_EXPIRY_MARGIN_SECONDS, grant.lifetime / 2)
            token = _Token(grant.access_token, time.time() + grant.lifetime - margin)
            with suppress(InputError):
                write_atomically(self._path(), msgspec.json.encode(token), private=True)
            return token

    def _path(self) -> Path:
        connection = self._connection
        grant = connection.refresh_token or f"{connection.org_id} {','.join(self._scopes)}"
        identity = "\n".join([connection.token_url, connection.client_id, connection.client_secret, grant])
        return cache_file(connection, "token", identity)

    def _read_cache(self, rejected: str) -> _Token | None:
        try:
            token = msgspec.json.decode(read_bytes(self._path(), most_megabytes=1), type=_Token)
        except (InputError, msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            return None
        return token if token.usable(rejected) else None

    @contextmanager
    def _other_processes_held_off(self) -> Iterator[None]:
        from filelock import FileLock

        with ExitStack() as held:
            # A cache that cannot be locked costs a token, not the run.
            with suppress(OSError, NotImplementedError):
                self._path().parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                held.enter_context(FileLock(self._path().with_suffix(".lock"), timeout=_LOCK_SECONDS, mode=0o600))
            yield
