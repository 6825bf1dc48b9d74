"""What a seed must look like. Only the keys that the simulator computes with are checked."""

from collections import Counter
from typing import Any, Literal

import msgspec
from msgspec import Struct

from zoho_access.model.errors import ZohoAccessError


class _Reference(Struct):
    id: str
    name: str | None = None


class _Named(Struct):
    id: str
    name: str


class _User(Struct):
    id: str
    email: str
    first_name: str | None = None
    last_name: str | None = None
    status: str | None = None
    confirm: bool | None = None
    type__s: str | None = None
    role: _Reference | None = None
    profile: _Reference | None = None
    Reporting_To: _Reference | None = None
    Modified_By: dict[str, Any] | None = None
    Modified_Time: str | None = None


class _Role(_Named):
    reporting_to: _Reference | None = None


class _Permission(_Named):
    enabled: bool
    parent_permissions: list[str] | None = None


class _Profile(_Named):
    type: str | None = None
    permissions_details: list[_Permission] | None = None


class _Source(Struct):
    type: Literal["users", "roles", "territories", "groups"]
    source: _Reference


class _Group(_Named):
    sources: list[_Source] | None = None


class _Territory(_Named):
    manager: _Reference | None = None
    reporting_to: _Reference | None = None
    user_ids: list[str] | None = None


class _Module(Struct):
    api_name: str
    id: str | None = None


class _Default(Struct):
    module: _Module
    share_type: str | None = None


class _Party(Struct):
    type: str
    resource: _Reference | None = None


class _FieldName(Struct):
    api_name: str


class _Criteria(Struct):
    field: _FieldName | str | None = None
    group_operator: str | None = None
    group: "list[_Criteria] | None" = None


class _Rule(_Named):
    module: _Module
    shared_to: _Party
    shared_from: _Party | None = None
    criteria: _Criteria | None = None


class _FieldPermission(Struct):
    id: str
    permission_type: str | None


class _Field(_FieldName):
    id: str | None = None
    profiles: list[_FieldPermission] | None = None


class _Licence(Struct):
    paid_type: str | None = None
    trial_type: str | None = None
    users_license_purchased: int | None = None


class _Org(Struct):
    type: str | None = None
    primary_email: str | None = None
    hierarchy_preferences: dict[str, Any] | None = None
    license_details: _Licence | None = None


class _Seed(Struct):
    users: list[_User]
    datacenter: str | None = None
    org: _Org | None = None
    current_user_id: str | None = None
    admin_profile_ids: list[str] | None = None
    free_licences: int | None = None
    user_fields: list[str] | None = None
    roles: list[_Role] | None = None
    profiles: list[_Profile] | None = None
    user_groups: list[_Group] | None = None
    territories_enabled: bool | None = None
    territories: list[_Territory] | None = None
    modules: list[_Module] | None = None
    data_sharing: list[_Default] | None = None
    sharing_rules: list[_Rule] | None = None
    fields: dict[str, list[_Field]] | None = None


def unusable_seed(cause: object) -> ZohoAccessError:
    return ZohoAccessError(f"The simulator cannot use this snapshot: {cause}")


def check_shape(seed: Any) -> None:
    try:
        msgspec.convert(seed, _Seed)
    except msgspec.ValidationError as error:
        raise unusable_seed(error) from None
    for collection in ("users", "roles", "profiles", "user_groups", "territories", "sharing_rules"):
        ids = Counter(record["id"] for record in seed.get(collection) or ())
        for record_id, times in ids.most_common(1):
            if times > 1:
                raise unusable_seed(f"the id {record_id} appears {times} times in `{collection}`")
