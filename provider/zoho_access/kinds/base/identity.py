"""Which object in Zoho an entry of the file stands for."""

from collections.abc import Iterable, Mapping, Sequence

from zoho_access.kinds.base.catalog import Catalog
from zoho_access.model.desired import DesiredObject
from zoho_access.model.org import ZohoObject
from zoho_access.model.problems import Problems, place_of, shown
from zoho_access.model.scalars import ID, NAME
from zoho_access.model.shapes import Entry, Key
from zoho_access.model.text import name_key

IDENTITY_KEYS = {
    "id": Key(ID.or_null(None), "Zoho's id. It ties the entry to one object, whatever that is called."),
    "was": Key(NAME.or_null(None), "Its former name, so that apply renames it and makes no new one."),
}


def check_identities(entries: Sequence[Entry], problems: Problems) -> None:
    for key in IDENTITY_KEYS:
        seen: dict[str, Entry] = {}
        for entry in (each for each in entries if each.value.get(key)):
            if (first := seen.setdefault(name_key(entry.value[key]), entry)) is not entry:
                value = f"'{key}' is {shown(entry.value[key])}"
                problems.add(f"{value} both here and at {place_of(first.node)}. Keep one.", entry.node)


def file_names(declared: Iterable[DesiredObject], objects: Sequence[ZohoObject]) -> dict[str, str]:
    """By id, what to call each object that must go by another name than Zoho's for the file's names to find theirs.

    An entry is matched by its id, else by its name, else by `was`. No object answers for two entries.
    """
    entries = list(declared)
    if not any(each.id or each.was for each in entries):
        return {}
    as_read = {each.id: ZohoObject(id=each.id, name=each.zoho_name) for each in objects}
    matched = {each.id: each for each in entries if each.id in as_read}
    for former in (False, True):
        free = Catalog("", (each for each in as_read.values() if each.id not in matched))
        taken = {each.name for each in matched.values()}
        for want in (each for each in entries if each.name not in taken):
            name = want.was if former else want.name
            found = free.named(name) if name and not (former and free.alike(want.name)) else None
            if found and found.id not in matched:
                matched[found.id] = want
    names = {key: want.name for key, want in matched.items() if name_key(want.name) != name_key(as_read[key].name)}
    claimed = {name_key(want.name) for key, want in matched.items() if want.id == key or key in names}
    displaced = (each for each in as_read.values() if each.id not in matched and name_key(each.name) in claimed)
    return names | {each.id: f"{each.name} (id {each.id})" for each in displaced}


def circles(renames: Mapping[str, str]) -> list[list[str]]:
    """The names that are passed round among themselves, such as two that swap. It takes new name keys by old."""
    found, left = [], dict(renames)
    while left:
        path = [next(iter(left))]
        while path[-1] in left:
            path.append(left.pop(path[-1]))
        if path[-1] == path[0]:
            found.append(path[1:])
    return found
