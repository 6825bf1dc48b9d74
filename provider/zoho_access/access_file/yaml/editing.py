"""Edits YAML text in place. Every line that an edit does not need stays as it is, and every comment stays."""

import re
from collections.abc import Collection, Container, Mapping, Sequence
from typing import Any

from zoho_access.access_file.yaml.quoting import flow
from zoho_access.access_file.yaml.spans import Layout, Span

Addition = tuple[str | None, Any]  # a map's key and value, or None and a list's item
_GAP = r"(?:\s|#[^\r\n]*)*+"


class Editor(Layout):
    """Collects edits against the original text. Edit a node's children before adding to it."""

    def __init__(self, text: str, name: str, encoding: str, user_lines: Container[int] | None) -> None:
        super().__init__(text, name, user_lines)
        self._encoding = encoding
        self._splices: list[tuple[int, int, str]] = []
        self._step = "\t" if self.uses_tabs else "  "

    def edited(self) -> str:
        parts, done = [], 0
        for start, end, text in sorted(self._splices, key=lambda splice: splice[:2]):
            parts += [self.text[done:start], text.replace("\n", self.newline)]
            done = max(done, end)
        return "".join([*parts, self.text[done:]])

    def replace(self, node: Span, value: object) -> None:
        start, text = node.start, flow(value, self._encoding)
        if node.key and (node.is_block or node.start == node.end):
            start = self.skip(r"[ \t]*:", node.key.end)
            text = f" {text}" if start > node.key.end else f": {text}"
        indent = "\n" + self._line_indent(node.entry_start) + self._step
        comments = self.comments(node, start, node.end)
        for index, comment in comments:
            text += ("  " if index < self.line_end(start) else indent) + comment
        end = node.end
        if comments and self.text[end : self.line_end(end)].strip():
            text, end = text + indent, self.skip(" *", end)
        self._splices.append((start, end, text))

    def replace_texts(self, texts: Mapping[tuple[int, int], str]) -> None:
        """Replaces keys and single values, by line and column. An anchor stays, so that its aliases follow."""
        by_start = {self.offset(line - 1, column - 1): text for (line, column), text in texts.items()}
        for node in self.root.walk():
            if node.kind in ("scalar", "alias") and node.start < node.end and node.start in by_start:
                start = self.skip(r"(?:[&!]\S*\s+)*", node.start)
                self._splices.append((start, node.end, flow(by_start.pop(node.start), self._encoding)))

    def change_children(self, node: Span, removed: Collection[Span], added: Sequence[Addition]) -> None:
        """Removes entries of a map or items of a list, and appends others in the style of the last one."""
        gone = {id(child) for child in removed}
        if gone or added:
            (self._change_flow if node.flow else self._change_block)(node, gone, added)

    def override(self, node: Span, values: dict[str, Any]) -> None:
        """Puts a map or alias under a merge key, with values beside it, so that what repeats it does not change."""
        pairs = [self._inline(pair) for pair in values.items()]
        if not node.is_block:
            self._insert(node.start, "{<<: ")
            self._insert(node.end, f", {', '.join(pairs)}}}")
            return
        first = node.children[0].entry_start
        indent = self.indent_at(first)
        if node.start == first:
            self._insert(first, f"<<:\n{indent}{self._step}")
        elif self.before(node.start).strip(" \t-"):
            self._splices.append((node.start - 1, node.start, f"\n{indent}<<: "))
        else:
            self._insert(node.start, "<<: ")
        for line in re.compile(r"[\r\n](?=[^\r\n])").finditer(self.text, node.start, node.end):
            self._insert(line.end(), self._step)
        self._insert(self.line_end(node.end), "".join(f"\n{indent}{pair}" for pair in pairs))

    def _change_block(self, node: Span, gone: set[int], added: Sequence[Addition]) -> None:
        if node.key and len(gone) == len(node.children) and not added:
            self._insert(self.skip(r"[ \t]*:(?: +&\S+)?", node.key.end), " {}" if node.kind == "map" else " []")
        for child in node.children:
            if id(child) in gone:
                self._remove_lines(child, self._first_mark(child))
        last = node.children[-1]
        indent = self.indent_at(self._first_mark(last))
        # Comments that are indented under the last entry belong to it.
        end = self.skip(rf"(?:(?:\r*\n|\r){re.escape(indent)}[ \t]+#[^\r\n]*)*", self.line_end(last.end))
        self._insert(end, "".join(f"\n{indent}{self._like(last, addition)}" for addition in added))

    def _like(self, sibling: Span, addition: Addition) -> str:
        key, value = addition
        dash = "" if key is not None else self.text[self._first_mark(sibling) : sibling.start]
        dash = dash if re.fullmatch(r"(-[ \t]+)?", dash) else "- "
        if not (sibling.is_block and sibling.kind == "map" and isinstance(value, dict) and value):
            return dash + self._inline(addition)
        indent = "\n" + self.indent_at(sibling.children[0].entry_start)
        head = dash or flow(key, self._encoding) + ":" + indent
        return head + indent.join(map(self._inline, value.items()))

    def _first_mark(self, child: Span) -> int:
        """Where an entry of a block collection begins: at its key, or its dash."""
        if child.key:
            return child.entry_start
        start = self.line_start(child.start)
        while start and not self.text.startswith("-", self.skip(r"[ \t\xa0]*", start)):
            start = self.line_start(start - 1)
        return self.skip(r"[ \t\xa0]*", start)

    def _remove_lines(self, child: Span, start: int, end: int = 0) -> None:
        end = self.line_end(end or child.end)
        kept = "".join(f"\n{self.before(start)}{comment}" for _, comment in self.comments(child, start, end))
        start = self.line_start(start)
        self._splices.append((start - (2 if self.text.endswith("\r\n", 0, start) else 1), end, kept))

    def _change_flow(self, node: Span, gone: set[int], added: Sequence[Addition]) -> None:
        close, texts = node.end - 1, [self._inline(addition) for addition in added]
        for child in node.children:
            if id(child) in gone:
                self._remove_from_flow(child)
        kept = [child for child in node.children if id(child) not in gone]
        last = node.children[-1] if node.children else None
        trailing_comma = last is not None and self._past_comma(last) > last.end
        needs_comma = last is not None and id(last) not in gone and not trailing_comma
        comma = " ," if last and last.key and last.start == last.end else ","  # a colon must not touch it
        if not texts:
            if kept and last and id(last) in gone and not trailing_comma and not self._starts_line(last.entry_start):
                self._splices.append((kept[-1].end, self.skip(r" *, *(?=[^\s#])", kept[-1].end), ""))
        elif last is None:
            self._insert(close, ", ".join(texts))
        elif self._starts_line(last.entry_start):
            separator = ",\n" + self.before(last.entry_start)
            end = self._past_comma(last)
            self._insert(end, comma if needs_comma else "")
            end = self.line_end(end) if self._starts_line(close) else self.skip(" *" if id(last) in gone else "", end)
            self._insert(end, separator[1:] + separator.join(texts) + ("," if trailing_comma else ""))
        else:
            lead = f"{comma} " if needs_comma else "" if id(last) in gone else " "
            self._insert(self._past_comma(last), lead + ", ".join(texts))

    def _remove_from_flow(self, child: Span) -> None:
        start, end = child.entry_start, self._past_comma(child)
        if self._starts_line(start) and self.text[end : self.line_end(end)].strip()[:1] in ("", "#"):
            self._remove_lines(child, start, end)
            return
        indent = "\n" + self._line_indent(start) + self._step
        kept = "".join(f" {comment}{indent}" for _, comment in self.comments(child, start, end))
        self._splices.append((start, self.skip(" *(?![ #])", end) if end > child.end else end, kept))

    def _past_comma(self, child: Span) -> int:
        return self.skip(_GAP + ",", child.end)

    def _starts_line(self, index: int) -> bool:
        return not self.before(index).strip()

    def _line_indent(self, index: int) -> str:
        start = self.line_start(index)
        return self.indent_at(self.skip(r"(?:[ \t]|-[ \t])*", start))

    def _inline(self, addition: Addition) -> str:
        key, value = addition
        text = flow(value, self._encoding)
        return text if key is None else f"{flow(key, self._encoding)}: {text}"

    def _insert(self, index: int, text: str) -> None:
        self._splices.append((index, index, text))
