"""Where each value of a YAML file stands in its text."""

import re
from collections.abc import Container, Iterator
from itertools import accumulate
from typing import Any, Literal

import yaml
from msgspec import Struct

from zoho_access.access_file.yaml import source
from zoho_access.model.shapes import spelling

_Part = Literal["file", "users", None]


class Span(Struct, gc=False):
    """A node, from its anchor or tag to its last character. A map's `children` are its values."""

    kind: Literal["scalar", "alias", "map", "list"]
    start: int
    end: int
    text: str = ""
    flow: bool = False
    shared: bool = False  # an alias repeats it
    key: "Span | None" = None
    explicit: bool = False  # its key follows "? "
    children: "tuple[Span, ...]" = ()

    @property
    def name(self) -> str:
        return self.key.text if self.key else ""

    @property
    def entry_start(self) -> int:
        return (self.key or self).start - 2 * self.explicit

    @property
    def is_block(self) -> bool:
        return self.kind in ("map", "list") and not self.flow

    def walk(self) -> Iterator["Span"]:
        if self.key:
            yield self.key
        yield self
        for child in self.children:
            yield from child.walk()


class Layout:
    """A file that the loader has taken, with offsets into its text exactly as it was saved.

    To save memory, it keeps only the users who start on `user_lines`, and the last one. None keeps all.
    """

    def __init__(self, text: str, name: str, user_lines: Container[int] | None) -> None:
        self.text = text
        self._user_lines = user_lines
        self.newline = found[0] if (found := re.search(r"\r*+\n|\r", text)) else "\n"
        self.uses_tabs = re.search(r"[\r\n]\t+[^\s#]", text) is not None
        prepared = source.prepared(text, name)
        lines = [*source.split_lines(text.rstrip("\x1a")), ""]
        # Only a line's indentation changes width for the parser, so columns count back from its end.
        self._origins = [
            start + len(line.rstrip("\r\n")) - len(parsed)
            for start, line, parsed in zip(
                accumulate(map(len, lines), initial=0), lines, prepared.split("\n"), strict=False
            )
        ]
        self._anchors: dict[str, Span] = {}
        self._events = source.events(prepared)
        self.root = self._node(next(event for event in self._events if type(event) is yaml.MappingStartEvent), "file")

    def line_start(self, index: int) -> int:
        start = self.text.rfind("\n", 0, index) + 1
        return self.text.rfind("\r", start, index) + 1 or start

    def line_end(self, index: int) -> int:
        return self.skip(r"[^\r\n\x1a]*", index)

    def before(self, index: int) -> str:
        """What precedes the index on its line."""
        return self.text[self.line_start(index) : index]

    def indent_at(self, index: int) -> str:
        """The indentation that lines up with the index."""
        return re.sub(r"-[ \t]", "\t" if self.uses_tabs else "  ", self.before(index))

    def skip(self, pattern: str, index: int) -> int:
        match = re.compile(pattern).match(self.text, index)
        return match.end() if match else index

    def comments(self, node: Span, start: int, end: int) -> list[tuple[int, str]]:
        """Those between start and end, where the node is all the content."""
        found = []
        scalars = [each for each in node.walk() if each.kind == "scalar" and each.start >= start]
        for scalar in [*scalars, Span("scalar", end, end)]:
            is_literal = self.text.startswith(("|", ">"), scalar.start, scalar.end)  # its header may have a comment
            gap = re.compile(r"#[^\r\n]*").finditer(
                self.text, start, self.line_end(scalar.start) if is_literal else scalar.start
            )
            found += [(match.start(), match[0]) for match in gap]
            start = scalar.end
        return found

    def offset(self, line: int, column: int) -> int:
        """Of a place that the parser names, counted from 0."""
        return self._origins[line] + column if line < len(self._origins) else len(self.text)

    def _offset(self, mark: Any) -> int:
        return self.offset(mark.line, mark.column)

    def _node(self, event: Any, part: _Part = None) -> Span:
        node = Span("scalar", self._offset(event.start_mark), self._offset(event.end_mark))
        if type(event) is yaml.AliasEvent:
            anchored = self._anchors[str(event.anchor)]
            anchored.shared, node.kind, node.text = True, "alias", anchored.text
            return node
        if event.anchor:
            self._anchors[event.anchor] = node
        if type(event) is yaml.ScalarEvent:
            node.text = event.value
            if event.style in ("|", ">"):
                node.end = node.start + len(self.text[node.start : node.end].rstrip())
        else:
            self._fill(node, event, part)
        return node

    def _fill(self, node: Span, start: Any, part: _Part) -> None:
        node.kind = "map" if type(start) is yaml.MappingStartEvent else "list"
        node.flow = bool(start.flow_style)
        children: list[Span] = []
        last_is_needed = True
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            if not last_is_needed:
                children.pop()
            last_is_needed = (
                part != "users" or self._user_lines is None or event.start_mark.line + 1 in self._user_lines
            )
            child = self._node(event)
            if node.kind == "map":
                holds_users = part == "file" and spelling(child.text) == "users"
                key, child = child, self._node(next(self._events), "users" if holds_users else None)
                child.key, child.explicit = key, self.text.endswith("? ", 0, key.start)
                if child.start == child.end:  # nothing is written: its place is right after the colon
                    child.start = child.end = self.skip(r"[ \t]*:", key.end)
            children.append(child)
        node.children = tuple(children)
        node.end = self._offset(event.end_mark) if node.flow else children[-1].end
