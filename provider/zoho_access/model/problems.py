"""Parsed values that know their place, and the list of what is wrong with them."""

from collections.abc import Iterable, Mapping
from typing import Any

from msgspec import Struct

from zoho_access.model.errors import InputError, Problem
from zoho_access.model.findings import Location
from zoho_access.model.text import email_key, name_key, printable

MOST_PROBLEMS = 1000
Renames = Mapping[tuple[str, str], str]  # new names, by `rename_key` of the old ones


def rename_key(noun: str, name: str) -> tuple[str, str]:
    return noun, email_key(name) if "@" in name else name_key(name)


class Place(Struct, frozen=True, gc=False):
    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"

    def problem(self, message: str) -> Problem:
        return Problem(self.file, self.line, self.column, message)

    def error(self, message: str) -> InputError:
        return InputError([self.problem(message)])


class Text(str):
    __slots__ = ("place",)
    place: Place


class Flag(Text):
    """An unquoted true or false."""

    __slots__ = ()


class Map(dict[str, Any]):
    __slots__ = ("place",)
    place: Place


class Items(list[Any]):
    __slots__ = ("place",)
    place: Place


def place_of(*nodes: object) -> Place:
    """The place of the first node that has one. Nulls have none, nor have deep nodes on a quick read."""
    for node in nodes:
        if place := getattr(node, "place", None):
            return place  # type: ignore[no-any-return]
    return Place("")


def location_of(node: object) -> Location:
    place = place_of(node)
    return Location(place.file, place.line)


def shown(text: str) -> str:
    return f"'{printable(text[:80])}{'...' if len(text) > 80 else ''}'"


class NeedsPlacesError(Exception):
    """A quick read met something whose place it did not keep."""


class Problems:
    """Collects faults. Keeping every place is slow, so a quick read gives up at the first and a careful one follows."""

    def __init__(self, *, careful: bool, renames: Renames | None = None) -> None:
        self.careful = careful
        self.renames = renames or {}
        self.renamed: dict[Place, str] = {}  # on a careful read, the new text for each place where they apply
        self.found: set[Problem] = set()
        self.count = 0

    def add(self, message: str, *nodes: object) -> None:
        if not self.careful:
            raise NeedsPlacesError
        self.found.add(place_of(*nodes).problem(message))
        self.count += 1
        if self.count >= MOST_PROBLEMS:
            notice = Problem("", 0, 0, f"Stopped at the limit of {MOST_PROBLEMS:,} problems. Fix these first.")
            raise InputError([*self.found, notice])

    def present_name(self, nouns: Iterable[str], name: str, node: object, prefix: str = "") -> str:
        """What a reference to an object of one of these kinds reads as."""
        new = next(filter(None, (self.renames.get(rename_key(noun, name)) for noun in nouns)), None)
        if new is not None:
            self.renamed[place_of(node)] = prefix + new
        return prefix + (new or name)

    def twice(self, what: str, second: object, first: object) -> None:
        self.add(f"{what} is declared twice: here and at {place_of(first)}. Keep one.", second)
