"""What the engine says, as lines that Pulumi can print and in the terms that its users know."""

import re
from collections.abc import Iterable, Iterator

from zoho_access.model.findings import Finding
from zoho_access.model.plan import Change, Plan
from zoho_access.model.text import printable
from zoho_access.pulumi.settings import ALLOW_REMOVALS
from zoho_access.report.entries import Entry, subject_of
from zoho_access.report.words import describe, shown

_MOST_STORED = 30  # `preview --diff` prints every line of an input, and slowly


def safe(text: str) -> str:
    """One line, in which no name passes for Pulumi's colour markup."""
    return printable(text).replace("<{%", "<{ %")


def reworded(text: str) -> str:
    """A message of any length, with a variable in place of the command's flag."""
    text = re.sub(r"pass --allow-removals (\d+)", rf"run it with {ALLOW_REMOVALS}=\1", text)
    text = text.replace("so nothing was written", "so this resource writes nothing")
    text = text.replace("Make a new plan, and review it", "Preview again")
    return "\n".join(map(safe, text.splitlines()))


def for_a_user(text: str, namespace: str) -> str:
    """A User has a program and a config where the command line has a file."""
    text = re.sub(r"(?<=[Tt]he) file\b", " program", text)
    text = text.replace("Declare the permission as false under profiles", "Switch the permission off")
    text = text.replace("under admin_profiles", f"under {namespace}:adminProfiles")
    keys = {"min_admins": "minAdmins", "max_removals": "maxRemovals", "max_removal_percent": "maxRemovalPercent"}
    for guard, key in keys.items():
        text = text.replace(f"{guard} is ", f"{namespace}:{key} is ")
    return reworded(text)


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
    """Also who becomes an admin or stops being one, which a change of a profile does not say."""
    yield from (safe(f"{email} gains admin rights") for email in plan.guards.new_admins)
    deactivated = {each.name for each in plan.writes if each.change.after.get("status") == "inactive"}
    yield from (safe(f"{email} loses admin rights") for email in plan.guards.removals if email not in deactivated)
    yield from map(change_line, plan.writes)


def shortened(lines: Iterable[str]) -> list[str]:
    kept = list(lines)
    if len(kept) > _MOST_STORED:
        kept[_MOST_STORED:] = [f"... and {len(kept) - _MOST_STORED:,} more, listed under Diagnostics"]
    return kept
