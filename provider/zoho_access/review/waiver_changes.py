"""Whom a change to the waivers affects. A waiver holds a write back, so taking one away can grant access."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from datetime import date, timedelta
from functools import cached_property

from zoho_access.access.model import access_of
from zoho_access.kinds import DRIFT_RULES, OBJECT_KINDS
from zoho_access.kinds.base.grants import Access, holds
from zoho_access.model.desired import Desired, DesiredUser
from zoho_access.model.findings import Location, Severity, Waiver
from zoho_access.model.plan import AccessChange, Direction
from zoho_access.model.rules import NOTICE_RULES
from zoho_access.model.text import email_key, listed, name_key
from zoho_access.plan.views import desired_view
from zoho_access.review.pairing import excuses, includes, names, turning_points

_MOST_NAMES = 50
_OBJECT_CURES = {rule: cure for kind in OBJECT_KINDS.values() for rule, cure in kind.cures.items()}
_OF_STRANGERS = ("unexpected-user", "unexpected-admin")
_OF_USERS = ("missing-user", "deactivated-user", "not-deactivated", "wrong-role", "wrong-profile", "wrong-field")
_Cure = tuple[Direction, str]


def waiver_changes(before: Desired, after: Desired, day: date, admin_profiles: Container[str]) -> list[AccessChange]:
    """Without Zoho nobody can tell whether a waiver holds anything back, so each is taken to."""
    if not after.users:
        return []
    file = _File(after, day, admin_profiles)
    changes = []
    for waiver, subject, first in file.uncovered(before.waivers, after.waivers):
        when = "no longer applies" if first == day else f"no longer applies from {first}"
        opening = f"{_named(waiver)} {when}"
        for who, (kind, cure) in file.cures(waiver, subject, first):
            about = opening if who == subject else f"{_named(waiver)} for {subject} {when}"
            changes.append(AccessChange(kind=kind, subject=who, message=f"{about}: {cure}.", location=file.place(who)))
    for waiver, subject, first in file.uncovered(after.waivers, before.waivers):
        effect = "it does not stop apply" if waiver.rule not in DRIFT_RULES else "apply leaves that as it is in Zoho"
        keeps = waiver.rule in (*_OF_STRANGERS, "not-deactivated", "unexpected-member")
        span = f"until {waiver.until}" if first == day else f"from {first} until {waiver.until}"
        message = f"{_named(waiver)} now applies {span}: {effect}{file.reach(subject)}."
        changes.append(
            AccessChange(kind="gain" if keeps else "change", subject=subject, message=message, location=waiver.location)
        )
    return list(dict.fromkeys(changes))


def _named(waiver: Waiver) -> str:
    return f"The waiver of {waiver.rule}" + ("" if waiver.actual is None else f" ({waiver.actual or 'empty'})")


def _bears_on_access(rule: str) -> bool:
    return rule not in NOTICE_RULES and not (rule in DRIFT_RULES and DRIFT_RULES[rule].severity is Severity.INFO)


class _File:
    """The file as it is now, which says what apply will write."""

    def __init__(self, desired: Desired, today: date, admin_profiles: Container[str]) -> None:
        self._desired, self._today, self._admin_profiles = desired, today, admin_profiles
        self._users = {user.email: user for user in desired.users}
        self._objects = {
            name_key(kind.subject(each.name)): (kind.subject(each.name), each)
            for kind in OBJECT_KINDS.values()
            for each in kind.declared(desired) or ()
        }

    def uncovered(self, waivers: Sequence[Waiver], others: Sequence[Waiver]) -> Iterator[tuple[Waiver, str, date]]:
        """Each subject that one of `waivers` excuses and `others` do not, with the first day on which that is so."""
        unchanged = {(each.rule, each.subject, each.actual, each.until) for each in others}
        by_rule = defaultdict(list)
        for other in others:
            by_rule[other.rule].append(other)
        for waiver in waivers:
            same = (waiver.rule, waiver.subject, waiver.actual, waiver.until) in unchanged
            if same or waiver.until < self._today or not _bears_on_access(waiver.rule):
                continue
            for subject in self._subjects(waiver):
                ends = [each.until for each in by_rule[waiver.rule] if includes(each, waiver, subject)]
                if not ends:
                    yield waiver, subject, self._today
                elif max(ends) < waiver.until:
                    yield waiver, subject, max(max(ends) + timedelta(1), self._today)

    def _subjects(self, waiver: Waiver) -> list[str]:
        """A pattern stands for those in the file whom it matches, and for itself where it can match others."""
        written, rule = waiver.subject, waiver.rule
        if not waiver.is_pattern:
            return [email_key(written) if "@" in written else self._objects.get(name_key(written), [written])[0]]
        known: Iterable[str] = self._users if rule != "unexpected-user" else ()
        if rule in _OBJECT_CURES:
            kinds = [noun for noun, kind in OBJECT_KINDS.items() if rule in kind.cures]
            known = (subject for subject, _ in self._objects.values() if subject.partition(":")[0] in kinds)
        elif rule in DRIFT_RULES and rule not in (*_OF_USERS, *_OF_STRANGERS):
            known = ()
        matched = [subject for subject in known if names(waiver, subject)]
        return matched if matched and (rule in _OF_USERS or rule in _OBJECT_CURES) else [*matched, written]

    def cures(self, waiver: Waiver, subject: str, first: date) -> Iterator[tuple[str, _Cure]]:
        """What apply does, and to whom, once the waiver is out of the way."""
        rule = waiver.rule
        if rule not in DRIFT_RULES:
            yield subject, ("change", "a violation in the file stops apply")
        elif rule in _OBJECT_CURES:
            kind, cure = _OBJECT_CURES[rule]
            yield subject, (kind, f"if Zoho differs, apply will {cure}{self.reach(subject)}")
            # A waiver of permissions that are on held back no grant.
            if rule == "missing-profile" or (rule == "wrong-permission" and excuses(waiver, subject, "off")):
                yield from self._admins_through(subject, first, waiver.until)
        elif user := self._users.get(subject):
            yield subject, self._user_cure(rule, user, _days(user, first, waiver.until))
        elif rule in _OF_STRANGERS and self._desired.unmanaged == "deactivate":
            yield subject, ("loss", "apply will deactivate whoever it covered and the file does not list")
        else:
            yield subject, ("change", "a plan reports it again, and apply changes nothing about it")

    def _user_cure(self, rule: str, user: DesiredUser, days: Sequence[date]) -> _Cure:
        active = [day for day in days if user.active_on(day)]
        admin = next((user.profile_on(day) for day in active if self._is_admin(user.profile_on(day))), None)
        profile = admin or user.profile_on(days[0])
        kind: Direction = "change"
        if rule in ("missing-user", "deactivated-user") and active:
            kind, cure = (
                "new-admin" if admin else "gain",
                "invite them" if rule == "missing-user" else "reactivate them",
            )
            cure += f" as an admin, with the profile {admin}" if admin else ""
        elif rule in ("not-deactivated", "unexpected-admin") and len(active) < len(days):
            kind, cure = "loss", "deactivate them"
        elif rule == "wrong-profile" and admin:
            kind, cure = "new-admin", f"make them an admin, with the profile {admin}"
        elif rule in ("wrong-profile", "unexpected-admin") and profile:
            kind = "loss" if rule == "unexpected-admin" and not admin else "change"
            cure = f"give them the profile {profile}"
        elif rule == "wrong-role" and user.role:
            cure = f"give them the role {user.role}"
        elif rule == "wrong-field":
            cure = "set their email, name, manager and fields as the file says"
        else:
            return kind, "a plan reports it again, and apply changes nothing about it"
        return kind, f"if Zoho differs, apply will {cure}"

    def _admins_through(self, subject: str, first: date, last: date) -> Iterator[tuple[str, _Cure]]:
        profile = subject.partition(":")[2]
        if name_key(profile) in self._desired.declared_admin_profiles():
            for user in self._desired.users:
                held = (user.profile_on(day) or "" for day in _days(user, first, last) if user.active_on(day))
                if name_key(profile) in map(name_key, held):
                    yield user.email, ("new-admin", "if Zoho differs, apply will make them an admin through it")

    def _is_admin(self, profile: str | None) -> bool:
        return name_key(profile or "") in self._admin_profiles

    def reach(self, subject: str) -> str:
        """A clause that names the people who hold an object or are in it."""
        noun, _, name = subject.partition(":")
        people = self._access.people_with(holds(noun, name)) if name_key(subject) in self._objects else None
        return f". The file gives it to {listed(people, _MOST_NAMES)}" if people else ""

    @cached_property
    def _access(self) -> Access:
        return access_of(desired_view(self._desired, self._today))

    def place(self, subject: str) -> Location | None:
        entry = self._users.get(subject) or self._objects.get(name_key(subject), (None, None))[1]
        return entry.location if entry else None


def _days(user: DesiredUser, first: date, last: date) -> list[date]:
    return sorted(day for day in turning_points(first, user) if day <= last)
