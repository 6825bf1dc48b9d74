"""Writes updates into the access files, each where it affects its own entry alone."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from zoho_access import files
from zoho_access.access_file.accept.updates import SECTIONS, Update, entry_key
from zoho_access.access_file.yaml.editing import Addition, Editor
from zoho_access.access_file.yaml.spans import Span
from zoho_access.model.desired import Desired, permission_key
from zoho_access.model.errors import InputError
from zoho_access.model.shapes import Values, Whole, spelling
from zoho_access.model.text import email_key, name_key, printable

_Keys = tuple[str, ...]
_IDENTITIES: dict[str, Callable[[str], str]] = {"permissions": permission_key, "fields": spelling, "users": email_key}


def rewrite(sources: Mapping[str, bytes], desired: Desired, updates: list[Update]) -> dict[str, bytes]:
    """All the files again, with the updates made."""
    home_of_role = {name_key(user.role): user.location for user in reversed(desired.users) if user.role}
    by_file: dict[str, dict[_Keys, list[Update]]] = defaultdict(lambda: defaultdict(list))
    for update in updates:
        if update.before is not None:
            place = update.before.location
        elif kind := SECTIONS.get(update.section):
            place = kind.list_location(desired, update.name)
        else:  # a new user joins those with the same role
            place = home_of_role.get(name_key((update.values or {}).get("role", "")))
        place = place or desired.locations.get(update.section) or desired.locations["users"]
        by_file[place.file][_keys_to(update)[:-1]].append(update)
    rewritten = dict(sources)
    for name, sections in by_file.items():
        text, encoding, mark = files.decode(sources[name], name)
        user_lines = {each.before.location.line for each in sections.get(("users",), ()) if each.before}
        editor = Editor(text, name, encoding, user_lines)
        admin_profiles = [each.name for each in sections.pop(("admin_profiles",), ())]
        for keys in sorted(sections, key=len, reverse=True):  # a map's children are edited before it is added to
            _update_section(editor, name, keys, sections[keys])
        if admin_profiles:
            declared = desired.admin_profiles if _child(editor.root, "admin_profiles") else ()
            _add_admin_profiles(editor, declared, admin_profiles)
        rewritten[name] = mark + editor.edited().encode(encoding)
    return rewritten


def _keys_to(update: Update) -> _Keys:
    kind = SECTIONS.get(update.section)
    return kind.keys_to(update.name) if kind else (update.section, update.name)


def _add_admin_profiles(editor: Editor, declared: tuple[str, ...], names: list[str]) -> None:
    node = _child(editor.root, "admin_profiles")
    if node is None:
        editor.change_children(editor.root, (), [("admin_profiles", names)])
    elif node.kind == "list":
        editor.change_children(node, (), [(None, name) for name in names])
    else:
        editor.replace(node, [*declared, *names])


def _update_section(editor: Editor, file: str, keys: _Keys, updates: list[Update]) -> None:
    """`keys` lead to the map or list that holds these entries."""
    section, node = keys[0], editor.root
    for key in keys:
        node = _child(node, key) or Span("alias", 0, 0)
    listed = node.kind == "list"
    written = {entry_key(section, _email_in(each) if listed else each.name): each for each in node.children}
    removed: list[Span] = []
    added: list[Addition] = []
    for update in updates:
        key = _keys_to(update)[-1]
        entry = written.get(entry_key(section, key))
        if node.kind == "alias" or (update.before is not None and entry is None):
            message = f"Cannot edit '{printable(update.name)}', since an alias stands for it. Edit it by hand."
            raise InputError.at(file, message, update.before.location.line if update.before else 0)
        if entry is None:
            added.append((None, {"email": key, **(update.values or {})}) if listed else (key, update.values))
        elif update.values is None:
            removed.append(entry)
        else:
            _update_entry(editor, entry, update)
    if node.kind == "scalar":
        editor.replace(node, dict(added))
    else:
        editor.change_children(node, removed, added)


def _update_entry(editor: Editor, entry: Span, update: Update) -> None:
    values, kind = dict(update.values or {}), SECTIONS.get(update.section)
    if isinstance(update.values, Whole):
        editor.replace(entry, values)
        return
    # What a merge key brings is replaced as a whole, so a map that overrides it must be whole.
    whole = {key: _whole(update, key) if _is_partial(value) else value for key, value in values.items()}
    if kind and kind.shape.text_means and entry.kind != "map" and kind.in_full(update.after()):
        editor.replace(entry, values[kind.shape.text_means])
    elif entry.kind == "scalar":
        editor.replace(entry, values if entry.key else {"email": update.name} | values)
    elif entry.kind == "list" and set(values) == {"users"}:
        _set(editor, entry, values["users"], whole["users"], email_key)
    elif entry.kind != "map" and kind and (full := kind.in_full(update.after())):
        editor.replace(entry, full | values)
    elif entry.kind == "alias" or entry.shared or any(each.shared for each in _touched(entry, values)):
        editor.override(entry, whole)
    else:
        _update_map(editor, entry, values, whole)


def _update_map(editor: Editor, entry: Span, values: Values, whole: Values) -> None:
    if _is_partial(values.get("permissions")):
        values = _without_direct_permissions(editor, entry, values["permissions"])
    added: list[Addition] = []
    for key, value in values.items():
        if (node := _child(entry, key)) is not None:
            _set(editor, node, value, whole[key], _IDENTITIES.get(key, name_key))
        else:
            added.append((key, whole[key] if _child(entry, "<<") else value))
    editor.change_children(entry, (), added)


def _without_direct_permissions(editor: Editor, profile: Span, permissions: dict[str, bool]) -> Values:
    """Sets those that are written directly under the profile, and gives back the rest."""
    rest = {}
    for name, enabled in permissions.items():
        if (node := _child(profile, name, permission_key)) is not None:
            editor.replace(node, enabled)
        else:
            rest[name] = enabled
    return {"permissions": rest} if rest else {}


def _set(editor: Editor, node: Span, value: Any, whole: Any, identity: Callable[[str], str]) -> None:
    if _is_partial(value) and node.kind == "alias":
        editor.override(node, value)
    elif _is_partial(value) and node.kind == "map":
        written = {identity(child.name): child for child in node.children}
        for key in value:
            if identity(key) in written:
                editor.replace(written[identity(key)], value[key])
        editor.change_children(node, (), [pair for pair in value.items() if identity(pair[0]) not in written])
    elif isinstance(value, tuple) and node.kind == "list":
        wanted = {identity(item): item for item in value}
        present = {identity(child.text.strip()) for child in node.children}
        removed = [child for child in node.children if identity(child.text.strip()) not in wanted]
        editor.change_children(node, removed, [(None, item) for key, item in wanted.items() if key not in present])
    else:
        editor.replace(node, whole)


def _is_partial(value: object) -> bool:
    return isinstance(value, dict) and not isinstance(value, Whole)


def _whole(update: Update, key: str) -> Values:
    return {name: None if value == "" else value for name, value in getattr(update.after(), key).items()}


def _touched(entry: Span, values: Values) -> Iterator[Span]:
    for key in values:
        if (node := _child(entry, key)) is not None:
            yield from node.walk()


def _child(node: Span, key: str, identity: Callable[[str], str] = spelling) -> Span | None:
    alike = [child for child in node.children if identity(child.name) == identity(key)]
    return max(alike, key=lambda child: name_key(child.name) == name_key(key), default=None)


def _email_in(item: Span) -> str:
    if item.kind != "map":
        return item.text
    node = _child(item, "email") or _child(item, "<<")
    return _email_in(node) if node else ""
