"""A column of dates. Whether the day or the month comes first is decided once, for the whole column."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from zoho_access.model.dates import parse_day
from zoho_access.model.people import DateOrder, status_key
from zoho_access.people.columns import Column
from zoho_access.people.table import Source, line_to_add, quoted
from zoho_access.people.vocabulary import WORDS

# The time and the offset are dropped, never applied: they would move a day across midnight.
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[TZ\s+-].*)?", re.ASCII | re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\d\d?)\s?([-/. ])\s?(\d\d?)\s?[-/. ]\s?(\d{4}|\d\d)(?:[T,\s]+\d\d?[:.]\d\d.*)?", re.ASCII)
_SHORT_YEAR = re.compile(r"(\d\d?[- ][a-z]{3,9}[- ]|[a-z]{3,9} \d\d?, )(\d\d)", re.ASCII | re.IGNORECASE)
_ZEROS = re.compile(r"[0\s/.:TZ+-]+")
_DAY_NUMBER = re.compile(r"([2-7]\d{4})([.,]\d+)?", re.ASCII)  # how Excel counts, in a cell that lost its format
_EXCEL_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)
_GERMAN = WORDS["German leaving date"] | WORDS["German contract end"] | WORDS["German last working day"]


class Readings(NamedTuple):
    """What a cell means under each order. None where it is no day then."""

    day_first: date | None
    month_first: date | None

    def under(self, order: DateOrder) -> date | None:
        return self.day_first if order == "day-first" else self.month_first


def readings(text: str) -> Readings | None:
    """None for a cell that says "no date"."""
    if status_key(text) in WORDS["no date"] or _ZEROS.fullmatch(text):
        return None
    text = re.sub(r"[\u2010-\u2015]", "-", " ".join(text.lstrip("'").split()))[:60]
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), _year(match[4])
        if len(match[4]) == 2 and match[2] == "-":  # 26-03-04 may as well start with the year
            return Readings(None, None)
        found = Readings(_day(year, second, first), _day(year, first, second))
    else:
        day = _unmistakable(text)
        found = Readings(day, day)
    known = found.day_first or found.month_first
    # Systems that cannot leave a date empty put the start or the end of their calendar.
    return None if known and (known == _UNIX_EPOCH or not 1904 < known.year < 2999) else found


def _unmistakable(text: str) -> date | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return _day(int(match[1]), int(match[2]), int(match[3]))
    if match := _DAY_NUMBER.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(int(match[1]))
    if match := _SHORT_YEAR.fullmatch(text):
        text = f"{match[1]}{_year(match[2])}"
    with suppress(ValueError):
        return parse_day(text)
    return None


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 69 else 1900)


def _day(year: int, month: int, day: int) -> date | None:
    with suppress(ValueError):
        return date(year, month, day)
    return None


def read_column(
    rows: Mapping[str, int], column: Column, order: DateOrder | None, source: Source
) -> dict[str, date | None]:
    """Each cell's day. `rows` has the first row of each distinct cell, or 0 if only rows with no email have it."""
    where = f"the column {quoted(column.header)}"
    dated = {text: found for text in rows if (found := readings(text))}
    for text, found in dated.items():
        if rows[text] and not any(found):
            cure = f"Write it as YYYY-MM-DD, or name the right column: {line_to_add('columns: {until: HEADER}')}."
            raise source.error(f"The cell in {where} is not a date. {cure}", rows[text])
    order = order or _order({text: found for text, found in dated.items() if any(found)}, rows, column, source)
    for text, found in dated.items():
        if rows[text] and not found.under(order):
            message = f"The date in {where} is not {order}, as the access file has it under people.dates. Correct one."
            raise source.error(message, rows[text])
    return {text: dated[text].under(order) if text in dated else None for text in rows}


def _order(dated: Mapping[str, Readings], rows: Mapping[str, int], column: Column, source: Source) -> DateOrder:
    where = f"the column {quoted(column.header)}"
    day_first = next((text for text, found in dated.items() if not found.month_first), None)
    month_first = next((text for text, found in dated.items() if not found.day_first), None)
    choice = f"{line_to_add('dates: day-first')} or {line_to_add('dates: month-first')}"
    if day_first and month_first:
        message = f"Some dates in {where} have the day first, and others the month. Write them all as YYYY-MM-DD."
        raise source.error(
            f"{message} Adding {choice} shows each that differs.", max(rows[day_first], rows[month_first])
        )
    if month_first:
        return "month-first"
    doubtful = [text for text, found in dated.items() if rows[text] and found.day_first != found.month_first]
    if day_first or not doubtful or (column.key in _GERMAN and all("." in text for text in doubtful)):
        return "day-first"
    message = f"The dates in {where} could be read two ways, with the day or the month first."
    raise source.error(f"{message} Add one of these to the access file: {choice}.", rows[doubtful[0]])
