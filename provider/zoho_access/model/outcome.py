"""What an apply did."""

from typing import Literal

from msgspec import Struct

from zoho_access.model.findings import Finding
from zoho_access.model.plan import Change


class Outcome(Struct, frozen=True, kw_only=True):
    change: Change
    # done: written and read back. unchanged: it was in place. skipped: something that it needs failed.
    status: Literal["done", "unchanged", "failed", "skipped", "manual"]
    reason: str | None = None


class Result(Struct, frozen=True, kw_only=True):
    format_version: str = "1.0"
    outcomes: tuple[Outcome, ...]
    remaining: tuple[Finding, ...] = ()  # failing findings that no write of this plan could cure

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.status in ("failed", "skipped")]

    @property
    def exit_code(self) -> int:
        return 1 if self.failures else 2 if self.remaining else 0
