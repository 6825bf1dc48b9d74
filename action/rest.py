"""A small JSON client. These scripts use the standard library alone, so that they can report a failed install."""

import json
import time
from collections.abc import Iterator
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

_PAGE = 100
_MOST_PAGES = 200
_PAUSES = (1, 4)


class StepError(Exception):
    """Stops a step, with a message that names the cause and the cure."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


class Api:
    def __init__(self, url: str, token: str, *, advice: str) -> None:
        self._url, self._token, self._advice = url.rstrip("/"), token.strip(), advice
        if not (self._token.isascii() and self._token.isprintable() and self._token):
            raise StepError(f"The token is missing or damaged. {advice}")

    def call(self, method: str, path: str, body: dict[str, Any] | None = None) -> Any:
        for pause in _PAUSES if method != "POST" else ():  # a repeated POST could post twice
            try:
                return self._once(method, path, body)
            except StepError as error:
                if 0 < error.status < 500:
                    raise
            time.sleep(pause)
        return self._once(method, path, body)

    def pages(self, path: str) -> Iterator[dict[str, Any]]:
        for page in range(1, _MOST_PAGES + 1):
            items = self.call("GET", f"{path}{'&' if '?' in path else '?'}per_page={_PAGE}&page={page}")
            yield from items
            if len(items) < _PAGE:
                return
        raise StepError(f"{path} has more than {_MOST_PAGES} pages, which is the limit.")

    def _once(self, method: str, path: str, body: dict[str, Any] | None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        request = Request(self._url + path, data, {"Content-Type": "application/json"}, method=method)
        request.add_unredirected_header("Authorization", f"Bearer {self._token}")
        try:
            with urlopen(request, timeout=30) as reply:
                return json.load(reply)
        except HTTPError as error:
            advice = self._advice if error.code in (401, 403, 404, 410) else "Run the job again."
            raise StepError(f"{method} {path} was answered with HTTP {error.code}. {advice}", error.code) from None
        except (OSError, ValueError) as error:
            raise StepError(f"{method} {path} failed: {error}. Run the job again.") from None
