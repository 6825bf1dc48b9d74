"""How a staff list is to be read, and what a plan says about the lists that it was checked against."""

import unicodedata
from typing import Literal

from msgspec import Struct

from zoho_access.model.rules import rule_table
from zoho_access.model.text import name_key

DateOrder = Literal["day-first", "month-first"]
EMPTY = "(empty)"  # stands for an empty cell under `here` and `left`

PEOPLE_RULES = rule_table(
    high={"left-company": "Has access, and the staff list says that they have left"},
    medium={"not-in-people": "Has access, and the staff list lacks them"},
    info={"leaving-soon": "The staff list gives a last day that is to come, and the file has none as early"},
)


class PeopleSettings(Struct, frozen=True, kw_only=True):
    """The access file's `people` section."""

    columns: dict[str, tuple[str, ...]] = {}  # headers by purpose; none means that no column serves it
    sheet: str | None = None
    here: tuple[str, ...] = ()
    left: tuple[str, ...] = ()
    dates: DateOrder | None = None
    excepted: tuple[str, ...] = ()  # emails as email_key gives them; * and ? are wildcards


class ListSummary(Struct, frozen=True, kw_only=True):
    file: str
    sheet: str | None = None  # where a workbook has several
    columns: dict[str, tuple[str, ...]]  # the headers that were used, by purpose
    here: int
    left: int
    without_email: int = 0  # rows that could not be used


class PeopleReport(Struct, frozen=True, kw_only=True):
    """Only counts speak of those who have no access."""

    lists: tuple[ListSummary, ...]
    compared: int  # people with access who were looked for
    absent: int  # those of them whom no list has
    excepted: int = 0  # people with access who were not looked for
    probably_filtered: bool = False
    disputed: tuple[str, ...] = ()  # people with access who have left by one list, and are here by another


def word_key(text: str) -> str:
    """'On Leave', 'on_leave' and 'ON-LEAVE' are one header or status word, with or without accents."""
    letters = unicodedata.normalize("NFKD", name_key(text))
    return "".join(each for each in letters if each.isalnum()) or name_key(text)


def status_key(word: str) -> str:
    return word_key(word.strip() or EMPTY)
