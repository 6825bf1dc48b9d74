"""Follows the schedule for real, and never acts on a write whose result it does not know."""

from collections.abc import Callable

from zoho_access.apply.calls import send
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import Org, Wanted
from zoho_access.model.plan import Change, Plan
from zoho_access.plan.guards import unreviewed_effect
from zoho_access.plan.ledger import Ledger
from zoho_access.plan.obstacles import Kind, obstacle_to
from zoho_access.plan.schedule import Schedule
from zoho_access.plan.steps import Step
from zoho_access.zoho import refusals
from zoho_access.zoho.http import PassingFault, Patience
from zoho_access.zoho.reader import read_org
from zoho_access.zoho.transport import Transport
from zoho_access.zoho.users import UserReader, is_user_id
from zoho_access.zoho.writer import Writer

_ENDS_ALL_WRITES = (refusals.CREDITS_SPENT, refusals.BAD_TOKEN, refusals.API_ACCESS_OFF, refusals.BUSY)
_MOST_UNANSWERED_IN_A_ROW = 3
NO_EFFECT = "Zoho accepted the write, but reading back does not show it. Make this change in Zoho."


class _HaltError(Exception):
    """Going on could do harm, or cannot work."""


class Executor:
    def __init__(self, plan: Plan, org: Org, transport: Transport, wanted: Wanted) -> None:
        self.ledger = Ledger(org, plan.resource_changes, plan.guards)
        self.sent: dict[str, Change] = {}  # these three by address
        self.errors: dict[str, str] = {}
        self.held_up: dict[str, str] = {}
        self.halted: str | None = None
        self._plan, self._transport, self._wanted = plan, transport, wanted
        self._writer = Writer(transport)
        self._admins_before = {user.id for user in org.users if self.ledger.is_admin(user)}
        self._planned_admins = set(plan.guards.new_admins)
        self._unanswered = 0

    def run(self, starting: Callable[[Change], None]) -> None:
        schedule = Schedule(self._plan.writes, self.ledger)
        try:
            for step in schedule:
                starting(step.change)
                self._make(step)
        except _HaltError as halt:
            self.halted = str(halt)
        for step, obstacle in schedule.blocked.items():
            self.held_up.setdefault(step.change.address, obstacle.reason)

    def read_back(self) -> None:
        if self.sent:
            self._read(list(self.sent.values()))

    def made_unplanned_admin(self, change: Change) -> bool:
        """As when a reactivation went through, and the new profile did not."""
        user = self.ledger.target(change) if change.type == "user" and change.id else None
        gained = user is not None and self.ledger.is_admin(user) and user.id not in self._admins_before
        return gained and change.address in self.sent and change.name not in self._planned_admins

    def _make(self, step: Step) -> None:
        change = step.change
        if step.action == "permit":
            # It reaches every holder of the profile, so they must be the ones that the plan counted.
            if self.sent:
                self._read_or_halt([change])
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
        # Later steps lean on these: an old admin goes only once the new one is there.
        if step.change.type == "profile" or ledger.admin_ids - admins:
            self._read_or_halt([step.change])
            if not ledger.holds(step):
                raise ZohoError(NO_EFFECT)

    def _was_made(self, step: Step, fault: PassingFault, patience: Patience) -> bool:
        """False means that sending it again is safe."""
        may_retry = patience.wait(fault)
        self._read_or_halt([step.change])
        if self.ledger.holds(step):
            return True
        if not may_retry:
            raise fault
        if reason := self._obstacle(step):
            raise ZohoError(f"{fault} {reason}")
        return False

    def _obstacle(self, step: Step) -> str | None:
        found = obstacle_to(step, self.ledger)
        return found.reason if found and found.kind is not Kind.DOUBT else None

    def _read_or_halt(self, changes: list[Change]) -> None:
        try:
            self._read(changes)
        except ZohoError as error:
            raise _HaltError(error) from None

    def _read(self, changes: list[Change]) -> None:
        """Users by id where that is enough, else the whole org."""
        targets = [self.ledger.target(change) if change.type == "user" else None for change in changes]
        if all(target and is_user_id(target.id) for target in targets):
            ids = {target.id for target in targets if target}
            users = UserReader(self._transport, lambda: self._wanted.fields).by_ids(sorted(ids))
            if {user.id for user in users} == ids:
                for user in users:
                    self.ledger.put_user(user)
                return
        self.ledger.load(read_org(self._transport, lambda: self._wanted))
