"""The plan as a person reads it in a terminal."""

import sys
from collections.abc import Iterator
from typing import Any

from msgspec.structs import replace

from zoho_access.kinds import DRIFT_RULES
from zoho_access.model.diff import Diff
from zoho_access.model.findings import Finding, Severity
from zoho_access.model.plan import Change, Plan
from zoho_access.report import effects
from zoho_access.report.entries import ACCESS_KINDS, origin, subject_of
from zoho_access.report.folding import FEW_NAMES, MOST_MEMBERS, Detail, Folding, Group, change_words, finding_words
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


def render(plan: Plan, look: Look = Look(), detail: Detail = Detail.BRIEF) -> str:  # noqa: B008
    page, folding = Page(look), Folding(plan, detail)
    if notice := filtered_notice(plan):
        page.heading(notice, fg="yellow")
    page.heading(headline(plan))
    add_effects(page, plan, effects.MOST_LINES if detail is Detail.BRIEF else sys.maxsize, folding)
    page.gap()
    of_access, findings = folding.access_changes(plan.access_changes), folding.findings(plan.findings)
    writes, manual = (
        folding.changes(plan.writes),
        folding.changes(each for each in plan.resource_changes if each.manual),
    )
    for group in of_access:
        access, who = group.first, group.people if group.names else group.first.subject
        style: dict[str, Any] = {"fg": "red", "bold": True} if access.kind == "new-admin" else {}
        page.add(f"{ACCESS_KINDS[access.kind].upper():<9} {who}: {access.message}", 0, _INDENT, **style)
        add_names(page, group, _INDENT)
    page.gap()
    _findings(page, findings)
    _changes(page, "Apply would make these changes:", writes, detail)
    _changes(page, "Apply cannot make these changes:", manual, detail)
    page.not_checked(plan.noted_gaps)
    page.notes("Apply would refuse:", [f"guard {each.guard}: {each.message}" for each in refusals(plan)])
    page.gap()
    groups: list[Group[Any]] = [*of_access, *findings, *writes, *manual]
    if detail is Detail.BRIEF and any(group.is_cut for group in groups):
        page.add("Add --all to see each person on a line of their own.", dim=True)
    for line in scope_lines(plan):
        page.add(line, 0, 2, dim=True)
    page.heading(verdict_line(plan), fg="red" if plan.exit_code else "green")
    if line := plan_line(plan):
        page.add(line)
    return str(page)


def findings_alone(findings: list[Finding], plan: Plan, look: Look) -> str:
    page = Page(look)
    _findings(page, Folding(plan, Detail.BRIEF).findings(findings))
    return str(page)


def add_effects(page: Page, source: Plan | Diff, most: int, folding: Folding | None = None) -> None:
    if (summary := effects.summary(source)) is None:
        return
    lines, notes = summary.folded(most)
    page.gap()
    if lines:
        page.heading(f"{summary.heading}:")
    for line in lines:
        style: dict[str, Any] = {"fg": "red", "bold": True} if line.makes_admins else {}
        brief = folding is None or folding.detail is Detail.BRIEF
        page.add(line.sentence if brief else f"{line.lead}: {', '.join(line.phrases)}", 2, 4, **style)
        whole = line.is_grave or (folding is not None and folding.needs_every_name(line.subjects))
        page.names(line.subjects, 4, None if whole and len(line.subjects) > FEW_NAMES else FEW_NAMES)
    for note in notes:
        page.add(note, 2 if lines else 0, 2)


def add_names(page: Page, group: Group[Any], indent: int) -> None:
    if group.names:
        page.names(group.names, indent, None if group.whole else FEW_NAMES)


def _findings(page: Page, groups: list[Group[Finding]]) -> None:
    title_width = max((len(each.first.rule) for each in groups), default=0)
    subject_width = min(max((len(finding_words(each)[0]) for each in groups), default=0), _WIDEST_ALIGNED_SUBJECT)
    for group in groups:
        finding, (who, message) = group.first, finding_words(group)
        if group.names:  # the place and the last change are one person's
            finding = replace(finding, location=None, last_modified=None)
        label, style = ("WAIVED", {"dim": True}) if finding.waiver else (finding.severity, _STYLES[finding.severity])
        title, place = rule_title(finding.rule).ljust(title_width), str(finding.location or "")
        subject = who.ljust(subject_width)
        cells = [page.paint(label.upper().ljust(_INDENT - 2), **style), page.paint(title, bold=True)]
        if page.look.width and _INDENT + len(f"{title}  {subject}  {place}") > page.look.width:
            page.add_painted(*cells)
            page.add(f"{who}  {place}".rstrip(), _INDENT)
        else:
            page.add_painted(*cells, page.paint(subject), page.paint(place, dim=True))
        page.add(f"{_mark(finding)} {message}", _INDENT, 2)
        add_names(page, group, _INDENT)
        for remark in _remarks(finding):
            page.add(remark, _INDENT, dim=True)


def _mark(finding: Finding) -> str:
    """Zoho has too much (+), too little (-) or something else (~); or a rule speaks (!)."""
    kind = finding.rule.partition("-")[0]
    marks = {
        "unexpected": "+",
        "not": "+",
        "missing": "-",
        "deactivated": "-",
        "wrong": "~",
        "moved": "~",
        "renamed": "~",
    }
    return marks.get(kind, "!") if finding.rule in DRIFT_RULES else "!"


def _remarks(finding: Finding) -> Iterator[str]:
    if finding.waiver:
        yield f"waived until {finding.waiver.until}: {finding.waiver.reason}"
    sides = [] if finding.rule in DRIFT_RULES else ["in Zoho" if finding.source == "zoho" else "in the file"]
    if sides := sides + ([] if finding.introduced is None else [origin(finding.introduced)]):
        yield ", ".join(sides)
    if finding.last_modified:
        yield modified_line(finding.last_modified)


def change_line(group: Group[Change], detail: Detail) -> str:
    if group.names:
        return change_words(group)
    phrases = describe(group.first, most_names=MOST_MEMBERS if detail is Detail.BRIEF else None)
    return f"{subject_of(group.first)}  {', '.join(phrases)}".rstrip()


def _changes(page: Page, heading: str, groups: list[Group[Change]], detail: Detail) -> None:
    if groups:
        page.heading(heading)
    for group in groups:
        change = group.first
        mark = "+" if change.change.before is None else "-" if change.change.after.get("status") == "inactive" else "~"
        since = "" if change.introduced is None else f" ({origin(change.introduced)})"
        page.add(f"{mark} {change_line(group, detail)}{since}", 2, 2)
        add_names(page, group, 4)
        if change.manual:
            page.add(f"manual: {change.manual}", 4, fg="yellow")
        if change.warning:
            page.add(f"Zoho may refuse: {change.warning}", 4, fg="yellow")
