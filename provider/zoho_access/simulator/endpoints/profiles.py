"""Profiles and their permissions."""

from zoho_access.simulator.org import Org
from zoho_access.simulator.permissions import MODULES, PREFIX
from zoho_access.simulator.wire import (
    MAX_PAGE_SIZE,
    ItemRefusal,
    Json,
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
    included = [None, *request.query.get("include_types", "").split(",")]
    rows = [_row(p) for p in org.profiles.values() if _LISTED_ON_REQUEST.get(p["type"]) in included]
    size = min(positive_number(request, "per_page", MAX_PAGE_SIZE), MAX_PAGE_SIZE)
    if 0 < len(rows) <= size and positive_number(request, "page", 1) == 1:
        return json_reply({"profiles": rows, "info": {"license_limit": MAX_PAGE_SIZE}})  # no paging keys
    return paged(request, "profiles", rows)


def get_profile(org: Org, request: Request, profile_id: str) -> Reply:
    profile = at_path(org.profiles, profile_id)
    permissions = [_permission_row(permission) for permission in profile["permissions_details"]]
    category = {"name": "all", "display_label": "All", "permissions_details": [p["id"] for p in permissions]}
    details = {
        "permissions_details": permissions + permissions[-1:],  # Zoho repeats some entries
        "sections": [{"name": "permissions", "categories": [category]}],
    }
    return json_reply({"profiles": [{**_row(profile), **details}]})


def clone_profile(org: Org, request: Request, profile_id: str) -> Reply:
    original, item = at_path(org.profiles, profile_id), only_item(request, "profiles")
    _check_is_ordinary(original)
    name = _checked_name(org, item, profile=None)
    from_admin = profile_id in org.state["admin_profile_ids"]
    permissions = [
        {**permission, "customizable": from_admin or permission["customizable"]}
        for permission in original["permissions_details"]
    ]
    fields = {"name": name, "api_name": name.replace(" ", "_"), "custom": True, "type": original["type"]}
    fields |= {"description": item.get("description"), "permissions_details": permissions}
    clone = org.add("profiles", org.profiles, fields)
    return json_reply({"profiles": [success(clone["id"], "Profile created")]}, 201)


def update_profile(org: Org, request: Request, profile_id: str) -> Reply:
    profile, item = at_path(org.profiles, profile_id), only_item(request, "profiles")
    _check_is_ordinary(profile)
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


def _permission_row(permission: Json) -> Json:
    words = permission["name"].removeprefix(PREFIX).split("_")
    module = words[-1] if words[-1] in MODULES else None
    return {"display_label": words[0] if module else " ".join(words), "module": module, **permission}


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
