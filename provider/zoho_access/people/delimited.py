"""CSV and TSV, with any usual separator and encoding."""

import codecs
import csv
import io
from collections.abc import Iterator

from zoho_access.files import MEGABYTE, unicode_form
from zoho_access.people.table import Rows, Source

SEPARATORS = (",", ";", "\t", "|")
_LONGEST_LINE = 1_000_000
_END = "\0end"  # a last line of our own, which a quote that is left open swallows
_OPEN_QUOTE = "A quotation mark opens a cell here, and nothing closes it. Remove it, or export the list again."


def encoding_of(data: bytes) -> str:
    """Emails, dates and the usual words are the same in every code page, so a name in another one does no harm."""
    if encoding := unicode_form(data)[1]:
        return encoding
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), MEGABYTE):
            decoder.decode(data[start : start + MEGABYTE])
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def rows(data: bytes, encoding: str, separator: str, source: Source) -> Rows:
    reader = csv.reader(_lines(data, encoding, source), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                if cells == [_END]:
                    return
                break
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        limit = f"A cell is over the limit of {csv.field_size_limit():,} characters."
        raise source.error(f"{limit} Look for a quotation mark that nothing closes.", line) from None
    raise source.error(_OPEN_QUOTE, line)


def _lines(data: bytes, encoding: str, source: Source) -> Iterator[str]:
    """One at a time, since the whole text may take four times the file's size."""
    stream = io.TextIOWrapper(io.BytesIO(data), encoding, errors="replace", newline="")
    while line := stream.readline(_LONGEST_LINE + 1):
        if len(line) > _LONGEST_LINE:
            raise source.error(f"A line is over the limit of {_LONGEST_LINE:,} characters. Is it the right file?")
        yield line.lstrip("\ufeff")  # files that were joined have a mark each
    yield _END
