"""Excel workbooks. The library holds a whole sheet in memory, so a workbook is measured before it is opened."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from zoho_access.files import MEGABYTE
from zoho_access.model.errors import InputError
from zoho_access.people.table import Rows, Source

MOST_UNPACKED_MEGABYTES = 256
MOST_CELLS = 20_000_000
_UNPACKED = MOST_UNPACKED_MEGABYTES * MEGABYTE
_CURE = "Export fewer columns, or save the list as CSV."
_TOO_LARGE = f"The workbook unpacks to more than the limit of {MOST_UNPACKED_MEGABYTES} MB. {_CURE}"
_UNREADABLE = "Is damaged, or is no Excel workbook. Export it again, or save it as .xlsx or CSV."
_FILLED_CELL_PAST_Z = re.compile(rb' r="([A-Z]{2,3})[0-9]+"[^<>/]{0,200}>(?!</)')
_ROW_NUMBER = re.compile(rb' r="[A-Z]*([0-9]{1,10})"')
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si[ />]")
_USE_OF_SHARED_TEXT = re.compile(rb' t="s"[^<>]{0,200}>\s*<(?:\w+:)?v>([0-9]{1,9})<')


def sheets(data: bytes, name: str) -> Iterator[tuple[Source, Rows]]:
    """Each sheet that is not hidden. None is loaded before its rows are asked for."""
    if data.startswith(b"PK"):
        _measure(data, name)
    with _explained(name):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
            yield Source(name, "row", sheet.name), _rows(book, sheet.name, name)


def _rows(book: CalamineWorkbook, title: str, name: str) -> Rows:
    with _explained(name):
        sheet = book.get_sheet_by_name(title)
    if sheet.start is not None:
        yield from enumerate(sheet.iter_rows(), 1)


@contextmanager
def _explained(name: str) -> Iterator[None]:
    """The library's own words may quote a cell."""
    try:
        yield
    except PasswordError:
        raise InputError.at(name, "The workbook has a password. Save a copy without one.") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the library is no Exception
        raise InputError.at(name, _UNREADABLE) from None


def _measure(data: bytes, name: str) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = sorted(archive.infolist(), key=lambda part: not _holds_shared_texts(part))
            if sum(part.file_size for part in parts) > _UNPACKED:
                raise InputError.at(name, _TOO_LARGE)
            is_packed_as_usual = all(part.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts)
            if not is_packed_as_usual or not any(part.filename.lower().endswith("workbook.xml") for part in parts):
                raise InputError.at(name, _UNREADABLE)
            lengths: list[int] = []
            for part in parts:
                content = _unpacked(archive, part)
                if _holds_shared_texts(part):
                    lengths = _lengths_of_texts(content)
                elif b"sheetData" in content:
                    _measure_sheet(content, lengths, name)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError):
        raise InputError.at(name, _UNREADABLE) from None


def _holds_shared_texts(part: zipfile.ZipInfo) -> bool:
    return part.filename.lower().endswith("sharedstrings.xml")


def _unpacked(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytearray:
    """The size that an archive states may be false, and the library would read past it."""
    stated, content = part.file_size, bytearray()
    part.file_size += 1
    with archive.open(part) as stream:
        while piece := stream.read(MEGABYTE):
            content += piece
    if len(content) != stated:
        raise zipfile.BadZipFile
    return content


def _lengths_of_texts(content: bytearray) -> list[int]:
    starts = [match.start() for match in _SHARED_TEXT.finditer(content)]
    return [end - start for start, end in zip(starts, [*starts[1:], len(content)], strict=False)]


def _measure_sheet(content: bytearray, lengths: list[int], name: str) -> None:
    """One stray cell in a far corner makes a sheet huge, and so does a long text that many cells share."""
    letters = {bytes(match[1]) for match in _FILLED_CELL_PAST_Z.finditer(content)}
    width = max(map(_column_number, letters), default=0)
    last_filled = max(0, *(content.rfind(end) for end in (b"</v>", b":v>", b"</is>", b":is>")))
    last_row = _ROW_NUMBER.match(content, max(content.rfind(b' r="', 0, last_filled), 0))
    if last_row and width * int(last_row[1]) > MOST_CELLS:
        cure = "Delete the stray cells to the right of the list and below it, or save it as CSV."
        raise InputError.at(name, f"A sheet spans more than the limit of {MOST_CELLS:,} cells. {cure}")
    if lengths and max(lengths) * content.count(b' t="s"') > _UNPACKED:
        uses = (int(match[1]) for match in _USE_OF_SHARED_TEXT.finditer(content))
        if sum(lengths[each] for each in uses if each < len(lengths)) > _UNPACKED:
            raise InputError.at(name, _TOO_LARGE)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
