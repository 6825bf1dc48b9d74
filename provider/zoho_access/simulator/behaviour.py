"""The switches for what Zoho's sources leave open. docs/simulator.md says what each one does."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct, field

from zoho_access.model.errors import ZohoAccessError

_Count = Annotated[int, Meta(ge=0)]

GroupPut = Literal["merge", "replace", "overwrite"]


class Behaviour(Struct, frozen=True, kw_only=True):
    read_delay: Annotated[float, Meta(ge=0)] = 0.0
    collapse_spaces: bool = False

    list_deleted: bool = True
    count_endpoint: bool = True
    count_gap: _Count = 0
    typed_fields: bool = False
    require_first_name: bool = False
    reorder_lists: bool = False
    rename_time_zones: bool = False

    standard_profile: Literal["editable", "locked"] = "editable"
    clone_keeps_locks: bool = True
    include_types: Literal["optional", "needed", "refused"] = "needed"
    permission_limit: _Count | None = None
    bare_permissions: dict[str, tuple[str, ...]] = field(default_factory=dict)
    empty_profiles: tuple[str, ...] = ()

    group_put: GroupPut = "merge"
    nested_groups: Literal["accept", "refuse", "drop"] = "accept"
    require_permission_type: bool = False

    computation_calls: _Count = 1
    computation_seconds: Annotated[float, Meta(ge=0)] = 0.0
    computation_blocks: Literal["module", "org"] = "module"
    defaults_compute: bool = True
    rules_available: Literal["all", "built_in", "none"] = "all"
    rules_scope: Literal["data_sharing", "modules"] = "data_sharing"
    rules_permission: Literal["Manage_Data_Sharing", "Customize_Zoho_CRM"] = "Manage_Data_Sharing"
    rules_per_page: Annotated[int, Meta(ge=1, le=200)] = 200
    list_criteria: bool = False
    lower_case_operators: bool = False
    deals_as_potentials: bool = False

    fields_permission: Literal["Api_Access", "Customize_Zoho_CRM"] = "Api_Access"
    omit_hidden_fields: bool = False
    built_in_fields: Literal["accept", "refuse", "ignore"] = "accept"
    administrator_fields: Literal["accept", "refuse", "ignore"] = "refuse"
    mandatory_field_code: str = "INVALID_OPERATION"


SWITCHES = Behaviour.__struct_fields__


def behaviour_from(switches: Mapping[str, Any]) -> Behaviour:
    for name, value in switches.items():
        if name not in SWITCHES:
            raise ZohoAccessError(f"The simulator has no switch '{name}'. It has: {', '.join(SWITCHES)}.")
        try:
            msgspec.convert({name: value}, Behaviour)
        except msgspec.ValidationError as error:
            cause = str(error).partition(" - at ")[0]
            raise ZohoAccessError(f"The simulator's switch '{name}' cannot be {value!r}. {cause}.") from None
    return msgspec.convert(switches, Behaviour)
