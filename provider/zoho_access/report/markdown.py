"""A pull-request comment or an issue: the verdict first, then as many whole rows as fit."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from msgspec.structs import replace

from zoho_access.model.diff import Diff
from zoho_access.model.findings import Finding
from zoho_access.model.org import NotChecked
from zoho_access.model.plan import AccessChange, Change, Plan, Refusal
from zoho_access.model.text import counted, listed, printable
from zoho_access.report import effects
from zoho_access.report.entries import ACCESS_KINDS, remarks_on, remarks_on_change, subject_of
from zoho_access.report.folding import FEW_NAMES, MOST_MEMBERS, Detail, Folding, Group, finding_words
from zoho_access.report.people import filtered_notice
from zoho_access.report.words import (
    describe,
    headline,
    member_moves,
    plan_line,
    refusals,
    rule_title,
    scope_lines,
    verdict_line,
)

# A comment holds 65,536 bytes. The rest is room for what a pipeline puts around the report.
COMMENT_BYTES = 63_000
_MOST_CELL_CHARACTERS = 2_000
_MOST_PHRASES = 100
_TABLE_FRAME_BYTES = 300
_FRAME_OF_NAMES = 160
_MOST_BYTES_OF_MEMBERS = 12_000
_LEAST_BYTES_OF_NAMES = 400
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
    groups: Sequence[Group[Any]]
    row: Callable[[Group[Any]], tuple[str, ...]]


def render(plan: Plan) -> str:
    return within(plan, COMMENT_BYTES)


def within(plan: Plan, most_bytes: int) -> str:
    mark = "❌" if plan.verdict == "drift" else "⚠️" if plan.not_checked else "✅"
    opening = [f"### {mark} {verdict_line(plan)}", f"**Zoho CRM {plan.kind}**, {plan.as_of}. {_text(headline(plan))}."]
    if notice := filtered_notice(plan):
        opening.insert(1, f"**{_text(notice)}**")
    folding = Folding(plan, Detail.EVERY_NAME)
    opening += _effect_blocks(plan, most_bytes // 6, folding=folding)
    if plan.live is None:
        opening.append("Only the file was checked: Zoho was not read.")
    if plan.base and plan.kind == "plan":
        opening.append(f"Compared with {_code(plan.base[:200])}.")
    if line := plan_line(plan):
        opening.append(line)
    opening += map(_text, scope_lines(plan))
    blocks = ["\n\n".join(opening)]
    tables = [table for table in _tables(plan, folding) if table.groups]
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


def _effect_blocks(
    source: Plan | Diff, room: int, most: int = effects.MOST_LINES, folding: Folding | None = None
) -> list[str]:
    if (summary := effects.summary(source)) is None:
        return []
    items = []
    for line in summary.lines[:most]:
        sentence = _text(line.sentence)
        whole = line.is_grave or folding is None or folding.needs_every_name(line.subjects)
        names = _names(line.subjects, whole, room // 2, shown=line.is_grave)
        item = f"- {f'**{sentence}**' if line.makes_admins else sentence}{names}"
        if (room := room - len(item.encode()) - 1) < 0:
            break
        items.append(item)
    _, notes = summary.folded(len(items))
    return [*([f"**{summary.heading}:**", "\n".join(items)] if items else []), *map(_text, notes)]


def _tables(plan: Plan, folding: Folding) -> list[_Table]:
    columns = ("Severity", "Finding", "Subject", "Detail")
    passing = (each for each in plan.findings if each.waiver is None and not each.fails(plan.fail_on))
    manual = (change for change in plan.resource_changes if change.manual)
    of_access = folding.access_changes(plan.access_changes)
    return [
        _Table("Findings", columns, folding.findings(plan.failing), _finding),
        _Table("Not checked", ("What", "Why"), [*map(Group, plan.noted_gaps)], _gap),
        _Table("Who gains and loses what", ("Effect", "Subject", "Detail"), of_access, _access_change),
        _Table("Guards that would stop an apply", ("Guard", "Why"), [*map(Group, refusals(plan))], _refusal),
        _Table("Changes that apply would make", ("Subject", "Change"), folding.changes(plan.writes), _change),
        _Table("Changes to make by hand", ("Subject", "Change"), folding.changes(manual), _change),
        _Table("Not failing", columns, folding.findings(passing), _finding),
        _Table("Waived", columns, folding.findings(each for each in plan.findings if each.waiver), _finding),
    ]


def _fitting_rows(table: _Table, room: int) -> list[str]:
    """The rows come before the names in them, which share what room is left."""
    cells = []
    for group in table.groups:
        row = table.row(group)
        room -= len(_row(row).encode()) + 1 + (_LEAST_BYTES_OF_NAMES if group.names else 0)
        if room < 0:
            break
        cells.append(row)
    rows, room = [], max(room, 0)
    for group, (*others, last) in zip(table.groups, cells, strict=False):
        room += _LEAST_BYTES_OF_NAMES if group.names else 0
        rows.append(_row((*others, last + _names(group.names, group.whole, room))))
        room -= len(rows[-1].encode()) - len(_row((*others, last)).encode())
    return rows


def _names(names: Sequence[str], whole: bool, room: int, *, shown: bool = False) -> str:
    """The first few, and with `whole` the others behind a click, unless they must be `shown`."""
    spans = []
    room -= _FRAME_OF_NAMES
    for name in names if whole else names[:FEW_NAMES]:
        spans.append(_code(name))
        if (room := room - len(spans[-1].encode()) - 2 - name.count("|") * 2) < 0:
            spans.pop()
            break
    few, rest = (spans, []) if shown else (spans[:FEW_NAMES], spans[FEW_NAMES:])
    left_out = len(names) - len(spans)
    cut = [f"{left_out:,} more, who did not fit: the HTML and JSON reports have them"] if whole and left_out else []
    if rest:
        hidden = f"<details><summary>{len(names) - len(few):,} more</summary>{', '.join([*rest, *cut])}</details>"
        return f"<br><sub>{', '.join(few)}</sub>{hidden}"
    more = cut or ([f"{left_out:,} more"] if left_out else [])
    return f"<br><sub>{listed([*few, *more], len(names) + 1)}</sub>" if names else ""


def _blocks(table: _Table, rows: list[str]) -> Iterator[str]:
    sizes = [len(group.names) or 1 for group in table.groups]
    yield f"#### {table.title} ({sum(sizes):,})"
    if rows:
        yield "\n".join([_row(table.columns), "|" + "---|" * len(table.columns), *rows])
    if dropped := sum(sizes[len(rows) :]):
        yield f"**{counted(dropped, 'more row')} did not fit.** The HTML and JSON reports have them all."


def _row(cells: tuple[str, ...]) -> str:
    # A bar ends a cell even inside a code span, and parsers disagree about one after a backslash.
    return "| " + " | ".join(cell.replace("\\|", "\\ |").replace("|", "\\|") for cell in cells) + " |"


def _finding(group: Group[Finding]) -> tuple[str, ...]:
    finding, (who, message) = group.first, finding_words(group)
    finding = replace(finding, location=None, last_modified=None) if group.names else finding
    remarks = [*remarks_on(finding), *([str(finding.location)] if finding.location else [])]
    severity = f"**{finding.severity}**" if finding.severity == "critical" else str(finding.severity)
    subject = _code(who) if who == finding.subject else who
    return severity, _text(rule_title(finding.rule)), subject, _detail(message, remarks)


def _gap(group: Group[NotChecked]) -> tuple[str, ...]:
    return _text(group.first.what), _text(group.first.reason)


def _refusal(group: Group[Refusal]) -> tuple[str, ...]:
    return _code(group.first.guard), _text(group.first.message)


def _access_change(group: Group[AccessChange]) -> tuple[str, ...]:
    change, effect = group.first, ACCESS_KINDS[group.first.kind]
    detail = _detail(change.message, [str(change.location)] if change.location and not group.names else [])
    subject = group.people if group.names else _code(change.subject)
    return f"**{effect}**" if change.kind == "new-admin" else effect, subject, detail


def _change(group: Group[Change]) -> tuple[str, ...]:
    change = group.first
    # Each part is shortened alone, so that a long name cannot hide the profile after it.
    phrases = describe(change, colon="" if group.names else ":", arrow="→", most_names=MOST_MEMBERS)
    if (extra := len(phrases) - _MOST_PHRASES) > 0:
        phrases[_MOST_PHRASES:] = [f"and {extra:,} more, which the HTML and JSON reports list"]
    parts = "<br>".join(map(_text, phrases)) + _detail("", remarks_on_change(change))
    for key in (key for key, value in change.change.after.items() if isinstance(value, list | tuple)):
        for verb, names in member_moves(change, key).items():
            if len(names) > MOST_MEMBERS:
                every = _names(names, True, _MOST_BYTES_OF_MEMBERS, shown=True)
                parts += (
                    f"<details><summary>All {len(names):,} to {verb}</summary>{every.removeprefix('<br>')}</details>"
                )
    return group.people if group.names else _code(subject_of(change)), parts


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
