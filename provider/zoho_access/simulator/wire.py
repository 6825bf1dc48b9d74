"""Requests, replies and the envelopes that Zoho wraps them in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import msgspec

T = TypeVar("T")
Json = dict[str, Any]
Delivery = Literal["whole", "drop", "hang", "cut", "drip", "huge"]

MAX_PAGE_SIZE = 200


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    query: dict[str, str]
    headers: Mapping[str, str]  # names in lower case
    body: Any  # parsed JSON, or the fields of a form; None if there is neither
    target: str  # path?query, decoded


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes = b""
    headers: Mapping[str, str] = field(default_factory=dict)
    delivery: Delivery = "whole"


NO_CONTENT = Reply(204)


def json_reply(document: Json, status: int = 200) -> Reply:
    return Reply(status, msgspec.json.encode(document))


class Refusal(Exception):
    """An error that Zoho sends as a bare envelope."""

    def __init__(self, code: str, message: str, *, status: int = 400, **details: Any) -> None:
        super().__init__(message)
        self.status = status
        self.envelope: Json = {"code": code, "details": details, "message": message, "status": "error"}

    def reply(self, collection: str = "") -> Reply:
        return json_reply(self.envelope, self.status)


class ItemRefusal(Refusal):
    """An error that Zoho sends as an item under the collection's key."""

    def reply(self, collection: str = "") -> Reply:
        return json_reply({collection: [self.envelope]}, self.status)


def invalid(api_name: str, message: str) -> ItemRefusal:
    return ItemRefusal("INVALID_DATA", message, api_name=api_name)


def missing(api_name: str) -> ItemRefusal:
    return ItemRefusal("MANDATORY_NOT_FOUND", "a required field is missing", api_name=api_name)


def success(record_id: str, message: str) -> Json:
    return {"code": "SUCCESS", "details": {"id": record_id}, "message": message, "status": "success"}


def ref_id(reference: Any) -> str | None:
    """The id in `{"id": ...}`, or a bare id: Zoho takes both."""
    value = reference.get("id") if isinstance(reference, dict) else reference
    return value if isinstance(value, str) else None


def fill(record: Json, /, **defaults: Any) -> None:
    """Give the record each default for which it has no value."""
    for key, value in defaults.items():
        if record.get(key) is None:
            record[key] = value


def at_path(records: Mapping[str, Json], record_id: str | None) -> Json:
    """The record that the URL names. An unknown one is 400, never 404."""
    if record_id is None or record_id not in records:
        raise Refusal("INVALID_DATA", "no record has the id in the path", resource_path_index=1)
    return records[record_id]


def referenced(records: Mapping[str, Json], reference: Any, api_name: str) -> Json:
    record = records.get(ref_id(reference) or "")
    if record is None:
        raise invalid(api_name, "no record has this id")
    return record


def objects(holder: Any, key: str) -> list[Json]:
    items = holder.get(key) if isinstance(holder, dict) else None
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise Refusal("INVALID_DATA", "expected an array of objects", api_name=key)
    return items


def only_item(request: Request, collection: str) -> Json:
    items = objects(request.body, collection)
    if len(items) != 1:
        raise Refusal("INVALID_DATA", "send one record per call", api_name=collection, maximum_length=1)
    return items[0]


def at_most(limit: int, holder: Any, key: str) -> list[Json]:
    items = objects(holder, key)
    if not 0 < len(items) <= limit:
        raise Refusal("INVALID_DATA", f"send 1 to {limit} items", api_name=key, maximum_length=limit)
    return items


def item_by_item(items: Sequence[T], act: Callable[[T], Json]) -> tuple[list[Json], int]:
    """Each item's result, and the reply's status. Items succeed or fail one by one, so a 207 holds errors."""
    results, failures = [], []
    for item in items:
        try:
            results.append(act(item))
        except ItemRefusal as refusal:
            results.append(refusal.envelope)
            failures.append(refusal.status)
    return results, 200 if not failures else failures[0] if len(failures) == len(items) else 207


def unique_name(item: Json, others: Sequence[Json], *, max_length: int, forbidden: str = "") -> str:
    name = item.get("name")
    if not name:
        raise missing("name")
    if not isinstance(name, str) or len(name) > max_length or set(name) & set(forbidden):
        raise invalid("name", "the name is too long or has a character that is not allowed")
    if any(other["name"].casefold() == name.casefold() for other in others):
        raise ItemRefusal("DUPLICATE_DATA", "the name is taken", api_name="name")
    return name


def required_parameter(request: Request, name: str) -> str:
    if not request.query.get(name):
        raise Refusal("REQUIRED_PARAM_MISSING", "a required parameter is missing", param_name=name)
    return request.query[name]


def positive_number(request: Request, name: str, default: int) -> int:
    text = request.query.get(name, str(default))
    if not (text.isdecimal() and len(text) < 10 and int(text) > 0):
        raise Refusal("PATTERN_NOT_MATCHED", "expected a positive number", param_name=name)
    return int(text)


def paged(
    request: Request,
    collection: str,
    rows: Sequence[Json],
    render: Callable[[Json], Json] = dict,
    max_size: int = MAX_PAGE_SIZE,
) -> Reply:
    page = positive_number(request, "page", 1)
    size = min(positive_number(request, "per_page", max_size), max_size)
    shown = rows[(page - 1) * size : page * size]
    if not shown:
        return NO_CONTENT
    info = {"per_page": size, "count": len(shown), "page": page, "more_records": page * size < len(rows)}
    return json_reply({collection: [render(row) for row in shown], "info": info})
