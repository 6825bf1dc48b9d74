"""The role tree."""

from zoho_access.simulator.org import Org, reference
from zoho_access.simulator.rows import FOUNDED
from zoho_access.simulator.seed import lineage
from zoho_access.simulator.wire import (
    NO_CONTENT,
    Json,
    Reply,
    Request,
    at_path,
    invalid,
    json_reply,
    missing,
    only_item,
    referenced,
    success,
    unique_name,
)


def list_roles(org: Org, request: Request) -> Reply:
    return json_reply({"roles": [_row(role) for role in org.roles.values()]}) if org.roles else NO_CONTENT


def get_role(org: Org, request: Request, role_id: str) -> Reply:
    return json_reply({"roles": [_row(org.roles[role_id])]}) if role_id in org.roles else NO_CONTENT


def create_role(org: Org, request: Request) -> Reply:
    item = only_item(request, "roles")
    for name in ("name", "reporting_to"):
        if not item.get(name):
            raise missing(name)
    fields = {"share_with_peers": False, "description": None, **_checked_fields(org, item, role=None)}
    role = org.add("roles", org.roles, fields)
    return json_reply({"roles": [success(role["id"], "Role added")]}, 201)


def update_role(org: Org, request: Request, role_id: str | None = None) -> Reply:
    item = only_item(request, "roles")
    role = at_path(org.roles, role_id) if role_id else referenced(org.roles, item.get("id"), "id")
    role.update(_checked_fields(org, item, role))
    if "name" in item:
        org.refresh_names()
    return json_reply({"roles": [success(role["id"], "Role updated")]})


def _row(role: Json) -> Json:
    return {"forecast_manager": None, "created_time__s": FOUNDED, **role, "display_label": role["name"]}


def _checked_fields(org: Org, item: Json, role: Json | None) -> Json:
    fields: Json = {name: item[name] for name in ("description", "share_with_peers") if name in item}
    if not isinstance(item.get("share_with_peers", False), bool):
        raise invalid("share_with_peers", "expected true or false")
    if "name" in item:
        others = [other for other in org.roles.values() if other is not role]
        fields["name"] = unique_name(item, others, max_length=200, forbidden="#")
    if "reporting_to" in item:
        parent = referenced(org.roles, item["reporting_to"], "reporting_to")
        if role and role["id"] in lineage(org.roles, parent["id"], "reporting_to"):
            raise invalid("reporting_to", "the role would be below itself")
        fields["reporting_to"] = reference(parent)
    return fields
