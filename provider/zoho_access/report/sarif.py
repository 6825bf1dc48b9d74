"""SARIF 2.1.0, within what GitHub's code scanning accepts."""

import json
from itertools import islice
from typing import Any
from urllib.parse import quote

from zoho_access.kinds import RULES
from zoho_access.model.findings import Severity
from zoho_access.model.plan import Plan
from zoho_access.model.text import printable
from zoho_access.report.entries import NOTES, Entry, anchor, description_of, entries, fingerprinted, left_out
from zoho_access.report.people import people_lines
from zoho_access.report.words import headline, rule_title, verdict_line

_MOST_RESULTS = 25_000  # GitHub rejects a run with more
_LEVELS = dict(zip(Severity, ("error", "error", "warning", "warning", "note"), strict=True))
_SCORES = {Severity.CRITICAL: "9.5", Severity.HIGH: "8.0", Severity.MEDIUM: "5.5", Severity.LOW: "2.0"}
_RESULTS = '"results": []'


def render(plan: Plan) -> str:
    rest = entries(plan)
    shown = list(islice(rest, _MOST_RESULTS - 1))
    if dropped := sum(1 for _ in rest):
        shown.append(left_out(dropped))
    run = {
        "results": [],
        "tool": {"driver": {"name": "zoho-access", "rules": _rules(plan, shown)}},
        "automationDetails": {
            "id": f"zoho-access/{plan.kind}/{quote(plan.org.id or 'org', safe='')}/",
            "description": _message(" ".join([f"{headline(plan)}. {verdict_line(plan)}", *people_lines(plan)])),
        },
        "invocations": [{"executionSuccessful": True, "exitCode": plan.exit_code}],
        "properties": {"verdict": plan.verdict, "asOf": str(plan.as_of)},
    }
    document = {"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]}
    frame = json.dumps(document, indent=2) + "\n"
    # One result a line: no tree of them all is held, and two reports compare well.
    results = ",\n".join(json.dumps(_result(*pair, plan)) for pair in fingerprinted(plan, shown))
    return frame.replace(_RESULTS, f'"results": [\n{results}\n]', 1) if results else frame


def _rules(plan: Plan, shown: list[Entry]) -> list[dict[str, Any]]:
    severities = {rule: RULES[rule].severity if rule in RULES else Severity.INFO for rule in plan.checked_rules}
    # A file may set a rule's severity, so what was reported wins over the default.
    severities |= {entry.rule: entry.severity for entry in sorted(shown, key=lambda entry: entry.severity.rank)}
    severities.setdefault("not-checked", Severity.INFO)  # GitHub wants at least one rule
    return [_rule(rule, severity) for rule, severity in sorted(severities.items())]


def _rule(rule: str, severity: Severity) -> dict[str, Any]:
    description = f"{description_of(rule)}."
    advice = "" if rule in NOTES else " Correct Zoho or the access file, or add a waiver with a reason and an end."
    score = {"tags": ["security"], "security-severity": _SCORES[severity]} if severity in _SCORES else {}
    return {
        "id": printable(rule),
        "shortDescription": {"text": printable(rule_title(rule))[:1_000]},
        "fullDescription": {"text": description},
        "help": {"text": description + advice},
        "defaultConfiguration": {"level": _LEVELS[severity]},
        "properties": score,
    }


def _result(entry: Entry, fingerprint: str, plan: Plan) -> dict[str, Any]:
    place = anchor(entry, plan)
    artifact = {"uri": quote(place.file, errors="backslashreplace")}
    # GitHub's reference asks for all four. The line's length is unknown, so this is its first character.
    region = {"startLine": place.line, "startColumn": 1, "endLine": place.line, "endColumn": 2}
    result: dict[str, Any] = {
        "ruleId": printable(entry.rule),
        "level": "note" if entry.status == "waived" else _LEVELS[entry.severity],
        "message": _message(entry.text),
        "locations": [{"physicalLocation": {"artifactLocation": artifact, "region": region}}],
        # GitHub reads only this key, and its own would be the same for all undeclared users.
        "partialFingerprints": {"primaryLocationLineHash": fingerprint},
    }
    if finding := entry.finding:
        result["properties"] = {"severity": entry.severity, "status": entry.status, "source": finding.source}
        if finding.introduced is not None:
            result["properties"]["introduced"] = finding.introduced
        if finding.waiver:
            reason = printable(f"Until {finding.waiver.until}: {finding.waiver.reason}")
            result["suppressions"] = [{"kind": "external", "status": "accepted", "justification": reason}]
    return result


def _message(text: str) -> dict[str, str]:
    """Even in plain text, SARIF reads [a](b) as a link and {0} as a placeholder."""
    text = printable(text).replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return {"text": text.replace("{", "{{").replace("}", "}}")}
