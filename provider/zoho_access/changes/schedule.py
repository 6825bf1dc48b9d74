"""Puts steps in an order that can succeed. The plan tries this in a dry run, and apply follows it for real."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from typing import Any

from zoho_access.kinds import KINDS, kind_of
from zoho_access.kinds.base.steps import Blocker, Cause, Step
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.plan import Change

_MOST_IN_A_BATCH = 500
_MOST_PASSED_OVER = 100  # in the search for a batch's steps; it keeps that search linear


class Schedule:
    """Yields each step when nothing stands in its way. The caller makes it, and records it in the working org."""

    def __init__(self, changes: Iterable[Change], org: WorkingOrg, *, dry_run: bool = False) -> None:
        self._org, self._dry_run = org, dry_run
        writes = [change for change in changes if change.manual is None]
        ranks = {kind: kind.ranks([each for each in writes if kind_of(each) is kind]) for kind in KINDS.values()}
        steps = [part for change in writes for step in kind_of(change).steps(change) for part in step.split(org)]
        self._pending = sorted(steps, key=lambda step: (step.phase(org), ranks[step.kind].get(step.change.name, 0)))
        self._unfinished = Counter(step.change.address for step in steps)
        self._size = len(steps)
        self.in_place: list[Step[Any]] = []
        self.overruled: dict[Step[Any], Blocker] = {}
        self.blocked: dict[Step[Any], Blocker] = {}  # filled at the end

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Step[Any]]:
        return (step for batch in self.batches() for step in batch)

    def batches(self) -> Iterator[list[Step[Any]]]:
        """The steps of a batch may be made in any order, or at once. In a dry run each has one step."""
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

    def _pass(self, overrule: set[Cause], impatient: bool) -> Iterator[list[Step[Any]]]:
        steps, self._pending = deque(self._pending), []
        # Steps that wait for each other are all in doubt, though a dry run lets the first free the rest.
        for step in steps if Cause.DOUBT in overrule else ():
            if (doubt := step.blocker(self._org)) and doubt.cause is Cause.DOUBT:
                self.overruled[step] = doubt
        waiting: set[str] = set()
        places = {step: place for place, step in enumerate(steps)}
        while steps:
            candidates = [steps.popleft()] if self._dry_run else _take_independent(steps, self._org)
            if batch := [step for step in candidates if self._goes_now(step, overrule, impatient, waiting)]:
                yield batch
        self._pending.sort(key=places.__getitem__)

    def _goes_now(self, step: Step[Any], overrule: set[Cause], impatient: bool, waiting: set[str]) -> bool:
        """One that does not is noted as in place, or left for the next pass."""
        address = step.change.address
        if step.holds(self._org):
            self.in_place.append(step)
            self._unfinished[address] -= 1
            return False
        blocker = step.blocker(self._org)
        early = address in waiting or step.is_early(self._org, self._pending, self._unfinished[address] - 1)
        if (early and not impatient) or (blocker and blocker.cause not in overrule):
            self._pending.append(step)
            if step.in_order and not self._dry_run:
                waiting.add(address)
            return False
        if blocker:
            self.overruled[step] = blocker
        self._unfinished[address] -= 1
        return True

    def _split_blocked(self) -> bool:
        steps: list[Step[Any]] = []
        for step in self._pending:
            parts = step.split_if_blocked()
            blocker = step.blocker(self._org) if len(parts) > 1 else None
            parts = parts if blocker and blocker.cause is Cause.RULE else [step]
            self._unfinished[step.change.address] += len(parts) - 1
            steps += parts
        added, self._pending = len(steps) - len(self._pending), steps
        self._size += added
        return added > 0


def _take_independent(steps: deque[Step[Any]], org: WorkingOrg) -> list[Step[Any]]:
    """Takes the first step, and those behind it that have nothing to do with any step before them.

    So steps that bear on each other keep the order of the dry run, and the apply comes to the same end.
    """
    taken: list[Step[Any]] = []
    passed_over: list[Step[Any]] = []
    changed: set[str] = set()
    read: set[str] = set()
    phase = steps[0].phase(org)
    while steps and len(taken) < _MOST_IN_A_BATCH and len(passed_over) < _MOST_PASSED_OVER:
        footprint = steps[0].footprint(org)
        if footprint is None or steps[0].phase(org) is not phase:
            break
        step = steps.popleft()
        changes = footprint.changes | {step.change.address}  # the steps of one change always stay in order
        is_free = changed.isdisjoint(changes | footprint.reads) and read.isdisjoint(changes)
        (taken if is_free else passed_over).append(step)
        changed |= changes
        read |= footprint.reads
    steps.extendleft(reversed(passed_over))
    return taken or [steps.popleft()]
