"""The OAuth scopes that each job needs."""

from collections.abc import Iterable
from typing import Any

from zoho_access.kinds import KINDS, USER
from zoho_access.kinds.base.kind import Kind
from zoho_access.model.org import Wanted

ORG = "ZohoCRM.org.READ"
LICENCES = "ZohoCRM.features.READ"


def for_changes(kinds: Iterable[Kind[Any]], wanted: Wanted | None = None) -> tuple[str, ...]:
    """To write these kinds and no other, and to read all but the kinds on request that `wanted` leaves out."""
    read = (kind for kind in KINDS.values() if wanted is None or not kind.on_request or kind.is_wanted(wanted))
    reads = (scope for kind in read for scope in (kind.scopes.read, *kind.scopes.helpful))
    writes = (scope for kind in kinds for scope in (*kind.scopes.create, *kind.scopes.update))
    return tuple(dict.fromkeys([USER.scopes.read, ORG, *reads, LICENCES, *writes]))


def for_reading(wanted: Wanted) -> tuple[str, ...]:
    return for_changes((), wanted)


USUAL = for_reading(Wanted())
FOR_PLAN = for_changes(())
FOR_USER_CHANGES = for_changes([USER])
FOR_SETTINGS_CHANGES = for_changes(kind for kind in KINDS.values() if not kind.scopes.allow_deleting)
FOR_ALL_CHANGES = for_changes(KINDS.values())


def needed_for(method: str, path: str) -> str:
    kinds = (kind for kind in KINDS.values() if path.startswith(kind.path))
    if (kind := max(kinds, key=lambda each: len(each.path), default=None)) is None:
        return ORG if path == "/org" else LICENCES
    return " and ".join({"GET": (kind.scopes.read,), "POST": kind.scopes.create}.get(method, kind.scopes.update))
