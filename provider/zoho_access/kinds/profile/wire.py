"""Reads Zoho's profiles with their permissions, and says what those leave out."""

import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from functools import partial

from msgspec import Struct, field
from msgspec.structs import replace

from zoho_access.kinds.base.reader import Reader
from zoho_access.model import wire
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import NotChecked, Org, Permission, Profile, User
from zoho_access.model.text import counted, listed, name_key

PATH = "/settings/profiles"
PERMISSIONS_OF = "permissions of the profile "
_PARAMETER_REFUSED = (400, 403, 404, 422)


class PermissionRow(Struct, omit_defaults=True):
    id: wire.Id | None = None
    name: str | None = None
    enabled: bool | None = None
    parent_permissions: list[wire.Id] | None = None
    customizable: bool | None = None
    module: object = None


class Row(Struct, omit_defaults=True):
    id: wire.Id
    name: str
    api_name: str | None = None
    custom: bool | None = None
    type: str | None = None
    permissions_details: list[PermissionRow] | None = None  # empty when Zoho was asked and sent none
    has_more: bool | None = field(default=None, name="$has_more")  # Zoho cut the permissions short

    @property
    def is_ordinary(self) -> bool:
        return self.type in (None, "normal_profile")


class Page(wire.Page, kw_only=True):
    rows: list[Row] = field(name="profiles")


class Stored(Struct, omit_defaults=True):
    profiles: list[Row] | None = None


def list_profiles(zoho: Reader) -> list[Row]:
    """With the Team and support profiles, where Zoho lets them be asked for."""

    def read(**params: str) -> list[Row]:
        return zoho.rows(PATH, Page, params, twice=False) or zoho.rows(PATH, Page, params, twice=False)

    try:
        found = read(include_types="Lite,Support")
    except ZohoError as error:
        if error.status not in _PARAMETER_REFUSED:
            raise
        found = []
    # Every org has ordinary profiles, so without one the parameter was refused, or taken for a filter.
    if not any(each.is_ordinary for each in found):
        found = list({str(each.id): each for each in (*wire.never_empty(PATH, read()), *found)}.values())
    return found


def read_profile(zoho: Reader, profile_id: str) -> Row | None:
    """None when Zoho sends no permissions twice in a row."""
    rows = (row for _ in range(2) for row in zoho.get(f"{PATH}/{profile_id}", Page))
    return next((row for row in rows if str(row.id) == profile_id and row.permissions_details), None)


def read(zoho: Reader) -> Stored:
    """Permissions are read for the profiles that are held or wanted, while the later users are still on their way."""
    rows = {str(row.id): row for row in list_profiles(zoho)}
    details: dict[str, Future[Row | None]] = {}
    asking = threading.Lock()

    def ask(ids: Iterable[str]) -> None:
        with asking:
            details.update({key: zoho.submit(partial(read_profile, zoho, key)) for key in set(ids) - details.keys()})

    def held_by(users: list[User]) -> dict[str, str]:
        return {user.profile.id: user.profile.name for user in users if user.profile and user.status != "deleted"}

    wanted = zoho.wanted()
    ask(named := {key for key, row in rows.items() if wanted.all_profiles or wanted.names_profile(key, row.name)})
    held = held_by(zoho.users(lambda page: ask(held_by(page))))
    rows = {key: Row(key, name, type="unlisted") for key, name in held.items()} | rows
    ask(held)
    for key in sorted(named | held.keys()):
        row = rows[key]
        try:
            found = details[key].result() or Row(key, row.name, permissions_details=[])
            rows[key] = replace(row, permissions_details=found.permissions_details, has_more=found.has_more)
        except ZohoError as error:
            # Team, support and portal profiles may have no permissions to show.
            if not (error.is_out_of_reach or (error.code == "INVALID_DATA" and not row.is_ordinary)):
                raise
            needed = row.is_ordinary and wanted.names_profile(key, row.name) and "profiles" in wanted.required
            zoho.gap(PERMISSIONS_OF + row.name, str(error), fatal=needed)
    return Stored(list(rows.values()))


def to_profiles(stored: Stored, org: Org) -> tuple[Profile, ...]:
    held = {user.profile for user in org.users if user.status != "deleted"}
    rows = {ref.id: Row(ref.id, ref.name) for ref in held if ref}
    rows.update((str(row.id), row) for row in stored.profiles or ())
    profiles = [_to_profile(row) for row in rows.values()]
    marked = {key for key, row in rows.items() if row.api_name == "Administrator" and not row.custom}
    named = {each.id for each in profiles if name_key(each.name) == "administrator" and not each.custom}
    listed = [each for each in profiles if each.id in org.admin_profile_ids]
    builtin = marked | named
    # Zoho may list the holders of a look-alike as admins too, so its list names the built-in one only as a last resort.
    if not (marked or any(each.id in named for each in listed)):
        builtin |= {each.id for each in listed if not (each.admin_permissions and each.custom)}
    presumed = {each.id for each in listed if each.may_hide_admin} - builtin
    judged = (replace(each, builtin_admin=each.id in builtin, presumed_admin=each.id in presumed) for each in profiles)
    return tuple(sorted(judged, key=lambda profile: (profile.name, profile.id)))


def _to_profile(row: Row) -> Profile:
    details = row.permissions_details or []
    # Zoho repeats some entries, so one may have what its twin lacks.
    names = {str(each.id): each.name for each in details if each.id and each.name}
    ids = {name: key for key, name in names.items()}
    permissions: dict[str, Permission] = {}
    stateless, nameless = set(), set()
    for index, each in enumerate(details):
        full_name = each.name or names.get(str(each.id), "")
        name = full_name.removeprefix("Crm_Implied_")
        if not name:
            nameless.add(each.id or index)
        elif each.enabled is None:
            stateless.add(name)
        elif each.enabled or name not in permissions:  # if twins ever disagree, the one that grants counts
            permissions[name] = Permission(
                id=str(each.id or ids.get(full_name, "")),
                name=name,
                enabled=each.enabled,
                parent_ids=tuple(map(str, each.parent_permissions or ())),
                customizable=each.customizable is not False,
                module=each.module if isinstance(each.module, str) else "",
            )
    omissions = {
        "Zoho sent no permissions.": row.permissions_details == [],
        "Zoho cut the list of permissions short.": row.has_more,
        f"Zoho sent {counted(len(nameless), 'permission')} with no name.": nameless,
    }
    incomplete = (stateless - permissions.keys()) | {name for name, each in permissions.items() if not each.id}
    return Profile(
        id=str(row.id),
        name=row.name,
        custom=row.custom,
        permissions=tuple(permissions.values()) or None,
        incomplete_permissions=tuple(sorted(incomplete)),
        omitted_permissions=" ".join(words for words, holds in omissions.items() if holds),
    )


def permission_gaps(profiles: Iterable[Profile]) -> Iterator[NotChecked]:
    """One for each profile whose permissions Zoho sent in part, or not at all, when it was asked."""
    for profile in profiles:
        causes = [profile.omitted_permissions]
        if profile.incomplete_permissions:
            causes.append(f"Zoho sent no id, or no on or off, for {listed(profile.incomplete_permissions)}.")
        if any(causes):
            causes.append("It may be an admin profile: look at it in Zoho." if profile.may_hide_admin else "")
            yield NotChecked(PERMISSIONS_OF + profile.name, " ".join(filter(None, causes)))
