"""Modules, their layouts, and each profile's permission on their fields."""

from zoho_access.simulator.org import Org, permission_on
from zoho_access.simulator.wire import (
    NO_CONTENT,
    ItemRefusal,
    Json,
    Refusal,
    Reply,
    Request,
    at_most,
    at_path,
    invalid,
    item_by_item,
    json_reply,
    objects,
    only_item,
    ref_id,
    referenced,
    required_parameter,
    success,
)

_PERMISSION_TYPES = ("read_write", "read_only", "hidden")
_MAX_FIELDS_PER_CALL = 5
_MAX_PROFILES_PER_FIELD = 10
_LABELS = {"Events": "Meetings"}


def list_modules(org: Org, request: Request) -> Reply:
    rows = [
        {"module_name": name, "plural_label": _LABELS.get(name, name), "status": "visible", **module}
        for name, module in org.modules.items()
    ]
    return json_reply({"modules": rows}) if rows else NO_CONTENT


def list_layouts(org: Org, request: Request) -> Reply:
    fields = [
        {"id": field["id"], "api_name": field["api_name"], "required": _is_mandatory(field)}
        for field in _visible(org, request)
        if field["type"] == "used"
    ]
    layout_id = org.modules[request.query["module"]]["id"]
    layout = {"id": layout_id, "name": "Standard", "sections": [{"name": "Information", "fields": fields}]}
    return json_reply({"layouts": [layout]})


def list_fields(org: Org, request: Request) -> Reply:
    wanted = request.query.get("type", "used")
    if wanted not in ("all", "used", "unused"):
        raise Refusal("PATTERN_NOT_MATCHED", "no such type of field", param_name="type")
    return _reply(org, [field for field in _visible(org, request) if wanted in ("all", field["type"])])


def get_field(org: Org, request: Request, field_id: str) -> Reply:
    return _reply(org, [field for field in _visible(org, request) if field["id"] == field_id])


def update_fields(org: Org, request: Request, field_id: str | None = None) -> Reply:
    fields = {field["id"]: field for field in _fields(org, request)}
    if field_id:
        items = [{**only_item(request, "fields"), "id": at_path(fields, field_id)["id"]}]
    else:
        items = at_most(_MAX_FIELDS_PER_CALL, request.body, "fields")
    for item in items:
        objects(item, "profiles")  # this refuses the whole call, so it comes before the first change
    results, status = item_by_item(items, lambda item: _update(org, referenced(fields, item, "id"), item))
    return json_reply({"fields": results}, status)


def _fields(org: Org, request: Request) -> list[Json]:
    fields: list[Json] | None = org.state["fields"].get(required_parameter(request, "module"))
    if fields is None:
        raise Refusal("INVALID_MODULE", "no such module has fields in the API")
    return fields


def _visible(org: Org, request: Request) -> list[Json]:
    fields = _fields(org, request)
    return [each for each in fields if not org.behaviour.omit_hidden_fields or _of_caller(org, each) != "hidden"]


def _of_caller(org: Org, field: Json) -> str:
    profile_id = ref_id(org.caller["profile"]) if org.caller else None
    return str(permission_on(field, profile_id).get("permission_type", "read_write"))


def _is_mandatory(field: Json) -> bool:
    return bool(field["system_mandatory"] or field["layout_required"])


def _reply(org: Org, fields: list[Json]) -> Reply:
    return json_reply({"fields": [_row(org, field) for field in fields]}) if fields else NO_CONTENT


def _row(org: Org, field: Json) -> Json:
    row = {"field_label": field["api_name"].replace("_", " "), "data_type": "text", "field_read_only": False}
    row |= {"crypt": None, "private": None, **field}
    del row["layout_required"]  # only a layout shows it
    own = _of_caller(org, field)
    return row | {"read_only": own != "read_write" or row["field_read_only"], "visible": own != "hidden"}


def _update(org: Org, field: Json, item: Json) -> Json:
    if others := item.keys() - {"id", "profiles"}:
        raise ItemRefusal("NOT_ALLOWED", "the simulator changes nothing of a field but profiles", api_name=min(others))
    if len(item["profiles"]) > _MAX_PROFILES_PER_FIELD:
        limit = _MAX_PROFILES_PER_FIELD
        raise ItemRefusal("INVALID_DATA", "too many profiles", api_name="profiles", maximum_length=limit)
    wanted = {}
    for entry in item["profiles"]:
        profile_id, permission = referenced(org.profiles, entry, "profiles")["id"], entry.get("permission_type")
        if permission not in _PERMISSION_TYPES:
            raise invalid("permission_type", f"expected one of {', '.join(_PERMISSION_TYPES)}")
        if _takes_effect(org, field, profile_id, permission):
            wanted[profile_id] = permission
    for profile_id, permission in wanted.items():
        permission_on(field, profile_id)["permission_type"] = permission
    return success(field["id"], "field updated")


def _takes_effect(org: Org, field: Json, profile_id: str, permission: str) -> bool:
    """False where the change is ignored in silence."""
    restricts = permission != "read_write"
    if restricts and _is_mandatory(field):
        message = "The field permission cannot be changed because it is a mandatory field"
        raise ItemRefusal(org.behaviour.mandatory_field_code, message, api_name="permission_type")
    modes = [] if field["custom_field"] else [org.behaviour.built_in_fields]
    if restricts and profile_id in org.state["admin_profile_ids"]:
        modes.append(org.behaviour.administrator_fields)
    if "refuse" in modes:
        raise ItemRefusal("NOT_ALLOWED", "this permission is fixed", api_name="profiles")
    return "ignore" not in modes
