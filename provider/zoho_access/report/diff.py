"""The formats of `diff`."""

from collections.abc import Callable

import msgspec

from zoho_access.access.model import plain
from zoho_access.json_files import readable_json
from zoho_access.model.diff import Diff, Taken
from zoho_access.model.text import counted
from zoho_access.report import csv, markdown, text
from zoho_access.report.terminal import Look, Page


def headline(diff: Diff) -> str:
    return f"{diff.org.name or 'Zoho CRM'}: from {_taken(diff.old)} to {_taken(diff.new)}"


def _taken(snapshot: Taken) -> str:
    return f"{snapshot.file} ({snapshot.read_at.date()})" if snapshot.read_at else snapshot.file


def verdict_line(diff: Diff) -> str:
    sure, possible = ({who for each in side for who in each.subjects} for side in (diff.effects, diff.possible_effects))
    parts = [(sure, "differs"), (possible - sure, "may differ")]
    said = " and ".join(f"{verb} for {counted(len(people), 'person', 'people')}" for people, verb in parts if people)
    line = f"Access {said}." if said else f"No difference{' in what is covered' if diff.effects_not_covered else ''}."
    if diff.old.read_at and diff.new.read_at and diff.old.read_at > diff.new.read_at:
        line += " The first snapshot is the later one, so gains and losses are the other way round."
    return line


def as_text(diff: Diff, look: Look = Look()) -> str:  # noqa: B008
    page = Page(look)
    page.heading(headline(diff))
    text.add_effects(page, diff, most=1000)
    page.heading(verdict_line(diff), fg="red" if diff.exit_code else "green")
    return str(page)


def _as_json(diff: Diff) -> str:
    return readable_json(msgspec.structs.asdict(diff), a_line_each="")


def _as_markdown(diff: Diff) -> str:
    return markdown.of_diff(diff, verdict_line(diff), headline(diff))


def _as_csv(diff: Diff) -> str:
    """A row for each person and word, to sort and filter."""
    sides = ((diff.effects, ("gains", "loses")), (diff.possible_effects, ("may gain", "may lose")))
    rows = (
        (subject, verb, word, plain(word))
        for effects, verbs in sides
        for effect in effects
        for subject in effect.subjects
        for verb, words in zip(verbs, (effect.gains, effect.loses), strict=True)
        for word in words
    )
    gaps = (("", "not covered", "", each) for each in diff.effects_not_covered)
    return csv.table(row for part in ([("subject", "effect", "word", "meaning")], gaps, rows) for row in part)


def _as_html(diff: Diff) -> str:
    from zoho_access.report.html import page

    return page("diff.html.jinja", diff=diff, headline=headline(diff), verdict=verdict_line(diff))


FORMATS: dict[str, Callable[[Diff], str]] = {
    "text": as_text,
    "json": _as_json,
    "markdown": _as_markdown,
    "csv": _as_csv,
    "html": _as_html,
}
