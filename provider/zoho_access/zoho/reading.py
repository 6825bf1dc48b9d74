"""Everything that one read of an org brought in, and the Org that it adds up to."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

from msgspec import Struct
from msgspec.structs import replace

from zoho_access.kinds import OBJECT_KINDS
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import NotChecked, Org, Ref, User
from zoho_access.zoho.org_details import OrgRow, to_info

ORG_IDENTITY = "org identity"
RENAMED_ADMIN = "a renamed Administrator profile"
UNLISTED_USERS = "users that Zoho does not list"
Sections = Mapping[str, Struct]  # what each kind read, by its noun


class Reading(Struct, kw_only=True, omit_defaults=True):
    """What belongs to no kind, in Zoho's shapes. None is unread."""

    taken_at: str | None = None
    datacenter: str | None = None
    environment: str | None = None  # the connection's, unless that is production
    org: OrgRow | None = None
    current_user_id: str | None = None
    admin_profile_ids: list[str] | None = None  # held by those whom type=AdminUsers lists
    free_licences: int | None = None
    not_checked: list[NotChecked] | None = None


def to_org(reading: Reading, sections: Sections, users: Sequence[User], api_calls: int = 0) -> Org:
    present = [user for user in users if user.status != "deleted"]
    if not present:
        raise ZohoError("No users are listed, and every org has at least one. Nothing was checked; try again.")
    for user in present:
        if user.profile is None and user.status != "inactive" and not user.is_system:
            raise ZohoError(f"{user.subject} is listed with no profile, so nobody can say whether they are an admin.")
    org = Org(
        users=tuple(users),
        info=to_info(reading.org) if reading.org else None,
        datacenter=reading.datacenter or "",
        environment=((reading.org and reading.org.type) or reading.environment or "").lower(),
        read_at=_moment(reading.taken_at),
        admin_profile_ids=tuple(reading.admin_profile_ids or ()),
        current_user_id=reading.current_user_id or "",
        free_licences=reading.free_licences,
        not_checked=tuple(reading.not_checked or ()),
        api_calls=api_calls,
    )
    for kind in OBJECT_KINDS.values():
        org = kind.parse(sections.get(kind.noun) or kind.stored(), org)
    held = ({user.role for user in present} | {user.profile for user in present}) - {None}
    listed = {Ref(each.id, each.name) for objects in (org.roles, org.profiles) for each in objects}
    return org if held <= listed else replace(org, users=_named_alike(org))


def _moment(text: str | None) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text or "")
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None


def _named_alike(org: Org) -> tuple[User, ...]:
    """One name for each id, though a role or profile was renamed between two calls."""
    role_names, profile_names = ({each.id: each.name for each in listed} for listed in (org.roles, org.profiles))

    def named(ref: Ref | None, names: dict[str, str]) -> Ref | None:
        return Ref(ref.id, names[ref.id]) if ref and names.get(ref.id, ref.name) != ref.name else ref

    def renamed(user: User) -> User:
        role, profile = named(user.role, role_names), named(user.profile, profile_names)
        return user if role is user.role and profile is user.profile else replace(user, role=role, profile=profile)

    return tuple(map(renamed, org.users))
