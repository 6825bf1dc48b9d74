"""What an apply did, as text or JSON."""

from collections import Counter
from collections.abc import Hashable

import msgspec

from zoho_access.json_files import readable_json
from zoho_access.model.outcome import Outcome, Result
from zoho_access.model.text import counted, listed
from zoho_access.report.folding import Detail, Group, change_likeness, grouped
from zoho_access.report.terminal import Look, Page
from zoho_access.report.text import add_names, change_line
from zoho_access.report.words import rule_title

_COLOURS = {"done": "green", "unchanged": None, "failed": "red", "skipped": "yellow", "manual": "yellow"}
_WORDS = {"done": "done and read back", "unchanged": "in place already"}


def as_json(result: Result) -> str:
    return readable_json(msgspec.structs.asdict(result), a_line_each="outcomes")


def as_text(result: Result, look: Look = Look(), detail: Detail = Detail.BRIEF) -> str:  # noqa: B008
    def likeness(outcome: Outcome) -> tuple[Hashable, str] | None:
        alike = None if detail is Detail.ALL else change_likeness(outcome.change)
        return alike and ((alike[0], outcome.status, outcome.reason), alike[1])

    page = Page(look)
    # Whoever must see to a change that was not made needs every name.
    for group in grouped(result.outcomes, likeness, lambda outcome, names: outcome.status not in _WORDS):
        outcome = group.first
        line = change_line(Group(outcome.change, group.names), detail if outcome.status in _WORDS else Detail.ALL)
        page.add(f"{outcome.status.upper():<9} {line}", 0, 10, fg=_COLOURS[outcome.status])
        add_names(page, group, 10)
        if outcome.reason:
            page.add(outcome.reason, 10)
    page.heading(summary_line(result), fg="red" if result.failures else "green")
    if result.failures:
        page.add("Fix the causes and run apply again. It skips what is in place.")
    if result.remaining:
        left = counted(len(result.remaining), "finding")
        which = listed(f"{rule_title(each.rule)} {each.subject}" for each in result.remaining)
        page.add(f"Apply cannot fix {left}: {which}. Change the file, or make the change in Zoho.")
    return str(page)


def summary_line(result: Result) -> str:
    counts = Counter[str](outcome.status for outcome in result.outcomes)
    parts = [f"{counts[status]:,} {_WORDS.get(status, status)}" for status in _COLOURS if counts[status]]
    return f"Apply: {', '.join(parts) or 'nothing to change'}."
