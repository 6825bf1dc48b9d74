"""Reads and writes the JSON documents that users store: snapshots and saved plans."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from zoho_access.files import decode, read_bytes
from zoho_access.model.errors import InputError

MOST_MEGABYTES = 256
_Document = TypeVar("_Document")


class _Versioned(msgspec.Struct):
    format_version: str = "1.0"


def read_json(path: Path) -> bytes:
    """The file as UTF-8, however it was saved."""
    data = read_bytes(path, most_megabytes=MOST_MEGABYTES)
    if data.isascii() and b"\0" not in data[:2]:
        return data
    return decode(data, str(path)).text.encode()


def decode_json(data: bytes, shape: type[_Document], path: Path, *, what: str, cure: str) -> _Document:
    try:
        version = msgspec.json.decode(data, type=_Versioned).format_version
        if version.partition(".")[0] != "1":
            raise InputError.at(
                path, f"Is {what} of format {version}, and this release reads 1.x. Upgrade zoho-access."
            )
        return msgspec.json.decode(data, type=shape, strict=False)  # other tools write 5 as 5.0 or "5"
    except msgspec.ValidationError as error:
        raise InputError.at(path, f"Is not {what}: {error}. {cure}") from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        at = re.search(r" \(byte (\d+)\)", str(error))
        offset = int(at[1]) if at else len(data.rstrip())
        cause = str(error).replace(at[0], "") if at else str(error)
        line, column = data.count(b"\n", 0, offset) + 1, offset - data.rfind(b"\n", 0, offset)
        raise InputError.at(path, f"Is not {what}: {cause}. {cure}", line, column) from None
    except RecursionError:
        raise InputError.at(path, f"Is not {what}: it is nested past Python's recursion limit. {cure}") from None


def encode_json(value: Any) -> bytes:
    """A file's name need not be Unicode. What is not is written as messages show it, such as \\udce9."""
    try:
        return msgspec.json.encode(value)
    except UnicodeEncodeError:
        return msgspec.json.encode(_as_unicode(msgspec.to_builtins(value)))


def _as_unicode(value: Any) -> Any:
    if isinstance(value, dict):
        return {_as_unicode(key): _as_unicode(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_as_unicode(each) for each in value]
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value


def readable_json(document: dict[str, Any], *, a_line_each: str) -> str:
    """Indented JSON, except that lists under the key `a_line_each` hold one item a line, to stay small."""
    return "".join(readable_pieces(document, a_line_each=a_line_each))


def readable_pieces(document: dict[str, Any], *, a_line_each: str) -> Iterator[str]:
    """The same, for a document too large to hold twice."""
    pieces = _pieces(document, a_line_each, "")
    while piece := "".join(islice(pieces, 1000)):
        yield piece
    yield "\n"


def readable_list(items: Iterable[Any]) -> str:
    return "".join(_lines(items, "")) + "\n"


def _lines(items: Iterable[Any], indent: str) -> Iterator[str]:
    yield "["
    for number, item in enumerate(items):
        yield f"{',' if number else ''}\n{indent}  {_safe(encode_json(item))}"
    yield f"\n{indent}]"


def _pieces(document: dict[str, Any], a_line_each: str, indent: str) -> Iterator[str]:
    inner = f"{indent}  "
    for index, (key, value) in enumerate(document.items()):
        yield f'{"," if index else "{"}\n{inner}"{key}": '
        if key == a_line_each and not isinstance(value, int):
            yield from _lines(value, inner)
        elif isinstance(value, msgspec.Struct) and hasattr(value, a_line_each):
            yield from _pieces(msgspec.structs.asdict(value), a_line_each, inner)
        elif isinstance(value, tuple) and value:  # an item at a time: a large plan has 100,000 findings
            for number, item in enumerate(value):
                yield f"{',' if number else '['}\n{inner}  {_indented(item, f'{inner}  ')}"
            yield f"\n{inner}]"
        else:
            yield _indented(value, inner)
    yield f"\n{indent}}}"


def _indented(value: Any, indent: str) -> str:
    return _safe(msgspec.json.format(encode_json(value))).replace("\n", f"\n{indent}")


def _safe(encoded: bytes) -> str:
    """The same JSON in ASCII, so that no terminal, console encoding or CI runner acts on a name in it."""
    text = encoded.decode()
    if not text.isascii() or "\x7f" in text:
        text = re.sub(r"[^\x00-\x7e]+", lambda match: json.dumps(match[0])[1:-1].replace("\x7f", "\\u007f"), text)
    return text.replace("##", "\\u0023\\u0023")
