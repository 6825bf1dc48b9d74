"""The rules that the access file switches on under `policies:`."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

from msgspec.structs import replace

from zoho_access.kinds.module import DEFAULTS, MODULE
from zoho_access.model.admins import BUILTIN_REASON
from zoho_access.model.desired import PolicySetting
from zoho_access.model.findings import Finding
from zoho_access.model.org import NotChecked
from zoho_access.model.text import counted, did_you_mean, listed, name_key
from zoho_access.model.view import OrgView, Person
from zoho_access.policy.permissions import Permissions

Outcomes = Iterator[Finding | NotChecked]
ABOUT_ADMINS = ("max-admins", "min-admins", "admin-domains")
ONLY_OF_THE_FILE = ("max-elevation-days", "required-meta")
ONLY_OF_ZOHO = ("max-invitation-days",)
OF_THE_WHOLE_ORG = ("min-admins",)


class Builtin:
    """One rule with its value, over one view. With `partial`, the view may lack users that the org has."""

    def __init__(self, setting: PolicySetting, view: OrgView, *, partial: bool) -> None:
        self._setting = setting
        self._view = view
        self._partial = partial

    def outcomes(self) -> Outcomes:
        if self._setting.rule not in (ONLY_OF_ZOHO if self._view.source == "file" else ONLY_OF_THE_FILE):
            method: Callable[[Any], Outcomes] = getattr(self, f"_{self._setting.rule.replace('-', '_')}")
            yield from method(self._setting.value)

    def _max_admins(self, most: int) -> Outcomes:
        if len(admins := self._view.admins) > most:
            yield self._admin_count(admins, f"at most {most:,} allowed")
        else:
            yield from self._unknown("profile", [each for each in self._view.active if each.profile is None])

    def _min_admins(self, least: int) -> Outcomes:
        admins = [each for each in self._view.admins if each.status != "unknown"]
        open_cases = [each for each in self._view.active if each.profile is None]
        if len(admins) + len(open_cases) < least:
            yield self._admin_count(admins, f"at least {least:,} required")
        elif len(admins) < least:
            yield from self._unknown("profile", open_cases)

    def _allowed_domains(self, domains: list[str]) -> Outcomes:
        allowed, choice = set(domains), listed(domains) or "none"
        for person in self._view.active:
            if person.domain not in allowed:
                yield self._violation(person, f"The domain {person.domain} is not allowed. Allowed: {choice}.")

    def _admin_domains(self, domains: list[str]) -> Outcomes:
        allowed, choice = set(domains), listed(domains) or "none"
        outsiders = [each for each in self._view.active if each.domain not in allowed]
        for person in outsiders:
            if person.admin:
                yield self._violation(person, f"Is an admin at {person.domain}. Allowed for admins: {choice}.")
        yield from self._unknown("profile", [each for each in outsiders if each.profile is None])

    def _role_profiles(self, table: dict[str, list[str]]) -> Outcomes:
        allowed = {name_key(role): {name_key(each): each for each in profiles} for role, profiles in table.items()}
        holders = [each for each in self._view.active if each.role is None or name_key(each.role) in allowed]
        for person in holders:
            if person.role and person.profile and name_key(person.profile) not in allowed[name_key(person.role)]:
                choice = listed(allowed[name_key(person.role)].values()) or "none"
                message = f"The role {person.role} may not hold the profile {person.profile}. Allowed: {choice}."
                yield self._violation(person, message, field="profile", actual=person.profile)
        yield from self._unknown("role or profile", [each for each in holders if None in (each.role, each.profile)])

    def _forbidden_pairs(self, pairs: list[dict[str, str]]) -> Outcomes:
        forbidden = {(name_key(pair["role"]), name_key(pair["profile"])) for pair in pairs}
        in_doubt = {part for role, profile in forbidden for part in ((role, ""), ("", profile), ("", ""))}
        open_cases = []
        for person in self._view.active:
            held = name_key(person.role or ""), name_key(person.profile or "")
            if held in forbidden:
                message = f"The role {person.role} with the profile {person.profile} is a forbidden pair."
                yield self._violation(person, message, field="profile", actual=person.profile)
            elif held in in_doubt:
                open_cases.append(person)
        yield from self._unknown("role or profile", open_cases)

    def _permission_holders(self, table: dict[str, dict[str, list[str]]]) -> Outcomes:
        permissions, people, open_cases = Permissions(self._view, table), self._view.active, {}
        for pattern, allowed in table.items():
            roles, emails = allowed.get("roles", []), allowed.get("users", [])
            role_keys, named = set(map(name_key, roles)), set(emails)
            choice = listed([*(f"the role {role}" for role in roles), *emails]) or "nobody"
            for person in people:
                if person.email in named or name_key(person.role or "") in role_keys:
                    continue
                if (held := permissions.held(person, pattern)) and (person.role or not roles):
                    message = f"Has {pattern} through the profile {person.profile}. It is allowed for {choice}."
                    yield self._violation(person, message, field=pattern, actual=person.profile)
                elif held is not False:
                    open_cases[person.email] = person
        yield from self._unknown("role or permissions", list(open_cases.values()))
        yield from self._unheard_of(permissions)

    def _forbidden_permission_pairs(self, pairs: list[tuple[str, str]]) -> Outcomes:
        """The built-in Administrator has every permission, and Zoho lets nobody change that."""
        permissions, open_cases = Permissions(self._view, (name for pair in pairs for name in pair)), {}
        fixed = {name_key(each.name) for each in self._view.profiles if each.admin_reason == BUILTIN_REASON}
        people = [person for person in self._view.active if name_key(person.profile or "") not in fixed]
        for first, second in pairs:
            for person in people:
                if held := permissions.held(person, first, second):
                    message = f"Has both {first} and {second} through the profile {person.profile}."
                    yield self._violation(person, message, field=f"{first} with {second}", actual=person.profile)
                elif held is None:
                    open_cases[person.email] = person
        yield from self._unknown("permissions", list(open_cases.values()))
        yield from self._unheard_of(permissions)

    def _unheard_of(self, permissions: Permissions) -> Outcomes:
        for pattern, hint in permissions.unheard_of():
            yield NotChecked(f"{self._setting.rule} for {pattern}", f"No profile has such a permission.{hint}")

    def _max_sharing(self, caps: dict[str, str]) -> Outcomes:
        modules = {name_key(each.name): each for each in MODULE.part_of(self._view)}
        for name, cap in caps.items():
            module = modules.get(name_key(name))
            if module and module.default:
                if DEFAULTS.may_exceed(module.default, cap):
                    message = f"Its default sharing is {module.default}, and at most {cap} is allowed."
                    found = self._violation(None, message, field="default", desired=cap, actual=module.default)
                    yield replace(found, subject=MODULE.subject(module.name))
            elif self._view.source == "file":
                yield NotChecked(f"{self._setting.rule} for {name}", "The file does not settle its default sharing.")
            elif not MODULE.is_in(self._view):
                yield NotChecked(f"{self._setting.rule} for {name}", "This run does not read the default sharing.")
            else:  # a misspelt module must not pass for a private one
                hint = "" if module else did_you_mean(name, (each.name for each in modules.values()))
                message = f"Zoho sent no default sharing for a module '{name}', so it may exceed {cap}.{hint}"
                yield replace(
                    self._violation(None, message, field="default", desired=cap), subject=MODULE.subject(name)
                )

    def _max_elevation_days(self, most: int) -> Outcomes:
        today = self._view.as_of
        for person in self._view.active:
            if (elevated := person.elevated) and elevated.until >= today:
                days = (elevated.until - (elevated.starts or today)).days + 1
                if days > most:
                    length = f"lasts {counted(days, 'day')}" if elevated.starts else f"has {counted(days, 'day')} left"
                    message = f"The elevation to {elevated.profile} {length}, with at most {most:,} allowed."
                    yield self._violation(person, message, field="elevated", actual=str(elevated.until))

    def _required_meta(self, keys: list[str]) -> Outcomes:
        for person in self._view.active:
            if missing := [key for key in keys if person.meta.get(key) in (None, "", [], {})]:
                message = f"Has no {listed(missing)} under meta."
                yield self._violation(person, message, field="meta", desired=", ".join(missing))

    def _max_invitation_days(self, most: int) -> Outcomes:
        undated = []
        for person in self._view.users:
            if person.status != "invited":
                continue
            try:
                invited = date.fromisoformat((person.created_at or "")[:10])
            except ValueError:
                undated.append(person)
                continue
            if (days := (self._view.as_of - invited).days) > most:
                message = f"Was invited {counted(days, 'day')} ago and has not joined, with at most {most:,} allowed."
                yield self._violation(person, message)
        yield from self._unknown("creation time", undated)

    def _active_manager(self, _: bool) -> Outcomes:
        people = self._view.active
        active, known = {each.email for each in people}, {each.email for each in self._view.users}
        head = _head(people)
        out_of_sight = []
        for person in people:
            manager = person.reports_to
            if manager is None or manager in active or person.email == head:
                continue
            if self._partial and manager not in known:
                out_of_sight.append(person)
                continue
            state = "not active" if manager in known or self._view.source == "zoho" else "not in the file"
            message = f"Reports to {manager}, who is {state}." if manager else "Has no manager."
            yield self._violation(person, message, field="reports_to", actual=manager)
        unsaid = [each for each in people if each.reports_to is None and each.email != head]
        yield from self._unknown("manager", unsaid + out_of_sight)

    def _no_manager_cycles(self, _: bool) -> Outcomes:
        people = {each.email: each for each in self._view.users}
        unvisited = dict(people)
        for start in people:
            path, email = {}, start
            while email in unvisited:
                path[email] = unvisited.pop(email)
                email = path[email].reports_to or ""
            circle = list(path)[list(path).index(email) :] if email in path else []
            if members := [each for each in circle if people[each].active]:
                first = circle.index(min(members))
                others = circle[first + 1 :] + circle[:first]
                message = f"Is their own manager{f', by way of {listed(others)}' if others else ''}."
                yield self._violation(people[circle[first]], message, field="reports_to")
        unsaid = [each for each in self._view.active if each.reports_to is None]
        head = _head(self._view.active) if unsaid else None
        yield from self._unknown("manager", [each for each in unsaid if each.email != head])

    def _admin_count(self, admins: list[Person], limit: str) -> Finding:
        names = f": {listed(each.email for each in admins)}" if admins else ""
        found = self._violation(None, f"{counted(len(admins), 'admin')}, with {limit}{names}.", field="admins")
        return replace(found, desired=str(self._setting.value), actual=str(len(admins)))

    def _violation(self, person: Person | None, message: str, **details: Any) -> Finding:
        setting = self._setting
        return Finding(
            rule=setting.rule,
            severity=setting.severity_in_force,
            subject=person.email if person else "org",
            message=message,
            location=person.location if person else setting.location,
            **details,
        )

    def _unknown(self, what: str, people: list[Person]) -> Outcomes:
        if people:
            cause = "The file does not give" if self._view.source == "file" else "Zoho did not send"
            names = listed((each.email for each in people), 3)
            yield NotChecked(
                f"{self._setting.rule} for {counted(len(people), 'user')}", f"{cause} the {what} of {names}."
            )


def _head(people: list[Person]) -> str | None:
    """The one who needs no manager: of those who have none, the one with the most people below."""
    managers = {each.email: each.reports_to or "" for each in people}
    tops: dict[str, str] = {}
    for start in managers:
        chain, email = dict[str, None](), start
        while email not in tops and email not in chain and managers.get(email):
            chain[email] = None
            email = managers[email]
        tops.update(dict.fromkeys([*chain, email], tops.get(email, email)))
    largest = Counter(top for top in tops.values() if managers.get(top) == "").most_common(2)
    return largest[0][0] if largest and (len(largest) == 1 or largest[0][1] > largest[1][1]) else None
