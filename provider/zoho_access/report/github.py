"""GitHub Actions: annotations for the log, and the job summary and step outputs beside it."""

from collections import Counter

from zoho_access.model.plan import Plan
from zoho_access.model.text import printable
from zoho_access.report import markdown
from zoho_access.report.entries import Entry, anchor, entries
from zoho_access.report.words import headline, plan_line, rule_title, scope_lines, verdict_line

_MOST_OF_A_LEVEL = 10  # in one step; the runner drops the rest unannounced
_MOST_MESSAGE_CHARACTERS = 4_000
_SUMMARY_BYTES = 1_000_000  # of 1 MiB
_WARNED_OF = ("filtered-list", "not-checked", "guard-refusal", "doubtful-change")


def render(plan: Plan) -> str:
    counts: Counter[str] = Counter()
    lines = []
    for entry in entries(plan):
        level = _level(entry)
        counts[level] += 1
        if counts[level] <= _MOST_OF_A_LEVEL:
            lines.append(_annotation(level, entry, plan))
    dropped = counts.total() - len(lines)
    closing = [f"zoho-access {plan.kind}: {headline(plan)}.", verdict_line(plan), plan_line(plan), *scope_lines(plan)]
    if dropped:
        closing.append(f"{dropped:,} more are not annotated, since GitHub shows ten of each level.")
    return "\n".join([*lines, printable(" ".join(filter(None, closing)))]) + "\n"


def side_files(plan: Plan) -> dict[str, str]:
    """Text to append to the file that each variable names."""
    outputs = {
        "verdict": plan.verdict,
        "findings": len(plan.failing),
        "changes": len(plan.writes),
        "not-checked": len(plan.not_checked),
    }
    return {
        "GITHUB_STEP_SUMMARY": markdown.within(plan, _SUMMARY_BYTES) + "\n",
        "GITHUB_OUTPUT": "".join(f"{name}={value}\n" for name, value in outputs.items()),
    }


def _level(entry: Entry) -> str:
    return "error" if entry.status == "failing" else "warning" if entry.rule in _WARNED_OF else "notice"


def _annotation(level: str, entry: Entry, plan: Plan) -> str:
    place = anchor(entry, plan)
    title = rule_title(entry.rule)
    if entry.finding:
        title += f" ({'waived' if entry.status == 'waived' else entry.severity})"
    properties = f"file={_property(place.file)},line={place.line},title={_property(title)}"
    return f"::{level} {properties}::{_data(entry.text)}"


def _data(text: str) -> str:
    return printable(text)[:_MOST_MESSAGE_CHARACTERS].replace("%", "%25")


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")
