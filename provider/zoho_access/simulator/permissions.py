"""The permissions of a profile whose seed names none."""

from collections.abc import Mapping
from fnmatch import fnmatchcase

from zoho_access.simulator.wire import Json

PREFIX = "Crm_Implied_"
MODULES = ("Leads", "Contacts", "Accounts", "Deals", "Campaigns", "Cases")

_FIRST_ID = 5_310_042_000_000_030_001
# Despite its name, this one narrows Manage_Users, so Administrator has it off.
_RESTRICTION = "Manage_Subordinate_Users"
_ADMINISTRATIVE: dict[str, str | None] = {
    "Manage_Users": None,
    _RESTRICTION: "Manage_Users",
    "Manage_Roles": "Manage_Users",
    "Manage_Profiles": "Manage_Users",
    "Manage_Groups": None,
    "Manage_Data_Sharing": None,
    "Manage_Compliance_Settings": None,
    "Manage_Workflow": None,
    "Manage_Sandbox": None,
    "Customize_Zoho_CRM": None,
    "Data_Migration": None,
    "Export_Users": None,
}
_PARENTS: dict[str, str | None] = {
    **_ADMINISTRATIVE,
    "Api_Access": None,
    **{
        f"{action}_{module}": None if action == "View" else f"View_{module}"
        for module in MODULES
        for action in ("View", "Edit", "Export", "Import")
    },
}
_IDS = {name: str(_FIRST_ID + position) for position, name in enumerate(_PARENTS)}


def default_permissions(*, admin: bool, overrides: Mapping[str, bool] | None = None) -> list[Json]:
    """Administrator's or Standard's permissions; `overrides` maps names or wildcards to a value."""
    permissions = []
    for name, parent in _PARENTS.items():
        enabled = name != _RESTRICTION if admin else name not in _ADMINISTRATIVE
        for pattern, value in (overrides or {}).items():
            if fnmatchcase(name, pattern):
                enabled = value
        permissions.append(
            {
                "id": _IDS[name],
                "name": PREFIX + name,
                "enabled": enabled,
                "parent_permissions": [_IDS[parent]] if parent else None,
                "customizable": not admin,
            }
        )
    return permissions


def find_permission(profile: Json, short_name: str) -> Json | None:
    name = PREFIX + short_name
    return next((entry for entry in profile["permissions_details"] if entry["name"] == name), None)
