"""User groups and their sources."""

from collections import Counter

from zoho_access.simulator.org import Org, reference
from zoho_access.simulator.rows import FOUNDED, is_gone
from zoho_access.simulator.wire import (
    NO_CONTENT,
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
    ref_id,
    referenced,
    success,
    unique_name,
)

_MAX_SOURCES_PER_CALL = 200


def list_groups(org: Org, request: Request) -> Reply:
    groups = [group for group in org.groups.values() if request.query.get("name") in (None, group["name"])]
    return paged(request, "user_groups", groups, lambda group: _row(group, request))


def get_group(org: Org, request: Request, group_id: str) -> Reply:
    if group_id not in org.groups:
        return NO_CONTENT
    return json_reply({"user_groups": [_row(org.groups[group_id], request)]})


def list_sources(org: Org, request: Request, group_id: str) -> Reply:
    sources = at_path(org.groups, group_id)["sources"]
    wanted = [source for source in sources if request.query.get("type") in (None, source["type"])]
    return paged(request, "sources", wanted, lambda source: _source_row(org, source))


def create_group(org: Org, request: Request) -> Reply:
    item = only_item(request, "user_groups")
    name = unique_name(item, list(org.groups.values()), max_length=100)
    fields = {"name": name, "description": item.get("description"), "sources": _merged(org, [], item)}
    group = org.add("user_groups", org.groups, fields)
    return json_reply({"user_groups": [success(group["id"], "Group created")]}, 201)


def update_group(org: Org, request: Request, group_id: str) -> Reply:
    group, item = at_path(org.groups, group_id), only_item(request, "user_groups")
    name = unique_name(item, [other for other in org.groups.values() if other is not group], max_length=100)
    replaces = org.behaviour.group_put != "merge" and "sources" in item
    group["sources"] = _merged(org, [] if replaces else group["sources"], item)
    group["description"] = item.get("description", group["description"])
    if name != group["name"]:
        group["name"] = name
        org.refresh_names()
    return json_reply({"user_groups": [success(group_id, "Group updated")]})


def _row(group: Json, request: Request) -> Json:
    row = {"created_time": FOUNDED, "modified_time": None, "modified_by": None, **group}
    sources = row.pop("sources")
    if request.query.get("include") == "sources_count":
        row["sources_count"] = dict(Counter(source["type"] for source in sources))
    return row


def _children_key(org: Org, source_type: str) -> str:
    overwrites = org.behaviour.group_put == "overwrite"
    return "sub_territories" if overwrites and source_type == "territories" else "subordinates"


def _source_row(org: Org, source: Json) -> Json:
    return {**source, "subordinates": False, _children_key(org, source["type"]): source["subordinates"]}


def _merged(org: Org, kept: list[Json], item: Json) -> list[Json]:
    sent = objects(item, "sources") if "sources" in item else []
    if len(sent) > _MAX_SOURCES_PER_CALL:
        message = "too many sources for one call"
        raise ItemRefusal("INVALID_DATA", message, api_name="sources", maximum_length=_MAX_SOURCES_PER_CALL)
    sources = {(source["type"], ref_id(source["source"])): source for source in kept}
    for entry in sent:
        key = (str(entry.get("type")), ref_id(entry.get("source")))
        if key[0] == "groups" and org.behaviour.nested_groups == "refuse":
            raise invalid("type", "a group cannot be written as a source")
        if key[0] == "groups" and org.behaviour.nested_groups == "drop":
            continue
        if entry.get("_delete") and org.behaviour.group_put != "overwrite":
            sources.pop(key, None)
            continue
        member = referenced(org.of_source_type(key[0]), entry.get("source"), "source")
        if key[0] == "users" and is_gone(member):
            raise invalid("source", "the user is deleted")
        subordinates = bool(entry.get(_children_key(org, key[0])))
        sources[key] = {"type": key[0], "source": reference(member), "subordinates": subordinates}
    return list(sources.values())
