"""Opens a saved plan, and makes sure that each change is one that a plan can hold."""

from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from zoho_access.json_files import decode_json, read_json
from zoho_access.kinds import KINDS, OBJECT_KINDS, kind_of
from zoho_access.model.errors import InputError
from zoho_access.model.org import DATACENTERS
from zoho_access.model.plan import Change, Plan, address
from zoho_access.model.view import OrgView

_CURE = "Make it again with `zoho-access plan --out`."


def load(path: Path) -> Plan:
    plan = decode_json(read_json(path), Plan, path, what="a saved plan", cure=_CURE)
    if plan.org.datacenter not in (None, *DATACENTERS):
        raise InputError.at(path, f"Names an unknown data centre. {_CURE}")
    seen = set()
    for change in plan.resource_changes:
        written = change.manual is None
        if (
            change.type not in KINDS
            or not _is_well_typed(change)
            or (written and (change.address in seen or not _is_consistent(change)))
        ):
            raise InputError.at(path, f"The change of {change.address} is damaged or was edited. {_CURE}")
        if written:
            seen.add(change.address)
    try:
        return replace(plan, desired=_typed(plan.desired), live=plan.live and _typed(plan.live))
    except msgspec.ValidationError as error:
        raise InputError.at(path, f"Is damaged or was edited: {error}. {_CURE}") from None


def _typed(view: OrgView) -> OrgView:
    """Only each kind knows the type of its part of `other`."""
    types = {kind.plural: kind.view_type or Any for kind in OBJECT_KINDS.values()}
    other = {
        key: tuple(msgspec.convert(item, types.get(key, Any)) for item in items) for key, items in view.other.items()
    }
    return replace(view, other=other)


def _is_consistent(change: Change) -> bool:
    """What the plan shows of a change must be what apply would write."""
    before, after = change.change.before, change.change.after
    if change.address not in (address(change.type, change.name), address(change.type, f"{change.name}#{change.id}")):
        return False
    if before is None:
        return change.change.actions == ("create",) and change.id is None and kind_of(change).is_whole(change)
    is_update = change.change.actions == ("update",) and bool(change.id) and before.keys() == after.keys()
    return is_update and kind_of(change).is_whole(change)


def _is_well_typed(change: Change) -> bool:
    # The manual part of a creation has no earlier values.
    before = {key: old for key, old in (change.change.before or {}).items() if old is not None or change.manual is None}
    try:
        for values in (before, change.change.after, change.basis):
            for key, value in values.items():
                msgspec.convert(value, KINDS[change.type].value_type(key))
    except (msgspec.ValidationError, KeyError):
        return False
    return True
