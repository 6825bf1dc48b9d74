"""Groups what is alike, so that a change to 200 people reads as one. Formats for programs never use it."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from enum import Enum, auto
from typing import Generic, NamedTuple, TypeVar

from zoho_access.kinds import RULES, USER
from zoho_access.model.findings import Finding, Severity
from zoho_access.model.plan import AccessChange, Change, Plan
from zoho_access.model.scalars import is_email
from zoho_access.model.text import counted
from zoho_access.report.words import describe

FEW_NAMES = 5
MOST_MEMBERS = 20  # named in the line of one change
_Item = TypeVar("_Item")


class Detail(Enum):
    BRIEF = auto()  # groups, with their first few names
    EVERY_NAME = auto()  # groups, and each name somewhere: for those who approve
    ALL = auto()  # no groups


class Group(NamedTuple, Generic[_Item]):
    first: _Item  # it stands for all
    names: Sequence[str] = ()  # empty for an item that stands alone
    whole: bool = False  # whether every name must be shown

    @property
    def people(self) -> str:
        return counted(len(self.names), "person", "people")

    @property
    def is_cut(self) -> bool:
        return bool(self.names) and not self.whole


def grouped(
    items: Iterable[_Item],
    likeness: Callable[[_Item], tuple[Hashable, str] | None],
    whole: Callable[[_Item, Sequence[str]], bool],
) -> list[Group[_Item]]:
    """`likeness` gives what an item has in common with others and whom it is about, or None to keep it alone."""
    judged = [(item, likeness(item)) for item in items]
    names: dict[Hashable, list[str]] = defaultdict(list)
    for key, name in filter(None, (alike for _, alike in judged)):
        names[key].append(name)
    groups, large = [], {key for key, people in names.items() if len(people) > FEW_NAMES}
    for item, alike in judged:
        if alike is None or alike[0] not in large:
            groups.append(Group(item))
        elif people := names.pop(alike[0], None):
            groups.append(Group(item, people, whole(item, people)))
    return groups


class Folding:
    """Critical findings, new admins and whoever is deactivated or demoted always stand alone."""

    def __init__(self, plan: Plan, detail: Detail) -> None:
        self.detail = detail
        self._singled_out = {*plan.guards.new_admins, *plan.guards.removals}
        self._changed = {each.name for each in plan.resource_changes}

    def needs_every_name(self, names: Sequence[str]) -> bool:
        """Where people approve, the list of changes has every name. Other lists need only add those that it lacks."""
        return self.detail is Detail.ALL or (self.detail is Detail.EVERY_NAME and not self._changed.issuperset(names))

    def findings(self, findings: Iterable[Finding]) -> list[Group[Finding]]:
        def likeness(found: Finding) -> tuple[Hashable, str] | None:
            if self.detail is Detail.ALL or found.severity is Severity.CRITICAL or found.subject in self._singled_out:
                return None
            waiver = found.waiver and (found.waiver.until, found.waiver.reason)
            common = (found.rule, found.severity, found.source, found.introduced, waiver)
            if member := _member(found):
                return (common, found.subject), member
            return ((common, found.message), found.subject) if is_email(found.subject) else None

        return grouped(findings, likeness, lambda found, names: self.needs_every_name(names))

    def changes(self, changes: Iterable[Change]) -> list[Group[Change]]:
        def likeness(change: Change) -> tuple[Hashable, str] | None:
            return None if self.detail is Detail.ALL or change.name in self._singled_out else change_likeness(change)

        return grouped(changes, likeness, lambda change, names: self.detail is not Detail.BRIEF)

    def access_changes(self, changes: Iterable[AccessChange]) -> list[Group[AccessChange]]:
        def likeness(change: AccessChange) -> tuple[Hashable, str] | None:
            alone = self.detail is Detail.ALL or change.kind == "new-admin" or not is_email(change.subject)
            return None if alone else ((change.kind, change.message), change.subject)

        return grouped(changes, likeness, lambda change, names: change.kind == "loss" or self.needs_every_name(names))


def change_likeness(change: Change) -> tuple[Hashable, str] | None:
    if change.type != USER.noun or change.change.after.get("status") == "inactive":
        return None
    return (tuple(describe(change)), change.manual, change.warning, change.introduced), change.name


def change_words(group: Group[Change]) -> str:
    """'200 people: role Sales → Manager'."""
    return f"{group.people}: {', '.join(describe(group.first, colon='', arrow='→'))}"


def finding_words(group: Group[Finding]) -> tuple[str, str]:
    """Its subject and its message."""
    found = group.first
    if group.names and _member(found):
        state = "are members in Zoho, but not in the file" if found.actual else "should be members, but are not in Zoho"
        return found.subject, f"{group.people} {state}."
    return group.people if group.names else found.subject, found.message


def _member(found: Finding) -> str | None:
    return (
        found.actual or found.desired
        if found.field == "users" and found.rule.endswith("-member") and found.rule in RULES
        else None
    )
