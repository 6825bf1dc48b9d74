"""What every comparison of two revisions of the file needs: who is who, which days matter, which waiver is wider."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from zoho_access.kinds import OBJECT_KINDS
from zoho_access.kinds.base.object_kind import AnyKind
from zoho_access.model.desired import Desired, DesiredObject, DesiredProfile, DesiredUser
from zoho_access.model.findings import Finding, Severity, Waiver
from zoho_access.model.org import ADMINISTRATOR
from zoho_access.model.text import name_key


def paired_users(before: Desired, after: Desired) -> Iterator[tuple[DesiredUser | None, DesiredUser | None]]:
    """By email, or else by a pinned id or by `was`, which make a changed email a rename."""
    unpaired = {user.email: user for user in before.users}
    staying = {user.email for user in after.users}
    pinned = {user.id: user.email for user in before.users if user.id and user.email not in staying}
    for new in after.users:
        former = pinned.get(new.id or "") or (new.was if new.was not in staying else None)
        yield unpaired.pop(new.email, None) or unpaired.pop(former or "", None), new
    yield from ((old, None) for old in unpaired.values())


def renames_between(before: Desired, after: Desired) -> dict[tuple[str, str], str]:
    """The objects that the two revisions show to be the same under another name.

    In doubt it is no rename, and whoever holds the new name is listed as getting it.
    """
    renames: dict[tuple[str, str], str] = {}
    for noun, kind in OBJECT_KINDS.items():
        old = {name_key(each.name): each for each in kind.declared(before) or ()}
        by_id, found = {each.id: each for each in old.values() if each.id}, {}
        staying = {name_key(each.name) for each in kind.declared(after) or ()}
        for new in kind.declared(after) or ():
            was = name_key(new.was or "")
            former = old.get(was) if was not in staying and name_key(new.name) not in old else None
            former = by_id.get(new.id) or (former if former and not (former.id and new.id) else None)
            if former and name_key(former.name) != name_key(new.name) and not _hides_admins(former, new, after):
                found[name_key(former.name)] = new.name
        while clashes := [key for key, name in found.items() if name_key(name) in old.keys() - found.keys()]:
            found = {key: name for key, name in found.items() if key not in clashes}
        renames |= {(noun, key): name for key, name in found.items()}
    return renames


def _hides_admins(old: DesiredObject, new: DesiredObject, after: Desired) -> bool:
    """Offline, the name Administrator is all that marks the built-in profile."""
    if not isinstance(new, DesiredProfile) or ADMINISTRATOR not in (name_key(old.name), name_key(new.name)):
        return False
    return name_key(new.name) == ADMINISTRATOR or name_key(new.name) not in after.declared_admin_profiles()


def paired_entries(kind: AnyKind, before: Desired, after: Desired) -> Iterator[tuple[Any, Any]]:
    """The old and the new entry of each object. Either may be None."""
    unpaired = {name_key(each.name): each for each in kind.declared(before) or ()}
    yield from ((unpaired.pop(name_key(new.name), None), new) for new in kind.declared(after) or ())
    yield from ((old, None) for old in unpaired.values())


def turning_points(first: date, *users: DesiredUser | None) -> set[date]:
    """The first day, and each later day on which one of the entries starts to say something else."""
    days = {first}
    for span in (each for user in users if user for each in (user, user.elevated) if each):
        after_end = span.until + timedelta(1) if span.until and span.until < date.max else None
        days.update(day for day in (span.starts, after_end) if day and day > first)
    return days


def names(waiver: Waiver, subject: str) -> bool:
    """Whether the waiver's subject matches this one."""
    return excuses(waiver, subject, waiver.actual)


def excuses(waiver: Waiver, subject: str, actual: str | None) -> bool:
    return waiver.covers(Finding(rule=waiver.rule, severity=Severity.INFO, subject=subject, message="", actual=actual))


def includes(wide: Waiver, narrow: Waiver, subject: str) -> bool:
    """Whether `wide` excuses all that `narrow` does of a subject, whatever the day. A * in the subject needs a *."""
    if wide.actual is not None and narrow.actual is None:
        return False
    if "?" in wide.subject and "*" in subject and wide.subject != subject:
        return False
    return excuses(wide, subject, narrow.actual)
