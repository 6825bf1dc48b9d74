"""The parts of Zoho's JSON that every reply shares, and a call that changes Zoho, as a value."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from msgspec import Meta, Struct

from zoho_access.model.errors import ZohoError

# An id goes into addresses, so nothing but an id is taken for one.
Id = Annotated[str, Meta(pattern=r"^[\w-]+\Z", max_length=64)] | int


class Ref(Struct, frozen=True, gc=False, omit_defaults=True):
    id: str | int | None = None
    name: str | None = None


class Info(Struct):
    more_records: bool | None = None
    count: int | None = None
    page: int | None = None
    per_page: int | None = None


class Page(Struct, kw_only=True):
    """Each collection's page gives its `rows` under a key of its own."""

    rows: list[Any]
    info: Info | None = None


class Call(NamedTuple):
    method: str
    path: str
    body: dict[str, Any] | None = None
    params: Mapping[str, str] | None = None


def id_of(ref: Ref | None) -> str:
    return str(ref.id or "") if ref else ""


def never_empty(path: str, rows: list[Any]) -> list[Any]:
    if not rows:
        raise ZohoError(f"Zoho's reply to GET {path} was empty, but should have held data. Try again.", code="EMPTY")
    return rows
