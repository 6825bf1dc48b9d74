"""Reads the fields of a module, with each profile's permission on them."""

from collections.abc import Collection
from contextlib import suppress

from msgspec import Struct, field
from msgspec.structs import replace

from zoho_access.kinds.base.directory import Directory
from zoho_access.kinds.base.levels import Levels
from zoho_access.kinds.base.reader import Reader
from zoho_access.model import wire
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import ZohoObject
from zoho_access.model.text import name_key

PATH = "/settings/fields"
PERMISSIONS = Levels("hidden", "read_only", "read_write")


class Field(ZohoObject, frozen=True, kw_only=True):
    """Its id starts with its module, since modules may share a field."""

    permissions: dict[str, str]  # by profile id
    profile_names: dict[str, str]  # as this reply has them
    mandatory: bool = False


class ProfileRow(Struct):
    id: wire.Id
    name: str | None = None
    permission_type: str | None = None


class Row(Struct, omit_defaults=True):
    id: wire.Id
    api_name: str
    profiles: list[ProfileRow] | None = None
    custom_field: bool | None = None
    system_mandatory: bool | None = None
    layout_required: bool | None = None  # ours, from the layouts


class Page(wire.Page, kw_only=True):
    rows: list[Row] = field(name="fields")


class _LayoutPart(Struct):
    """A layout, one of its sections, or a field in that."""

    sections: "list[_LayoutPart] | None" = None
    fields: "list[_LayoutPart] | None" = None
    api_name: str | None = None
    required: bool | None = None


class _Layouts(wire.Page, kw_only=True):
    rows: list[_LayoutPart] = field(name="layouts")


class Stored(Struct, omit_defaults=True):
    fields: dict[str, list[Row]] | None = None  # by module


def by_name(live: Field, names: Directory) -> dict[str, str]:
    known = live.profile_names | {each.id: each.name for each in names.profiles}
    return dict(
        sorted((known[key], each) for key, each in live.permissions.items() if each and known.get(key, "").strip())
    )


def held_by(live: Field, profile: str, names: Directory) -> str:
    """Empty when Zoho did not say. The reply may have profiles that the list of profiles lacks."""
    if found := names.profiles.named(profile):
        return live.permissions.get(found.id, "")
    alike = [each for name, each in by_name(live, names).items() if name_key(name) == name_key(profile)]
    return alike[0] if len(alike) == 1 else ""


def read_module(zoho: Reader, module: str, restricted: Collection[str]) -> tuple[str, list[Row]]:
    """Its name as Zoho took it, and its fields: also those that are in no layout, since they keep their data."""
    try:
        rows: list[Row] = wire.never_empty(PATH, zoho.get(PATH, Page, {"module": module, "type": "all"}))
    except ZohoError as error:
        if error.code != "INVALID_MODULE" or module == module.title():
            raise
        return read_module(zoho, module.title(), restricted)
    # No layout requires a field that is restricted already, so the layouts are read only before a first restriction.
    unrestricted = (row for row in rows if all(each.permission_type == "read_write" for each in row.profiles or ()))
    if any(name_key(f"{module}.{row.api_name}") in restricted and not row.system_mandatory for row in unrestricted):
        with suppress(ZohoError):  # Zoho then refuses the write itself
            sections = (
                each
                for layout in zoho.get("/settings/layouts", _Layouts, {"module": module})
                for each in layout.sections or ()
            )
            required = {each.api_name for section in sections for each in section.fields or () if each.required}
            rows = [replace(row, layout_required=True) if row.api_name in required else row for row in rows]
    return module, rows
