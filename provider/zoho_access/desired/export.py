"""Writes the live org as an access file."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from zoho_access.desired.live import LiveValues, Values
from zoho_access.desired.quoting import flow
from zoho_access.desired.scalars import is_id
from zoho_access.model.org import DATACENTERS, Group, Org, Profile, Role, Territory
from zoho_access.model.text import name_key, printable

_WIDEST_LINE = 120
Named = TypeVar("Named", Role, Profile, Group, Territory)


def export(org: Org) -> str:
    """Sorted and stable, with each user on one line, so that a diff always shows whom it is about."""
    live = LiveValues(org)
    parts = [_heading(org), _users(org, live)]
    if org.roles_listed:
        parts.append(_section("roles", org.roles, live.role))
    if org.profiles_listed:
        parts.append(_section("profiles", org.profiles, live.profile))
    if org.groups is not None:
        parts.append(_section("groups", org.groups, live.group))
    if org.territories is not None and org.territories_enabled is not False:
        parts.append(_section("territories", org.territories, live.territory))
    return "\n\n".join("\n".join(part) for part in parts) + "\n"


def _heading(org: Org) -> Iterator[str]:
    yield "version: 1"
    identity = {"datacenter": org.datacenter} if org.datacenter in DATACENTERS else {}
    if org.info and is_id(org.info.id):
        identity["id"] = org.info.id
    if identity:
        yield f"org: {flow(identity)}"
    # Offline, only the name Administrator tells the built-in profile, and Zoho translates it.
    admin = (each for each in org.profiles if each.admin_permissions or each.builtin_admin)
    hidden = {
        each.name.strip() for each in admin if not (each.builtin_admin and name_key(each.name) == "administrator")
    }
    if names := sorted(hidden - {""}):
        yield f"admin_profiles: {flow(names)}"


def _users(org: Org, live: LiveValues) -> Iterator[str]:
    yield "users:"
    for email, user in sorted(live.users.items()):
        if user.status == "deleted":
            continue
        if obstacle := live.obstacle(user):
            yield _comment(f"{user.email or user.name or 'a user'} (id {user.id}) {obstacle}")
        else:
            yield f"  {flow(email)}: {flow(live.user(user))}"
    for user in sorted((each for each in org.users if live.users[each.subject] is not each), key=lambda each: each.id):
        if user.status in ("active", "unknown"):
            yield _comment(f"{user.email} (id {user.id}) shares that email with another user")


def _section(section: str, objects: Iterable[Named], values_of: Callable[[Named], Values]) -> Iterator[str]:
    lines, written = [], {""}
    for each in sorted(objects, key=lambda each: (name_key(each.name), each.name, each.id)):
        if name_key(each.name) in written:
            lines.append(_comment(f"'{each.name}' (id {each.id}) has no name of its own"))
        else:
            written.add(name_key(each.name))
            lines += _entry(each.name.strip(), values_of(each), "  ")
    yield f"{section}:" if len(written) > 1 else f"{section}: {{}}"
    yield from lines


def _entry(name: str, value: object, indent: str) -> Iterator[str]:
    line = f"{indent}{flow(name)}: {flow(value)}"
    if len(line) <= _WIDEST_LINE or not value or not isinstance(value, dict | list):
        yield line
        return
    yield f"{indent}{flow(name)}:"
    if isinstance(value, list):
        yield from (f"{indent}  - {flow(item)}" for item in value)
    else:
        for key, part in value.items():
            yield from _entry(key, part, indent + "  ")


def _comment(text: str) -> str:
    return f"  # Left out: {printable(text)}."
