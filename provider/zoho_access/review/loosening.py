"""The controls that one revision of the file weakens, compared with an earlier one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from msgspec.structs import asdict, replace

from zoho_access.kinds import OBJECT_KINDS, finding
from zoho_access.kinds.module import DEFAULTS
from zoho_access.model.desired import Desired, permission_covers
from zoho_access.model.findings import Finding, Location, Waiver
from zoho_access.model.text import listed, name_key
from zoho_access.model.waivers import waiver_for
from zoho_access.review import people
from zoho_access.review.pairing import includes, names, paired_entries, paired_users, turning_points

RULE = "loosened-control"


def loosened_controls(
    before: Desired, after: Desired, day: date, *, excusing: Sequence[Waiver] | None = None
) -> list[Finding]:
    """Only a waiver that both revisions have can excuse one: a change must not bring its own.

    `excusing` stands in for the earlier waivers, where not all of them are known to have been in force.
    """
    earlier = before.waivers if excusing is None else excusing
    found = [
        *_policies(before, after),
        *_guards(before, after),
        *_waivers(before, after, day),
        *_reach(before, after),
        *_sections(before, after),
        *_users(before, after, day),
        *(_loosened(*each, after.locations.get("people")) for each in people.loosenings(before.people, after.people)),
    ]
    return [
        replace(each, waiver=waiver_for(each, after.waivers, day)) if waiver_for(each, earlier, day) else each
        for each in found
    ]


def renamed_into_waivers(
    before: Desired, after: Desired, subjects: Sequence[tuple[str, str]], day: date
) -> Iterator[Finding]:
    """A new name or email can fit a pattern that the old one did not."""
    for waiver in (each for each in after.waivers if each.is_pattern and each.until >= day):
        earlier = [each for each in before.waivers if each.rule == waiver.rule]
        for old, new in subjects:
            if names(waiver, new) and not names(waiver, old) and any(includes(each, waiver, new) for each in earlier):
                message = f"The waiver for {waiver.subject} now also covers {new}, which was {old}."
                yield _loosened(f"waiver:{waiver.rule}", message, waiver.location)


def changed_rule_file(name: str) -> Finding:
    message = "This file of your own rules was edited or taken away, which may weaken them. Read the difference."
    return _loosened(f"policy:{name}", message, Location(name, 1))


def unreadable_base(ref: str, problem: str) -> Finding:
    return _loosened("org", f"Any control may have been loosened: the file cannot be read at {ref}. {problem}", None)


def _loosened(subject: str, message: str, location: Location | None) -> Finding:
    return finding(RULE, subject, message, location=location, source="file")


def _policies(before: Desired, after: Desired) -> Iterator[Finding]:
    now = {each.rule: each for each in after.policies}
    for old in before.policies:
        subject, new = f"policy:{old.rule}", now.get(old.rule)
        if new is None:
            yield _loosened(subject, "The policy is switched off.", after.locations.get("policies"))
            continue
        ways = list(_weaker_value(old.rule, old.value, new.value))
        if new.severity_in_force.rank < old.severity_in_force.rank:
            ways.append(f"The severity goes from {old.severity_in_force} to {new.severity_in_force}.")
        if ways:
            yield _loosened(subject, " ".join(ways), new.location)


def _weaker_value(rule: str, old: Any, new: Any) -> Iterator[str]:
    if isinstance(old, int):
        if new < old if rule.startswith("min") else new > old:
            yield f"The limit goes from {old:,} to {new:,}."
    elif rule == "role-profiles":
        yield from _more_profiles(old, new)
    elif rule == "forbidden-pairs":
        was, now = ([f"{pair['role']} with {pair['profile']}" for pair in pairs] for pairs in (old, new))
        if gone := _beyond(was, now):
            yield f"No longer forbidden: {gone}."
    elif rule == "permission-holders":
        yield from _more_holders(old, new)
    elif rule == "forbidden-permission-pairs":
        yield from _fewer_pairs(old, new)
    elif rule == "max-sharing":
        yield from _higher_caps(old, new)
    elif rule == "required-meta":
        if keys := [key for key in old if key not in new]:
            yield f"No longer required: {listed(keys)}."
    elif domains := [domain for domain in new if domain not in old]:
        yield f"Now also allowed: {listed(domains, len(domains))}."


def _more_profiles(old: dict[str, list[str]], new: dict[str, list[str]]) -> Iterator[str]:
    allowed = {name_key(role): profiles for role, profiles in new.items()}
    for role, profiles in old.items():
        if name_key(role) not in allowed:
            yield f"The role {role} may now hold any profile."
        elif more := _beyond(allowed[name_key(role)], profiles):
            yield f"The role {role} may now also hold {more}."


def _higher_caps(old: dict[str, str], new: dict[str, str]) -> Iterator[str]:
    caps = {name_key(module): cap for module, cap in new.items()}
    for module, cap in old.items():
        if name_key(module) not in caps:
            yield f"The sharing of {module} is no longer capped."
        elif DEFAULTS.may_exceed(caps[name_key(module)], cap):
            yield f"The cap on {module} goes from {cap} to {caps[name_key(module)]}."


def _more_holders(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    def allowed(entry: dict[str, list[str]]) -> list[str]:
        return [*(f"the role {role}" for role in entry.get("roles", ())), *entry.get("users", ())]

    for pattern, entry in old.items():
        limits = [each for wider, each in new.items() if permission_covers(wider, pattern)]
        more = [_beyond(allowed(each), allowed(entry)) for each in limits]
        if not limits:
            yield f"{pattern} is no longer limited."
        elif all(more):
            yield f"{pattern} is now also allowed for {min(more, key=len)}."


def _fewer_pairs(old: list[tuple[str, str]], new: list[tuple[str, str]]) -> Iterator[str]:
    either_way = [each for pair in new for each in (pair, pair[::-1])]
    gone = [pair for pair in old if not any(all(map(permission_covers, wider, pair)) for wider in either_way)]
    if gone:
        yield f"No longer forbidden: {listed(map(' with '.join, gone), len(gone))}."


def _beyond(some: Iterable[str], others: Iterable[str]) -> str:
    known = set(map(name_key, others))
    extra = [name for name in some if name_key(name) not in known]
    return listed(extra, len(extra))


def _guards(before: Desired, after: Desired) -> Iterator[Finding]:
    for guard, old in asdict(before.guards).items():
        new = getattr(after.guards, guard)
        if new < old if guard.startswith("min") else new > old:
            yield _loosened(f"guard:{guard}", f"The limit goes from {old:g} to {new:g}.", after.locations.get("guards"))


def _waivers(before: Desired, after: Desired, day: date) -> Iterator[Finding]:
    earlier = defaultdict(list)
    for waiver in before.waivers:
        earlier[waiver.rule].append(waiver)
    for new in after.waivers:
        ends = max((old.until for old in earlier[new.rule] if includes(old, new, new.subject)), default=None)
        if new.until < day or (ends and ends >= new.until):
            continue
        values = [old.actual for old in earlier[new.rule] if old.subject == new.subject and old.actual is not None]
        if ends:
            what = f"The waiver for {new.subject} goes from {ends} to"
        elif values:
            now = "any value" if new.actual is None else new.actual
            what = f"The waiver for {new.subject} excused only {listed(values)}, and now excuses {now}, until"
        else:
            what = f"A new waiver for {new.subject}, until"
        yield _loosened(f"waiver:{new.rule}", f"{what} {new.until} ({new.reason}).", new.location)


def _users(before: Desired, after: Desired, day: date) -> Iterator[Finding]:
    """Templates and defaults are expanded by now, so every way to drop a role or profile looks the same."""
    for old, new in paired_users(before, after):
        if old and new:
            dropped = [
                f"the {key} ({was})"
                for key in ("role", "profile")
                if (was := getattr(old, key)) and not getattr(new, key)
            ]
            if dropped and any(map(new.active_on, turning_points(day, new))):
                message = f"No longer checked: {listed(dropped)}. Whatever they are given in Zoho will pass."
                if not new.profile:
                    message = f"{message.removesuffix('.')}, short of admin rights."
                yield _loosened(new.email, message, new.location)


def _reach(before: Desired, after: Desired) -> Iterator[Finding]:
    """Which org the file governs, and whom it treats as an admin or a stranger."""
    at = after.locations.get
    if gone := _beyond(before.admin_profiles, after.admin_profiles):
        yield _loosened("admin_profiles", f"No longer listed as an admin profile: {gone}.", at("admin_profiles"))
    if (before.unmanaged, after.unmanaged) == ("deactivate", "report"):
        yield _loosened("unmanaged", "Undeclared users are only reported, and no longer deactivated.", at("unmanaged"))
    for key, old, new in (("id", before.org_id, after.org_id), ("datacenter", before.datacenter, after.datacenter)):
        if old and old != new:
            message = f"The file moves from {old} to {new}." if new else f"The file is no longer pinned to {old}."
            yield _loosened(f"org:{key}", message, at("org"))
    if not after.users:
        yield _loosened("section:users", "The access file is deleted, so nothing is checked any more.", None)


def _sections(before: Desired, after: Desired) -> Iterator[Finding]:
    for kind in OBJECT_KINDS.values():
        # For a kind that stands inside another's entries, those say what is no longer checked.
        has_section, is_gone = kind.section_shape() is not None, kind.declared(after) is None
        if has_section and is_gone and kind.declared(before) is not None:
            what = kind.section.replace("_", " ")
            message = f"The section is removed, so {what} {'are' if what.endswith('s') else 'is'} no longer checked."
            yield _loosened(f"section:{kind.section}", message, None)
        for old, new in paired_entries(kind, before, after):
            if new is None and has_section and not is_gone and not kind.lists_all(after, old.name):
                message = "Is no longer declared, so whatever Zoho gives will pass."
                yield _loosened(kind.subject(old.name), message, kind.list_location(after, old.name))
            if old and new and (dropped := list(kind.no_longer_checked(old, new))):
                yield _loosened(kind.subject(new.name), f"No longer checked: {listed(dropped, 20)}.", new.location)
