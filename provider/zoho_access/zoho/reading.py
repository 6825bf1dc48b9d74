"""Everything that one read of an org brought in, and the Org that it adds up to."""

from collections.abc import Sequence
from datetime import UTC, datetime

from msgspec import UNSET, Struct
from msgspec.structs import replace

from zoho_access.model.errors import ZohoError
from zoho_access.model.org import (
    Group,
    Member,
    NotChecked,
    Org,
    OrgInfo,
    Profile,
    Ref,
    Role,
    Territory,
    User,
)
from zoho_access.model.text import name_key
from zoho_access.zoho import scopes, wire
from zoho_access.zoho.profile_rows import permission_gaps, to_profile
from zoho_access.zoho.user_rows import id_of

# Each part that a missing scope can hide: its name under not_checked, and the scope.
PARTS = {
    "org": ("org identity", scopes.READ["org"]),
    "profiles": ("profile permissions", scopes.READ["profiles"]),
    "roles": ("role list", scopes.READ["roles"]),
    "groups": ("groups", scopes.READ["user_groups"]),
    "territories": ("territories", scopes.READ["territories"]),
}
RENAMED_ADMIN = "a renamed Administrator profile"
UNLISTED_USERS = "users that Zoho does not list"
_WITH_CHILDREN = {"roles": "roles_and_subordinates", "territories": "territories_and_children"}


class Reading(Struct, kw_only=True, omit_defaults=True):
    """All but the users, in Zoho's shapes. None is unread."""

    taken_at: str | None = None
    datacenter: str | None = None
    environment: str | None = None  # the connection's, unless that is production
    org: wire.Org | None = None
    current_user_id: str | None = None
    admin_profile_ids: list[str] | None = None  # held by those whom type=AdminUsers lists
    free_licences: int | None = None
    roles: list[wire.Role] | None = None
    profiles: list[wire.Profile] | None = None
    user_groups: list[wire.Group] | None = None
    territories_enabled: bool | None = None
    territories: list[wire.Territory] | None = None
    not_checked: list[NotChecked] | None = None


def to_org(reading: Reading, users: Sequence[User], api_calls: int = 0) -> Org:
    present = [user for user in users if user.status != "deleted"]
    if not present:
        raise ZohoError("No users are listed, and every org has at least one. Nothing was checked; try again.")
    for user in present:
        if user.profile is None and user.status != "inactive" and not user.is_system:
            raise ZohoError(f"{user.subject} is listed with no profile, so nobody can say whether they are an admin.")
    groups, territories = reading.user_groups, reading.territories
    gone = {user.id for user in users if user.status == "deleted"}  # Zoho may still list them as members
    if reading.territories_enabled is False:
        territories = []
    held_roles = {user.role for user in present if user.role}
    held_profiles = {user.profile for user in present if user.profile}
    roles, profiles = _roles(reading.roles or [], held_roles), _profiles(reading, held_profiles)
    if not held_roles | held_profiles <= {Ref(each.id, each.name) for listed in (roles, profiles) for each in listed}:
        users = _named_alike(users, roles, profiles)
    return Org(
        users=tuple(users),
        info=_info(reading.org) if reading.org else None,
        datacenter=reading.datacenter or "",
        environment=((reading.org and reading.org.type) or reading.environment or "").lower(),
        read_at=_moment(reading.taken_at),
        roles=roles,
        roles_listed=reading.roles is not None,
        profiles=profiles,
        profiles_listed=reading.profiles is not None,
        groups=None if groups is None else tuple(_group(each, gone) for each in groups),
        territories=None if territories is None else tuple(_territory(each, gone) for each in territories),
        territories_enabled=None if territories is None else reading.territories_enabled is not False,
        current_user_id=reading.current_user_id or "",
        free_licences=reading.free_licences,
        not_checked=(*(reading.not_checked or ()), *permission_gaps(profiles)),
        api_calls=api_calls,
    )


def _moment(text: str | None) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text or "")
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None


def _named_alike(users: Sequence[User], roles: Sequence[Role], profiles: Sequence[Profile]) -> tuple[User, ...]:
    """One name for each id, though a role or profile was renamed between two calls."""
    role_names, profile_names = ({each.id: each.name for each in listed} for listed in (roles, profiles))

    def named(ref: Ref | None, names: dict[str, str]) -> Ref | None:
        return Ref(ref.id, names[ref.id]) if ref and names.get(ref.id, ref.name) != ref.name else ref

    def renamed(user: User) -> User:
        role, profile = named(user.role, role_names), named(user.profile, profile_names)
        return user if role is user.role and profile is user.profile else replace(user, role=role, profile=profile)

    return tuple(map(renamed, users))


def _info(org: wire.Org) -> OrgInfo:
    licence = org.license_details or wire.Licence()
    return OrgInfo(
        id=str(org.id),
        zgid=str(org.zgid or ""),
        name=org.company_name or "",
        environment=(org.type or "").lower(),
        edition=(licence.paid_type or "").lower(),
        trial_edition=(licence.trial_type or "").lower(),
        licences=licence.users_license_purchased,
        primary_email=org.primary_email or "",
        primary_zuid=str(org.primary_zuid or ""),
        hierarchy=str((org.hierarchy_preferences or {}).get("type") or ""),
    )


def _roles(listed: list[wire.Role], held: set[Ref]) -> tuple[Role, ...]:
    roles = {ref.id: Role(id=ref.id, name=ref.name) for ref in held}
    for role in listed:
        parent_id = None if role.reporting_to is UNSET else id_of(role.reporting_to)
        roles[str(role.id)] = Role(
            id=str(role.id), name=role.name, parent_id=parent_id, share_with_peers=role.share_with_peers
        )
    return tuple(sorted(roles.values(), key=lambda role: (role.name, role.id)))


def _profiles(reading: Reading, held: set[Ref]) -> tuple[Profile, ...]:
    rows = {ref.id: wire.Profile(ref.id, ref.name) for ref in held}
    rows.update((str(row.id), row) for row in reading.profiles or ())
    profiles = [to_profile(row) for row in rows.values()]
    marked = {key for key, row in rows.items() if row.api_name == "Administrator" and not row.custom}
    named = {each.id for each in profiles if name_key(each.name) == "administrator" and not each.custom}
    listed = [each for each in profiles if each.id in (reading.admin_profile_ids or ())]
    builtin = marked | named
    # Zoho may list the holders of a look-alike as admins too, so its list names the built-in one only as a last resort.
    if not (marked or any(each.id in named for each in listed)):
        builtin |= {each.id for each in listed if not (each.admin_permissions and each.custom)}
    presumed = {each.id for each in listed if each.may_hide_admin} - builtin
    judged = (replace(each, builtin_admin=each.id in builtin, presumed_admin=each.id in presumed) for each in profiles)
    return tuple(sorted(judged, key=lambda profile: (profile.name, profile.id)))


def _group(group: wire.Group, gone: set[str]) -> Group:
    members = (each for each in map(_member, group.sources or ()) if each.kind != "users" or each.id not in gone)
    return Group(id=str(group.id), name=group.name, members=tuple(members))


def _member(source: wire.Source) -> Member:
    kind = source.type
    if kind not in ("users", "roles", "territories", "groups"):
        raise ZohoError(f"A group has a member of the unknown type '{kind}', so its membership cannot be checked.")
    if source.subordinates or source.sub_territories:
        kind = _WITH_CHILDREN.get(kind, kind)
    return Member(kind, id_of(source.source), source.source.name or "")


def _territory(territory: wire.Territory, gone: set[str]) -> Territory:
    return Territory(
        id=str(territory.id),
        name=territory.name,
        parent_id=id_of(territory.reporting_to),
        manager_id=id_of(territory.manager),
        user_ids=tuple(each for each in map(str, territory.user_ids or ()) if each not in gone),
    )
