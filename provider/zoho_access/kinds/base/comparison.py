"""One comparison of the file with the org: what the kinds look up, and where they leave what they find."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import NamedTuple

from zoho_access.kinds.base.directory import Directory
from zoho_access.model.admins import admin_reason
from zoho_access.model.desired import Desired, DesiredUser
from zoho_access.model.errors import Problem
from zoho_access.model.findings import Finding
from zoho_access.model.org import NotChecked, Org, User
from zoho_access.model.plan import Change
from zoho_access.model.text import name_key
from zoho_access.model.waivers import WaiverIndex, waiver_for


class Drift(NamedTuple):
    """A finding, and the parts of a change that would cure it."""

    finding: Finding
    address: str = ""
    parts: frozenset[str] = frozenset()


class Comparison(Directory):
    def __init__(self, desired: Desired, org: Org, day: date, *, declared_only: bool = False) -> None:
        super().__init__(org)
        self.desired = desired
        self.day = day
        self.declared_only = declared_only  # the file speaks for its own users, and not for the whole org
        self.listed_admin_profiles = frozenset(map(name_key, desired.admin_profiles))
        self.granted_profiles = frozenset(desired.declared_admin_profiles())
        reasons = {each.id: admin_reason(each, self.listed_admin_profiles) for each in org.profiles}
        self.admin_reasons = {key: reason for key, reason in reasons.items() if reason}

        self.users_by_id = {user.id: user for user in org.users}
        self.declared = {want.email: want for want in desired.users}
        self.matches = self._match()  # by the file's email
        self.declared_by_id = {user.id: self.declared[email] for email, user in self.matches.items()}

        self._waivers = WaiverIndex(desired.waivers)
        self._cures: dict[frozenset[str], frozenset[str]] = {}  # each once, to save memory
        self.drifts: list[Drift] = []
        self.changes: list[Change] = []
        self.on_hold: dict[str, str] = {}  # by address, why no write may touch it or rest on it
        self.not_checked: list[NotChecked] = []
        self.problems: list[Problem] = []  # what the file asks for and nobody could check: there is no plan then

    @cached_property
    def users_by_email(self) -> dict[str, User]:
        return self.org.users_by_email()

    def _match(self) -> dict[str, User]:
        """By a pinned id, else by email, else by the former email. No row answers for two declarations."""
        pins = ((want, self.users_by_id.get(want.id)) for want in self.desired.users if want.id)
        matches = {want.email: user for want, user in pins if user and user.status != "deleted"}
        taken = {user.id for user in matches.values()}
        for email in self.declared:
            if email not in matches and (user := self.users_by_email.get(email)) and user.id not in taken:
                matches[email] = user
        for want in (each for each in self.desired.users if each.was):
            user, found = self.users_by_email.get(want.was or ""), matches.get(want.email)
            is_free = user and user.status != "deleted" and user.id not in taken and matches.get(user.subject) != user
            if user and is_free and (found is None or found.status == "deleted"):
                matches[want.email] = user
        return matches

    def user_named(self, email: str) -> User | None:
        return self.matches.get(email) if email in self.declared else self.users_by_email.get(email)

    def email_of(self, user_id: str) -> str:
        user = self.users_by_id.get(user_id)
        if user and (want := self.declared_by_id.get(user_id)):
            # Whoever is invited in place of a deleted user is another user.
            return f"id:{user_id}" if user.status == "deleted" and want.active_on(self.day) else want.email
        # A row that only shares its email with the person meant must not pass for them.
        if user and self.user_named(user.subject) is user:
            return user.subject
        return user_id and f"id:{user_id}"

    def zoho_email_of(self, user_id: str) -> str:
        """A user as Zoho names them. A deleted row must not pass for whoever has its email now."""
        user = self.users_by_id.get(user_id)
        return email if user and self.users_by_email[email := user.subject] is user else f"id:{user_id}"

    def admin_reason_of(self, user: User) -> str | None:
        return self.admin_reasons.get(user.profile.id) if user.profile else None

    def holds_wanted_profile(self, want: DesiredUser, user: User) -> bool:
        name = want.profile_on(self.day)
        profile = self.profiles.named(name) if name else None
        return bool(profile and user.profile and profile.id == user.profile.id)

    def known_as_admin(self, profile_id: str) -> bool:
        """Whether naming this profile in the file is knowingly naming an admin profile."""
        profile = self.profiles.by_id[profile_id]
        return profile.is_evidently_admin or name_key(profile.name) in self.granted_profiles

    def report(self, finding: Finding, address: str = "", parts: Iterable[str] = ()) -> bool:
        """Record a finding. True if it is to be cured, False if a waiver lets it stand."""
        standing = waiver_for(finding, self._waivers.candidates(finding), self.day) is not None
        cure = frozenset(() if standing else parts)
        self.drifts.append(Drift(finding, address, self._cures.setdefault(cure, cure)))
        return not standing
