"""Finds a list's header, and the columns in it that say who is here."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from zoho_access.model.people import PeopleSettings, word_key
from zoho_access.model.text import listed, name_key
from zoho_access.people.table import Rows, Source, line_to_add, quoted, text_of
from zoho_access.people.vocabulary import WORDS

MOST_ROWS_ABOVE = 100
_LONGEST_HEADER = 200
_LAST_DAYS = ("leaving date", "contract end", "last working day")
_NOUNS = {"email": "email", "status": "status", "until": "last day", "from": "first day"}


class Column(NamedTuple):
    position: int
    header: str

    @property
    def key(self) -> str:
        """Google writes 'Status [READ ONLY]', and people write 'Last day (dd/mm/yyyy)'."""
        return word_key(re.sub(r"\[[^\[\]]*\]\s*$|\([^()]*yy[^()]*\)\s*$", "", self.header, flags=re.IGNORECASE))


class Header:
    """A row that may be the header. It may as well be a title or somebody's row, so only known cells are quoted."""

    def __init__(self, row: int, cells: Sequence[object], settings: PeopleSettings) -> None:
        self.row, self.width, self._mapped = row, len(cells), settings.columns
        texts = enumerate(map(text_of, cells))
        self._columns = [Column(*each) for each in texts if 0 < len(each[1]) <= _LONGEST_HEADER and "@" not in each[1]]
        self._keys = [each.key for each in self._columns]
        # For each purpose, the columns in their order of use. Those in one group fit equally.
        self._groups = {purpose: [*filter(None, self._fitting(purpose))] for purpose in _NOUNS}

    @property
    def fit(self) -> int:
        """2 with all that a list needs, 1 with an email column alone, else 0."""
        if not self._groups["email"]:
            return 0
        return 2 if self._groups["status"] or self._groups["until"] or self._is_of_current_staff else 1

    @property
    def _is_of_current_staff(self) -> bool:
        return self._mapped.get("status") == ()

    def called(self, name: str) -> list[Column]:
        """The columns that a name in the access file stands for."""
        exact = [each for each in self._columns if name_key(each.header) == name_key(name)]
        return exact or [each for each in self._columns if word_key(name) in (each.key, word_key(each.header))]

    def _known(self, *names: str) -> list[Column]:
        pairs = zip(self._columns, self._keys, strict=True)
        return [column for column, key in pairs if any(key in WORDS[name] for name in names)]

    def _fitting(self, purpose: str) -> list[list[Column]]:
        named = [*filter(None, map(self.called, self._mapped.get(purpose, ())))]
        if purpose == "email" and [each.key for group in named for each in group] == ["mail"]:
            return [*named, self._known("sign-in name")]
        if named or self._mapped.get(purpose) == ():
            return named[:1] if purpose == "status" else named
        if purpose == "email":
            known = [self._known("email"), *([each] for each in self._known("sign-in name"))]
            return known if any(known) else [self._other_emails()]
        if purpose == "status":
            return [self._known("status", "inverted status") or self._known("contract status")]
        if purpose == "until":
            return [self._known(name, f"German {name}") for name in _LAST_DAYS]
        return [[each] for each in self._known("first day")]

    def _other_emails(self) -> list[Column]:
        pairs = zip(self._columns, self._keys, strict=True)
        return [
            column
            for column, key in pairs
            if "email" in key and len(column.header.split()) <= 4
            if not any(word in key for word in WORDS["another's email"])
        ]

    def columns(self, source: Source) -> dict[str, list[Column]]:
        """By purpose. Raises where that would take a guess."""
        if self.fit < 2:
            raise source.error(
                "No column is known to hold a status or a last day, so leavers cannot be found. Export one, or name it "
                f"in the access file: {line_to_add('columns: {status: HEADER}')} or "
                f"{line_to_add('columns: {until: HEADER}')}. "
                f"If the list has current staff only, add {line_to_add('columns: {status: null}')}.",
                self.row,
            )
        for purpose, groups in self._groups.items():
            for group in (each for each in groups if len(each) > 1):
                names = [quoted(each.header) for each in group]
                cure = f"Name one in the access file: {line_to_add(f'columns: {{{purpose}: {names[0]}}}')}."
                if len({name_key(name) for name in names}) == 1:
                    cure = (
                        f"Rename or delete all but one, which {line_to_add(f'columns: {{{purpose}: HEADER}}')} names."
                    )
                raise source.error(f"The columns {listed(names)} fit the {_NOUNS[purpose]} equally. {cure}", self.row)
        return {purpose: [group[0] for group in groups] for purpose, groups in self._groups.items()}


def find_header(rows: Rows, settings: PeopleSettings) -> Header | None:
    """The best of the first rows. If it fits fully, `rows` goes on from there."""
    best = None
    for number, cells in islice(rows, MOST_ROWS_ABOVE + 1):
        header = Header(number, cells, settings)
        if header.fit == 2:
            return header
        if header.fit and (best is None or header.width > best.width):
            best = header
    return best
