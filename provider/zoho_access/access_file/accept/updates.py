"""Changes to the entries of an access file, and what the file must mean once they are made."""

from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, replace

from zoho_access.kinds import OBJECT_KINDS
from zoho_access.kinds.user.accept import updated
from zoho_access.model.desired import Desired
from zoho_access.model.shapes import Values
from zoho_access.model.text import email_key, name_key

SECTIONS = {kind.plural: kind for kind in OBJECT_KINDS.values()}


class Update(Struct, frozen=True):
    """`values` has the file's keys: a map sets only the keys in it, a list is the whole list. None removes."""

    section: str
    name: str
    before: Any  # the entry as it is declared, or None for a new one
    values: Values | None

    def after(self) -> Any:
        """A declared entry, once updated."""
        return (updated if self.section == "users" else SECTIONS[self.section].updated)(self.before, self.values or {})


def entries(desired: Desired) -> dict[tuple[str, str], Any]:
    """Every user and object, by section and the key of its name."""
    found: dict[tuple[str, str], Any] = {("users", user.email): user for user in desired.users}
    for section, kind in SECTIONS.items():
        found.update({(section, name_key(each.name)): each for each in kind.declared(desired) or ()})
    return found


def entry_key(section: str, name: str) -> tuple[str, str]:
    return section, email_key(name) if section == "users" else name_key(name)


def subject_key(subject: str) -> str:
    """The form in which emails and subjects such as 'role:Sales' are compared."""
    kind, colon, name = subject.partition(":")
    return f"{name_key(kind)}:{name_key(name)}" if colon else email_key(subject)


def unintended(before: Desired, updates: list[Update], after: Desired) -> list[str]:
    """Whatever `after` says that is not `before` with exactly these updates."""
    expected, actual = entries(before), entries(after)
    admin_profiles = set(before.admin_profiles)
    for update in updates:
        key = entry_key(update.section, update.name)
        if update.section == "admin_profiles":
            admin_profiles.add(update.name)
        elif update.before is None:
            expected[key] = actual.get(key, "missing")  # it takes the defaults too; the next plan judges it
        else:
            del expected[key]
            if update.values is not None:
                expected[key] = update.after()
    wrong = [key[1] for key in expected.keys() | actual.keys() if _differ(expected.get(key), actual.get(key))]
    settings, wanted = _settings(after), _settings(replace(before, admin_profiles=tuple(admin_profiles)))
    return sorted(wrong) + [name for name in settings if settings[name] != wanted[name]]


def _differ(first: Any, second: Any) -> bool:
    if not (isinstance(first, Struct) and isinstance(second, Struct)):
        return first is not second
    return replace(first, location=None) != replace(second, location=None)


def _settings(desired: Desired) -> Values:
    for kind in SECTIONS.values():
        desired = kind.with_declared(desired, None if kind.declared(desired) is None else ())
    return asdict(desired) | {
        "users": None,
        "locations": None,
        "admin_profiles": set(desired.admin_profiles),
        "waivers": [replace(each, location=None) for each in desired.waivers],
        "policies": [replace(each, location=None) for each in desired.policies],
    }
