"""Turns rows of Get Users into users, and back."""

from functools import lru_cache
from typing import Any

import msgspec
from msgspec import UNSET

from zoho_access.model.org import Ref, Status, User
from zoho_access.zoho import wire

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


def to_users(rows: list[wire.User], body: bytes, fields: frozenset[str] | None) -> list[User]:
    """`body` is the JSON that `rows` came from. It is decoded again only for further `fields` (None for all)."""
    if fields is None:
        extras = msgspec.json.decode(body, type=wire.WholeUsers).users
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


def _to_user(row: wire.User, fields: dict[str, Any]) -> User:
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


def id_of(ref: wire.Ref | None) -> str:
    return str(ref.id or "") if ref else ""


def to_row(user: User) -> dict[str, Any]:
    manager = wire.Ref(user.manager_id) if user.manager_id else None
    row = wire.User(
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
