"""Fills in a seed's modules, default sharing, sharing rules and fields."""

from collections.abc import Iterator
from itertools import count

from zoho_access.simulator.permissions import MODULES
from zoho_access.simulator.wire import Json, fill

_FIRST_ID = 5_310_042_000_000_002_001
# As in Zoho's sample org: not everything is private before anybody has touched it.
_UNTOUCHED = dict.fromkeys((*MODULES, "Events"), "private")
_UNTOUCHED |= {"Products": "public_read_only", "Emails": "public", "Visits": "public"}
_WITHOUT_API = ("Emails", "Visits")
# The first field of each module is mandatory.
_FIELDS = {
    "Leads": ("Last_Name", "Company", "Email", "Phone"),
    "Contacts": ("Last_Name", "Email", "Phone", "Mobile"),
    "Accounts": ("Account_Name", "Phone", "Annual_Revenue"),
    "Deals": ("Deal_Name", "Stage", "Amount"),
    "Campaigns": ("Campaign_Name", "Budgeted_Cost"),
    "Cases": ("Subject", "Status"),
    "Events": ("Event_Title",),
    "Products": ("Product_Name", "Unit_Price"),
}
_REQUIRED_BY_LAYOUT = ("Company", "Stage")


def complete_sharing(seed: Json) -> None:
    fill(seed, modules=[], sharing_rules=[], fields={})
    fill(seed, data_sharing=[{"module": {"api_name": name}} for name in _UNTOUCHED])
    _add_modules_in_use(seed)
    ids = _free_ids(seed)
    shared = {row["module"]["api_name"] for row in seed["data_sharing"]}
    for module in seed["modules"]:
        name = module["api_name"]
        module["id"] = module.get("id") or next(ids)
        fill(module, generated_type="default" if name in _UNTOUCHED else "custom")
        fill(module, api_supported=name not in _WITHOUT_API)
        if name not in shared:
            seed["data_sharing"].append({"module": {"api_name": name}})
        if module["api_supported"]:
            fill(seed["fields"], **{name: _usual_fields(name)})

    module_ids = {module["api_name"]: module["id"] for module in seed["modules"]}
    for row in (*seed["data_sharing"], *seed["sharing_rules"]):
        row["module"]["id"] = module_ids[row["module"]["api_name"]]
    for row in seed["data_sharing"]:
        fill(row, share_type=_UNTOUCHED.get(row["module"]["api_name"], "private"), public_in_portals=False)
    for fields in seed["fields"].values():
        for field in fields:
            field["id"] = field.get("id") or next(ids)
            _complete_field(field, seed["profiles"])
    for rule in seed["sharing_rules"]:
        _complete_rule(rule, seed["fields"].get(rule["module"]["api_name"]) or [])


def _add_modules_in_use(seed: Json) -> None:
    in_use = [row["module"] for row in (*seed["data_sharing"], *seed["sharing_rules"])]
    known = {module["api_name"] for module in seed["modules"]}
    for module in (*in_use, *({"api_name": name} for name in seed["fields"])):
        if module["api_name"] not in known:
            known.add(module["api_name"])
            seed["modules"].append({"api_name": module["api_name"], "id": module.get("id")})


def _free_ids(seed: Json) -> Iterator[str]:
    taken = {record.get("id") for records in (seed["modules"], *seed["fields"].values()) for record in records or ()}
    return (each for each in map(str, count(_FIRST_ID)) if each not in taken)


def _usual_fields(module: str) -> list[Json]:
    return [
        {"api_name": name, "system_mandatory": position == 0, "layout_required": name in _REQUIRED_BY_LAYOUT}
        for position, name in enumerate(_FIELDS.get(module, ("Name",)))
    ]


def _complete_field(field: Json, profiles: list[Json]) -> None:
    fill(field, system_mandatory=False, layout_required=False, custom_field=False, type="used", profiles=[])
    given = {entry["id"]: entry["permission_type"] for entry in field["profiles"]}
    field["profiles"] = [
        {"id": profile["id"], "name": profile["name"], "permission_type": given.get(profile["id"], "read_write")}
        for profile in profiles
    ]


def _complete_rule(rule: Json, fields: list[Json]) -> None:
    fill(rule, criteria=None, shared_from=None, permission_type="read", superiors_allowed=False, status="active")
    fill(rule, type="Criteria_Based" if rule["criteria"] else "Record_Owner_Based", match_limit_exceeded=False)
    for party in filter(None, (rule["shared_from"], rule["shared_to"])):
        fill(party, subordinates=False)
    if rule["criteria"]:
        _complete_criteria(rule["criteria"], {field["api_name"]: field["id"] for field in fields})


def _complete_criteria(criteria: Json, field_ids: dict[str, str]) -> None:
    for inner in criteria.get("group") or ():
        _complete_criteria(inner, field_ids)
    if field := criteria.get("field"):
        field = criteria["field"] = {"api_name": field} if isinstance(field, str) else field
        fill(field, id=field_ids.get(field["api_name"]))
        fill(criteria, type="value")
