"""The `people` section: how to read a staff list. It never says where the list is."""

import re
from collections.abc import Iterable

from zoho_access.model.people import EMPTY, PeopleSettings, status_key
from zoho_access.model.problems import Problems, shown
from zoho_access.model.scalars import NAME, TEXT, choice
from zoho_access.model.shapes import BROKEN, Key, ListOf, Record, Scalar, Values, unique
from zoho_access.model.text import email_key

JOINED = ("here", "left", "except")  # several files may add to these
_EMAIL_OR_PATTERN = r"[^@\s,;]+@[^@\s,;]+|(?=.*\*)[^@\s,;]+"


def _pattern(text: str) -> str:
    if not re.fullmatch(_EMAIL_OR_PATTERN, text):
        raise ValueError
    return email_key(text)


_WORDS = ListOf(TEXT.or_null(EMPTY))
_PATTERN = Scalar("an email, or a pattern such as '*@partner.example'", {"type": "string", "pattern": "[@*]"}, _pattern)
_COLUMNS = Record(
    {
        "email": Key(ListOf(NAME, null_is_empty=False), "The header of the work email. Of several, the first filled."),
        "status": Key(ListOf(NAME), "The header of the status; null if the list has none to go by."),
        "until": Key(ListOf(NAME), "The header of the last day; null for none. Of several, the earliest day counts."),
        "from": Key(ListOf(NAME), "The header of the first day, which tells a rehire; null for none."),
    }
)
PEOPLE = Record(
    {
        "columns": Key(_COLUMNS, "The headers to use, where the list's are not the usual ones."),
        "sheet": Key(NAME, "The sheet to read, in a workbook that has several lists."),
        "here": Key(_WORDS, f"Further status words of those who are here. {EMPTY} is an empty cell."),
        "left": Key(_WORDS, "Further status words of those who have left."),
        "dates": Key(choice(["day-first", "month-first"]), "How to read a date such as 04/03/2027."),
        "except": Key(ListOf(_PATTERN), "Emails that are not checked against the list; * and ? are wildcards."),
    }
)


def people_settings(agreed: Values, sections: Iterable[Values], problems: Problems, node: object) -> PeopleSettings:
    """`agreed` has the keys on which all files must agree, and `sections` what each file says."""
    written = list(sections)
    here, left, excepted = (unique(item for each in written for item in each.get(key, ())) for key in JOINED)
    gone = set(map(status_key, left))
    for word in (each for each in here if status_key(each) in gone):
        problems.add(f"people: {shown(word)} is under both 'here' and 'left'. Keep one.", node)
    columns = {key: tuple(names) for each in written for key, names in each.get("columns", {}).items() if key != BROKEN}
    if columns.get("email") == ():
        problems.add("people: 'columns.email' names no header. Name one, or remove the key.", node)
    return PeopleSettings(
        columns=columns, sheet=agreed.get("sheet"), here=here, left=left, dates=agreed.get("dates"), excepted=excepted
    )
