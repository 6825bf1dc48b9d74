"""Turns what a program declares into a desired state, by way of the access file's loader."""

import base64
import json
import os
import zlib
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from zoho_access.access_file.load import load_bytes
from zoho_access.model.desired import Desired, DesiredUser
from zoho_access.model.errors import InputError, ZohoAccessError

PROGRAM = "the program"
# A User's inputs are the access file's keys. Pulumi keeps `id` for itself.
USER_KEYS = (
    *("email", "first_name", "last_name", "role", "profile", "status", "reports_to"),
    *("from", "until", "elevated", "fields", "meta", "pinned_id"),
)
_STAND_IN = "nobody@stand-in.invalid"

Arguments = dict[str, Any]


def arguments_of(props: Mapping[str, Any]) -> Arguments:
    return {key: props[key] for key in USER_KEYS if key in props}


def as_text(value: Any) -> Any:
    """Pulumi has no dates, and would turn a number into a float."""
    if isinstance(value, Mapping):
        return {str(key): as_text(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [as_text(each) for each in value]
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value) if isinstance(value, int | float | date) and not isinstance(value, bool) else value


def load_user(arguments: Mapping[str, Any]) -> DesiredUser:
    entry = {"id" if key == "pinned_id" else key: value for key, value in arguments.items()}
    if entry.get("reports_to") == "":
        entry["reports_to"] = None
    try:
        user = load_bytes({PROGRAM: _as_yaml({"users": [entry]})}).users[0]
    except InputError as error:
        raise ZohoAccessError(" ".join(each.message for each in error.problems)) from None
    return replace(user, location=None)


def load_known(arguments: Mapping[str, Any], *, whole: bool) -> DesiredUser:
    """In a preview some arguments may be missing, and an elevation needs the profile to return to."""
    waiting = not whole and "profile" not in arguments
    return load_user({key: value for key, value in arguments.items() if not (waiting and key == "elevated")})


def load_files(sources: Mapping[str, bytes], *, users_elsewhere: bool) -> Desired:
    """With `users_elsewhere`, the files need declare nobody."""
    if not users_elsewhere:
        return load_bytes(sources)
    stand_in = {_STAND_IN: {"elevated": None, "from": None}}
    desired = load_bytes({**sources, PROGRAM: _as_yaml({"users": stand_in})})
    return replace(desired, users=tuple(each for each in desired.users if each.email != _STAND_IN))


def joined(files: Desired, users: Iterable[DesiredUser]) -> Desired:
    """The files' defaults do not reach a User, which must mean the same with or without a roster."""
    return replace(files, users=(*files.users, *users))


def _as_yaml(document: object) -> bytes:
    return json.dumps(document, ensure_ascii=False).encode(errors="backslashreplace")


class Declared(msgspec.Struct):
    """All that a roster is given. Packed, it is the stored input `declared`.

    The provider and a policy pack run in other folders than the program, so they get contents and not paths.
    """

    files: dict[str, bytes]
    users: list[Arguments]

    def packed(self) -> str:
        names = (name.encode(errors="backslashreplace").decode() for name in _portable(list(self.files)))
        portable = Declared(dict(zip(names, self.files.values(), strict=True)), self.users)
        return base64.b64encode(zlib.compress(msgspec.msgpack.encode(portable, order="deterministic"))).decode()

    @staticmethod
    def unpack(text: str) -> "Declared":
        return msgspec.msgpack.decode(zlib.decompress(base64.b64decode(text)), type=Declared)

    def load(self) -> tuple[Desired, set[str]]:
        """The whole desired state, and the emails that User resources answer for."""
        users = [load_user(each) for each in self.users]
        return joined(load_files(self.files, users_elsewhere=bool(users)), users), {each.email for each in users}


def _portable(names: list[str]) -> list[str]:
    """Names that are the same in every checkout."""
    if not any(Path(name).is_absolute() for name in names):
        return names
    paths = [Path(name).absolute() for name in names]
    root = os.path.commonpath([path.parent for path in paths])
    return [path.relative_to(root).as_posix() for path in paths]
