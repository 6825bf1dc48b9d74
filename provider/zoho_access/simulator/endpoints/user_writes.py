"""Inviting and changing users, with Zoho's refusals. A refused call changes nothing."""

import re

from zoho_access.simulator.org import Org, reference
from zoho_access.simulator.rows import ROW_DEFAULTS, is_active, is_gone
from zoho_access.simulator.seed import lineage
from zoho_access.simulator.wire import (
    ItemRefusal,
    Json,
    Reply,
    Request,
    at_path,
    invalid,
    json_reply,
    missing,
    only_item,
    ref_id,
    referenced,
    success,
)

_READ_ONLY = frozenset(
    {"type__s", "category", "full_name", "confirm", "zuid", "Isonline", "status_reason__s"}
    | {"created_by", "created_time", "Modified_By", "Modified_Time"}
)
_PERSONAL = frozenset({"time_zone", "language", "name_format__s", "sort_order_preference__s"})
_BUILT_IN = frozenset({"email", "first_name", "last_name", "role", "profile", "Reporting_To", *ROW_DEFAULTS})
_JSON_TYPES: dict[type, str] = {
    type(None): "null",
    bool: "boolean",
    int: "number",
    float: "number",
    str: "text",
    list: "jsonarray",
    dict: "jsonobject",
}
_SYSTEM_TYPES = ("Support User", "System User", "Digital Employee")
_EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.[^@\s]+")
_MAX_EMAIL_LENGTH = 100
_MAX_NAME_LENGTH = 50


def add_user(org: Org, request: Request) -> Reply:
    item = only_item(request, "users")
    _check_org_takes_invitations(org)
    for name in ("email", "role", "profile", "last_name"):
        if not item.get(name):
            raise missing(name)
    if org.behaviour.require_first_name and not item.get("first_name"):
        raise missing("first_name")
    if refused := item.keys() & {"id", "status"}:
        raise _read_only(min(refused))
    fields = _checked_fields(org, item, user=None)
    _check_reporting_lines(org, {"id": None, **fields}, fields)
    _check_free_licence(org)
    user = org.add_user({**fields, "confirm": False})
    return json_reply({"users": [success(user["id"], "User added")]}, 201)


def update_user(org: Org, request: Request, user_id: str | None = None) -> Reply:
    item = only_item(request, "users")
    if user_id is None and "id" not in item:
        raise missing("id")
    user = at_path(org.users, user_id) if user_id else referenced(org.users, item["id"], "id")
    if user["status"] == "deleted":
        raise ItemRefusal("CANNOT_UPDATE_DELETED_USER", "the user is deleted", api_name="id")
    if is_gone(user) or user["type__s"] in _SYSTEM_TYPES:
        raise ItemRefusal("NOT_ALLOWED", "closed, support and system users cannot be changed", api_name="id")

    edits = {name: value for name, value in item.items() if name not in ("id", "status")}
    fields = _checked_edits(org, user, edits) if edits else {}
    if "status" in item:
        _check_status_change(org, user, item["status"])
        fields["status"] = item["status"]
    org.update_user(user, fields)
    return json_reply({"users": [success(user["id"], "User updated")]})


def _check_org_takes_invitations(org: Org) -> None:
    if org.caller and not org.is_admin(org.caller):
        raise ItemRefusal("FORBIDDEN", "only an Administrator can add users", status=403)
    if org.edition == "zohoone":
        raise ItemRefusal("UNAPPROVABLE", "users of this org are added in Zoho One")
    if org.edition == "crmplus":
        raise ItemRefusal("INVALID_REQUEST", "users of this org are added in CRM Plus")
    if org.state["org"]["type"].lower() == "sandbox":
        raise ItemRefusal("NOT_ALLOWED", "a sandbox cannot add users")


def _check_free_licence(org: Org) -> None:
    if org.state["free_licences"] < 1:
        raise ItemRefusal("LICENSE_LIMIT_EXCEEDED", "every user licence is in use")


def _check_status_change(org: Org, user: Json, status: object) -> None:
    if status == "active":
        if is_active(user):
            raise ItemRefusal("ID_ALREADY_ACTIVE", "the user is active already", api_name="id")
        _check_free_licence(org)
    elif status != "inactive":
        raise invalid("status", "expected active or inactive")
    elif not is_active(user):
        raise ItemRefusal("ID_ALREADY_DEACTIVATED", "the user is deactivated already", api_name="id")
    elif org.is_super_admin(user):
        raise ItemRefusal("INVALID_REQUEST", "the primary contact cannot be deactivated", api_name="id")
    elif user is org.caller:
        raise ItemRefusal("INVALID_REQUEST", "callers cannot change their own status", api_name="id")


def _checked_edits(org: Org, user: Json, edits: Json) -> Json:
    if not is_active(user):
        raise ItemRefusal("NOT_ALLOWED", "a deactivated user cannot be edited", api_name="id")
    if user is not org.caller and (personal := edits.keys() & _PERSONAL):
        message = "only the user can change this setting"
        if "time_zone" in personal:
            raise ItemRefusal("INVALID_DATA", message, status=415, api_name="time_zone")
        raise ItemRefusal("NOT_ALLOWED", message, api_name=min(personal))
    if "email" in edits and (user["confirm"] or org.edition == "crmplus"):
        # The misspelling is Zoho's.
        raise ItemRefusal("EMAIL_UPDATE_NOT_ALOWED", "this user's email is fixed", api_name="email")
    fields = _checked_fields(org, edits, user)
    if org.is_super_admin(user) and fields.get("profile", user["profile"]) != user["profile"]:
        raise ItemRefusal("NOT_ALLOWED", "the primary contact's profile is fixed", api_name="profile")
    _check_reporting_lines(org, {**user, **fields}, fields)
    return fields


def _read_only(name: str) -> ItemRefusal:
    return ItemRefusal("NOT_SUPPORTED", "the field is read-only", api_name=name)


def _checked_fields(org: Org, item: Json, user: Json | None) -> Json:
    """The item as it will be stored, with its references resolved."""
    if refused := item.keys() & _READ_ONLY:
        raise _read_only(min(refused))
    for name in ("first_name", "last_name"):
        value = item.get(name)
        if value is not None and (not isinstance(value, str) or len(value) > _MAX_NAME_LENGTH):
            raise invalid(name, f"expected text of at most {_MAX_NAME_LENGTH} characters")
    if org.behaviour.require_first_name and "first_name" in item and not item["first_name"]:
        raise invalid("first_name", "the first name cannot be empty")
    if org.behaviour.typed_fields:
        _check_types(org, item, user)
    fields = dict(item)
    if "email" in item:
        _check_email(org, item["email"], user)
    if "role" in item:
        fields["role"] = reference(referenced(org.roles, item["role"], "role"))
    if "profile" in item:
        profile = referenced(org.profiles, item["profile"], "profile")
        if profile["type"] == "system_profile":
            raise ItemRefusal("NOT_ALLOWED", "a system profile cannot be assigned", api_name="profile")
        fields["profile"] = reference(profile)
    if "Reporting_To" in item:
        fields["Reporting_To"] = _checked_manager(org, item["Reporting_To"], user)
    return fields


def _check_types(org: Org, item: Json, user: Json | None) -> None:
    """The simulator has no field definitions, so a custom field has the type of other users' values."""
    for name in sorted(item.keys() - _BUILT_IN):
        held = {_json_type(other.get(name)) for other in org.users.values() if other is not user} - {"null"}
        if held and _json_type(item[name]) not in {*held, "null"}:
            raise ItemRefusal("INVALID_DATA", "the value has another type", api_name=name, expected_data_type=min(held))


def _json_type(value: object) -> str:
    return _JSON_TYPES[type(value)]


def _check_email(org: Org, email: object, user: Json | None) -> None:
    if not isinstance(email, str) or len(email) > _MAX_EMAIL_LENGTH or not _EMAIL.fullmatch(email):
        raise invalid("email", "not an email address")
    if email.lower().endswith("@zoho.com"):
        raise invalid("email", "addresses at zoho.com cannot be invited")
    holder = org.user_with_email(email)
    if holder and holder is not user and not is_gone(holder):
        raise ItemRefusal("DUPLICATE_DATA", "another user has this email")


def _checked_manager(org: Org, wanted: object, user: Json | None) -> Json | None:
    if not org.has_reporting_hierarchy:
        raise ItemRefusal("FEATURE_NOT_ENABLED", "the reporting hierarchy is off", api_name="Reporting_To")
    if wanted is None:
        return None
    manager = referenced(org.users, wanted, "Reporting_To")
    if is_gone(manager):
        raise ItemRefusal("NOT_ALLOWED", "the manager is deleted", api_name="Reporting_To")
    if not is_active(manager):
        raise invalid("Reporting_To", "the manager is deactivated")
    if user and user["id"] in lineage(org.users, manager["id"], "Reporting_To"):
        raise invalid("Reporting_To", "the user would be their own manager")
    return reference(manager)


def _check_reporting_lines(org: Org, after: Json, fields: Json) -> None:
    """A manager holds the same role as each report, or one above it."""
    if not org.has_reporting_hierarchy or not fields.keys() & {"role", "Reporting_To"}:
        return

    def out_of_place(manager: Json, report: Json) -> bool:
        return ref_id(manager["role"]) not in lineage(org.roles, ref_id(report["role"]), "reporting_to")

    manager = org.users.get(ref_id(after.get("Reporting_To")) or "")
    if manager and is_active(manager) and out_of_place(manager, after):
        if "Reporting_To" in fields:
            raise invalid("Reporting_To", "the manager's role is not at or above the user's")
        raise ItemRefusal("CONFLICTING_DATA_FOUND", "the role is not below the manager's", api_name="role")
    if "role" in fields and after["id"]:
        reports = (user for user in org.users.values() if ref_id(user.get("Reporting_To")) == after["id"])
        if any(is_active(report) and out_of_place(after, report) for report in reports):
            raise ItemRefusal("CONFLICTING_DATA_FOUND", "the role is not above a report's", api_name="role")
