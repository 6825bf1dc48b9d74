"""Reads users' files however they were saved, and writes them without ever leaving half of one."""

import codecs
import os
import re
import stat
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from zoho_access.model.errors import InputError

MEGABYTE = 1024 * 1024
Paths = str | Path | Sequence[str | Path]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Bytes that Windows-1252 would read without complaint, and wrongly.
_NOT_WESTERN = re.compile(
    rb"[\x80-\x9f\xa1-\xff]{4}"  # a word in Cyrillic, Greek or an East Asian code page
    rb"|[\x82\x83\x87-\x89\x98]|(?:[\x8b\x8e\x91-\x97\x99\x9b][\x40-\xfc]){2}"  # Shift-JIS, or DOS
    rb"|[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf]"  # an accent or a quote in UTF-8
)


class Decoded(NamedTuple):
    """A file's text, and what it takes to save it the same way again."""

    text: str
    encoding: str
    mark: bytes


def as_list(paths: Paths) -> list[str | Path]:
    return [paths] if isinstance(paths, str | Path) else list(paths)


@contextmanager
def explained(path: str | Path, doing: str = "read") -> Iterator[None]:
    """Whatever the system has against a path becomes an InputError that names it."""
    try:
        yield
    except OSError as error:
        if isinstance(error, FileNotFoundError) and not has_working_folder():
            cause = "the working folder has been deleted. Change to another"
        elif doing == "written":
            cause = f"{error.strerror}. Choose another path"
        else:
            cause, path = f"{error.strerror}. Check the path and its permissions", error.filename or path
        raise InputError.at(path, f"Cannot be {doing}: {cause}.") from None


def has_working_folder() -> bool:
    with suppress(OSError):
        return bool(Path.cwd())
    return False


def as_path(given: str | Path) -> Path:
    """Refuses what Python would not even show to the system."""
    with suppress(UnicodeError):
        if b"\0" not in os.fsencode(given):
            return Path(given)
    raise InputError.at(ascii(os.fspath(given)), "Holds a character that no path can have. Correct it.")


def real_path(path: str | Path) -> Path:
    """The same for every spelling of one file. Unlike Path.resolve, it takes a loop of links."""
    with explained(path, "reached"):
        return Path(os.path.realpath(as_path(path)))


def walk(
    top: Path, is_wanted: Callable[[str], bool], is_skipped: Callable[[Path], bool] = lambda folder: False
) -> list[Path]:
    """The files of a wanted name anywhere under `top`, hidden ones aside. Raises OSError where it cannot look."""
    found, visited, waiting = [], set(), [top]
    while waiting:  # not by recursion: folders can be nested deeper than Python's calls
        path = waiting.pop()
        if path.is_dir():
            # A link may lead to a folder that is read anyway.
            if (path is top or not is_skipped(path)) and (real := real_path(path)) not in visited:
                visited.add(real)
                children = (child for child in path.iterdir() if not child.name.startswith("."))
                waiting += sorted(children, key=lambda child: child.name, reverse=True)
        elif is_wanted(path.name):
            found.append(path)
        elif path.is_symlink():
            path.stat()  # a broken link may have led to a folder of wanted files
    return found


def read_bytes(path: Path, *, most_megabytes: int, if_absent: str = "Check the path.") -> bytes:
    with explained(path):
        try:
            with as_path(path).open("rb") as stream:
                data = stream.read(most_megabytes * MEGABYTE + 1)
        except FileNotFoundError:
            raise InputError.at(path, f"There is no such file. {if_absent}") from None
    if len(data) > most_megabytes * MEGABYTE:
        raise InputError.at(path, f"Is over the size limit of {most_megabytes} MB. Is it the right file?")
    return data


def unicode_form(data: bytes) -> tuple[bytes, str]:
    """The byte order mark and the encoding, as far as the first bytes show them."""
    mark, encoding = next(((mark, encoding) for mark, encoding in _MARKS if data.startswith(mark)), (b"", ""))
    if not encoding and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    return mark, encoding


def decode(data: bytes, name: str) -> Decoded:
    """UTF-8, UTF-16 or UTF-32, with or without a mark; failing that, Windows-1252."""
    mark, encoding = unicode_form(data)
    body = data[len(mark) :]
    try:
        return Decoded(body.decode(encoding or "utf-8").lstrip("\ufeff"), encoding or "utf-8", mark)
    except UnicodeDecodeError as error:
        line = body.count(b"\n", 0, error.start) + 1
    # A file that is partly UTF-8 would be garbled by any code page.
    if not encoding and not _partly_utf8(body) and not _NOT_WESTERN.search(body):
        try:
            return Decoded(body.decode("cp1252"), "cp1252", b"")
        except UnicodeDecodeError:
            pass
    raise InputError.at(
        name, "Is damaged, or is neither Unicode nor Windows-1252 throughout. Save it again as UTF-8.", line
    )


def _partly_utf8(data: bytes) -> bool:
    readable = (line.decode("utf-8", "replace") for line in data.splitlines() if not line.isascii())
    return any("\ufffd" not in line for line in readable)


def write_atomically(path: Path, data: bytes | Iterable[bytes], *, private: bool = False) -> None:
    """Replace the file in one step, keeping its permissions and any link to it."""
    pieces = [data] if isinstance(data, bytes) else data
    with explained(as_path(path), "written"):
        with suppress(FileNotFoundError):
            path.stat()  # a loop of links must fail here, and not be replaced
        if path.exists() and not path.is_file():
            path.write_bytes(b"".join(pieces))  # a device or pipe cannot be replaced
            return
        target = real_path(path)
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name[:40]}.{os.urandom(4).hex()}.tmp")  # a name has a greatest length
        mode = 0o600 if private else 0o666
        try:
            with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
                stream.writelines(pieces)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists() and not private:
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
