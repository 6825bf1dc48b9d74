"""What every call passes on its way to a handler: limits, delay, faults, sign-in and the log."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from zoho_access.simulator.accounts import Accounts
from zoho_access.simulator.faults import Faults
from zoho_access.simulator.late_reads import LateReads
from zoho_access.simulator.limits import Limits, no_credits, too_busy
from zoho_access.simulator.org import Org, deep_copy
from zoho_access.simulator.routes import collection_of, dispatch
from zoho_access.simulator.wire import Refusal, Reply, Request


@dataclass(frozen=True)
class Call:
    """One API call. `status` is 0 before it is answered, and if it never is."""

    method: str
    path: str
    query: dict[str, str]
    body: Any
    status: int = 0


class Gateway:
    def __init__(self, org: Org, accounts: Accounts, limits: Limits, latency: float) -> None:
        self.calls: list[Call] = []
        self.callbacks: list[Callable[[Call], object]] = []
        self.faults = Faults()
        self._org = org
        self._late_reads = LateReads(org)
        self._accounts = accounts
        self._limits = limits
        self._latency = latency

    def handle(self, request: Request, stopping: threading.Event) -> Reply:
        if request.path.startswith("/oauth"):
            stopping.wait(self._latency)
            return self.faults.apply(request, self._grant)

        call = Call(request.method, request.path, request.query, deep_copy(request.body))
        with self._org.lock:
            edition = self._org.edition
        # The slot is free again before the reply is sent, so a client within the limit is never refused.
        with self._limits.slot(edition) as admitted:
            for callback in self.callbacks:
                callback(call)
            if admitted:
                stopping.wait(self._latency)
            reply = self.faults.apply(request, self._answer) if admitted else too_busy()
        self.calls.append(replace(call, status=reply.status))
        return reply

    def _grant(self, request: Request) -> Reply:
        with self._org.lock:
            zgid = self._org.state["org"]["zgid"]
        return self._accounts.answer(request, zgid=zgid)

    def _answer(self, request: Request) -> Reply:
        headers: dict[str, str] | None = {}
        try:
            scopes = self._accounts.scopes_of(request)
            headers = self._limits.spend_credit()
            reply = no_credits() if headers is None else dispatch(self._org, self._late_reads, request, scopes)
        except Refusal as refusal:
            reply = refusal.reply(collection_of(request))
        return replace(reply, headers=headers) if headers else reply
