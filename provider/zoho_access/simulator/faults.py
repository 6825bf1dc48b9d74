"""Faults on demand: what each kind does to a call, and which calls it hits."""

import itertools
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

import msgspec

from zoho_access.model.errors import ZohoAccessError
from zoho_access.simulator.accounts import invalid_token
from zoho_access.simulator.limits import no_credits, too_busy
from zoho_access.simulator.routes import collection_of
from zoho_access.simulator.wire import (
    MAX_PAGE_SIZE,
    NO_CONTENT,
    ItemRefusal,
    Json,
    Refusal,
    Reply,
    Request,
    json_reply,
    success,
)

Answer = Callable[[Request], Reply]
Effect = Callable[[Request, Answer], Reply]

_USER_LIST = re.compile(r"/crm/[^/]+/users")
_SERVER_ERROR = Refusal("INTERNAL_ERROR", "the server failed", status=500).reply()
_HTML = Reply(200, b"<html><body><h1>Back soon</h1></body></html>", {"Content-Type": "text/html"})
_DROP, _HANG = Reply(0, delivery="drop"), Reply(0, delivery="hang")
_unused_ids = map(str, itertools.count(8_000_000_000_000_000_000))


def instead(reply: Reply) -> Effect:
    return lambda request, answer: reply


def _after(reply: Reply) -> Effect:
    def effect(request: Request, answer: Answer) -> Reply:
        answer(request)
        return reply

    return effect


def _cut(request: Request, answer: Answer) -> Reply:
    reply = answer(request)
    return replace(reply if reply.body else Reply(200, b"{}"), delivery="cut")


def _empty_list(request: Request, answer: Answer) -> Reply:
    info = {"per_page": MAX_PAGE_SIZE, "count": 0, "page": 1, "more_records": False}
    return json_reply({collection_of(request): [], "info": info})


def _hidden_error(request: Request, answer: Answer) -> Reply:
    return ItemRefusal("INTERNAL_ERROR", "the item failed", status=200).reply(collection_of(request))


def _ignored(request: Request, answer: Answer) -> Reply:
    if request.method == "GET":
        return answer(request)
    last_segment = request.path.rpartition("/")[2]
    item = success(last_segment if last_segment.isdecimal() else next(_unused_ids), "Done")
    return json_reply({collection_of(request): [item]}, 201 if request.method == "POST" else 200)


def _on_user_page(tamper: Callable[[Json], None]) -> Effect:
    def effect(request: Request, answer: Answer) -> Reply:
        reply = answer(request)
        if request.method != "GET" or reply.status != 200 or not _USER_LIST.fullmatch(request.path):
            return reply
        page = msgspec.json.decode(reply.body)
        tamper(page)
        return json_reply(page)

    return effect


def _drop_last_row(page: Json) -> None:
    page["users"].pop()
    page["info"]["count"] -= 1


def _deny_more_records(page: Json) -> None:
    page["info"]["more_records"] = False


def _endless(request: Request, answer: Answer) -> Reply:
    if request.method != "GET":
        return answer(request)
    first = answer(replace(request, query={**request.query, "page": "1"}))
    document = msgspec.json.decode(first.body) if first.status == 200 else {}
    if "more_records" not in document.get("info", {}):
        return first
    collection, size = collection_of(request), document["info"]["per_page"]
    rows = [{**document[collection][0], "id": next(_unused_ids)} for _ in range(size)]
    if collection == "users":
        rows = [{**row, "email": f"{row['id']}@endless.example"} for row in rows]
    page = request.query.get("page", "1")
    info = {"per_page": size, "count": size, "page": int(page) if page.isdecimal() else 1}
    return json_reply({collection: rows, "info": {**info, "more_records": True}})


_EFFECTS: dict[str, Effect] = {
    "server_error": instead(_SERVER_ERROR),
    "server_error_after": _after(_SERVER_ERROR),
    "drop": instead(_DROP),
    "drop_after": _after(_DROP),
    "hang": instead(_HANG),
    "hang_after": _after(_HANG),
    "cut": _cut,
    "html": instead(_HTML),
    "empty": instead(NO_CONTENT),
    "empty_list": _empty_list,
    "short_page": _on_user_page(_drop_last_row),
    "last_page": _on_user_page(_deny_more_records),
    "busy": instead(too_busy()),
    "no_credits": instead(no_credits()),
    "invalid_token": instead(invalid_token().reply()),
    "hidden_error": _hidden_error,
    "ignored": _ignored,
    "endless": _endless,
    "drip": lambda request, answer: replace(answer(request), delivery="drip"),
    "huge": instead(Reply(200, b'{"users":[', delivery="huge")),
}
FAULT_KINDS = tuple(_EFFECTS)


def effect_of(kind: str) -> Effect:
    if kind not in _EFFECTS:
        raise ZohoAccessError(f"The simulator has no fault '{kind}'. It has: {', '.join(FAULT_KINDS)}.")
    return _EFFECTS[kind]


@dataclass
class Fault:
    effect: Effect
    method: str | None
    path: str | None
    skip: int
    times: int | None

    def matches(self, request: Request) -> bool:
        path = self.path or ""
        return (
            self.times != 0
            and (self.method or request.method).upper() == request.method
            and path in request.target
            and ("oauth" in path or not request.path.startswith("/oauth"))
        )


class Faults:
    def __init__(self) -> None:
        self.fired = 0
        self._pending: list[Fault] = []
        self._lock = threading.Lock()

    def add(self, fault: Fault) -> None:
        with self._lock:
            self._pending.append(fault)

    def clear(self) -> None:
        with self._lock:
            self._pending.clear()

    def apply(self, request: Request, answer: Answer) -> Reply:
        fault = self._take(request)
        return fault.effect(request, answer) if fault else answer(request)

    def _take(self, request: Request) -> Fault | None:
        """Every matching fault counts the call; of those that are due, the oldest fires."""
        due = None
        with self._lock:
            for fault in self._pending:
                if not fault.matches(request):
                    continue
                if fault.skip > 0:
                    fault.skip -= 1
                elif due is None:
                    due = fault
                    self.fired += 1
                    if fault.times is not None:
                        fault.times -= 1
        return due
