"""Follows the schedule for real, and decides what happens after a step has failed."""

import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from zoho_access.apply.read_back import ReadBack
from zoho_access.apply.sender import Sender, firm_blocker
from zoho_access.changes.schedule import Schedule
from zoho_access.kinds import kind_of
from zoho_access.kinds.base.steps import Step, Undo
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import Org, User, Wanted
from zoho_access.model.plan import Change, Plan
from zoho_access.zoho import refusals
from zoho_access.zoho.threads import Stop
from zoho_access.zoho.transport import Transport

Progress = Callable[[int, int], None]  # steps that were sent or found in place, and of how many


class Executor:
    def __init__(
        self, plan: Plan, org: Org, transport: Transport, wanted: Wanted, progress: Progress, stop: Stop
    ) -> None:
        self.org = WorkingOrg(org, plan.resource_changes, plan.guards)
        self.sent: dict[str, Change] = {}  # these by address
        self.errors: dict[str, str] = {}
        self.held_up: dict[str, str] = {}
        self.undos: dict[str, tuple[Undo[Any], str | None]] = {}  # each that was needed, and its error
        self.undos_not_sent: set[str] = set()  # of those, because of a halt
        self.halted: ZohoError | None = None  # why going on could do harm, or cannot work
        self._plan, self._progress, self._stop = plan, progress, stop
        self._schedule = Schedule(plan.writes, self.org)
        self._sent_steps: set[Step[Any]] = set()
        self._reads = ReadBack(self.org, transport, wanted, plan.names)
        self._sender = Sender(self.org, transport, self._reads, stop, self._note_sent)

    def run(self) -> None:
        plan = self._plan
        self._show_progress()
        _wait_for_a_new_second(each.modified_at for each in plan.writes if kind_of(each).grantees(each, plan))
        for batch in self._schedule.batches():
            self._make(batch)
            if self.halted:
                break
        for step, blocker in self._schedule.blocked.items():
            self.held_up.setdefault(step.change.address, blocker.reason)

    def finish(self) -> None:
        """Reads everything back, and sends what only then turns out to be needed."""
        try:
            self._reads.read(self.sent.values())
        finally:
            tried = len(self.undos)
            for change in self._plan.writes:
                self._undo(change)
        again = [each.change for each in list(self._reads.without_effect) if self._try_again(each)]
        if again or len(self.undos) > tried:
            self._reads.read([*again, *(each for each in self._plan.writes if each.address in self.undos)])

    def may_have_written(self, change: Change) -> bool:
        return change.address in self._sender.not_refused

    def made_unplanned_admin(self, change: Change) -> bool:
        """As when a reactivation went through, and neither the new profile nor the undo did."""
        user = kind_of(change).target(change, self.org) if change.id and change.address in self.sent else None
        gained = isinstance(user, User) and self.org.is_admin(user) and user.id not in self.org.admins_at_first
        return gained and change.name not in self._plan.guards.new_admins

    def _make(self, steps: Iterable[Step[Any]]) -> None:
        """The steps must be independent of each other."""
        waiting = deque(step for step in steps if self._passes_fresh_read(step))
        while waiting and not self.halted:
            failed, self.halted = self._sender.send_round(waiting)
            for step, error in failed.items():
                self.errors.setdefault(step.change.address, str(error))
                step.record_failure(self.org)
            for step, error in failed.items():
                if self.halted:
                    return
                if fallback := step.fallback(error):
                    self._make([fallback])
                elif step.is_read_back_at_once():
                    self._undo(step.change)
            # The round may have read Zoho, and found it changed.
            waiting = deque(step for step in waiting if not self._hold_up(step, firm_blocker(step, self.org)))

    def _passes_fresh_read(self, step: Step[Any]) -> bool:
        if not step.needs_fresh_read():
            return True
        try:
            self._reads.read([step.change] if self.sent else [])
        except ZohoError as error:
            self.halted = error
            return False
        return not self._hold_up(step, firm_blocker(step, self.org) or step.unreviewed_effect(self.org))

    def _hold_up(self, step: Step[Any], reason: str | None) -> bool:
        if reason:
            self.held_up[step.change.address] = reason
            step.record_failure(self.org)
        return bool(reason)

    def _undo(self, change: Change) -> None:
        undo = None if change.address in self.undos else kind_of(change).undo(change, self.org)
        if undo is None or undo.step.holds(self.org):
            return
        self.sent[change.address] = change
        error = firm_blocker(undo.step, self.org)
        waiting = deque([] if error else [undo.step])
        while waiting and self._may_undo(undo):
            failed, halt = self._sender.send_round(waiting)
            self.halted = self.halted or halt
            if fault := failed.get(undo.step, halt):
                error = str(fault)
        self.undos[change.address] = undo, error
        if waiting and not error:
            self.undos_not_sent.add(change.address)

    def _may_undo(self, undo: Undo[Any]) -> bool:
        """After a halt, the one write worth trying takes away access that nobody reviewed."""
        if self._stop.is_set():
            return False
        return not self.halted or (undo.step.can_lock_out() and self.halted.code != refusals.CREDITS_SPENT)

    def _try_again(self, step: Step[Any]) -> bool:
        """True if a write that had no effect was sent once more, in another form."""
        other = None if step.change.address in self.errors or self.halted else step.second_try()
        if other is None or other.holds(self.org) or firm_blocker(other, self.org):
            return False
        self._make([other])
        return True

    def _note_sent(self, step: Step[Any]) -> None:
        self.sent[step.change.address] = step.change
        self._sent_steps.add(step)
        self._show_progress()

    def _show_progress(self) -> None:
        total = len(self._schedule)
        self._progress(min(len(self._sent_steps) + len(self._schedule.in_place), total), total)


def _wait_for_a_new_second(modified: Iterable[str | None]) -> None:
    """Zoho stamps users in whole seconds, and a grant must leave a new stamp for a second run to see."""
    for text in filter(None, set(modified)):
        with suppress(ValueError, TypeError, OverflowError):
            if 0 <= (age := (datetime.now(UTC) - datetime.fromisoformat(text)).total_seconds()) < 1:
                time.sleep(1 - age)
