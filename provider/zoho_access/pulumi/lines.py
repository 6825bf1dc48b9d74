"""What the engine says, as lines that Pulumi can print and in the terms that its users know."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.findings import Finding
from zoho_access.model.plan import Change, Plan
from zoho_access.model.text import printable
from zoho_access.model.wording import Wording
from zoho_access.pulumi.settings import PULUMI
from zoho_access.report.entries import Entry, subject_of
from zoho_access.report.words import describe, shown

if TYPE_CHECKING:
    from zoho_access.pulumi.secret_values import SecretValues

_MOST_STORED = 30  # `preview --diff` prints every line of an input, and slowly


def safe(text: str) -> str:
    """One line, in which no name passes for Pulumi's colour markup."""
    return printable(text).replace("<{%", "<{ %")


def explained(error: ZohoAccessError, secrets: "SecretValues", wording: Wording = PULUMI) -> str:
    """A message of any length, with no secret in it."""
    return "\n".join(map(safe, secrets.hide(error.worded(wording)).splitlines()))


def entry_line(entry: Entry) -> str:
    label = {"waived": "WAIVED", "note": "NOTE"}.get(entry.status, entry.severity.upper())
    place = f" [{entry.location}]" if entry.location else ""
    return f"{label} {entry.rule} {entry.text}{place}"


def drift_line(finding: Finding) -> str:
    """For the inputs, so it holds no path and no time."""
    values = f"{finding.field} is {shown(finding.actual)}" if finding.field else ""
    wanted = f", should be {shown(finding.desired)}" if values and finding.desired not in (None, finding.actual) else ""
    return safe(f"{finding.severity.upper()} {finding.rule} {finding.subject}{': ' if values else ''}{values}{wanted}")


def change_line(change: Change) -> str:
    return safe(f"{subject_of(change)}: {', '.join(describe(change))}")


def write_lines(plan: Plan) -> Iterator[str]:
    yield from admin_lines(plan)
    yield from map(change_line, plan.writes)


def admin_lines(plan: Plan) -> Iterator[str]:
    """Who becomes an admin or stops being one, which a change of a profile does not say."""
    yield from (safe(f"{email} gains admin rights") for email in plan.guards.new_admins)
    deactivated = {each.name for each in plan.writes if each.change.after.get("status") == "inactive"}
    yield from (safe(f"{email} loses admin rights") for email in plan.guards.removals if email not in deactivated)


def shortened(lines: Iterable[str]) -> list[str]:
    kept = list(lines)
    if len(kept) > _MOST_STORED:
        kept[_MOST_STORED:] = [f"... and {len(kept) - _MOST_STORED:,} more, listed under Diagnostics"]
    return kept
