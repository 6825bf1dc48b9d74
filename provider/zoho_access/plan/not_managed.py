"""What the access file leaves open. "No drift" says nothing about any of it."""

from collections.abc import Iterable, Iterator
from datetime import date

from zoho_access.model.desired import Desired
from zoho_access.model.org import Org
from zoho_access.model.text import counted, name_key
from zoho_access.plan.admins import builtin_admin_names


def not_managed(desired: Desired, day: date, org: Org | None) -> Iterator[str]:
    active = [user for user in desired.users if user.active_on(day)]
    yield from _of("roles", "user", (user.role is None for user in active))
    yield from _of("profiles", "user", (user.profile is None for user in active))
    if org is None or any(user.manager_id is not None for user in org.users):
        yield from _of("managers", "user", (user.reports_to is None for user in active))
    if desired.roles is None:
        yield "the role tree"
    yield from _of("parents", "role", (each.reports_to is None for each in desired.roles or ()))
    yield from _of("peer sharing", "role", (each.share_with_peers is None for each in desired.roles or ()))
    if desired.profiles is None:
        yield "the permissions of profiles"
    fixed = set(map(name_key, builtin_admin_names(org)))
    profiles = (each for each in desired.profiles or () if name_key(each.name) not in fixed)
    yield from _of("unnamed permissions", "profile", ("*" not in each.permissions for each in profiles))
    if desired.groups is None:
        yield "groups"
    yield from _of("members", "group", (each.members is None for each in desired.groups or ()))
    if desired.territories is None:
        yield "territories"
    yield from _of("members", "territory", (each.users is None for each in desired.territories or ()))


def _of(what: str, noun: str, is_open: Iterable[bool]) -> Iterator[str]:
    if number := sum(is_open):
        part = what.removesuffix("s") if number == 1 and what in ("roles", "profiles", "managers", "parents") else what
        yield f"the {part} of {counted(number, noun)}"
