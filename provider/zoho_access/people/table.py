"""What each format's reader gives: numbered rows of cells."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from zoho_access.model.errors import InputError

MOST_ROWS = 2_000_000
Rows = Iterator[tuple[int, Sequence[object]]]


class Source(NamedTuple):
    """Where rows come from, for errors. An error gives a row's number and never the row, which may hold pay."""

    file: str
    unit: str = "line"  # what its rows' numbers count
    sheet: str | None = None

    def error(self, message: str, row: int = 0) -> InputError:
        if self.unit == "line":
            return InputError.at(self.file, message, row)
        place = [f"sheet {quoted(self.sheet)}"] if self.sheet else []
        place += [f"{self.unit} {row}"] if row else []
        return InputError.at(self.file, f"{', '.join(place)}: {message}" if place else message)


def text_of(cell: object) -> str:
    """A workbook's cells have types, and all its numbers are floats."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()


def quoted(text: str) -> str:
    """As it can be pasted into the access file."""
    return json.dumps(" ".join(text.split())[:100], ensure_ascii=False)


def line_to_add(setting: str) -> str:
    return f"`people: {{{setting}}}`"
