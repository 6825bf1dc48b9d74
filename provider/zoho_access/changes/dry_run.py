"""Tries the changes on a copy of the org, to learn which are manual and what the rest would lead to."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from zoho_access.changes.schedule import Schedule
from zoho_access.kinds.base.steps import Cause, Creation, Step
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.user.blockers import has_managers
from zoho_access.kinds.user.steps import Reactivate, UserStep
from zoho_access.model.org import Org
from zoho_access.model.plan import Change, Edit, GuardReport
from zoho_access.model.shapes import Values
from zoho_access.model.wording import COMMAND_LINE, Wording


class DryRun:
    def __init__(
        self,
        org: Org,
        changes: Sequence[Change],
        guards: GuardReport,
        wording: Wording = COMMAND_LINE,
        on_hold: Mapping[str, str] | None = None,
    ) -> None:
        self.before = org
        self.proposed = changes
        self.after = WorkingOrg(org, changes, guards, wording, on_hold)
        self.confirmed_admins_before = set(self.after.admin_ids)
        self.fewest_admins = len(self.after.admin_ids)
        self.schedule = Schedule(changes, self.after, dry_run=True)
        self.made: list[Step[Any]] = []
        for step in self.schedule:
            step.record(self.after)
            self.made.append(step)
            self.fewest_admins = min(self.fewest_admins, len(self.after.admin_ids))

    def parts_made(self) -> dict[str, frozenset[str]]:
        parts: dict[str, frozenset[str]] = {}
        known: dict[frozenset[str], frozenset[str]] = {}  # each once, to save memory
        for (address, _), steps in self._unblocked_steps().items():
            made = frozenset(part for step in steps for part in step.parts())
            parts[address] = known.setdefault(made, made)
        return parts

    def _unblocked_steps(self) -> dict[tuple[str, str | None], list[Step[Any]]]:
        """By address, and by why they are manual, which for these is None."""
        groups: dict[tuple[str, str | None], list[Step[Any]]] = defaultdict(list)
        for step in self.made + self.schedule.in_place:
            groups[step.change.address, None].append(step)
        return groups

    def changes(self) -> tuple[Change, ...]:
        """The proposed changes, each split into what apply can do and what it cannot."""
        changes = [change for change in self.proposed if change.manual] + list(self._split())
        return tuple(sorted(changes, key=lambda each: (each.type, each.address, each.manual or "")))

    def _split(self) -> Iterator[Change]:
        groups = self._unblocked_steps()
        blocked = self.schedule.blocked.items()
        # All that waits for a creation or a reactivation has that one's reason.
        roots = {step.change.address: found for step, found in blocked if isinstance(step, Creation | Reactivate)}
        for step, blocker in blocked:
            groups[step.change.address, roots.get(step.change.address, blocker).reason].append(step)
        for (_, manual), steps in groups.items():
            overruled = (self.schedule.overruled.get(step) for step in steps)
            doubt = next((each.reason for each in overruled if each and each.cause is Cause.DOUBT), None)
            warning = " ".join(filter(None, [doubt, None if manual else steps[0].change.warning])) or None
            change = _change_of(steps)
            if manual:
                yield replace(change, manual=manual, warning=warning, first={}, undo={})
            else:
                yield change if warning == change.warning else replace(change, warning=warning)

    def doubted_users(self) -> set[str | None]:
        doubted = (step for step, found in self.schedule.overruled.items() if found.cause is Cause.DOUBT)
        return {step.change.id for step in doubted if isinstance(step, UserStep)}


def dry_run(
    org: Org, changes: Sequence[Change], guards: GuardReport, wording: Wording, on_hold: Mapping[str, str]
) -> DryRun:
    """A manager and a report who move together block each other, unless the report's manager is cleared first."""
    plain = DryRun(org, changes, guards, wording, on_hold)
    doubted = plain.doubted_users() - {None}
    managers = {user.id: user.manager_id for user in org.users if user.id in doubted and user.manager_id in doubted}
    while managers and has_managers(plain.after):
        names = {(key, plain.after.email_of(key)): plain.after.email_of(each or "") for key, each in managers.items()}
        tried = DryRun(
            org, [_cleared(each, names.get((each.id or "", each.name))) for each in changes], guards, wording, on_hold
        )
        blocked = (step for step in tried.schedule.blocked if step.values.keys() & {"role", "reports_to"})
        stuck = tried.doubted_users() | {step.change.id for step in blocked}
        helped = {key: manager for key, manager in managers.items() if stuck.isdisjoint((key, manager))}
        if helped == managers:
            return tried
        managers = helped
    return plain


def _cleared(change: Change, manager: str | None) -> Change:
    before, after = change.change.before or {}, change.change.after
    if manager is None or change.manual or after.get("reports_to") == "":
        return change
    edit = Edit(("update",), before | {"reports_to": manager}, {"reports_to": manager} | after)
    return replace(change, change=edit, first={"reports_to": ""}, undo=change.undo or {"reports_to": manager})


def _change_of(steps: Sequence[Step[Any]]) -> Change:
    """The part of one change that these steps make."""
    change, after = steps[0].change, Values()
    old = change.change.before or {}
    for step in steps:
        step.add_to(after)
    after = {key: sorted(value) if isinstance(value, set) else value for key, value in sorted(after.items())}
    if any(isinstance(step, Creation) for step in steps):
        return replace(change, change=Edit(("create",), None, after))
    if list(after.items()) == list(change.change.after.items()) and change.change.before is not None:
        return change
    untouched = {key: value for key, value in old.items() if key not in after and key in ("role", "profile", "status")}
    return replace(
        change, change=Edit(("update",), {key: old.get(key) for key in after}, after), basis=change.basis | untouched
    )
