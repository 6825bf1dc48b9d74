"""Waits for background work in Zoho that would make it refuse a step, such as working out a change to sharing."""

import time
from typing import Any

from zoho_access.kinds.base.steps import Step
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import Wanted
from zoho_access.zoho.reader import OrgReader
from zoho_access.zoho.threads import Stop, Workers
from zoho_access.zoho.transport import Transport

_TIMEOUTS_TO_WAIT = 6  # for one step: two minutes, with the default timeout
_NAP_SECONDS = 0.1  # so that Ctrl-C is heard


class Waiting:
    def __init__(self, org: WorkingOrg, transport: Transport, stop: Stop) -> None:
        self._org, self._transport, self._stop = org, transport, stop
        self._timeout = transport.connection.timeout
        self._step: Step[Any] | None = None  # such steps go one at a time
        self._deadline = self._pause = 0.0
        self._refused = False
        self._gave_up = False  # then each further step gets one try, and no wait

    def until_ready(self, step: Step[Any]) -> None:
        """When the time is up the step is sent all the same, since Zoho has the last word."""
        if not step.busy_code:
            return
        if step is not self._step:
            self._step, self._refused, self._pause = step, False, self._timeout / 80
            self._deadline = time.monotonic() + self._timeout * _TIMEOUTS_TO_WAIT
        with Workers(1) as workers:
            zoho = OrgReader(self._transport, workers, Wanted)
            while self._has_time() and not self._stop.is_set():
                if not step.is_zoho_busy(zoho, self._org, refused=self._refused):
                    return
                self._sleep()

    def may_send_again(self, step: Step[Any], error: ZohoError) -> bool:
        """Only after the refusal that proves that Zoho did nothing, and after a pause."""
        if not (step.busy_code and error.code == step.busy_code and self._has_time()):
            return False
        self._refused = True
        self._sleep()
        return True

    def _has_time(self) -> bool:
        self._gave_up = self._gave_up or time.monotonic() >= self._deadline
        return not self._gave_up

    def _sleep(self) -> None:
        until = min(time.monotonic() + self._pause, self._deadline)
        self._pause = min(self._pause * 2, self._timeout / 4)
        while (left := until - time.monotonic()) > 0 and not self._stop.is_set():
            time.sleep(min(left, _NAP_SECONDS))
