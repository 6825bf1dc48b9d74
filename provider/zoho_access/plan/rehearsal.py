"""Tries the changes on a copy of the org, to learn which are manual and what the rest would lead to."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from zoho_access.model.org import Org
from zoho_access.model.plan import Change, Edit, GuardReport
from zoho_access.plan.ledger import Ledger
from zoho_access.plan.obstacles import Kind
from zoho_access.plan.schedule import Schedule
from zoho_access.plan.steps import Step, change_of


class Rehearsal:
    def __init__(self, org: Org, changes: Sequence[Change], guards: GuardReport) -> None:
        self.org = org
        self.proposed = changes
        self.ledger = Ledger(org, changes, guards)
        self.admins_before = {user.id for user in org.users if self.ledger.is_admin(user)}
        self.confirmed_admins_before = set(self.ledger.admin_ids)
        self.fewest_admins = len(self.ledger.admin_ids)
        self.schedule = Schedule(changes, self.ledger, rehearsal=True)
        self.made: list[Step] = []
        for step in self.schedule:
            self.ledger.record(step)
            self.made.append(step)
            self.fewest_admins = min(self.fewest_admins, len(self.ledger.admin_ids))

    def parts_made(self) -> dict[str, set[str]]:
        parts: dict[str, set[str]] = defaultdict(set)
        for step in self.made + self.schedule.in_place:
            parts[step.change.address] |= step.parts
        return parts

    def changes(self) -> tuple[Change, ...]:
        """The proposed changes, each parted into what apply can do and what it cannot."""
        changes = [change for change in self.proposed if change.manual] + list(self._parted())
        return tuple(sorted(changes, key=lambda each: (each.type, each.address, each.manual or "")))

    def _parted(self) -> Iterator[Change]:
        groups: dict[tuple[str, str | None], list[Step]] = defaultdict(list)
        for step in self.made + self.schedule.in_place:
            groups[step.change.address, None].append(step)
        blocked = self.schedule.blocked
        # All that waits for a creation or a reactivation has that one's reason.
        roots = {
            step.change.address: found for step, found in blocked.items() if step.action in ("create", "reactivate")
        }
        for step, obstacle in blocked.items():
            groups[step.change.address, roots.get(step.change.address, obstacle).reason].append(step)
        for (_, manual), steps in groups.items():
            overruled = (self.schedule.overruled.get(step) for step in steps)
            doubt = next((each.reason for each in overruled if each and each.kind is Kind.DOUBT), None)
            warning = " ".join(filter(None, [doubt, None if manual else steps[0].change.warning])) or None
            yield change_of(steps, manual=manual, warning=warning)

    def doubted_ids(self) -> set[str | None]:
        return {step.change.id for step, found in self.schedule.overruled.items() if found.kind is Kind.DOUBT}


def rehearse(org: Org, changes: Sequence[Change], guards: GuardReport) -> Rehearsal:
    """A manager and a report who move together block each other, unless the report's manager is cleared first."""
    plain = Rehearsal(org, changes, guards)
    doubted = plain.doubted_ids() - {None}
    managers = {user.id: user.manager_id for user in org.users if user.id in doubted and user.manager_id in doubted}
    while managers and plain.ledger.has_managers:
        names = {key: plain.ledger.email_of(manager or "") for key, manager in managers.items()}
        tried = Rehearsal(
            org, [_cleared(each, names[each.id]) if each.id in names else each for each in changes], guards
        )
        blocked = (step for step in tried.schedule.blocked if step.values.keys() & {"role", "reports_to"})
        stuck = tried.doubted_ids() | {step.change.id for step in blocked}
        helped = {key: manager for key, manager in managers.items() if stuck.isdisjoint((key, manager))}
        if helped == managers:
            return tried
        managers = helped
    return plain


def _cleared(change: Change, manager: str) -> Change:
    before, after = change.change.before or {}, change.change.after
    if change.manual or change.type != "user" or after.get("reports_to") == "":
        return change
    edit = Edit(("update",), before | {"reports_to": manager}, {"reports_to": manager} | after)
    return replace(change, change=edit, first={"reports_to": ""}, undo=change.undo or {"reports_to": manager})
