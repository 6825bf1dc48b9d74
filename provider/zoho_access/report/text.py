"""The plan as a person reads it in a terminal."""

from collections.abc import Iterator
from typing import Any

from zoho_access.kinds import DRIFT_RULES
from zoho_access.model.diff import Diff
from zoho_access.model.findings import Finding, Severity
from zoho_access.model.plan import Change, Plan
from zoho_access.report import effects
from zoho_access.report.entries import ACCESS_KINDS, origin, subject_of
from zoho_access.report.people import filtered_notice
from zoho_access.report.terminal import Look, Page
from zoho_access.report.words import (
    describe,
    headline,
    modified_line,
    plan_line,
    refusals,
    rule_title,
    scope_lines,
    verdict_line,
)

_INDENT = 10
_WIDEST_ALIGNED_SUBJECT = 32
_STYLES: dict[Severity, dict[str, Any]] = {
    Severity.CRITICAL: {"fg": "red", "bold": True},
    Severity.HIGH: {"fg": "red"},
    Severity.MEDIUM: {"fg": "yellow"},
    Severity.LOW: {"fg": "cyan"},
    Severity.INFO: {"dim": True},
}


def render(plan: Plan, look: Look = Look()) -> str:  # noqa: B008
    page = Page(look)
    if notice := filtered_notice(plan):
        page.heading(notice, fg="yellow")
    page.heading(headline(plan))
    add_effects(page, plan)
    page.gap()
    for access in plan.access_changes:
        style: dict[str, Any] = {"fg": "red", "bold": True} if access.kind == "new-admin" else {}
        page.add(f"{ACCESS_KINDS[access.kind].upper():<9} {access.subject}: {access.message}", 0, _INDENT, **style)
    page.gap()
    _findings(page, plan)
    _changes(page, "Apply would make these changes:", plan.writes)
    _changes(page, "Only a person can make these:", [each for each in plan.resource_changes if each.manual])
    page.not_checked(plan.noted_gaps)
    page.notes("Apply would refuse:", [f"guard {each.guard}: {each.message}" for each in refusals(plan)])
    page.gap()
    for line in scope_lines(plan):
        page.add(line, 0, 2, dim=True)
    page.heading(verdict_line(plan), fg="red" if plan.exit_code else "green")
    if line := plan_line(plan):
        page.add(line)
    return str(page)


def add_effects(page: Page, source: Plan | Diff, most: int = effects.MOST_LINES) -> None:
    if (summary := effects.summary(source)) is None:
        return
    lines, notes = summary.folded(most)
    page.gap()
    if lines:
        page.heading(f"{summary.heading}:")
    for line in lines:
        style: dict[str, Any] = {"fg": "red", "bold": True} if line.makes_admins else {}
        page.add(line.sentence, 2, 4, **style)
        page.add(line.who, 4, dim=True)
    for note in notes:
        page.add(note, 2 if lines else 0, 2)


def _findings(page: Page, plan: Plan) -> None:
    title_width = max((len(each.rule) for each in plan.findings), default=0)
    subject_width = min(max((len(each.subject) for each in plan.findings), default=0), _WIDEST_ALIGNED_SUBJECT)
    for finding in plan.findings:
        label, style = ("WAIVED", {"dim": True}) if finding.waiver else (finding.severity, _STYLES[finding.severity])
        title, place = rule_title(finding.rule).ljust(title_width), str(finding.location or "")
        subject = finding.subject.ljust(subject_width)
        cells = [page.paint(label.upper().ljust(_INDENT - 2), **style), page.paint(title, bold=True)]
        if page.look.width and _INDENT + len(f"{title}  {subject}  {place}") > page.look.width:
            page.add_painted(*cells)
            page.add(f"{finding.subject}  {place}".rstrip(), _INDENT)
        else:
            page.add_painted(*cells, page.paint(subject), page.paint(place, dim=True))
        page.add(f"{_mark(finding)} {finding.message}", _INDENT, 2)
        for remark in _remarks(finding):
            page.add(remark, _INDENT, dim=True)


def _mark(finding: Finding) -> str:
    """Zoho has too much (+), too little (-) or something else (~); or a rule speaks (!)."""
    kind = finding.rule.partition("-")[0]
    marks = {"unexpected": "+", "not": "+", "missing": "-", "deactivated": "-", "wrong": "~", "moved": "~"}
    return marks.get(kind, "!") if finding.rule in DRIFT_RULES else "!"


def _remarks(finding: Finding) -> Iterator[str]:
    if finding.waiver:
        yield f"waived until {finding.waiver.until}: {finding.waiver.reason}"
    sides = [] if finding.rule in DRIFT_RULES else ["in Zoho" if finding.source == "zoho" else "in the file"]
    if sides := sides + ([] if finding.introduced is None else [origin(finding.introduced)]):
        yield ", ".join(sides)
    if finding.last_modified:
        yield modified_line(finding.last_modified)


def change_line(change: Change) -> str:
    return f"{subject_of(change)}  {', '.join(describe(change))}".rstrip()


def _changes(page: Page, heading: str, changes: list[Change]) -> None:
    if changes:
        page.heading(heading)
    for change in changes:
        mark = "+" if change.change.before is None else "-" if change.change.after.get("status") == "inactive" else "~"
        since = "" if change.introduced is None else f" ({origin(change.introduced)})"
        page.add(f"{mark} {change_line(change)}{since}", 2, 2)
        if change.manual:
            page.add(f"manual: {change.manual}", 4, fg="yellow")
        if change.warning:
            page.add(f"Zoho may refuse: {change.warning}", 4, fg="yellow")
