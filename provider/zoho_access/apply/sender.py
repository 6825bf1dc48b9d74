"""Sends independent steps and learns what came of each. It never repeats a write whose result it does not know."""

from collections import defaultdict, deque
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

from zoho_access.apply.read_back import ReadBack
from zoho_access.apply.waiting import Waiting
from zoho_access.kinds.base.steps import Cause, Step
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.errors import ZohoError
from zoho_access.zoho.http import RetryBudget, TransientError
from zoho_access.zoho.threads import Stop, spawn
from zoho_access.zoho.transport import Transport
from zoho_access.zoho.writer import ends_all_writes, send_together

NO_EFFECT = "Zoho accepted the write, but reading back does not show it. Make this change in Zoho."
_MOST_UNANSWERED_IN_A_ROW = 3
_Errors = dict[Step[Any], ZohoError]


class Round(NamedTuple):
    failed: _Errors
    halt: ZohoError | None = None  # why going on could do harm, or cannot work


class Sender:
    def __init__(
        self, org: WorkingOrg, transport: Transport, reads: ReadBack, stop: Stop, on_sent: Callable[[Step[Any]], None]
    ) -> None:
        self.not_refused: set[str] = set()  # the addresses with a write that Zoho took, or may have taken
        self._org, self._transport, self._reads, self._stop, self._on_sent = org, transport, reads, stop, on_sent
        self._retries: dict[Step[Any], RetryBudget] = defaultdict(partial(RetryBudget, transport.connection.timeout))
        self._waiting = Waiting(org, transport, stop)
        self._unanswered = 0  # steps in a row
        self._zoho_answers = False  # until it does, at first and after a lost answer, one write goes at a time

    def send_round(self, waiting: deque[Step[Any]]) -> Round:
        """Sends until all are sent or one is in trouble, and returns with no call under way.

        What is still to be sent, or is safe to send again, is left in `waiting`.
        """
        self._waiting.until_ready(waiting[0])
        failed, lost, unconfirmed = self._send(waiting)
        for step in [step for step, error in failed.items() if self._waiting.may_send_again(step, error)]:
            del failed[step]
            waiting.appendleft(step)
        if fatal := next((error for error in failed.values() if ends_all_writes(error)), None):
            return Round(failed, fatal)  # the last read tells what came of the lost ones
        pauses = {step: spawn(partial(self._retries[step].wait, fault)) for step, fault in lost.items()}
        may_retry = {step for step, pause in pauses.items() if pause.result()}
        try:
            self._reads.read(step.change for step in (*lost, *unconfirmed))
        except ZohoError as error:
            return Round(failed, error)
        failed |= {step: ZohoError(NO_EFFECT) for step in unconfirmed if not step.holds(self._org)}
        for step, fault in lost.items():
            if step.holds(self._org):
                self._unanswered = 0
            elif step not in may_retry:
                failed[step] = fault
                self._unanswered += 1
                if self._unanswered >= _MOST_UNANSWERED_IN_A_ROW:
                    fatal = fault
            elif reason := firm_blocker(step, self._org):
                failed[step] = ZohoError(f"{fault} {reason}")
            else:
                waiting.appendleft(step)
        if waiting and self._stop.is_set():
            fatal = fatal or ZohoError("It was interrupted.")
        return Round(failed, fatal)

    def _send(self, waiting: deque[Step[Any]]) -> tuple[_Errors, _Errors, list[Step[Any]]]:
        """Those that were refused, those whose answer was lost, and those that must be read back before any other."""
        org = self._org
        refused: _Errors = {}
        lost: _Errors = {}
        unconfirmed = []
        most = len(waiting) if self._zoho_answers else 1
        answers = send_together(self._transport, waiting, lambda step: step.call(org), most, self._stop)
        with closing(answers):
            for step, answer in answers:
                self._on_sent(step)
                if isinstance(answer, TransientError):
                    lost[step] = answer
                    self._expect(step)
                    continue
                self._unanswered = 0
                if isinstance(answer, ZohoError) and answer.code not in step.done_codes:
                    refused[step] = answer
                    continue
                admins = len(org.admin_ids)
                step.record(org, answer if isinstance(answer, str) else "")
                self._expect(step)
                # An old admin goes only once the new one is there.
                if step.is_read_back_at_once() or len(org.admin_ids) > admins:
                    unconfirmed.append(step)
        self._zoho_answers = not lost
        return refused, lost, unconfirmed

    def _expect(self, step: Step[Any]) -> None:
        self.not_refused.add(step.change.address)
        self._reads.expect(step)


def firm_blocker(step: Step[Any], org: WorkingOrg) -> str | None:
    """Why the step must not be sent. A doubt is no such reason."""
    found = step.blocker(org)
    return found.reason if found and found.cause is not Cause.DOUBT else None
