"""SCIM 2.0 users (RFC 7643), as a list response, an array or one user."""

import re
from typing import Any

import msgspec
from msgspec import Raw

from zoho_access.people.table import Rows, Source, text_of

HEADER = ("emails", "userName", "active")
_NOT_SCIM = "Is JSON, but no SCIM list of users: those have Resources, each with a userName. Export SCIM, CSV or Excel."
_DOCUMENT = msgspec.json.Decoder(dict[str, Raw] | list[Raw])
_USER = msgspec.json.Decoder(dict[str, Any])


def rows(data: bytes | memoryview, source: Source) -> Rows:
    """The cells of HEADER. Users are decoded one at a time, so that their other values are never held."""
    try:
        for number, raw in enumerate(_resources(data, source), 1):
            user = _lowered(_USER.decode(raw))
            if "username" not in user and "emails" not in user:
                raise source.error(_NOT_SCIM)
            yield number, (_email(user.get("emails")), _plain(user.get("username")), _plain(user.get("active")))
    except (msgspec.ValidationError, RecursionError):
        raise source.error(_NOT_SCIM) from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        at = re.search(r"\(byte (\d+)\)", str(error))
        line = bytes(data[: int(at[1]) if at else len(data)]).count(b"\n") + 1
        raise Source(source.file).error("The JSON is damaged or cut short here. Export it again.", line) from None


def _resources(data: bytes | memoryview, source: Source) -> list[Raw]:
    document = _DOCUMENT.decode(data)
    if isinstance(document, list):
        return document
    top = _lowered(document)
    if "resources" not in top and "totalresults" not in top:
        return [Raw(data)]
    resources = msgspec.json.decode(top.get("resources", b"null"), type=list[Raw] | None) or []
    total, start = (
        msgspec.json.decode(top.get(key, b"null"), type=int | None, strict=False)
        for key in ("totalresults", "startindex")
    )
    cursors = (msgspec.json.decode(top.get(key, b"null")) for key in ("nextcursor", "previouscursor"))
    if (total or 0) > len(resources) or (start or 1) > 1 or any(cursors):
        share = f": it has {len(resources):,} of {total:,} users" if total and total > len(resources) else ""
        raise source.error(
            f"Is one page of a longer SCIM list{share}. Fetch every page, and join their Resources into one array, "
            "as with: jq -s 'map(.Resources) | add' page*.json"
        )
    return list(resources)


def _lowered(values: dict[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in values.items()}


def _plain(value: object) -> str:
    return "" if isinstance(value, dict | list) else text_of(value)


def _email(emails: object) -> str:
    """The primary one, then the work one, then one of no type. A home address is not how Zoho knows anybody."""
    entries = emails if isinstance(emails, list) else [emails]
    found: dict[str, str] = {}
    for each in entries:
        entry = _lowered(each) if isinstance(each, dict) else {"value": each}
        if value := _plain(entry.get("value")):
            is_primary = _plain(entry.get("primary")).lower() == "true"
            found.setdefault("primary" if is_primary else _plain(entry.get("type")).lower(), value)
    return found.get("primary") or found.get("work") or found.get("", "")
