"""The file and the live org in one shape, so that a policy or a report can read either."""

from datetime import date
from typing import Any, Literal

from msgspec import Struct, field

from zoho_access.model.desired import Elevation
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.findings import Location


class Person(Struct, frozen=True, kw_only=True):
    """One user on the day of the plan. On Zoho's side, dates, elevation and meta come from the file."""

    email: str  # lower case
    name: str = ""
    id: str | None = None
    status: Literal["active", "invited", "inactive", "unknown"] = "active"
    declared: bool = True
    role: str | None = None
    profile: str | None = None
    admin: bool = False  # holds access and an admin profile
    reports_to: str | None = None  # an email; "" for nobody, None when unmanaged or not sent
    starts: date | None = field(default=None, name="from")
    until: date | None = None
    elevated: Elevation | None = None
    created_at: str | None = None
    fields: dict[str, str] = {}
    meta: dict[str, Any] = {}
    location: Location | None = None
    access: tuple[int, ...] = ()  # places in the view's `access`; `view.can(person)` looks them up

    @property
    def active(self) -> bool:
        """Whether they hold access. An invitation does, and an unknown status is taken to."""
        return self.status != "inactive"

    @property
    def domain(self) -> str:
        return self.email.rpartition("@")[2]


class RoleView(Struct, frozen=True, kw_only=True):
    name: str
    reports_to: str | None = None  # "" at the top, None when unknown
    share_with_peers: bool | None = None


class ProfileView(Struct, frozen=True, kw_only=True):
    name: str
    admin: bool = False
    admin_reason: str | None = None  # completes "The profile ..."
    permissions: dict[str, bool] | None = None  # the file's side holds patterns; None when unread
    complete: bool = True  # False where it may have permissions that are not listed


class GroupView(Struct, frozen=True, kw_only=True):
    name: str
    members: dict[str, tuple[str, ...]] | None = None  # as listed, by kind; None when unmanaged
    users: tuple[str, ...] = ()  # everybody with access who is in it, directly or not


class TerritoryView(Struct, frozen=True, kw_only=True):
    name: str
    reports_to: str | None = None
    users: tuple[str, ...] = ()
    complete: bool = True  # False where the file leaves its members open


class OrgView(Struct, frozen=True, kw_only=True):
    """Who holds what, according to one side. Deleted users are left out; a section that is None is unknown."""

    source: Literal["file", "zoho"]
    as_of: date
    users: tuple[Person, ...]  # sorted by email
    roles: tuple[RoleView, ...] | None = None
    profiles: tuple[ProfileView, ...] = ()  # at least every one that a user holds
    groups: tuple[GroupView, ...] | None = None
    territories: tuple[TerritoryView, ...] | None = None
    other: dict[str, tuple[Any, ...]] = {}  # the part of every further kind, by its plural
    access: tuple[tuple[str, ...], ...] | None = None  # lists of words that people share; None in a plan of format 1.0

    def can(self, person: Person) -> frozenset[str]:
        """What one of `users` can do, in words such as `permission:Export_Leads`, as far as this side says."""
        if self.access is None:
            raise ZohoAccessError("This plan is of format 1.0, which does not say what people can do. Make a new one.")
        return frozenset().union(*(self.access[place] for place in person.access))

    @property
    def active(self) -> list[Person]:
        return [person for person in self.users if person.active]

    @property
    def admins(self) -> list[Person]:
        return [person for person in self.users if person.admin]
