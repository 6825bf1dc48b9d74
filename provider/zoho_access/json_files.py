"""Reads the JSON documents that users store: snapshots and saved plans."""

import re
from pathlib import Path
from typing import TypeVar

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
        return msgspec.json.decode(data, type=shape)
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
