"""What the file says that the file itself contradicts. These findings need no org."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from zoho_access.kinds import KINDS, OBJECT_KINDS, finding
from zoho_access.model.desired import Desired
from zoho_access.model.findings import Finding, Location
from zoho_access.model.text import did_you_mean, listed, name_key

_MOST_HINTS = 20  # finding the nearest name is slow


def broken_references(desired: Desired, day: date, reported: Sequence[Finding]) -> list[Finding]:
    """Leaves out what one of the `reported` findings says already."""
    return [*_undeclared_names(desired, reported), *_inactive_managers(desired, day)]


def _undeclared_names(desired: Desired, reported: Sequence[Finding]) -> Iterator[Finding]:
    kinds = {kind.plural: kind for kind in OBJECT_KINDS.values() if kind.declared(desired) is not None}
    declared = {
        key: {name_key(each.name): each.name for each in kind.declared(desired) or ()} for key, kind in kinds.items()
    }
    lacking = defaultdict(list)
    for section, name, by, location in _references(desired) if declared else ():
        if section in declared and name_key(name) not in declared[section]:
            lacking[section, name_key(name)].append((name, by, location))
    if not lacking:
        return
    subjects = {name_key(each.subject) for each in reported if each.rule.startswith(("unknown-name", "unexpected-"))}
    messages = "\n".join(each.message for each in reported)
    for number, ((section, _), uses) in enumerate(lacking.items()):
        kind, (name, _, location) = kinds[section].noun, uses[0]
        if name_key(f"{kind}:{name}") in subjects or f"Zoho has no {kind} '{name}'." in messages:
            continue
        hint = did_you_mean(name, declared[section].values()) if number < _MOST_HINTS else ""
        users = listed(dict.fromkeys(by for _, by, _ in uses), 3)
        message = f"The {kind} '{name}' is named by {users}, but is not under {section}.{hint or ' Declare it there.'}"
        yield finding("unknown-name", f"{kind}:{name}", message, location=location, source="file")


def _references(desired: Desired) -> Iterator[tuple[str, str, str, Location | None]]:
    for kind in KINDS.values():
        yield from kind.references(desired)
    for name in desired.admin_profiles:
        yield "profiles", name, "admin_profiles", desired.locations.get("admin_profiles")
    for policy in desired.policies:
        pairs = policy.value.items() if policy.rule == "role-profiles" else ()
        if policy.rule == "forbidden-pairs":
            pairs = [(pair["role"], [pair["profile"]]) for pair in policy.value]
        for name, profiles in pairs:
            yield "roles", name, f"the policy {policy.rule}", policy.location
            yield from (("profiles", each, f"the policy {policy.rule}", policy.location) for each in profiles)


def _inactive_managers(desired: Desired, today: date) -> Iterator[Finding]:
    if any(policy.rule == "active-manager" for policy in desired.policies):
        return  # that policy says it, at the severity that the team chose
    declared = {user.email: user for user in desired.users}
    for user in desired.users:
        manager, day = declared.get(user.reports_to or ""), max(user.starts or today, today)
        if manager is None or manager.active_on(day) or not user.active_on(day):
            continue
        if manager.status == "inactive":
            state = "who is declared inactive"
        elif manager.until and manager.until < day:
            state = f"whose last day {'was' if manager.until < today else 'is'} {manager.until}"
        else:
            state = f"whose access begins only on {manager.starts}"
        message = f"Reports to {manager.email}, {state}. Name another manager."
        details = {"field": "reports_to", "actual": manager.email, "location": user.location}
        yield finding("inactive-manager", user.email, message, source="file", **details)
