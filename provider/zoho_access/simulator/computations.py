"""The background work that a change to sharing starts, and during which Zoho refuses the next one."""

import time
from dataclasses import dataclass

from zoho_access.simulator.behaviour import Behaviour
from zoho_access.simulator.wire import Refusal


@dataclass
class _Computation:
    ends_at: float
    calls_left: int


class Computations:
    """One lasts until its time is up and enough calls have met it, so a test need not wait. Hold the org's lock."""

    def __init__(self, behaviour: Behaviour) -> None:
        self._behaviour = behaviour
        self._by_module: dict[str, _Computation] = {}

    def start(self, module: str) -> None:
        ends_at = time.monotonic() + self._behaviour.computation_seconds
        self._by_module[module] = _Computation(ends_at, self._behaviour.computation_calls)

    def meet(self) -> set[str]:
        """The modules that are being computed. Ask once in a call, since asking counts."""
        now = time.monotonic()
        running = {name: each for name, each in self._by_module.items() if each.calls_left > 0 or each.ends_at > now}
        for each in running.values():
            each.calls_left -= 1
        self._by_module = running
        return set(running)

    def check_idle(self, *modules: str) -> None:
        blocking = set(self._by_module if self._behaviour.computation_blocks == "org" else modules)
        if blocking & self._by_module.keys() and blocking & self.meet():
            raise Refusal("CANNOT_PROCESS", "Sharing rule computation is in process")
