"""Puts steps in an order that can succeed. The plan tries this in a dry run, and apply follows it for real."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from zoho_access.kinds import KINDS, kind_of
from zoho_access.kinds.base.steps import Blocker, Cause, Step
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.plan import Change


class Schedule:
    """Yields each step when nothing stands in its way. The caller makes it, and records it in the working org."""

    def __init__(self, changes: Iterable[Change], org: WorkingOrg, *, dry_run: bool = False) -> None:
        self._org, self._dry_run = org, dry_run
        writes = [change for change in changes if change.manual is None]
        ranks = {kind: kind.ranks([each for each in writes if kind_of(each) is kind]) for kind in KINDS.values()}
        steps = [part for change in writes for step in kind_of(change).steps(change) for part in step.split(org)]
        self._pending = sorted(steps, key=lambda step: (step.phase(org), ranks[step.kind].get(step.change.name, 0)))
        self._unfinished = Counter(step.change.address for step in steps)
        self.in_place: list[Step[Any]] = []
        self.overruled: dict[Step[Any], Blocker] = {}
        self.blocked: dict[Step[Any], Blocker] = {}  # filled at the end

    def __iter__(self) -> Iterator[Step[Any]]:
        # When nothing can go, give way a little at a time, and be strict again as soon as something has gone.
        leniencies = [(set(), False), ({Cause.DOUBT}, False), ({Cause.DOUBT}, True)]
        if self._dry_run:
            leniencies.append(({Cause.DOUBT, Cause.GUARD}, True))  # to show all that the guards refuse
        level = 0
        while self._pending and level < len(leniencies):
            waiting = len(self._pending)
            yield from self._pass(*leniencies[level])
            level = 0 if len(self._pending) < waiting or (level == 0 and self._split_blocked()) else level + 1
        self.blocked = {step: found for step in self._pending if (found := step.blocker(self._org))}

    def _pass(self, overrule: set[Cause], impatient: bool) -> Iterator[Step[Any]]:
        steps, self._pending = self._pending, []
        # Steps that wait for each other are all in doubt, though a dry run lets the first free the rest.
        for step in steps if Cause.DOUBT in overrule else ():
            if (doubt := step.blocker(self._org)) and doubt.cause is Cause.DOUBT:
                self.overruled[step] = doubt
        waiting = set()
        for step in steps:
            address = step.change.address
            if step.holds(self._org):
                self.in_place.append(step)
            else:
                blocker = step.blocker(self._org)
                early = address in waiting or step.is_early(self._org, self._pending, self._unfinished[address] - 1)
                if (early and not impatient) or (blocker and blocker.cause not in overrule):
                    self._pending.append(step)
                    if step.in_order and not self._dry_run:
                        waiting.add(address)
                    continue
                if blocker:
                    self.overruled[step] = blocker
                yield step
            self._unfinished[address] -= 1

    def _split_blocked(self) -> bool:
        steps: list[Step[Any]] = []
        for step in self._pending:
            parts = step.split_if_blocked()
            blocker = step.blocker(self._org) if len(parts) > 1 else None
            parts = parts if blocker and blocker.cause is Cause.RULE else [step]
            self._unfinished[step.change.address] += len(parts) - 1
            steps += parts
        grew, self._pending = len(steps) > len(self._pending), steps
        return grew
