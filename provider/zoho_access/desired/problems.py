"""Parsed values that know their place, and the list of what is wrong with them."""

from typing import Any, NamedTuple

from zoho_access.model.errors import InputError, Problem
from zoho_access.model.findings import Location
from zoho_access.model.text import printable

MOST_PROBLEMS = 1000


class Place(NamedTuple):
    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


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
    file, line, _ = place_of(node)
    return Location(file, line)


def shown(text: str) -> str:
    return f"'{printable(text[:80])}{'...' if len(text) > 80 else ''}'"


class NeedsPlacesError(Exception):
    """A quick read met something whose place it did not keep."""


class Problems:
    """Collects faults. Keeping every place is slow, so a quick read gives up at the first and a careful one follows."""

    def __init__(self, *, careful: bool) -> None:
        self.careful = careful
        self.found: set[Problem] = set()
        self.count = 0

    def add(self, message: str, *nodes: object) -> None:
        if not self.careful:
            raise NeedsPlacesError
        place = place_of(*nodes)
        self.found.add(Problem(*place, message))
        self.count += 1
        if self.count >= MOST_PROBLEMS:
            notice = Problem("", 0, 0, f"Stopped at the limit of {MOST_PROBLEMS:,} problems. Mend these first.")
            raise InputError([*self.found, notice])

    def twice(self, what: str, second: object, first: object) -> None:
        self.add(f"{what} is declared twice: here and at {place_of(first)}. Keep one.", second)
