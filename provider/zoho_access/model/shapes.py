"""The kinds of value in an access file. Each one both reads a parsed node and gives its own JSON Schema."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, Protocol

from msgspec import Struct

from zoho_access.model.problems import Problems, place_of, shown
from zoho_access.model.text import did_you_mean, listed, name_key

Schema = dict[str, Any]
Values = dict[str, Any]  # in the words of the access file
BROKEN = "(broken)"  # set in a record that lost a key to an error, so that no second error follows from the first
_REFUSE: Any = object()


class Whole(Values):
    """For `accept`: a map that takes the place of the one that is written, where another sets only its own keys."""


class InvalidError(Exception):
    """A value is wrong; whoever holds it knows the place. With no message, the fault is already reported."""


class Shape(Protocol):
    def read(self, node: Any, problems: Problems) -> Any: ...

    def schema(self) -> Schema: ...


class Key(NamedTuple):
    shape: Shape
    description: str
    required: bool = False


class Entry(Struct, gc=False):
    name: str
    node: Any  # what marks its place
    value: Any


def inner_entry(outer: Entry, inner: Entry, name: str, value: Any) -> Entry:
    """An entry that stands inside another, under its full name. An alias may have brought it, with no place."""
    return Entry(name, inner.node if place_of(inner.node).file else outer.node, value)


def spelling(word: str) -> str:
    """'First Name', 'first-name' and 'firstName' are one key."""
    return re.sub(r"[\s_-]+", "", word).lower()


def expected(what: str, node: object) -> InvalidError:
    if isinstance(node, str):
        return InvalidError(f"Expected {what}, not {shown(node)}.")
    found = "nothing" if node is None else "a list" if isinstance(node, list) else "a map"
    return InvalidError(f"Expected {what}, but found {found}.")


def report(error: InvalidError, problems: Problems, label: str, *nodes: object) -> None:
    if error.args:
        problems.add(f"{label}: {error}" if label else str(error), *nodes)


class Scalar:
    """One piece of text, trimmed and then converted. `null` is what null reads as, where it is allowed."""

    def __init__(
        self, what: str, json: Schema, convert: Callable[[str], Any] = str, null: Any = _REFUSE, refers_to: str = ""
    ) -> None:
        self.what, self.json, self.convert, self.null, self.refers_to = what, json, convert, null, refers_to

    def or_null(self, null: Any) -> "Scalar":
        return Scalar(self.what, self.json, self.convert, null, self.refers_to)

    def naming(self, noun: str) -> "Scalar":
        """The same as a reference to an object of this kind, so that it follows a rename."""
        return Scalar(self.what, self.json, self.convert, self.null, noun)

    def read(self, node: Any, problems: Problems) -> Any:
        if isinstance(node, str):
            if text := node.strip():
                try:
                    if problems.renames and self.refers_to:
                        return problems.present_name([self.refers_to], self.convert(text), node)
                    return self.convert(text)
                except ValueError:
                    raise expected(self.what, node) from None
            node = None
        if node is None and self.null is not _REFUSE:
            return self.null
        raise expected(self.what, node)

    def schema(self) -> Schema:
        return self.json if self.null is _REFUSE else {"anyOf": [self.json, {"enum": [None, ""]}]}


class Nullable(NamedTuple):
    """Null reads as None, which cancels an inherited value."""

    shape: Shape

    def read(self, node: Any, problems: Problems) -> Any:
        return None if node is None else self.shape.read(node, problems)

    def schema(self) -> Schema:
        return {"anyOf": [self.shape.schema(), {"type": "null"}]}


class ListOf(NamedTuple):
    """A lone item stands for a list of one."""

    item: Shape
    null_is_empty: bool = True

    def read(self, node: Any, problems: Problems) -> list[Any]:
        if node is None and self.null_is_empty:
            return []
        if not isinstance(node, list):
            return [self.item.read(node, problems)]
        items = []
        for each in node:
            try:
                items.append(self.item.read(each, problems))
            except InvalidError as error:
                report(error, problems, "", each, node)
        return items

    def schema(self) -> Schema:
        empty = [{"type": "null"}] if self.null_is_empty else []
        return {"anyOf": [{"type": "array", "items": self.item.schema()}, self.item.schema(), *empty]}


class MapOf(NamedTuple):
    """Values by a name of the user's choice. Two names with one `identity` are a repeat."""

    name: Scalar
    value: Shape
    identity: Callable[[str], str] = name_key

    def read(self, node: Any, problems: Problems) -> dict[str, Any]:
        found, seen = {}, dict[str, Entry]()
        for entry in self.entries(node, problems):
            if (first := seen.setdefault(self.identity(entry.name), entry)) is not entry:
                problems.twice(shown(entry.name), entry.node, first.node)
            found[entry.name] = entry.value
        return found

    def entries(self, node: Any, problems: Problems) -> list[Entry]:
        if node is not None and not isinstance(node, dict):
            raise expected("a map, with 'name: value' on each line", node)
        entries = []
        for key, value in (node or {}).items():
            name = None
            try:
                name = self.name.read(key, problems)
            except InvalidError as error:
                report(error, problems, "", key)
            try:
                read = self.value.read(value, problems)
            except InvalidError as error:
                report(error, problems, shown(key), value, key)
                continue
            if name is not None:
                entries.append(Entry(name, key, read))
        return entries

    def schema(self) -> Schema:
        return {
            "type": ["object", "null"],
            "propertyNames": self.name.schema(),
            "additionalProperties": self.value.schema(),
        }


class Section(MapOf):
    """Named entries that keep their places, since several files may add to them."""

    def read(self, node: Any, problems: Problems) -> Any:
        return self.entries(node, problems)


class Record:
    """A map with known keys. It reads as a dict of those that are present, under their usual spelling."""

    def __init__(self, keys: Mapping[str, Key], *, list_means: str = "", text_means: str = "") -> None:
        self.keys = keys
        self.list_means, self.text_means = list_means, text_means  # the key that a bare list or text stands for
        self._required = [name for name, key in keys.items() if key.required]
        self._readers = {name: key.shape.read for name, key in keys.items()}
        self._texts = {name for name, key in keys.items() if isinstance(key.shape, Scalar) and key.shape.convert is str}
        self._spellings = {spelling(name): name for name in keys}

    def name_for(self, key: str) -> str | None:
        return key if key in self.keys else self._spellings.get(spelling(key))

    def key_node(self, node: Any, name: str) -> str | None:
        """The key as it was written, to point at."""
        return next((key for key in node if self.name_for(key) == name), None) if isinstance(node, dict) else None

    def read(self, node: Any, problems: Problems) -> dict[str, Any]:
        if not isinstance(node, dict):
            if self.list_means and isinstance(node, list):
                return {self.list_means: self._readers[self.list_means](node, problems)}
            if self.text_means and isinstance(node, str):
                return {self.text_means: self._readers[self.text_means](node, problems)}
            if node is not None:
                raise expected(f"a map with keys such as '{next(iter(self.keys))}: ...'", node)
            node = {}
        values: dict[str, Any] = {}
        readers, texts = self._readers, () if problems.renames else self._texts
        for key, value in node.items():
            if key in texts and type(value) is str and key not in values and (text := value.strip()):
                values[key] = text  # most of a large file, so it costs no call
                continue
            name = key if key in readers else self._spellings.get(spelling(key))
            if name is None:
                problems.add(self._unknown(key), key, node)
                values[BROKEN] = True
            elif name in values:
                problems.twice(shown(name), key, self.key_node(node, name))
            else:
                try:
                    values[name] = readers[name](value, problems)
                except InvalidError as error:
                    report(error, problems, name, value, key, node)
                    values[BROKEN] = True
        for name in self._required:
            if name not in values:
                raise self._lacking(node)
        return values

    def _lacking(self, node: dict[str, Any]) -> InvalidError:
        names = [shown(name) for name in self._required if self.key_node(node, name) is None]
        return InvalidError(f"Lacks {listed(names)}. Add {'them' if names[1:] else 'it'}.") if names else InvalidError()

    def _unknown(self, key: str) -> str:
        if re.search(r"\w:[^ ]", key):
            hint = " A colon needs an ordinary space after it."
        elif "@" in key:
            hint = " If this is a user, check its indentation."
        else:
            hint = did_you_mean(key, self.keys) or f" The keys here are {', '.join(self.keys)}."
        return f"Unknown key {shown(key)}.{hint}"

    def schema(self) -> Schema:
        properties = {name: {"description": key.description, **key.shape.schema()} for name, key in self.keys.items()}
        record: Schema = {"type": ["object", "null"], "properties": properties, "additionalProperties": False}
        if self._required:
            record |= {"type": "object", "required": self._required}
        if self.list_means:
            return {"anyOf": [record, {"type": "array", **self.keys[self.list_means].shape.schema()}]}
        return {"anyOf": [record, self.keys[self.text_means].shape.schema()]} if self.text_means else record


def unique(names: Iterable[str]) -> tuple[str, ...]:
    """Each name once, as it was first spelt."""
    found: dict[str, str] = {}
    for name in names:
        found.setdefault(name if "@" in name else name_key(name), name)
    return tuple(found.values())
