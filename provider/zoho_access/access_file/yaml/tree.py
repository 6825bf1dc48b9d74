"""Builds dicts, lists, text and None from YAML's event stream. It never guesses a type: the shapes give those."""

from collections.abc import Container, Iterator
from itertools import chain, islice
from sys import intern
from typing import Any, TypeVar

import yaml
from yaml import AliasEvent, DocumentStartEvent, MappingEndEvent, MappingStartEvent, ScalarEvent, SequenceEndEvent

from zoho_access.access_file.yaml import source
from zoho_access.model.errors import InputError
from zoho_access.model.problems import Flag, Items, Map, NeedsPlacesError, Place, Problems, Text, shown
from zoho_access.model.shapes import spelling
from zoho_access.model.text import did_you_mean

MOST_NESTING = 40
MOST_VALUES = 5_000_000
MOST_ITEMS = 500_000
MOST_REPEATED_VALUES = 5_000_000
_CHARACTERS_A_VALUE = 50
_ENTRY_DEPTH = 2  # the file is at depth 0, its sections at 1 and their entries at 2
_NULLS = frozenset({"", "~", "null"})
_SPECIAL = _NULLS | {"true", "True", "TRUE", "false", "False", "FALSE"}
_CORE = "tag:yaml.org,2002:"
_HARMLESS_TAGS = {_CORE + name for name in ("str", "int", "float", "bool", "null", "timestamp", "map", "seq", "merge")}
_TYPED = (_CORE + "null", _CORE + "bool")  # these tags hold even for a quoted value
_TOO_DEEP = f"Is nested deeper than the limit of {MOST_NESTING} levels. Flatten it."
_TOO_LONG = f"This list or map is over the limit of {MOST_ITEMS:,} entries. Split it."
_OPEN = object()  # an anchor whose value has not ended yet
Placed = TypeVar("Placed", Text, Map, Items)


class Budget:
    """How much aliases, templates and defaults may repeat, so that a small file cannot stand for a vast one."""

    def __init__(self) -> None:
        self._left = MOST_REPEATED_VALUES
        self._measured: dict[int, tuple[int, int, object]] = {}

    def measure(self, value: object) -> tuple[int, int]:
        """Its size in values and its height, with all aliases expanded."""
        if not isinstance(value, dict | list):
            return 1 + (len(value) // _CHARACTERS_A_VALUE if isinstance(value, str) else 0), 0
        if id(value) not in self._measured:
            size, height = 1, 1
            for part in chain(value, value.values()) if isinstance(value, dict) else value:
                part_size, part_height = self.measure(part)
                size, height = size + part_size, max(height, part_height + 1)
            self._measured[id(value)] = size, height, value  # held, so that its id is not used again
        return self._measured[id(value)][:2]

    def spend(self, size: int, place: Place) -> None:
        self._left -= size
        if self._left < 0:
            message = (
                f"Aliases, templates and defaults expand past the limit of {MOST_REPEATED_VALUES:,} values. "
                "Repeat less."
            )
            raise place.error(message)


def parse(text: str, name: str, problems: Problems, budget: Budget, nested: Container[str] = ()) -> Any:
    """The file's one document. Raises InputError for a fault past which nothing can be read.

    `nested` holds the spellings of the sections whose entries lie deeper than usual, and so keep every place.
    """
    text = source.prepared(text, name)
    try:
        return _Builder(text, name, problems, budget, nested).document()
    except (yaml.YAMLError, ValueError, OverflowError) as error:  # the pure parser lets a bad \U escape through
        if isinstance(error, yaml.MarkedYAMLError) and error.problem_mark and "nesting depth" in str(error):
            # Newer releases of libyaml look ahead, and notice first.
            raise InputError.at(name, _TOO_DEEP, error.problem_mark.line + 1) from None
        raise source.syntax_error(error, text, name) from None


class _Builder:
    def __init__(self, text: str, name: str, problems: Problems, budget: Budget, nested: Container[str]) -> None:
        self.name = name
        self.nested = nested
        self.problems = problems
        self.budget = budget
        self.events = chain(islice(source.events(text), MOST_VALUES), self.too_many())
        self.placed_depth = MOST_NESTING + 1 if problems.careful else _ENTRY_DEPTH
        self.anchors: dict[str, Any] = {}

    def document(self) -> Any:
        found = None
        for event in self.events:
            if type(event) is yaml.StreamEndEvent:
                break
            if type(event) is DocumentStartEvent:
                content = self.node(next(self.events), 0)
                if content is not None and found is not None:
                    raise self.fatal(event, "A second YAML document starts here. Give it a file of its own.")
                found = found if content is None else content
        return found

    def too_many(self) -> Iterator[Any]:
        raise InputError.at(self.name, f"Is over the limit of {MOST_VALUES:,} keys and values. Split it.")
        yield

    def node(self, event: Any, depth: int) -> Any:
        kind = type(event)
        if kind is AliasEvent:
            return self.alias(event, depth)
        if event.tag is not None and event.tag not in _HARMLESS_TAGS:
            tag = shown(event.tag.replace(_CORE, "!!"))
            raise self.fatal(event, f"The tag {tag} is not allowed. Remove it, or put quotes around the value.")
        if depth > MOST_NESTING:
            raise self.fatal(event, _TOO_DEEP)
        if (anchor := event.anchor) is not None:
            self.anchors[anchor] = _OPEN
        if kind is MappingStartEvent:
            value: Any = self.mapping(event, depth)
        else:
            value = self.scalar(event, depth) if kind is ScalarEvent else self.sequence(event, depth)
        if anchor is not None:
            self.anchors[anchor] = value
        return value

    def scalar(self, event: Any, depth: int) -> str | None:
        text: str = event.value
        if text in _SPECIAL and (event.tag in _TYPED if event.tag else not event.style):
            return None if text in _NULLS else self.placed(Flag(text), event)
        return self.placed(Text(text), event) if depth <= self.placed_depth else text

    def sequence(self, start: Any, depth: int) -> list[Any]:
        items: list[Any] = self.placed(Items(), start) if depth <= self.placed_depth else []
        for event in islice(self.events, MOST_ITEMS + 1):
            if type(event) is SequenceEndEvent:
                return items
            items.append(self.node(event, depth + 1))
        raise self.fatal(start, _TOO_LONG)

    def mapping(self, start: Any, depth: int) -> dict[str, Any]:
        """The hot loop: on a quick read, ordinary keys and values cost no further call."""
        found: dict[str, Any] = self.placed(Map(), start) if depth <= self.placed_depth else {}
        quick = depth >= self.placed_depth
        events = self.events
        merged: list[dict[str, Any]] = []
        repeats: list[str] = []
        for event in islice(events, MOST_ITEMS + 1):
            if type(event) is MappingEndEvent:
                break
            if quick and type(event) is ScalarEvent and event.anchor is event.tag is None:
                key = intern(event.value)
            else:
                key = self.key(event, depth + 1)
            if key == "<<" and not getattr(event, "style", None):
                merged += self.merge_sources(event, depth)
                continue
            event = next(events)
            if quick and type(event) is ScalarEvent and event.anchor is event.tag is None:
                value: Any = intern(event.value)  # names and managers repeat
                if value in _SPECIAL:
                    value = self.scalar(event, depth + 1)
            else:
                value = self.node(event, depth + 1) if depth else self.section(key, event)
            if key in found:
                repeats.append(key)
            else:
                found[key] = value
        else:
            raise self.fatal(start, _TOO_LONG)
        if repeats:
            self.report_repeats(repeats, found)
        for other in merged:
            found.update({key: value for key, value in other.items() if key not in found})
        return found

    def section(self, key: str, event: Any) -> Any:
        usual = self.placed_depth
        self.placed_depth = MOST_NESTING + 1 if spelling(key) in self.nested else usual
        value = self.node(event, 1)
        self.placed_depth = usual
        return value

    def report_repeats(self, repeats: list[str], found: dict[str, Any]) -> None:
        firsts = {key: key for key in found}
        for key in repeats:
            self.problems.twice(shown(key), key, firsts[key])

    def key(self, event: Any, depth: int) -> str:
        if type(event) is ScalarEvent:
            if event.anchor or event.tag:
                self.node(event, depth)
            return self.placed(Text(event.value), event)
        if type(event) is AliasEvent and isinstance(text := self.alias(event, depth), str):
            return self.placed(Text(text), event)
        raise self.fatal(event, "A key must be plain text. Put quotes around one that starts with [, { or ?.")

    def merge_sources(self, key: Any, depth: int) -> list[dict[str, Any]]:
        value = self.node(next(self.events), depth + 1)
        sources = value if isinstance(value, list) else [value]
        if not all(isinstance(each, dict) for each in sources):
            raise self.fatal(key, "A merge key (<<) takes a map or a list of maps, as in '<<: *sales'.")
        if depth < _ENTRY_DEPTH and not self.problems.careful:
            raise NeedsPlacesError  # whole entries come from elsewhere
        return sources

    def alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self.anchors:
            hint = did_you_mean(event.anchor, self.anchors) or " Put quotes around a value that starts with *."
            raise self.fatal(event, f"No anchor {shown(event.anchor)} comes before this alias in this file.{hint}")
        value = self.anchors[event.anchor]
        if value is _OPEN:
            raise self.fatal(event, f"The alias {shown(event.anchor)} is inside its own anchor. Move it out.")
        size, height = self.budget.measure(value)
        if depth + height > MOST_NESTING:
            raise self.fatal(event, _TOO_DEEP)
        self.budget.spend(size, self.place(event))
        if depth < _ENTRY_DEPTH and not self.problems.careful:
            raise NeedsPlacesError
        if depth == _ENTRY_DEPTH and isinstance(value, dict):
            return self.placed(Map(value), event)
        return self.placed(Text(value), event) if depth == _ENTRY_DEPTH and isinstance(value, str) else value

    def place(self, event: Any) -> Place:
        return self.placed(Text(), event).place

    def placed(self, node: Placed, event: Any) -> Placed:
        mark = event.start_mark
        node.place = Place(self.name, mark.line + 1, mark.column + 1)
        return node

    def fatal(self, event: Any, message: str) -> InputError:
        return self.place(event).error(message)
