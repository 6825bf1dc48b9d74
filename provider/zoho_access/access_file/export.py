"""Writes the live org as an access file."""

from collections.abc import Iterable, Iterator

from zoho_access.access_file.yaml.quoting import flow
from zoho_access.kinds import OBJECT_KINDS
from zoho_access.kinds.base.directory import FileNames
from zoho_access.kinds.base.object_kind import AnyKind
from zoho_access.kinds.user.values import file_values, why_not_declarable
from zoho_access.model.org import DATACENTERS, Org
from zoho_access.model.scalars import is_id
from zoho_access.model.shapes import Values
from zoho_access.model.text import name_key, printable

_WIDEST_LINE = 120


def export(org: Org, *, ids: bool = True) -> str:
    """Sorted and stable, with each user on one line, so that a diff always shows whom it is about."""
    names = FileNames(org)
    sections: dict[str, list[AnyKind]] = {}
    for kind in (kind for kind in OBJECT_KINDS.values() if kind.is_listed(org) and not kind.is_switched_off(org)):
        if kind.section_shape() or kind.section in sections:  # an inner kind cannot stand alone
            sections.setdefault(kind.section, []).append(kind)
    parts = [_heading(org, ids), _users(org, names, ids), *(_section(each, names, ids) for each in sections.values())]
    return "\n\n".join("\n".join(part) for part in parts) + "\n"


def _heading(org: Org, ids: bool) -> Iterator[str]:
    yield "version: 1"
    identity = {"datacenter": org.datacenter} if org.datacenter in DATACENTERS else {}
    if ids and org.info and is_id(org.info.id):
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


def _users(org: Org, names: FileNames, ids: bool) -> Iterator[str]:
    yield "users:"
    for email, user in sorted(names.users.items()):
        if user.status == "deleted":
            continue
        if reason := why_not_declarable(user):
            yield _comment(f"{user.email or user.name or 'a user'} (id {user.id}) {reason}")
        else:
            yield f"  {flow(email)}: {flow(file_values(user, names) | pin(user.id, ids))}"
    for user in sorted((each for each in org.users if names.users[each.subject] is not each), key=lambda each: each.id):
        if user.status in ("active", "unknown"):
            yield _comment(f"{user.email} (id {user.id}) shares that email with another user")


def _section(kinds: list[AnyKind], names: FileNames, ids: bool) -> Iterator[str]:
    tree: Values = {}
    comments = []
    for kind in kinds:
        for keys in kind.lists_in(names.org):
            _map_at(tree, keys)
        written = {""}
        for each in sorted(names.catalog(kind), key=lambda each: (name_key(each.name), each.name, each.id)):
            *keys_above, key = kind.keys_to(each.name)
            is_nameless = name_key(each.name) in written or not key.strip()
            if reason := "has no name of its own" if is_nameless else kind.why_not_declarable(each):
                comments.append(_comment(f"'{each.name}' (id {each.id}) {reason}"))
            else:
                written.add(name_key(each.name))
                # With the id of one of two namesakes, apply would move the other's people onto it.
                is_unique = len(names.catalog(kind).alike(each.name)) == 1
                values = pin(each.id, ids and is_unique and "id" in kind.shape.keys) | kind.values(each, names)
                _map_at(tree, keys_above)[key.strip()] = values
    for section, entries in tree.items():
        yield f"{section}:" if entries else f"{section}: {{}}"
        for name, value in entries.items():
            yield from _entry(name, value, "  ")
    yield from comments


def _map_at(tree: Values, keys: Iterable[str]) -> Values:
    for key in keys:
        tree = tree.setdefault(key, {})
    return tree


def pin(zoho_id: str, wanted: bool) -> Values:
    return {"id": zoho_id} if wanted and is_id(zoho_id) else {}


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
