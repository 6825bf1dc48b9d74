"""Turns the rows under a header into who is here and who has left."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from zoho_access.model.people import EMPTY, ListSummary, PeopleSettings, status_key
from zoho_access.model.text import email_key, listed
from zoho_access.people import days
from zoho_access.people.columns import Header
from zoho_access.people.table import MOST_ROWS, Rows, Source, line_to_add, quoted, text_of
from zoho_access.people.vocabulary import Meaning, meaning

_PLAIN_EMAIL = re.compile(r"\w[\w.+-]*@[\w-]+(?:\.[\w-]+)+", re.ASCII)
_EMAIL_IN_TEXT = re.compile(r"""[^\s@,;:<>"'=()\[\]][^\s@,;:<>"()\[\]]{0,200}@[\w-]+(?:\.[\w-]+)+""")
_INVISIBLE = re.compile(r"[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_ENTRA_GUEST = re.compile(r"(.+)_([^_]+)#ext#@.+")
# What a slipped column might put under the status, such as pay or an address, is not quoted.
_LIKE_A_STATUS = re.compile(r"(?=.{1,40}$)(?:[^\W\d_]+[\s_/&'().?-]*){1,5}|\w{1,2}|[^\w\s]{1,3}")
_MOST_WORDS_SHOWN = 10


class Standing(NamedTuple):
    """What a list says of one person on one day."""

    has_left: bool
    last_day: date | None = None
    status: str = ""  # as the list spells it
    is_contradictory: bool = False  # the last day has passed, and the status says here


class StaffList(NamedTuple):
    summary: ListSummary
    people: dict[str, Standing]  # by email


def latest(standings: Iterable[Standing]) -> Standing:
    """Of one person's rows, the one that keeps them longest: a rehire is here."""
    return max(
        standings, key=lambda each: (not each.has_left, each.last_day or (date.min if each.has_left else date.max))
    )


class Reading:
    """One list. Its cells are gathered first, since a column is judged as a whole."""

    def __init__(self, header: Header, settings: PeopleSettings, source: Source) -> None:
        self._header, self._settings, self._source = header, settings, source
        self._columns = header.columns(source)
        self._entries: list[tuple[str, str, tuple[str, ...], tuple[str, ...]]] = []  # email, status, last, first days
        self._words: dict[str, int] = {}  # each status, and its first row
        self._quotable: set[str] = set()
        self._dates: list[dict[str, int]] = [{} for _ in self._columns["until"]]
        self._without_email = 0
        self._has_rehire = False

    def staff(self, rows: Rows, day: date) -> StaffList:
        self._gather(rows)
        if not self._entries:
            names = listed(quoted(each.header) for each in self._columns["email"])
            cure = f"Export it again, or name the right column: {line_to_add('columns: {email: HEADER}')}."
            raise self._source.error(f"Lists nobody: there is no email under {names}. {cure}")
        people = self._people(day)
        left = sum(each.has_left for each in people.values())
        used = {purpose: columns for purpose, columns in self._columns.items() if purpose != "from" or self._has_rehire}
        summary = ListSummary(
            file=self._source.file,
            sheet=self._source.sheet,
            columns={purpose: tuple(" ".join(each.header.split()) for each in used[purpose]) for purpose in used},
            here=len(people) - left,
            left=left,
            without_email=self._without_email,
        )
        return StaffList(summary, people)

    def _gather(self, rows: Rows) -> None:
        email_at, status_at, until_at, from_at = (
            [each.position for each in self._columns[purpose]] for purpose in ("email", "status", "until", "from")
        )
        width, same = self._header.width, dict[str, str]().setdefault  # equal cells are held once
        headers = {each.header for columns in self._columns.values() for each in columns}  # joined files repeat them
        for number, cells in rows:
            if number > MOST_ROWS:
                raise self._source.error(f"Is over the limit of {MOST_ROWS:,} rows. Is it the right file?")
            is_whole = len(cells) >= width
            if len(cells) != width:
                cells = self._fitted(cells, number)
            emails = _emails(cells, email_at)
            status = text_of(cells[status_at[0]]) if status_at else ""
            last_days = tuple([same(text := text_of(cells[at]), text) for at in until_at])
            for seen, text in zip(self._dates, last_days, strict=True):
                if not seen.get(text):
                    seen[text] = number if emails else 0
            if not emails:
                self._without_email += any(each and each not in headers for each in (status, *last_days))
                continue
            self._words.setdefault(status, number)
            if is_whole:
                self._quotable.add(status)
            first_days = tuple([same(text := text_of(cells[at]), text) for at in from_at]) if any(last_days) else ()
            for email in emails:
                self._entries.append((email, same(status, status), last_days, first_days))

    def _fitted(self, cells: Sequence[object], number: int) -> Sequence[object]:
        width = self._header.width
        if any(map(text_of, cells[width:])) and any("@" in text_of(each) for each in cells):
            message = "Has more cells than the header, so its columns may have slipped."
            raise self._source.error(f"{message} Put quotation marks around a cell that holds the separator.", number)
        return [*cells, *[""] * (width - len(cells))]

    def _people(self, day: date) -> dict[str, Standing]:
        meanings = self._meanings()
        calendars = [
            days.read_column(rows, column, self._settings.dates, self._source)
            for rows, column in zip(self._dates, self._columns["until"], strict=True)
        ]

        @cache
        def standing(status: str, last_days: tuple[str, ...], first_days: tuple[str, ...]) -> Standing | None:
            said = meanings[status]
            ends = [end for calendar, text in zip(calendars, last_days, strict=True) if (end := calendar[text])]
            if said in ("here", None) and first_days and ends and min(ends) < day:
                # A rehire's one row may keep the day on which they left before.
                current = [end for end in ends if not any(_is_after(text, end) for text in first_days)]
                self._has_rehire |= current != ends
                ends = current
            if said is None and self._columns["status"] and not ends:
                return None
            last_day = min(ends, default=None)
            has_ended = last_day is not None and last_day < day
            has_left = has_ended or said == "left" or (said == "resigned" and last_day is None)
            return Standing(has_left, last_day, status, has_ended and said == "here")

        people: dict[str, Standing] = {}
        for email, status, last_days, first_days in self._entries:
            if (found := standing(status, last_days, first_days)) is None:
                raise self._unknown([""])
            people[email] = latest([people[email], found]) if email in people else found
        return people

    def _meanings(self) -> dict[str, Meaning | None]:
        """An empty status may stay unknown, where the row's last day speaks for it."""
        if not self._columns["status"]:
            return {"": None}
        key, meanings, unknown = self._columns["status"][0].key, {}, dict[str, str]()
        for word in self._words:
            meanings[word] = meaning(word, key, self._settings)
            if word and meanings[word] is None:
                unknown.setdefault(status_key(word), word)
            if len(unknown) > _MOST_WORDS_SHOWN:
                break
        if unknown:
            raise self._unknown(list(unknown.values()))
        return meanings

    def _unknown(self, words: list[str]) -> Exception:
        where, row = f"the column {quoted(self._columns['status'][0].header)}", self._words[words[0]]
        is_quotable = all(word in self._quotable and _LIKE_A_STATUS.fullmatch(word) for word in words)
        if words == [""]:
            cause, example = f"A cell in {where} is empty, which could mean here or left.", quoted(EMPTY)
        elif is_quotable and len(words) <= _MOST_WORDS_SHOWN:
            names = listed(map(quoted, words), _MOST_WORDS_SHOWN)
            cause, example = f"It is not known whether {names} in {where} means here or left.", quoted(words[0])
        else:
            other = f"If it is the wrong column, name the right one: {line_to_add('columns: {status: HEADER}')}."
            cause, example = f"The cell in {where} is no known status. {other}", "WORD"
        choice = f"{line_to_add(f'here: [{example}]')} or {line_to_add(f'left: [{example}]')}"
        return self._source.error(f"{cause} Say what it means in the access file: {choice}.", row)


def _is_after(text: str, end: date) -> bool:
    """However the cell is read."""
    possible = [each for each in days.readings(text) or () if each]
    return bool(possible) and min(possible) > end


def _emails(cells: Sequence[object], positions: list[int]) -> list[str]:
    """Those in the first of the columns that has any."""
    for position in positions:
        text = text_of(cells[position])
        if _PLAIN_EMAIL.fullmatch(text):
            return [text.lower()]
        if "@" in text and (found := _EMAIL_IN_TEXT.findall(_INVISIBLE.sub("", text[:1000]))):
            return [_ENTRA_GUEST.sub(r"\1@\2", email_key(each)) for each in found]
    return []
