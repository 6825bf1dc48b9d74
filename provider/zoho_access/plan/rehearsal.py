"""Tries the changes on a copy of the org, to learn which are manual and what the rest would lead to."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from zoho_access.model.org import Org
from zoho_access.model.plan import Change, GuardReport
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
            warning = next((each.reason for each in overruled if each and each.kind is Kind.DOUBT), None)
            yield change_of(steps, manual=manual, warning=warning)
