"""A pull-request comment or an issue: the verdict first, then as many whole rows as fit."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from zoho_access.model.diff import Diff
from zoho_access.model.findings import Finding
from zoho_access.model.org import NotChecked
from zoho_access.model.plan import AccessChange, Change, Plan, Refusal
from zoho_access.model.text import counted, printable
from zoho_access.report import effects
from zoho_access.report.entries import ACCESS_KINDS, remarks_on, remarks_on_change, subject_of
from zoho_access.report.people import filtered_notice
from zoho_access.report.words import describe, headline, plan_line, refusals, rule_title, scope_lines, verdict_line

# A comment holds 65,536 bytes. The rest is room for what a pipeline puts around the report.
COMMENT_BYTES = 63_000
_MOST_CELL_CHARACTERS = 2_000
_MOST_PHRASES = 100
_TABLE_FRAME_BYTES = 300
# Letters, a short number, a day or a time, with a sentence's punctuation: nothing that a host links or formats.
_PLAIN_WORD = re.compile(
    r"""[("']?(?![a-fA-F]{7})
    ([^\W\d_]+(['-][^\W\d_]+)* | \d{1,3}(,\d{3})*%? | \d{4}-\d\d-\d\d | [+-]?\d\d:\d\d | \(none\))
    [)"']*[.,;:]?\)?""",
    re.VERBOSE,
)


class _Table(NamedTuple):
    title: str
    columns: tuple[str, ...]
    items: Sequence[Any]
    row: Callable[[Any], tuple[str, ...]]


def render(plan: Plan) -> str:
    return within(plan, COMMENT_BYTES)


def within(plan: Plan, most_bytes: int) -> str:
    mark = "❌" if plan.verdict == "drift" else "⚠️" if plan.not_checked else "✅"
    opening = [f"### {mark} {verdict_line(plan)}", f"**Zoho CRM {plan.kind}**, {plan.as_of}. {_text(headline(plan))}."]
    if notice := filtered_notice(plan):
        opening.insert(1, f"**{_text(notice)}**")
    opening += _effect_blocks(plan, most_bytes // 6)
    if plan.live is None:
        opening.append("Only the file was checked: Zoho was not read.")
    if plan.base and plan.kind == "plan":
        opening.append(f"Compared with {_code(plan.base[:200])}.")
    if line := plan_line(plan):
        opening.append(line)
    opening += map(_text, scope_lines(plan))
    blocks = ["\n\n".join(opening)]
    tables = [table for table in _tables(plan) if table.items]
    room = most_bytes - len(blocks[0].encode()) - _TABLE_FRAME_BYTES * len(tables)
    for position, table in enumerate(tables, 1):
        # Each later table keeps a share, so that many findings cannot push every change out of sight.
        rows = _fitting_rows(table, room - (len(tables) - position) * most_bytes // 12)
        room -= sum(len(row.encode()) + 1 for row in rows)
        blocks.extend(_blocks(table, rows))
    return "\n\n".join(blocks) + "\n"


def of_diff(diff: Diff, verdict: str, title: str) -> str:
    blocks = [f"### {verdict}", f"{_text(title)}.", *_effect_blocks(diff, COMMENT_BYTES * 3 // 4, most=200)]
    return "\n\n".join(blocks) + "\n"


def _effect_blocks(source: Plan | Diff, room: int, most: int = effects.MOST_LINES) -> list[str]:
    if (summary := effects.summary(source)) is None:
        return []
    items = []
    for line in summary.lines[:most]:
        sentence = _text(line.sentence)
        item = f"- {f'**{sentence}**' if line.makes_admins else sentence}<br><sub>{_text(line.who)}</sub>"
        if (room := room - len(item.encode()) - 1) < 0:
            break
        items.append(item)
    _, notes = summary.folded(len(items))
    return [*([f"**{summary.heading}:**", "\n".join(items)] if items else []), *map(_text, notes)]


def _tables(plan: Plan) -> list[_Table]:
    columns = ("Severity", "Finding", "Subject", "Detail")
    passing = [each for each in plan.findings if each.waiver is None and not each.fails(plan.fail_on)]
    manual = [change for change in plan.resource_changes if change.manual]
    return [
        _Table("Findings", columns, plan.failing, _finding),
        _Table("Not checked", ("What", "Why"), plan.noted_gaps, _gap),
        _Table("Who gains and loses what", ("Effect", "Subject", "Detail"), plan.access_changes, _access_change),
        _Table("Guards that would stop an apply", ("Guard", "Why"), refusals(plan), _refusal),
        _Table("Changes that apply would make", ("Subject", "Change"), plan.writes, _change),
        _Table("Changes to make by hand", ("Subject", "Change"), manual, _change),
        _Table("Not failing", columns, passing, _finding),
        _Table("Waived", columns, [each for each in plan.findings if each.waiver], _finding),
    ]


def _fitting_rows(table: _Table, room: int) -> list[str]:
    rows = []
    for item in table.items:
        row = _row(table.row(item))
        room -= len(row.encode()) + 1
        if room < 0:
            break
        rows.append(row)
    return rows


def _blocks(table: _Table, rows: list[str]) -> Iterator[str]:
    yield f"#### {table.title} ({len(table.items):,})"
    if rows:
        yield "\n".join([_row(table.columns), "|" + "---|" * len(table.columns), *rows])
    if dropped := len(table.items) - len(rows):
        yield f"**{counted(dropped, 'more row')} did not fit.** The HTML and JSON reports have them all."


def _row(cells: tuple[str, ...]) -> str:
    # A bar ends a cell even inside a code span, and parsers disagree about one after a backslash.
    return "| " + " | ".join(cell.replace("\\|", "\\ |").replace("|", "\\|") for cell in cells) + " |"


def _finding(finding: Finding) -> tuple[str, ...]:
    remarks = [*remarks_on(finding), *([str(finding.location)] if finding.location else [])]
    severity = f"**{finding.severity}**" if finding.severity == "critical" else str(finding.severity)
    detail = _detail(finding.message, remarks)
    return severity, _text(rule_title(finding.rule)), _code(finding.subject), detail


def _gap(gap: NotChecked) -> tuple[str, ...]:
    return _text(gap.what), _text(gap.reason)


def _refusal(refusal: Refusal) -> tuple[str, ...]:
    return _code(refusal.guard), _text(refusal.message)


def _access_change(change: AccessChange) -> tuple[str, ...]:
    effect = ACCESS_KINDS[change.kind]
    detail = _detail(change.message, [str(change.location)] if change.location else [])
    return f"**{effect}**" if change.kind == "new-admin" else effect, _code(change.subject), detail


def _change(change: Change) -> tuple[str, ...]:
    # Each part is shortened alone, so that a long name cannot hide the profile after it.
    phrases = describe(change)
    if (extra := len(phrases) - _MOST_PHRASES) > 0:
        phrases[_MOST_PHRASES:] = [f"and {extra:,} more, which the HTML and JSON reports list"]
    parts = "<br>".join(_text(phrase.replace(" -> ", " → ")) for phrase in phrases)
    return _code(subject_of(change)), parts + _detail("", remarks_on_change(change))


def _detail(message: str, remarks: list[str]) -> str:
    return _text(message) + (f"<br><sub>{' · '.join(map(_text, remarks))}</sub>" if remarks else "")


def _text(text: str) -> str:
    """Plain words stay as they are; the rest goes in code spans, the one place where hosts mention and link nobody."""
    runs = groupby(_shortened(text).split(), key=lambda word: word == "→" or bool(_PLAIN_WORD.fullmatch(word)))
    return " ".join(" ".join(words) if plain else _span_in_sentence(" ".join(words)) for plain, words in runs)


def _span_in_sentence(text: str) -> str:
    """Leaves the sentence's own punctuation outside."""
    bare = text.rstrip(".,;:") or text
    inner = bare[1:-1] if len(bare) > 2 and bare[0] + bare[-1] == "()" else None
    return (f"({_span(inner)})" if inner else _span(bare)) + text[len(bare) :]


def _code(text: str) -> str:
    return _span(_shortened(text)) if text.strip() else ""


def _shortened(text: str) -> str:
    text = printable(text)
    if (extra := len(text) - _MOST_CELL_CHARACTERS) > 0:
        return f"{text[:_MOST_CELL_CHARACTERS]} ({counted(extra, 'more character')} not shown)"
    return text


def _span(text: str) -> str:
    # Hosts cap the length of a fence, so a backtick becomes its look-alike instead.
    return "`" + text.replace("`", "\u02cb") + "`"
