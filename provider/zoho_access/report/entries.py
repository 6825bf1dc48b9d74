"""A plan as one flat list, for the formats that CI systems and spreadsheets read."""

import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from zoho_access.kinds import RULES, kind_of
from zoho_access.model.findings import Finding, Location, Severity
from zoho_access.model.plan import AccessChange, Change, Plan
from zoho_access.report.people import filtered_notice
from zoho_access.report.words import describe, modified_line, refusals

Status = Literal["failing", "not failing", "waived", "note"]

# What a plan says besides its findings. A note never decides the verdict.
NOTES = {
    "not-checked": RULES["not-checked"].description,
    "filtered-list": "The staff list lacks more than half of those who have access",
    "guard-refusal": "A guard would stop an apply",
    "access-change": "Someone gains or loses access through a change to the file",
    "manual-change": "A change that Zoho's API cannot make",
    "doubtful-change": "A change that Zoho will probably refuse",
    "left-out": "The report is at its size limit, and the JSON plan has the rest",
}
ACCESS_KINDS = {"new-admin": "New admin", "gain": "Gains", "change": "Changes", "loss": "Loses"}


class Entry(NamedTuple):
    """A finding or a note. Its text is raw: each format escapes it."""

    rule: str
    severity: Severity
    status: Status
    subject: str
    message: str
    location: Location | None = None
    finding: Finding | None = None

    @property
    def text(self) -> str:
        """One line that stands alone."""
        remarks = f" ({'; '.join(remarks_on(self.finding))})" if self.finding else ""
        return f"{self.subject}: {self.message}{remarks}"


def status_of(finding: Finding, plan: Plan) -> Status:
    return "waived" if finding.waiver else "failing" if finding.fails(plan.fail_on) else "not failing"


def remarks_on(finding: Finding) -> list[str]:
    """What a reader needs beside the message: the waiver, the side at fault, and whether it is new."""
    remarks = []
    if finding.waiver:
        remarks.append(f"waived until {finding.waiver.until}: {finding.waiver.reason}")
    remarks.append("in Zoho" if finding.source == "zoho" else "in the file")
    if finding.introduced is not None:
        remarks.append(origin(finding.introduced))
    if finding.last_modified and (finding.last_modified.by or finding.last_modified.at):
        remarks.append(modified_line(finding.last_modified))
    return remarks


def origin(introduced: bool) -> str:
    return "from this change" if introduced else "there before this change"


def remarks_on_change(change: Change) -> list[str]:
    remarks = [] if change.introduced is None else [origin(change.introduced)]
    if change.manual:
        remarks.append(f"manual: {change.manual}")
    if change.warning:
        remarks.append(f"warning: {change.warning}")
    return remarks


def subject_of(change: Change) -> str:
    return kind_of(change).subject(change.name)


def description_of(rule: str) -> str:
    return RULES[rule].description if rule in RULES else NOTES.get(rule, "A rule from your own policies")


def entries(plan: Plan) -> Iterator[Entry]:
    """Everything to report, in the order in which it should survive a size limit."""
    if notice := filtered_notice(plan):
        yield Entry("filtered-list", Severity.INFO, "note", "people", notice)
    for gap in plan.noted_gaps:
        yield Entry("not-checked", Severity.INFO, "note", gap.what, f"Not checked: {gap.reason}")
    for refusal in refusals(plan):
        yield Entry("guard-refusal", Severity.INFO, "note", refusal.guard, f"Apply would refuse: {refusal.message}")
    yield from (_finding(each, plan) for each in plan.failing)
    yield from map(_access_change, plan.access_changes)
    yield from (_finding(each, plan) for each in plan.findings if not each.fails(plan.fail_on))
    for change in plan.resource_changes:
        if change.manual or change.warning:
            message = f"{', '.join(describe(change))} ({'; '.join(remarks_on_change(change))})"
            rule = "manual-change" if change.manual else "doubtful-change"
            yield Entry(rule, Severity.INFO, "note", subject_of(change), message)


def _finding(found: Finding, plan: Plan) -> Entry:
    status = status_of(found, plan)
    return Entry(found.rule, found.severity, status, found.subject, found.message, found.location, found)


def _access_change(change: AccessChange) -> Entry:
    message = f"{ACCESS_KINDS[change.kind]}: {change.message}"
    return Entry("access-change", Severity.INFO, "note", change.subject, message, change.location)


def left_out(count: int) -> Entry:
    message = f"{count:,} more did not fit in this format. The JSON plan has them all."
    return Entry("left-out", Severity.INFO, "note", "report", message)


def anchor(entry: Entry, plan: Plan) -> Location:
    """A place in the repository. What has none of its own goes to the top of the first file."""
    location = entry.location or Location(plan.files[0] if plan.files else "access.yaml", 1)
    file = location.file.removeprefix("./")
    if file.startswith("/") or file[1:2] == ":":
        file = file.removeprefix(f"{Path.cwd().as_posix()}/")
    return Location(file, max(location.line, 1))


def fingerprinted(plan: Plan, items: Iterable[Entry]) -> Iterator[tuple[Entry, str]]:
    """Each entry with an id that no other has, and that lasts while lines move and days pass."""
    seen: dict[bytes, int] = {}
    for entry in items:
        identity = entry.finding.identity if entry.finding else (entry.rule, entry.subject)
        digest = hashlib.sha256(ascii((plan.org.id, identity)).encode()).digest()[:16]
        seen[digest] = occurrence = seen.get(digest, 0) + 1
        yield entry, f"{digest.hex()}:{occurrence}"
