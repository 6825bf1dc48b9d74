"""Opens a saved plan, and makes sure that each change is one that a plan can hold."""

from pathlib import Path
from typing import Any

import msgspec

from zoho_access.json_files import decode_json, read_json
from zoho_access.model.errors import InputError
from zoho_access.model.org import DATACENTERS, MEMBER_KINDS
from zoho_access.model.plan import Change, Plan, address

_CURE = "Make it again with `zoho-access plan --out`."
_OBJECT_VALUES: dict[str, dict[str, Any]] = {
    "role": {"reports_to": str, "share_with_peers": bool},
    "profile": {"clone_of": str, "permissions": dict[str, bool]},
    "group": dict.fromkeys(MEMBER_KINDS, list[str]),
    "territory": {"users": list[str]},
}


def load(path: Path) -> Plan:
    plan = decode_json(read_json(path), Plan, path, what="a saved plan", cure=_CURE)
    if plan.org.datacenter not in (None, *DATACENTERS):
        raise InputError.at(path, f"Names an unknown data centre. {_CURE}")
    seen = set()
    for change in plan.resource_changes:
        written = change.manual is None
        if not _is_well_typed(change) or (written and (change.address in seen or not _is_consistent(change))):
            raise InputError.at(path, f"The change of {change.address} is damaged or was edited. {_CURE}")
        if written:
            seen.add(change.address)
    return plan


def _is_consistent(change: Change) -> bool:
    """What the plan shows of a change must be what apply would write."""
    before, after = change.change.before, change.change.after
    if change.address not in (address(change.type, change.name), address(change.type, f"{change.name}#{change.id}")):
        return False
    if change.first and (change.first != {"reports_to": ""} or not (before and after.get("reports_to"))):
        return False
    undos: list[dict[str, Any]] = [{}, {"status": "inactive"}] if after.get("status") == "active" else [{}]
    if change.first and before:
        undos.append({"reports_to": before.get("reports_to")})
    if change.undo not in undos:
        return False
    if before is None:
        needed = {"user": after.get("email") == change.name, "profile": "clone_of" in after}.get(change.type, True)
        return change.change.actions == ("create",) and change.id is None and needed and "status" not in after
    named = change.type != "user" or after.get("email", change.basis.get("email")) is not None
    known = after.get("status", "active") in ("active", "inactive") and not after.keys() & {"id", "clone_of"}
    return (
        change.change.actions == ("update",) and bool(change.id) and before.keys() == after.keys() and named and known
    )


def _is_well_typed(change: Change) -> bool:
    # The manual part of a creation has no earlier values.
    before = {key: old for key, old in (change.change.before or {}).items() if old is not None or change.manual is None}
    try:
        for values in (before, change.change.after, change.basis):
            for key, value in values.items():
                msgspec.convert(value, str if change.type == "user" else _OBJECT_VALUES[change.type][key])
    except (msgspec.ValidationError, KeyError):
        return False
    return True
