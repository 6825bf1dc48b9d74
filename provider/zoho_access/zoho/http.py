"""One HTTP exchange, bounded in time and size. It follows no redirect, so a token stays with its host."""

import random
import time
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import requests
import urllib3
from requests.adapters import HTTPAdapter
from requests.utils import select_proxy

from zoho_access.files import MEGABYTE
from zoho_access.model.errors import ZohoError
from zoho_access.zoho.connection import is_loopback
from zoho_access.zoho.threads import spawn

MOST_REPLY_MEGABYTES = 16
MOST_CONNECTIONS = 25
_HEADERS = {"User-Agent": "zoho-access", "Accept": "application/json", "Accept-Encoding": "gzip"}


class TransientError(ZohoError):
    """No usable answer came. A read may be tried again; a write may or may not have been made."""


class Response(NamedTuple):
    status: int
    headers: Mapping[str, str]
    body: bytes


class Http:
    """Calls to one host."""

    def __init__(self, url: str, timeout: float) -> None:
        self.host = urlsplit(url).netloc
        self._timeout = timeout
        # The adapter is used directly: a Session would let ~/.netrc replace our Authorization header.
        self._adapter = HTTPAdapter(pool_maxsize=MOST_CONNECTIONS)
        with requests.Session() as session:
            self._settings: dict[str, Any] = dict(session.merge_environment_settings(url, {}, True, None, None))
        proxy = select_proxy(url, self._settings["proxies"])
        if proxy and url.startswith("http:") and not is_loopback(proxy):
            self._settings["proxies"] = {}  # plain http must not leave this machine

    def close(self) -> None:
        self._adapter.close()

    def send(self, method: str, url: str, headers: Mapping[str, str], **content: Any) -> Response:
        try:
            request = requests.Request(method, url, headers={**_HEADERS, **headers}, **content).prepare()
            # Socket timeouts restart with every byte, so only another thread can bound a reply that drips.
            response = spawn(lambda: self._exchange(request)).result(self._timeout)
        except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
            raise self._explain(error) from None
        if response.status in (301, 302, 303, 307, 308):
            raise ZohoError(
                f"{self.host} answered with a redirect (HTTP {response.status}), which is never followed with "
                "credentials. Check ZOHO_DATACENTER, any ZOHO_API_URL or ZOHO_ACCOUNTS_URL, and your proxy."
            )
        return response

    def _exchange(self, request: requests.PreparedRequest) -> Response:
        deadline = time.monotonic() + self._timeout
        with self._adapter.send(request, timeout=self._timeout, **self._settings) as response:
            chunks, size = [], 0
            for chunk in response.iter_content(MEGABYTE):
                chunks.append(chunk)
                size += len(chunk)
                if size > MOST_REPLY_MEGABYTES * MEGABYTE:
                    raise ZohoError(
                        f"{self.host} sent a reply over the size limit of {MOST_REPLY_MEGABYTES} MB. "
                        "Check that this host is Zoho's API."
                    )
                if time.monotonic() > deadline:
                    raise TimeoutError
            return Response(response.status_code, response.headers, b"".join(chunks))

    def _explain(self, error: Exception) -> ZohoError:
        """Our own words only: the library's may quote a proxy's password."""
        host = self.host
        if isinstance(error, requests.exceptions.SSLError):
            return ZohoError(
                f"No trusted TLS connection could be made to {host}. "
                "Behind a proxy that inspects traffic, point REQUESTS_CA_BUNDLE at its CA certificate."
            )
        if isinstance(error, requests.exceptions.ProxyError):
            return TransientError(f"The proxy did not connect to {host}. Check HTTPS_PROXY and NO_PROXY.")
        if isinstance(error, TimeoutError | requests.Timeout) or "timed out" in str(error):
            return TransientError(
                f"{host} did not answer in full within the time limit of {self._timeout:g} s. "
                "Try again later, or raise ZOHO_ACCESS_TIMEOUT.",
                code="TIMEOUT",
            )
        if isinstance(error, requests.exceptions.ChunkedEncodingError | requests.exceptions.ContentDecodingError):
            return TransientError(f"The reply from {host} was cut off. Try again.")
        if isinstance(error, requests.ConnectionError | urllib3.exceptions.ProtocolError):
            return TransientError(f"The connection to {host} failed or was dropped. Check the network and the address.")
        return ZohoError(
            f"A call to {host} could not be made ({type(error).__name__}). "
            "Check the address, HTTPS_PROXY, and the file that REQUESTS_CA_BUNDLE names."
        )


class RetryBudget:
    """Bounds the retries of one call, and waits longer before each."""

    _COSTS = {"TIMEOUT": 4, "TOO_MANY_REQUESTS": 1}  # noqa: RUF012
    _BUDGET = 8  # so: two tries after a timeout, eight when Zoho is busy, four otherwise

    def __init__(self, timeout: float) -> None:
        self._pause = min(timeout / 80, 1)  # 0.25 s at first, with the default timeout
        self._longest_pause = self._pause * 16
        self._spent = 0

    def wait(self, fault: ZohoError) -> bool:
        """False, at once, when no try is left."""
        self._spent += self._COSTS.get(fault.code, 2)
        if self._spent >= self._BUDGET:
            return False
        time.sleep(self._pause * random.uniform(0.5, 1))
        self._pause = min(self._pause * 2, self._longest_pause)
        return True

    def wait_or_raise(self, fault: ZohoError) -> None:
        if not self.wait(fault):
            raise fault
