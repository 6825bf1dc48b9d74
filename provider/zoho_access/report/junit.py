"""JUnit XML: a case for the verdict, for each finding and note, and for each rule that passed."""

from collections import Counter
from collections.abc import Iterator
from html import escape

from zoho_access.model.plan import Plan
from zoho_access.model.text import printable
from zoho_access.report.entries import Entry, anchor, description_of, entries, left_out
from zoho_access.report.people import people_lines
from zoho_access.report.words import headline, plan_line, verdict_line

_MOST_BYTES = 29_000_000  # GitLab reads no file of 30 MB
_PASSED = "system-out"


def render(plan: Plan) -> str:
    outcomes: Counter[str] = Counter()
    lines = []
    for outcome, line in _cases(plan):
        outcomes[outcome] += 1
        lines.append(line)
    counts = f'tests="{len(lines)}" failures="{outcomes["failure"]}" errors="0" skipped="{outcomes["skipped"]}"'
    opening = f'<testsuites {counts}>\n<testsuite name="zoho-access {plan.kind}" {counts}>'
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', opening, *lines, "</testsuite>\n</testsuites>\n"])


def _cases(plan: Plan) -> Iterator[tuple[str, str]]:
    summary = f"{headline(plan)}. {verdict_line(plan)} {plan_line(plan)}".strip()
    summary = " ".join([summary, *people_lines(plan)])
    yield _case("verdict", plan.kind, "failure" if plan.verdict == "drift" else _PASSED, summary)
    found = {finding.rule for finding in plan.findings}
    for rule in plan.checked_rules:
        if rule not in found:
            yield _case(rule, "no findings", _PASSED, f"Looked for: {description_of(rule)}")
    seen: dict[tuple[str, str], int] = {}
    room, rest = _MOST_BYTES, entries(plan)
    for entry in rest:
        name = printable(entry.subject + (f" {entry.finding.field}" if entry.finding and entry.finding.field else ""))
        # GitLab drops a case whose name it has seen.
        seen[entry.rule, name] = occurrence = seen.get((entry.rule, name), 0) + 1
        outcome, line = _entry(entry, name if occurrence == 1 else f"{name} ({occurrence})", plan)
        room -= len(line) + 1
        if room < 0:
            yield _entry(left_out(1 + sum(1 for _ in rest)), "report", plan)
            return
        yield outcome, line


def _entry(entry: Entry, name: str, plan: Plan) -> tuple[str, str]:
    passed = entry.status == "not failing" or entry.rule == "access-change"
    outcome = "failure" if entry.status == "failing" else _PASSED if passed else "skipped"
    text = f"{entry.severity}: {entry.text}" if entry.finding else entry.text
    place = anchor(entry, plan)
    return _case(entry.rule, name, outcome, text, f' file="{_xml(place.file)}" line="{place.line}"')


def _case(rule: str, name: str, outcome: str, text: str, place: str = "") -> tuple[str, str]:
    # Jenkins splits the class name at its last dot. It shows the attribute, and GitLab the text.
    suite, text = _xml(rule.replace(".", "_")), _xml(text)
    message = "" if outcome == _PASSED else f' message="{text}"'
    body = f"<{outcome}{message}>{text}</{outcome}>"
    return outcome, f'<testcase classname="zoho-access.{suite}" name="{_xml(name)}"{place} time="0">{body}</testcase>'


def _xml(text: str) -> str:
    return escape(printable(text)).encode("ascii", "xmlcharrefreplace").decode()
