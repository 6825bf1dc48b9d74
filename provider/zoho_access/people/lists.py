"""The staff lists of one run, in whichever format each is. The content tells the format, and never the name."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from msgspec.structs import replace

from zoho_access import files
from zoho_access.model.errors import InputError
from zoho_access.model.people import PeopleSettings
from zoho_access.model.text import listed, name_key
from zoho_access.people import delimited, scim
from zoho_access.people.columns import MOST_ROWS_ABOVE, Header, find_header
from zoho_access.people.staff import Reading, StaffList
from zoho_access.people.table import Rows, Source, line_to_add, quoted

MOST_MEGABYTES = 128
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON = re.compile(r'[\s\ufeff]*(\{\s*["}]|\[\s*[{\]])')
_OTHER_FORMAT = re.compile(r'\x00|<\?xml|<html|<!doctype|<table|%pdf|"username"\s*:', re.IGNORECASE)
_Table = tuple[Source, Header, Rows]


class StaffLists:
    """Each file is read once, so it may be a pipe. It is understood later, when the access file says how."""

    def __init__(self, paths: Sequence[str | Path]) -> None:
        self._contents = {
            path.as_posix(): files.read_bytes(path, most_megabytes=MOST_MEGABYTES)
            for path in dict.fromkeys(map(files.as_path, paths))
        }
        self._last: tuple[tuple[PeopleSettings, date], list[StaffList]] | None = None

    @property
    def names(self) -> list[str]:
        return list(self._contents)

    def read(self, settings: PeopleSettings, day: date) -> list[StaffList]:
        terms = replace(settings, excepted=()), day
        if self._last is None or self._last[0] != terms:
            tables = [_table(data, name, settings) for name, data in self._contents.items()]
            _check_mapping(tables, settings)
            self._last = terms, [Reading(header, settings, source).staff(rows, day) for source, header, rows in tables]
        return self._last[1]


def _check_mapping(tables: list[_Table], settings: PeopleSettings) -> None:
    """One mapping serves all the lists, so it is enough that one of them has a column."""
    for purpose, names in settings.columns.items():
        for name in names:
            if not any(header.called(name) for _, header, _ in tables):
                source, header, _ = tables[0]
                cause = (
                    f"There is no column {quoted(name)}, which the access file names under people.columns.{purpose}."
                )
                raise source.error(f"{cause} Correct that, or export the column.", header.row)


def _table(data: bytes, name: str, settings: PeopleSettings) -> _Table:
    if data.startswith(_WORKBOOK_MARKS):
        return _sheet(data, name, settings)
    encoding = delimited.encoding_of(data)
    opening = data[:4096].decode(encoding, "replace")
    if _JSON.match(opening):
        source = Source(name, "user")
        utf8 = data if encoding == "utf-8" else data.decode(encoding, "replace").encode()
        body = memoryview(utf8)[3:] if opening.startswith("\ufeff") else utf8
        return source, Header(0, scim.HEADER, settings), scim.rows(body, source)
    tables = list(_separated(data, encoding, Source(name), settings))
    if not any(header.fit == 2 for _, header, _ in tables):
        if _OTHER_FORMAT.search(opening):
            message = "Is not CSV, TSV, an Excel workbook or plain SCIM JSON. Export the list as one of those."
            raise InputError.at(name, message)
        if not data[4096:] and not opening.strip("\ufeff \t\r\n"):
            raise InputError.at(name, "Is empty. Export the list again.")
    return _best(tables, name, settings)


def _separated(data: bytes, encoding: str, source: Source, settings: PeopleSettings) -> Iterator[_Table]:
    """The separator is the one that makes a header."""
    for separator in delimited.SEPARATORS:
        rows = delimited.rows(data, encoding, separator, source)
        try:
            if header := find_header(rows, settings):
                yield source, header, rows
        except InputError:  # by a wrong separator, quotation marks do not pair up
            continue


def _sheet(data: bytes, name: str, settings: PeopleSettings) -> _Table:
    from zoho_access.people import workbook

    sheets = list(workbook.sheets(data, name))
    if len(sheets) == 1:
        sheets = [(source._replace(sheet=None), rows) for source, rows in sheets]
    elif settings.sheet:
        sheets = [each for each in sheets if name_key(each[0].sheet or "") == name_key(settings.sheet)]
        if not sheets:
            cause = f"There is no sheet {quoted(settings.sheet)}, which the access file names under people.sheet."
            raise InputError.at(name, f"{cause} Correct that.")
    tables = [(source, header, rows) for source, rows in sheets if (header := find_header(rows, settings))]
    if len(fitting := [quoted(source.sheet or "") for source, header, _ in tables if header.fit == 2]) > 1:
        cure = f"Name one in the access file: {line_to_add(f'sheet: {fitting[0]}')}."
        raise InputError.at(name, f"The sheets {listed(fitting)} each hold a staff list. {cure}")
    return _best(tables, name, settings)


def _best(tables: list[_Table], name: str, settings: PeopleSettings) -> _Table:
    if tables:
        return max(tables, key=lambda table: (table[1].fit, table[1].width))
    if named := settings.columns.get("email"):
        cause = (
            f"There is no column {listed(map(quoted, named))}, which the access file names under people.columns.email."
        )
        raise InputError.at(name, f"{cause} Correct that, or export the column.")
    raise InputError.at(
        name,
        f"No header in the first {MOST_ROWS_ABOVE} rows is known to stand for an email. Give the list a row of "
        f"headers, or name the column in the access file: {line_to_add('columns: {email: HEADER}')}.",
    )
