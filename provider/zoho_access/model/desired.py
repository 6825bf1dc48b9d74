"""What the access file says, with defaults and templates already expanded."""

import re
from collections.abc import Iterable
from datetime import date
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any, Literal

from msgspec import Struct, field

from zoho_access.model.findings import Location, Severity, Waiver
from zoho_access.model.org import ADMIN_PERMISSIONS, ADMINISTRATOR
from zoho_access.model.people import PeopleSettings
from zoho_access.model.rules import POLICY_RULES
from zoho_access.model.text import name_key
from zoho_access.model.wording import COMMAND_LINE, Wording


class Elevation(Struct, frozen=True, kw_only=True):
    """A profile held for a while in place of the usual one. Both days are included."""

    profile: str
    until: date
    starts: date | None = field(default=None, name="from")
    reason: str = ""

    def holds_on(self, day: date) -> bool:
        return (self.starts or day) <= day <= self.until


class DesiredUser(Struct, frozen=True, kw_only=True):
    """None is unmanaged. An empty name, manager or field must be empty in Zoho."""

    email: str  # as email_key gives it
    location: Location | None = None
    status: Literal["active", "inactive"] = "active"
    id: str | None = None
    was: str | None = None  # their former email
    first_name: str | None = None
    last_name: str | None = None
    role: str | None = None
    profile: str | None = None
    reports_to: str | None = None
    starts: date | None = None
    until: date | None = None
    elevated: Elevation | None = None
    fields: dict[str, str] = {}
    meta: dict[str, Any] = {}

    def active_on(self, day: date) -> bool:
        return self.status == "active" and (self.starts or day) <= day <= (self.until or day)

    def why_inactive(self, day: date) -> str:
        if self.status == "inactive":
            return "they should be inactive"
        if self.until and self.until < day:
            return f"their access ended on {self.until}"
        return f"their access begins on {self.starts}"

    def profile_on(self, day: date) -> str | None:
        if self.elevated and self.elevated.holds_on(day) and self.active_on(day):
            return self.elevated.profile
        return self.profile


class DesiredObject(Struct, frozen=True, kw_only=True):
    name: str
    location: Location | None = None
    id: str | None = None
    was: str | None = None  # its former name


class DesiredRole(DesiredObject, frozen=True, kw_only=True):
    reports_to: str | None = None  # "" is the top of the tree
    share_with_peers: bool | None = None


class DesiredProfile(DesiredObject, frozen=True, kw_only=True):
    clone_of: str | None = None  # only used to create it
    permissions: dict[str, bool] = {}  # names or patterns, as written

    def wants(self, permission: str) -> bool | None:
        """Whether it must be on. The most literal pattern wins, and among equals 'off' does."""
        return self.wishes([permission]).get(permission)

    def wishes(self, permissions: Iterable[str]) -> dict[str, bool]:
        """The same for many, leaving out those that it says nothing of."""
        # Patterns too: a review asks about each by its own spelling, which one with brackets does not fit.
        literal = {permission_key(name): on for name, on in self.permissions.items()}
        patterns = [
            ("*" not in name, len(name.replace("*", "")), not on, name)
            for name, on in self.permissions.items()
            if is_pattern(name)
        ]
        found = {}
        for name in permissions:
            if (key := permission_key(name)) in literal:
                found[name] = literal[key]
            elif matching := [each for each in patterns if permission_matches(name, each[3])]:
                found[name] = not max(matching)[2]
        return found


class DesiredGroup(DesiredObject, frozen=True, kw_only=True):
    # By type of member; emails as email_key gives them. None is unmanaged; otherwise it is the whole membership.
    members: dict[str, tuple[str, ...]] | None = None


class DesiredTerritory(DesiredObject, frozen=True, kw_only=True):
    reports_to: str | None = None  # "" is the top of the tree
    users: tuple[str, ...] | None = None


class Guards(Struct, frozen=True, kw_only=True):
    min_admins: int = 1
    max_removals: int = 10
    max_removal_percent: int | float = 25  # with `float` alone, a saved 25 would be read back as 25.0


class PolicySetting(Struct, frozen=True, kw_only=True):
    """A built-in rule that is switched on. `value` has the shape that POLICY_SHAPES gives."""

    rule: str
    value: Any
    severity: Severity | None = None
    location: Location | None = None

    @property
    def severity_in_force(self) -> Severity:
        return self.severity or POLICY_RULES[self.rule].severity


class Desired(Struct, frozen=True, kw_only=True):
    """All access files, merged. A section that is None is absent, and so unmanaged."""

    users: tuple[DesiredUser, ...]
    files: tuple[str, ...] = ()
    org_id: str | None = None
    datacenter: str | None = None
    unmanaged: Literal["report", "deactivate"] = "report"
    admin_profiles: tuple[str, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    guards: Guards = Guards()
    policies: tuple[PolicySetting, ...] = ()
    people: PeopleSettings = PeopleSettings()
    roles: tuple[DesiredRole, ...] | None = None
    profiles: tuple[DesiredProfile, ...] | None = None
    groups: tuple[DesiredGroup, ...] | None = None
    territories: tuple[DesiredTerritory, ...] | None = None
    other: dict[str, tuple[Any, ...]] = {}  # the entries of every further kind that is declared, by its plural
    wording: Wording = COMMAND_LINE  # of whoever declared it, for the cures in findings
    locations: dict[str, Location] = {}  # of each top-level key, in the first file that has it

    def declared_admin_profiles(self) -> dict[str, str]:
        """Why the file itself takes a profile for an admin profile, by name key."""
        reasons = {name_key(name): "is listed under admin_profiles" for name in self.admin_profiles}
        for profile in self.profiles or ():
            if granted := [name for name, on in profile.wishes(ADMIN_PERMISSIONS).items() if on]:
                reasons.setdefault(name_key(profile.name), f"is declared with {', '.join(granted)}")
            if name_key(profile.was or "") == ADMINISTRATOR:
                reasons.setdefault(name_key(profile.name), "was Zoho's built-in Administrator")
        return reasons


@lru_cache(maxsize=16_384)
def permission_key(name: str) -> str:
    """'Export Leads', 'export_leads' and 'Crm_Implied_Export_Leads' are one permission."""
    return name_key(name).replace(" ", "_").removeprefix("crm_implied_")


def is_pattern(name: str) -> bool:
    return "*" in name or "?" in name or "[" in name


def permission_matches(permission: str, pattern: str) -> bool:
    return fnmatchcase(permission_key(permission), permission_key(pattern))


def permission_covers(wider: str, pattern: str) -> bool:
    """Whether `wider` surely matches every permission that `pattern` does. Only a * can stand for another wildcard."""
    if not is_pattern(pattern):
        return permission_matches(pattern, wider)
    if "?" in wider or "[" in wider:
        return permission_key(wider) == permission_key(pattern)
    return permission_matches(re.sub(r"\[.*\]", "*", pattern), wider)
