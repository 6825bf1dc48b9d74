"""What Zoho holds right now."""

from collections.abc import Collection
from datetime import datetime
from functools import cached_property
from typing import Any, Literal

from msgspec import Struct

from zoho_access.model.text import email_key, name_key

DATACENTERS = ("us", "eu", "in", "au", "jp", "ca", "cn", "sa", "uk", "ae", "sg")
USER_TYPES = (
    "AllUsers",
    "ActiveUsers",
    "DeactiveUsers",
    "ConfirmedUsers",
    "NotConfirmedUsers",
    "DeletedUsers",
    "ActiveConfirmedUsers",
    "AdminUsers",
    "ActiveConfirmedAdmins",
    "CurrentUser",
)
EVERY_PART = "*"  # among the parts that are wanted: all that a snapshot has
ADMINISTRATOR = "administrator"  # the name key of the built-in profile, unless it is translated or renamed
# Permission names are Zoho's, less the prefix Crm_Implied_.
ADMIN_PERMISSIONS = ("Manage_Users", "Manage_Roles", "Manage_Profiles")
# Without any of these, the token's user could not undo a change.
VITAL_PERMISSIONS = (*ADMIN_PERMISSIONS, "Api_Access")
_SUITES = {"zohoone": "Zoho One", "crmplus": "CRM Plus"}
_SYSTEM_KINDS = frozenset({"Support User", "System User", "Digital Employee"})

Status = Literal["active", "inactive", "deleted", "unknown"]


class Ref(Struct, frozen=True, gc=False):
    id: str
    name: str = ""


class User(Struct, frozen=True, kw_only=True):
    """One row of Get Users. None means that Zoho did not send the key; "" that it is empty."""

    id: str
    email: str
    status: Status  # a pending invitation is active and not confirmed; closed counts as deleted
    zoho_status: str = ""
    confirmed: bool = True
    first_name: str | None = None
    last_name: str | None = None
    role: Ref | None = None
    profile: Ref | None = None
    manager_id: str | None = None
    zuid: str = ""
    kind: str = ""
    created_at: str = ""
    modified_at: str = ""
    modified_by: str = ""
    fields: dict[str, Any] = {}  # further Zoho fields that were asked for, as Zoho typed them

    @property
    def subject(self) -> str:
        return email_key(self.email) or f"id:{self.id}"

    @property
    def name(self) -> str:
        return f"{self.first_name or ''} {self.last_name or ''}".strip()

    @property
    def is_system(self) -> bool:
        return self.kind in _SYSTEM_KINDS


class ZohoObject(Struct, frozen=True, kw_only=True):
    """Once it is matched with an entry of the file, it goes by that entry's name."""

    id: str
    name: str
    renamed_from: str | None = None  # Zoho's name, where `name` is another

    @property
    def zoho_name(self) -> str:
        return self.name if self.renamed_from is None else self.renamed_from


class Role(ZohoObject, frozen=True, kw_only=True):
    parent_id: str | None = None  # "" at the top of the tree, None when unread
    share_with_peers: bool | None = None


class Permission(Struct, frozen=True, kw_only=True):
    id: str  # empty when Zoho sent none; it cannot be switched then
    name: str
    enabled: bool
    parent_ids: tuple[str, ...] = ()
    customizable: bool = True
    module: str = ""  # where Zoho says which one it is about


class Profile(ZohoObject, frozen=True, kw_only=True):
    builtin_admin: bool = False
    presumed_admin: bool = False  # not the built-in one and not read whole, but Zoho lists its holders as admins
    custom: bool | None = None
    permissions: tuple[Permission, ...] | None = None  # None when unread
    incomplete_permissions: tuple[str, ...] = ()  # the names of those that Zoho sent with no id or no state
    omitted_permissions: str = ""  # why it may have others, whose names are unknown

    @property
    def admin_permissions(self) -> tuple[str, ...]:
        """The enabled permissions that make a holder an admin."""
        enabled = {permission.name for permission in self.permissions or () if permission.enabled}
        return tuple(name for name in ADMIN_PERMISSIONS if name in enabled or self.presumed_admin)

    @property
    def is_evidently_admin(self) -> bool:
        """Whether it is the built-in one, under a name by which a reader of the file would know it."""
        return self.builtin_admin and (self.renamed_from is None or name_key(self.name) == ADMINISTRATOR)

    def hides(self, name: str) -> bool:
        """Whether this permission may be on without our seeing it."""
        if any(each.name == name for each in self.permissions or ()):
            return False
        return self.permissions is None or bool(self.omitted_permissions) or name in self.incomplete_permissions

    @property
    def may_hide_admin(self) -> bool:
        return not self.builtin_admin and not self.admin_permissions and any(map(self.hides, ADMIN_PERMISSIONS))


class Member(Struct, frozen=True):
    kind: str  # the key under which the access file lists it, such as users
    id: str
    name: str = ""


class Group(ZohoObject, frozen=True, kw_only=True, dict=True):
    members: tuple[Member, ...] = ()

    @cached_property
    def members_by_kind(self) -> dict[str, dict[str, Member]]:
        """And then by id."""
        found: dict[str, dict[str, Member]] = {}
        for member in self.members:
            found.setdefault(member.kind, {})[member.id] = member
        return found


class Territory(ZohoObject, frozen=True, kw_only=True):
    parent_id: str | None = ""  # "" at the top of the tree, None when Zoho did not send it
    manager_id: str = ""
    permission_type: str | None = None
    user_ids: Collection[str] = ()


class OrgInfo(Struct, frozen=True, kw_only=True):
    id: str
    zgid: str = ""
    name: str = ""
    environment: str = ""  # production, sandbox, developer or bigin
    edition: str = ""  # Zoho's paid_type: enterprise, zohoone, crmplus and so on
    trial_edition: str = ""
    licences: int | None = None
    primary_email: str = ""
    primary_zuid: str = ""
    hierarchy: str = ""  # Role_Hierarchy or Reporting_To_Hierarchy

    @property
    def suite(self) -> str | None:
        """The bundle that manages this org's users, if any. Live orgs add an ending: zohooneenterprise."""
        editions = (self.edition, self.trial_edition)
        return next((name for key, name in _SUITES.items() if any(each.startswith(key) for each in editions)), None)


class NotChecked(Struct, frozen=True):
    what: str
    reason: str


class Wanted(Struct, frozen=True, kw_only=True):
    """What a read must cover besides the users. Anything required that cannot be read is an error."""

    fields: frozenset[str] = frozenset()
    profile_names: frozenset[str] = frozenset()  # name keys of profiles to read though nobody holds them
    profile_ids: frozenset[str] = frozenset()
    all_profiles: bool = False
    required: frozenset[str] = frozenset()  # kinds by their plural, and "org"
    optional: frozenset[str] = frozenset()
    parts: frozenset[tuple[str, str]] = frozenset()  # for a kind that is read in parts: its plural, and a part

    def parts_of(self, plural: str) -> list[str]:
        return sorted(part for kind, part in self.parts if kind == plural)

    def names_profile(self, profile_id: str, name: str) -> bool:
        return profile_id in self.profile_ids or name_key(name) in self.profile_names

    def __or__(self, other: "Wanted") -> "Wanted":
        return Wanted(**{name: getattr(self, name) | getattr(other, name) for name in self.__struct_fields__})


class Org(Struct, frozen=True, kw_only=True, dict=True):
    """One whole read. Unless they are `listed`, roles and profiles are only those that users hold."""

    users: tuple[User, ...]  # deleted rows included
    info: OrgInfo | None = None
    datacenter: str = ""
    environment: str = ""  # as the org or, failing that, the connection says; empty when neither does
    read_at: datetime | None = None  # when the read began
    roles: tuple[Role, ...] = ()
    roles_listed: bool = False
    profiles: tuple[Profile, ...] = ()
    profiles_listed: bool = False
    groups: tuple[Group, ...] | None = None  # None when unread
    territories: tuple[Territory, ...] | None = None  # None when unread; empty when off
    territories_enabled: bool | None = None
    other: dict[str, tuple[Any, ...]] = {}  # the objects of every further kind that was read, by its plural
    admin_profile_ids: tuple[str, ...] = ()  # held by those whom Zoho itself lists as admins
    current_user_id: str = ""
    free_licences: int | None = None
    not_checked: tuple[NotChecked, ...] = ()
    api_calls: int = 0

    def users_by_email(self) -> dict[str, User]:
        """The row that speaks for each email: the one with the most access, then the newest."""
        return self._users_by_email

    @cached_property
    def _users_by_email(self) -> dict[str, User]:
        found: dict[str, User] = {}
        for user in self.users:
            rival = found.setdefault(user.subject, user)
            if rival is not user and _standing(user) > _standing(rival):
                found[user.subject] = user
        return found

    def super_admin(self) -> User | None:
        if self.info is None:
            return None
        zuid = self.info.primary_zuid
        by_zuid = (user for user in self.users if user.zuid == zuid and user.status != "deleted")
        found = next(by_zuid, None) if zuid else None
        return found or self.users_by_email().get(email_key(self.info.primary_email))


def _standing(user: User) -> tuple[int, int, str]:
    return ("deleted", "inactive", "unknown", "active").index(user.status), len(user.id), user.id


def field_text(value: object) -> str:
    """A Zoho field's value as the access file spells it."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict):
        return field_text(value.get("name") or value.get("id"))
    if isinstance(value, list):
        return "; ".join(map(field_text, value))
    return "" if value is None else str(value)
