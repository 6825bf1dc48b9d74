"""Territories and their members, from the territory's side and from the user's."""

from collections.abc import Callable

from zoho_access.simulator.endpoints.user_reads import row_renderer
from zoho_access.simulator.org import Org, reference
from zoho_access.simulator.rows import is_gone
from zoho_access.simulator.seed import lineage
from zoho_access.simulator.wire import (
    NO_CONTENT,
    ItemRefusal,
    Json,
    Refusal,
    Reply,
    Request,
    at_path,
    invalid,
    item_by_item,
    json_reply,
    missing,
    objects,
    only_item,
    paged,
    ref_id,
    referenced,
    success,
    unique_name,
)

_MEMBERS_PER_PAGE = 20

_MembershipChange = Callable[[Org, Json, Json], None]


def list_territories(org: Org, request: Request) -> Reply:
    return paged(request, "territories", list(_territories(org).values()), _row)


def get_territory(org: Org, request: Request, territory_id: str) -> Reply:
    territory = _territories(org).get(territory_id)
    return json_reply({"territories": [_row(territory)]}) if territory else NO_CONTENT


def update_territory(org: Org, request: Request, territory_id: str | None = None) -> Reply:
    territories, item = _territories(org), only_item(request, "territories")
    territory = at_path(territories, territory_id) if territory_id else referenced(territories, item.get("id"), "id")
    if org.behaviour.require_permission_type and "permission_type" not in item:
        raise missing("permission_type")
    if item.get("permission_type", "read_only") not in ("read_only", "read_write_delete"):
        raise invalid("permission_type", "expected read_only or read_write_delete")
    fields: Json = {name: item[name] for name in ("description", "permission_type") if name in item}
    if "name" in item:
        others = [other for other in territories.values() if other is not territory]
        fields["name"] = unique_name(item, others, max_length=50)
    if "reporting_to" in item:
        parent = referenced(territories, item["reporting_to"], "reporting_to")
        if territory["id"] in lineage(territories, parent["id"], "reporting_to"):
            raise invalid("reporting_to", "the territory would be below itself")
        fields["reporting_to"] = reference(parent)
    territory.update(fields)
    org.refresh_names()
    return json_reply({"territories": [success(territory["id"], "Territory updated")]})


def _territories(org: Org) -> dict[str, Json]:
    if not org.state["territories_enabled"]:
        raise Refusal("FEATURE_NOT_ENABLED", "territory management is off")
    return org.territories


def list_members(org: Org, request: Request, territory_id: str) -> Reply:
    _check_enabled(org)
    known = filter(None, map(org.users.get, at_path(org.territories, territory_id)["user_ids"]))
    members = [user for user in known if not is_gone(user)]
    return paged(request, "users", members, row_renderer(org, request), _MEMBERS_PER_PAGE)


def list_territories_of_user(org: Org, request: Request, user_id: str) -> Reply:
    _check_enabled(org)
    at_path(org.users, user_id)
    territories = [territory for territory in org.territories.values() if user_id in territory["user_ids"]]
    return paged(request, "territories", territories, _capitalised_row)


def change_members(org: Org, request: Request, territory_id: str, user_id: str | None = None) -> Reply:
    _check_enabled(org)
    territory, change = at_path(org.territories, territory_id), _change_for(request)
    return _each_item(request, "users", user_id, lambda key: change(org, territory, referenced(org.users, key, "id")))


def change_territories_of_user(org: Org, request: Request, user_id: str, territory_id: str | None = None) -> Reply:
    _check_enabled(org)
    user, change = at_path(org.users, user_id), _change_for(request)
    return _each_item(
        request,
        "territories",
        territory_id,
        lambda key: change(org, referenced(org.territories, key, "id"), user),
    )


def _check_enabled(org: Org) -> None:
    if not org.state["territories_enabled"]:
        raise Refusal("TERRITORY_NOT_ENABLED", "territory management is off", status=403)


def _row(territory: Json) -> Json:
    row = {"description": None, "permission_type": "read_write_delete", **territory}
    del row["user_ids"]
    return row


def _capitalised_row(territory: Json) -> Json:
    row = {"id": territory["id"], "Name": territory["name"]}
    for key, target in (("Manager", territory["manager"]), ("Reporting_To", territory["reporting_to"])):
        row[key] = target and {"Name": target.get("name"), "id": target["id"]}
    return row


def _change_for(request: Request) -> _MembershipChange:
    return _remove if request.method == "DELETE" else _add


def _add(org: Org, territory: Json, user: Json) -> None:
    if user is org.caller:
        raise ItemRefusal("NOT_ALLOWED", "callers cannot change their own territories", status=403)
    if is_gone(user):
        raise invalid("id", "the user is deleted")
    if user["id"] in territory["user_ids"]:
        raise ItemRefusal("DUPLICATE_DATA", "the user is in the territory already", api_name="id")
    territory["user_ids"].append(user["id"])


def _remove(org: Org, territory: Json, user: Json) -> None:
    if user is org.caller:
        raise ItemRefusal("NOT_ALLOWED", "callers cannot change their own territories")
    if user["id"] not in territory["user_ids"]:
        raise invalid("id", "the user is not in the territory")
    if user["id"] == ref_id(territory["manager"]):
        raise invalid("id", "the territory's manager cannot be removed")
    territory["user_ids"].remove(user["id"])


def _each_item(request: Request, collection: str, path_id: str | None, act: Callable[[str], None]) -> Reply:
    if path_id:
        ids = [path_id]
    elif request.method == "DELETE":
        ids = [key for key in request.query.get("ids", "").split(",") if key]
    else:
        ids = [ref_id(item) or "" for item in objects(request.body, collection)]
    if not ids:
        raise Refusal("REQUIRED_PARAM_MISSING", "no ids were given", param_name="ids")

    def change(key: str) -> Json:
        act(key)
        return success(key, "Membership changed")

    results, status = item_by_item(ids, change)
    nested = status == 200 and request.method == "DELETE" and collection == "users" and not path_id
    return json_reply({collection: [results] if nested else results}, status)
