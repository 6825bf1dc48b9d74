"""Follows the schedule for real, and never acts on a write whose result it does not know."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from zoho_access.apply.read_back import ReadBack
from zoho_access.changes.schedule import Schedule
from zoho_access.kinds import kind_of
from zoho_access.kinds.base.steps import Cause, Step, Undo
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import Org, User, Wanted
from zoho_access.model.plan import Change, Plan
from zoho_access.zoho import refusals
from zoho_access.zoho.http import RetryBudget, TransientError
from zoho_access.zoho.transport import Transport
from zoho_access.zoho.writer import send

_ENDS_ALL_WRITES = (refusals.CREDITS_SPENT, refusals.BAD_TOKEN, refusals.API_ACCESS_OFF, refusals.BUSY)
_MOST_UNANSWERED_IN_A_ROW = 3
NO_EFFECT = "Zoho accepted the write, but reading back does not show it. Make this change in Zoho."


class _HaltError(Exception):
    """Going on could do harm, or cannot work."""


class Executor:
    def __init__(self, plan: Plan, org: Org, transport: Transport, wanted: Wanted) -> None:
        self.org = WorkingOrg(org, plan.resource_changes, plan.guards)
        self.sent: dict[str, Change] = {}  # these by address
        self.errors: dict[str, str] = {}
        self.held_up: dict[str, str] = {}
        self.undos: dict[str, tuple[Undo[Any], str | None]] = {}  # each that was tried, and its error
        self.halted: str | None = None
        self._plan, self._transport = plan, transport
        self._reads = ReadBack(self.org, transport, wanted)
        self._unanswered = 0

    def run(self, starting: Callable[[Change], None]) -> None:
        plan = self._plan
        schedule = Schedule(plan.writes, self.org)
        _wait_for_a_new_second(each.modified_at for each in plan.writes if kind_of(each).grantees(each, plan))
        try:
            for step in schedule:
                starting(step.change)
                self._make(step)
        except _HaltError as halt:
            self.halted = str(halt)
        for step, blocker in schedule.blocked.items():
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

    def made_unplanned_admin(self, change: Change) -> bool:
        """As when a reactivation went through, and neither the new profile nor the undo did."""
        user = kind_of(change).target(change, self.org) if change.id and change.address in self.sent else None
        gained = isinstance(user, User) and self.org.is_admin(user) and user.id not in self.org.admins_at_first
        return gained and change.name not in self._plan.guards.new_admins

    def _make(self, step: Step[Any]) -> None:
        change = step.change
        if step.needs_fresh_read():
            if self.sent:
                self._read_or_halt(change)
            if reason := self._blocker(step) or step.unreviewed_effect(self.org):
                self.held_up[change.address] = reason
                self.org.failed.add(change.address)
                return
        self.sent[change.address] = change
        try:
            self._write(step)
            self._unanswered = 0
        except ZohoError as error:
            self.errors.setdefault(change.address, str(error))
            self.org.failed.add(change.address)
            self._unanswered = self._unanswered + 1 if isinstance(error, TransientError) else 0
            if error.code in _ENDS_ALL_WRITES or self._unanswered >= _MOST_UNANSWERED_IN_A_ROW:
                raise _HaltError(error) from None
            if fallback := step.fallback(error):
                self._make(fallback)
            elif step.is_read_back_at_once():
                self._undo(change)

    def _write(self, step: Step[Any]) -> None:
        org, retries = self.org, RetryBudget(self._transport.connection.timeout)
        admins = set(org.admin_ids)
        while True:
            try:
                step.record(org, send(self._transport, step.call(org)))
                break
            except TransientError as fault:
                if self._was_made(step, fault, retries):
                    return
        self._reads.expect(step)
        # An old admin goes only once the new one is there.
        if step.is_read_back_at_once() or org.admin_ids - admins:
            self._read_or_halt(step.change)
            if not step.holds(org):
                raise ZohoError(NO_EFFECT)

    def _was_made(self, step: Step[Any], fault: TransientError, retries: RetryBudget) -> bool:
        """False means that sending it again is safe."""
        may_retry = retries.wait(fault)
        self._reads.expect(step)
        self._read_or_halt(step.change)
        if step.holds(self.org):
            return True
        if not may_retry:
            raise fault
        if reason := self._blocker(step):
            raise ZohoError(f"{fault} {reason}")
        return False

    def _undo(self, change: Change) -> None:
        undo = None if change.address in self.undos else kind_of(change).undo(change, self.org)
        if undo is None or undo.step.holds(self.org):
            return
        self.sent[change.address] = change
        if (error := self._blocker(undo.step)) is None:
            try:
                self._write(undo.step)
            except (ZohoError, _HaltError) as fault:
                error = str(fault)
        self.undos[change.address] = undo, error

    def _try_again(self, step: Step[Any]) -> bool:
        """True if a write that had no effect was sent once more, in another form."""
        other = None if step.change.address in self.errors or self.halted else step.second_try()
        if other is None or other.holds(self.org) or self._blocker(other):
            return False
        with suppress(_HaltError):
            self._make(other)
        return True

    def _blocker(self, step: Step[Any]) -> str | None:
        found = step.blocker(self.org)
        return found.reason if found and found.cause is not Cause.DOUBT else None

    def _read_or_halt(self, change: Change) -> None:
        try:
            self._reads.read([change])
        except ZohoError as error:
            raise _HaltError(error) from None


def _wait_for_a_new_second(modified: Iterable[str | None]) -> None:
    """Zoho stamps users in whole seconds, and a grant must leave a new stamp for a second run to see."""
    for text in filter(None, set(modified)):
        with suppress(ValueError, TypeError, OverflowError):
            if 0 <= (age := (datetime.now(UTC) - datetime.fromisoformat(text)).total_seconds()) < 1:
                time.sleep(1 - age)
