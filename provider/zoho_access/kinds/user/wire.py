"""Turns rows of Get Users into users, and back."""

from functools import lru_cache
from typing import Any

import msgspec
from msgspec import UNSET, Struct, UnsetType, field

from zoho_access.model import wire
from zoho_access.model.org import Ref, Status, User
from zoho_access.model.wire import Id, Page, id_of

# Zoho is told `inactive` and answers `disabled`.
_STATUSES: dict[str, Status] = {
    "active": "active",
    "inactive": "inactive",
    "disabled": "inactive",
    "disabled dormant": "inactive",
    "deleted": "deleted",
    "closed": "deleted",
}
_NO_FIELDS: dict[str, Any] = {}


class Row(Struct, gc=False, omit_defaults=True):
    id: Id
    email: str | None = None
    status: str | None = None
    confirm: bool | None = None
    first_name: str | UnsetType | None = UNSET
    last_name: str | UnsetType | None = UNSET
    role: wire.Ref | None = None
    profile: wire.Ref | None = None
    manager: wire.Ref | UnsetType | None = field(default=UNSET, name="Reporting_To")
    zuid: str | int | None = None
    kind: str | None = field(default=None, name="type__s")
    created_time: str | None = None
    modified_time: str | None = field(default=None, name="Modified_Time")
    modified_by: wire.Ref | None = field(default=None, name="Modified_By")


class UserPage(Page, kw_only=True):
    rows: list[Row] = field(name="users")


class WholeUsers(Struct):
    users: list[dict[str, Any]]


class Count(Struct):
    count: int | str | None = None


def to_users(rows: list[Row], body: bytes, fields: frozenset[str] | None) -> list[User]:
    """`body` is the JSON that `rows` came from. It is decoded again only for further `fields` (None for all)."""
    if fields is None:
        extras = msgspec.json.decode(body, type=WholeUsers).users
    elif fields:
        extras = msgspec.to_builtins(_fields_decoder(fields).decode(body).users)
    else:
        extras = [_NO_FIELDS] * len(rows)
    return [_to_user(row, extra) for row, extra in zip(rows, extras, strict=True)]


@lru_cache(maxsize=8)
def _fields_decoder(fields: frozenset[str]) -> "msgspec.json.Decoder[Any]":
    names = {f"field{index}": name for index, name in enumerate(sorted(fields))}
    row = msgspec.defstruct("Fields", [(attribute, Any, UNSET) for attribute in names], rename=names)
    return msgspec.json.Decoder(msgspec.defstruct("Rows", [("users", list[row])]))  # type: ignore[valid-type]


def _to_user(row: Row, fields: dict[str, Any]) -> User:
    status = row.status or ""
    return User(
        id=str(row.id),
        email=row.email or "",
        status=_STATUSES.get(status) or _STATUSES.get(status.strip().lower(), "unknown"),
        zoho_status=status,
        confirmed=row.confirm is not False,
        first_name=None if row.first_name is UNSET else row.first_name or "",
        last_name=None if row.last_name is UNSET else row.last_name or "",
        role=_shared_ref(row.role),
        profile=_shared_ref(row.profile),
        manager_id=None if row.manager is UNSET else id_of(row.manager),
        zuid=str(row.zuid or ""),
        kind=row.kind or "",
        created_at=row.created_time or "",
        modified_at=row.modified_time or "",
        modified_by=(row.modified_by and row.modified_by.name) or "",
        fields=fields,
    )


@lru_cache(maxsize=4096)
def _shared_ref(ref: wire.Ref | None) -> Ref | None:
    """Thousands of users hold the same few roles and profiles."""
    return Ref(str(ref.id), ref.name) if ref and ref.id and ref.name else None


def to_row(user: User) -> dict[str, Any]:
    manager = wire.Ref(user.manager_id) if user.manager_id else None
    row = Row(
        id=user.id,
        email=user.email,
        status=user.zoho_status,
        confirm=user.confirmed,
        first_name=UNSET if user.first_name is None else user.first_name or None,
        last_name=UNSET if user.last_name is None else user.last_name or None,
        role=wire.Ref(user.role.id, user.role.name) if user.role else None,
        profile=wire.Ref(user.profile.id, user.profile.name) if user.profile else None,
        manager=UNSET if user.manager_id is None else manager,
        zuid=user.zuid or None,
        kind=user.kind or None,
        created_time=user.created_at or None,
        modified_time=user.modified_at or None,
        modified_by=wire.Ref(name=user.modified_by) if user.modified_by else None,
    )
    return {**msgspec.to_builtins(row), **user.fields}
