"""Records the form of each call and reply, and none of their content."""

import threading
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import msgspec

from zoho_access.zoho import refusals
from zoho_access.zoho.http import Response
from zoho_access.zoho.known_words import OTHER, known_code, known_word

_TYPES = {type(None): "null", bool: "boolean", int: "integer", float: "number", str: "string"}
_TYPES |= {list: "array", dict: "object"}
_MOST_DEPTH = 10
_Place = tuple[str, ...]  # the keys that lead to a value, with "[]" for the items of an array


class _Replies:
    """All the replies to one kind of call, merged."""

    def __init__(self) -> None:
        self.codes: set[str] = set()
        self._types: defaultdict[_Place, Counter[str]] = defaultdict(Counter)

    def add(self, body: bytes) -> None:
        try:
            self._walk(msgspec.json.decode(body), ())
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            self._types[()]["not JSON" if body else "empty"] += 1
        self.codes.update(known_code(item.code) for item in refusals.items(body) if not item.succeeded)

    def _walk(self, value: Any, place: _Place) -> None:
        self._types[place][_TYPES[type(value)]] += 1
        if len(place) >= _MOST_DEPTH or OTHER in place:
            return
        if isinstance(value, dict):
            for key, inner in value.items():
                self._walk(inner, (*place, known_word(key)))
        elif isinstance(value, list):
            for inner in value:
                self._walk(inner, (*place, "[]"))

    def keys(self) -> dict[str, str]:
        """Such as `{"$.users[].first_name": "null, string, absent"}`."""
        found = {}
        for place, types in sorted(self._types.items()):
            names = sorted(types)
            if place and place[-1] not in ("[]", OTHER) and types.total() < self._types[place[:-1]]["object"]:
                names.append("absent")
            found[".".join(("$", *place)).replace(".[]", "[]")] = ", ".join(names)
        return found


class Recording:
    """Keeps only what `known_words` lets through, so that it holds nothing of the org even in memory."""

    def __init__(self) -> None:
        self._replies: defaultdict[tuple[str, str, str, int], _Replies] = defaultdict(_Replies)
        self._lock = threading.Lock()

    def add(self, method: str, path: str, params: Mapping[str, object], response: Response | None) -> None:
        """`response` is None when no whole answer came."""
        path = "".join(f"/{known_word(part)}" for part in path.split("/")[1:])
        query = "&".join(sorted(f"{known_word(name)}={known_word(value)}" for name, value in params.items()))
        with self._lock:
            replies = self._replies[path, query, method, response.status if response else 0]
            if response:
                replies.add(response.body)

    def calls(self) -> list[dict[str, Any]]:
        with self._lock:
            return [
                {
                    "method": method,
                    "path": path,
                    "query": query,
                    "status": status or None,
                    "error_codes": sorted(replies.codes),
                    "keys": replies.keys(),
                }
                for (path, query, method, status), replies in sorted(self._replies.items())
            ]
