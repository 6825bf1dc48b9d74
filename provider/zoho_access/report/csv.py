"""One table that Excel opens rightly: the verdict, then each finding, note and change."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain

from zoho_access.model.plan import Plan
from zoho_access.model.text import printable
from zoho_access.report.entries import Entry, entries, subject_of
from zoho_access.report.people import people_lines
from zoho_access.report.words import describe, headline, verdict_line

_COLUMNS = (
    *("type", "status", "severity", "rule", "subject", "message", "field", "desired", "actual", "source"),
    *("introduced", "file", "line", "waived_until", "waiver_reason", "last_modified_by", "last_modified_at"),
)
_MOST_CELL_CHARACTERS = 32_000  # Excel holds 32,767
# Where Excel splits on semicolons, each one starts a cell, quoted or not.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])""")
# Excel would drop a leading zero, round a long id, or take 1E5 and 1-2 for a number and a day.
_MANGLED = re.compile(r"0\d+|\d{12,}|[\d.]+[eE][+-]?\d+|\d{1,2}[-/]\d{1,4}")


def render(plan: Plan) -> str:
    return table(chain([_COLUMNS], (map(row.get, _COLUMNS) for row in _rows(plan))))


def table(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV with a byte order mark, by which Excel knows UTF-8. No cell is a formula."""
    data = io.BytesIO()  # a StringIO may take four bytes a character
    writer = csv.writer(codecs.getwriter("utf-8-sig")(data))
    writer.writerows(map(_cell, row) for row in rows)
    return str(data.getbuffer(), "utf-8")


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return _inert(str(value))


@lru_cache(maxsize=1024)
def _inert(text: str) -> str:
    text = printable(text)[:_MOST_CELL_CHARACTERS]
    return f"'{text}" if _MANGLED.fullmatch(text) else _FORMULA.sub(r"\1'", text)


def _rows(plan: Plan) -> Iterator[dict[str, object]]:
    message = " ".join([f"{verdict_line(plan)} As of {plan.as_of}.", *people_lines(plan)])
    yield {"type": "verdict", "status": plan.verdict, "subject": headline(plan), "message": message}
    yield from map(_entry, entries(plan))
    for change in plan.writes:
        yield {
            "type": "change",
            "status": "planned",
            "subject": subject_of(change),
            "message": ", ".join(describe(change)),
            "introduced": change.introduced,
        }


def _entry(entry: Entry) -> dict[str, object]:
    row: dict[str, object] = {"type": "note", "rule": entry.rule, "subject": entry.subject, "message": entry.message}
    if entry.location:
        row |= {"file": entry.location.file, "line": entry.location.line}
    if finding := entry.finding:
        row |= {"type": "finding", "status": entry.status, "severity": entry.severity}
        row |= {key: getattr(finding, key) for key in ("field", "desired", "actual", "source", "introduced")}
        if finding.waiver:
            row |= {"waived_until": finding.waiver.until, "waiver_reason": finding.waiver.reason}
        if finding.last_modified:
            row |= {"last_modified_by": finding.last_modified.by, "last_modified_at": finding.last_modified.at}
    return row
