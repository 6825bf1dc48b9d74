"""Follows the schedule for real, and never acts on a write whose result it does not know."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from zoho_access.apply.calls import send
from zoho_access.apply.read_back import ReadBack
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import Org, Wanted
from zoho_access.model.plan import Change, Plan
from zoho_access.plan.guards import unreviewed_effect
from zoho_access.plan.ledger import Ledger
from zoho_access.plan.obstacles import Kind, obstacle_to
from zoho_access.plan.schedule import Schedule
from zoho_access.plan.staleness import is_grant
from zoho_access.plan.steps import Step, parted, undo_of
from zoho_access.zoho import refusals
from zoho_access.zoho.http import PassingFault, Patience
from zoho_access.zoho.transport import Transport
from zoho_access.zoho.writer import Writer

_ENDS_ALL_WRITES = (refusals.CREDITS_SPENT, refusals.BAD_TOKEN, refusals.API_ACCESS_OFF, refusals.BUSY)
_MOST_UNANSWERED_IN_A_ROW = 3
NO_EFFECT = "Zoho accepted the write, but reading back does not show it. Make this change in Zoho."


class _HaltError(Exception):
    """Going on could do harm, or cannot work."""


class Executor:
    def __init__(self, plan: Plan, org: Org, transport: Transport, wanted: Wanted) -> None:
        self.ledger = Ledger(org, plan.resource_changes, plan.guards)
        self.sent: dict[str, Change] = {}  # these by address
        self.errors: dict[str, str] = {}
        self.held_up: dict[str, str] = {}
        self.undo_errors: dict[str, str | None] = {}  # of each undo that was tried
        self.halted: str | None = None
        self._plan, self._transport = plan, transport
        self._writer = Writer(transport)
        self._reads = ReadBack(self.ledger, transport, wanted)
        self._admins_before = {user.id for user in org.users if self.ledger.is_admin(user)}
        self._planned_admins = set(plan.guards.new_admins)
        self._unanswered = 0

    def run(self, starting: Callable[[Change], None]) -> None:
        schedule = Schedule(self._plan.writes, self.ledger)
        _wait_for_a_new_second(each.modified_at for each in self._plan.writes if is_grant(each, self._plan))
        try:
            for step in schedule:
                starting(step.change)
                self._make(step)
        except _HaltError as halt:
            self.halted = str(halt)
        for step, obstacle in schedule.blocked.items():
            self.held_up.setdefault(step.change.address, obstacle.reason)

    def finish(self) -> None:
        """Reads everything back, and sends what only then turns out to be needed."""
        try:
            self._reads.read(self.sent.values())
        finally:
            tried = len(self.undo_errors)
            for change in self._plan.writes:
                self._undo(change)
        again = [each.change for each in list(self._reads.without_effect) if self._leave_unmarked(each)]
        if again or len(self.undo_errors) > tried:
            self._reads.read([*again, *(each for each in self._plan.writes if each.address in self.undo_errors)])

    def made_unplanned_admin(self, change: Change) -> bool:
        """As when a reactivation went through, and neither the new profile nor the undo did."""
        user = self.ledger.target(change) if change.type == "user" and change.id else None
        gained = user is not None and self.ledger.is_admin(user) and user.id not in self._admins_before
        return gained and change.address in self.sent and change.name not in self._planned_admins

    def _make(self, step: Step) -> None:
        change = step.change
        if step.action == "permit":
            # It reaches every holder of the profile, so they must be the ones that the plan counted.
            if self.sent:
                self._read_or_halt(change)
            if reason := self._obstacle(step) or unreviewed_effect(step, self.ledger, self._admins_before):
                self.held_up[change.address] = reason
                self.ledger.failed.add(change.address)
                return
        self.sent[change.address] = change
        try:
            self._write(step)
            self._unanswered = 0
        except ZohoError as error:
            self.errors.setdefault(change.address, str(error))
            self.ledger.failed.add(change.address)
            self._unanswered = self._unanswered + 1 if isinstance(error, PassingFault) else 0
            if error.code in _ENDS_ALL_WRITES or self._unanswered >= _MOST_UNANSWERED_IN_A_ROW:
                raise _HaltError(error) from None
            if error.code == "FEATURE_NOT_ENABLED" and len(parts := parted(step, ["reports_to"])) > 1:
                self._make(parts[0])  # the org has no managers, which only the org's scope would have told
            elif step.values.keys() & {"role", "profile"}:
                self._undo(change)

    def _write(self, step: Step) -> None:
        ledger, patience = self.ledger, Patience(self._transport.connection.timeout)
        admins = set(ledger.admin_ids)
        while True:
            try:
                ledger.record(step, send(step, ledger, self._writer) or "")
                break
            except PassingFault as fault:
                if self._was_made(step, fault, patience):
                    return
        self._reads.expect(step)
        # Later steps lean on these: an old admin goes only once the new one is there.
        is_undoable = step.change.undo and step.values.keys() & {"role", "profile"}
        if step.change.type == "profile" or ledger.admin_ids - admins or is_undoable:
            self._read_or_halt(step.change)
            if not ledger.holds(step):
                raise ZohoError(NO_EFFECT)

    def _was_made(self, step: Step, fault: PassingFault, patience: Patience) -> bool:
        """False means that sending it again is safe."""
        may_retry = patience.wait(fault)
        self._reads.expect(step)
        self._read_or_halt(step.change)
        if self.ledger.holds(step):
            return True
        if not may_retry:
            raise fault
        if reason := self._obstacle(step):
            raise ZohoError(f"{fault} {reason}")
        return False

    def _undo(self, change: Change) -> None:
        """Takes back the first steps of a change whose role, profile or manager did not follow."""
        step, ledger, after = undo_of(change), self.ledger, change.change.after
        if step is None or change.address in self.undo_errors or (user := ledger.target(change)) is None:
            return
        if step.action == "deactivate":
            needed = not all(ledger.has(user, key, after[key]) for key in after.keys() & {"role", "profile"})
        else:
            needed = not user.manager_id
        if not needed or ledger.holds(step):
            return
        self.sent[change.address] = change
        self.undo_errors[change.address] = self._obstacle(step)
        if self.undo_errors[change.address] is None:
            try:
                self._write(step)
            except (ZohoError, _HaltError) as error:
                self.undo_errors[change.address] = str(error)

    def _leave_unmarked(self, step: Step) -> bool:
        """A server that replaces a group's list and ignores the mark keeps the leaver. True if it was sent again."""
        if step.action != "leave" or step.change.type != "group" or step.change.address in self.errors or self.halted:
            return False
        if self.ledger.holds(step) or self._obstacle(step):
            return False
        with suppress(_HaltError):
            self._make(replace(step, unmarked=True))
        return True

    def _obstacle(self, step: Step) -> str | None:
        found = obstacle_to(step, self.ledger)
        return found.reason if found and found.kind is not Kind.DOUBT else None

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
