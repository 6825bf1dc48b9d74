"""Profiles and their permissions."""

from zoho_access.simulator.org import Org, permission_on, reference
from zoho_access.simulator.permissions import MODULES, PREFIX
from zoho_access.simulator.wire import (
    MAX_PAGE_SIZE,
    NO_CONTENT,
    ItemRefusal,
    Json,
    Refusal,
    Reply,
    Request,
    at_path,
    invalid,
    json_reply,
    objects,
    only_item,
    paged,
    positive_number,
    referenced,
    success,
    unique_name,
)

_LISTED_ON_REQUEST = {"lite_profile": "Lite", "system_profile": "Support"}


def list_profiles(org: Org, request: Request) -> Reply:
    mode = org.behaviour.include_types
    if mode == "refused" and "include_types" in request.query:
        raise Refusal("INVALID_DATA", "the parameter is not supported", param_name="include_types")
    asked = _LISTED_ON_REQUEST.values() if mode == "optional" else request.query.get("include_types", "").split(",")
    included = [None, *asked]
    rows = [_row(p) for p in org.profiles.values() if _LISTED_ON_REQUEST.get(p["type"]) in included]
    size = min(positive_number(request, "per_page", MAX_PAGE_SIZE), MAX_PAGE_SIZE)
    if 0 < len(rows) <= size and positive_number(request, "page", 1) == 1:
        return json_reply({"profiles": rows, "info": {"license_limit": MAX_PAGE_SIZE}})  # no paging keys
    return paged(request, "profiles", rows)


def get_profile(org: Org, request: Request, profile_id: str) -> Reply:
    profile = at_path(org.profiles, profile_id)
    if profile["name"] in org.behaviour.empty_profiles:
        return NO_CONTENT
    permissions, limit = profile["permissions_details"], org.behaviour.permission_limit
    rows = [_permission_row(org, permission) for permission in permissions]
    category = {"name": "all", "display_label": "All", "permissions_details": [p["id"] for p in permissions]}
    details: Json = {
        "permissions_details": (rows + rows[-1:])[:limit],  # Zoho repeats some entries
        "sections": [{"name": "permissions", "categories": [category]}],
    }
    if limit is not None and len(rows) > limit:
        details["$has_more"] = True
    return json_reply({"profiles": [{**_row(profile), **details}]})


def clone_profile(org: Org, request: Request, profile_id: str) -> Reply:
    original, item = at_path(org.profiles, profile_id), only_item(request, "profiles")
    _check_is_ordinary(original)
    name = _checked_name(org, item, profile=None)
    unlocked = profile_id in org.state["admin_profile_ids"] or not org.behaviour.clone_keeps_locks
    permissions = [
        {**permission, "customizable": unlocked or permission["customizable"]}
        for permission in original["permissions_details"]
    ]
    fields = {"name": name, "api_name": name.replace(" ", "_"), "custom": True, "type": original["type"]}
    fields |= {"description": item.get("description"), "permissions_details": permissions}
    clone = org.add("profiles", org.profiles, fields)
    for field in org.all_fields():
        field["profiles"].append(permission_on(field, profile_id) | reference(clone))
    return json_reply({"profiles": [success(clone["id"], "Profile created")]}, 201)


def update_profile(org: Org, request: Request, profile_id: str) -> Reply:
    profile, item = at_path(org.profiles, profile_id), only_item(request, "profiles")
    _check_is_ordinary(profile)
    if org.behaviour.standard_profile == "locked" and "Standard" in (profile["name"], profile["api_name"]):
        raise ItemRefusal("NOT_ALLOWED", "the Standard profile cannot be updated", api_name="id")
    name = _checked_name(org, item, profile) if "name" in item else profile["name"]
    wanted = objects(item, "permissions_details") if "permissions_details" in item else []
    switches = _checked_switches(profile, wanted)
    for permission in profile["permissions_details"]:
        permission["enabled"] = switches.get(permission["id"], permission["enabled"])
    profile["description"] = item.get("description", profile["description"])
    if name != profile["name"]:
        profile["name"] = name
        org.refresh_names()
    return json_reply({"profiles": [success(profile_id, "Profile updated")]})


def _row(profile: Json) -> Json:
    row = {"created_by": None, "modified_by": None, **profile, "display_label": profile["name"]}
    del row["permissions_details"]
    return row


def _permission_row(org: Org, permission: Json) -> Json:
    short_name = permission["name"].removeprefix(PREFIX)
    words = short_name.split("_")
    module = words[-1] if words[-1] in MODULES else None
    row = {"display_label": words[0] if module else " ".join(words), "module": module, **permission}
    if module == "Deals" and org.behaviour.deals_as_potentials:
        row["name"] = row["name"].replace("_Deals", "_Potentials")
    left_out = org.behaviour.bare_permissions.get(short_name, ())
    return {key: value for key, value in row.items() if key not in left_out}


def _check_is_ordinary(profile: Json) -> None:
    if profile["type"] in ("system_profile", "private_profile"):
        raise ItemRefusal("NOT_ALLOWED", "system and team-module profiles are fixed", api_name="id")


def _checked_name(org: Org, item: Json, profile: Json | None) -> str:
    others = [other for other in org.profiles.values() if other is not profile]
    return unique_name(item, others, max_length=50, forbidden="#%&()*^")


def _checked_switches(profile: Json, wanted: list[Json]) -> dict[str, bool]:
    """The permissions that change, by id, provided that none ends up on below one that is off."""
    permissions = {permission["id"]: permission for permission in profile["permissions_details"]}
    switches = {}
    for entry in wanted:
        permission = referenced(permissions, entry, "permissions_details")
        if not isinstance(entry.get("enabled"), bool):
            raise invalid("enabled", "expected true or false")
        if entry["enabled"] != permission["enabled"]:
            if not permission["customizable"]:
                raise ItemRefusal("NOT_ALLOWED", f"{permission['name']} is fixed", api_name="enabled")
            switches[permission["id"]] = entry["enabled"]

    enabled = {key: permission["enabled"] for key, permission in permissions.items()} | switches
    for child_id, child in permissions.items():
        for parent_id in child["parent_permissions"] or ():
            touched = child_id in switches or parent_id in switches
            if touched and enabled[child_id] and not enabled.get(parent_id, True):
                raise invalid("enabled", f"{child['name']} needs {permissions[parent_id]['name']}")
    return switches
