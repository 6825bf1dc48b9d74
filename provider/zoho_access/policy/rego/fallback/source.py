"""Just enough of Rego's syntax to see what a file defines and names. The engine does the real parsing."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

KEYWORDS = frozenset("as contains default else every false if import in not null package some true with".split())  # noqa: SIM905
_TOKEN = re.compile(r'#[^\n]*|"(?:[^"\\\n]|\\.)*"|`[^`]*`|\d[\w.]*|\w+|[:=!<>]=|\S')
_NAME = re.compile(r"[A-Za-z_]\w*")
_ESCAPE = re.compile(r"(?:\\u[0-9a-fA-F]{4})+|\\.")
CONTINUING = frozenset({"if", "contains", "else", "in", "not", "with", "as", "default", *":=<>+-*/%&|,."})


class Token(NamedTuple):
    text: str
    line: int
    depth: int  # of brackets around it
    offset: int

    @property
    def end(self) -> int:
        return self.offset + len(self.text)

    @property
    def is_name(self) -> bool:
        return self.text not in KEYWORDS and bool(_NAME.fullmatch(self.text))


class Reference(NamedTuple):
    """A name with its dotted parts, in which [_] is '*'. It spans tokens[start:end]."""

    parts: tuple[str, ...]
    line: int
    start: int
    end: int
    is_call: bool


class Statement:
    """A package line, an import or a rule."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self.tokens = tokens[1:] if tokens[0].text == "default" and tokens[1:] else tokens
        self.head, self.line = self.tokens[0].text, self.tokens[0].line
        self.references = list(self._references())

    def text_at(self, index: int) -> str:
        return self.tokens[index].text if 0 <= index < len(self.tokens) else ""

    def _references(self) -> Iterator[Reference]:
        at = self.text_at
        for start, token in enumerate(self.tokens):
            if token.is_name and at(start - 1) != ".":
                parts, end = [token.text], start + 1
                while True:
                    if at(end) == "." and _NAME.fullmatch(at(end + 1)):
                        parts.append(at(end + 1))
                        end += 2
                    elif (at(end), at(end + 1), at(end + 2)) == ("[", "_", "]"):
                        parts.append("*")
                        end += 3
                    else:
                        break
                is_call = at(end) == "(" and self.tokens[end].line == self.tokens[end - 1].line
                yield Reference(tuple(parts), token.line, start, end, is_call)


class Module:
    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = _TOKEN.sub(_unescaped, text)
        statements = list(_statements(list(_tokens(self.text))))
        self.package = next((_dotted(each.tokens[1:]) for each in statements if each.head == "package"), "")
        self.imports = [each for each in statements if each.head == "import"]
        self.rules = [each for each in statements if each.head not in ("package", "import")]

    @property
    def aliases(self) -> set[str]:
        return {each.tokens[-1].text for each in self.imports}

    @property
    def interpolates(self) -> bool:
        """A template string holds references that are not tokens here."""
        return any(token.text == "$" for rule in self.rules for token in rule.tokens)


def _tokens(text: str) -> Iterator[Token]:
    line, depth, seen = 1, 0, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", seen, match.start())
        seen, word = match.start(), match[0]
        depth -= word in (")", "]", "}")
        if not word.startswith("#"):
            yield Token(word, line, depth, seen)
        depth += word in ("(", "[", "{")


def _statements(tokens: Sequence[Token]) -> Iterator[Statement]:
    start = 0
    for index in range(1, len(tokens)):
        last, token = tokens[index - 1], tokens[index]
        opens = token.is_name or token.text in ("import", "default", "package")
        # Two names never stand side by side in one rule, so a new rule needs no new line.
        ended = last.text not in {*CONTINUING, "package", "import", "some", "every"} and last.text[-1] != "="
        is_a_key = last.text in KEYWORDS and index > 1 and tokens[index - 2].text == "."  # future.keywords.if
        if opens and token.depth == 0 and (ended or is_a_key):
            yield Statement(tokens[start:index])
            start = index
    if tokens:
        yield Statement(tokens[start:])


def _dotted(tokens: Sequence[Token]) -> str:
    return "".join(token.text for token in tokens)


def _unescaped(token: re.Match[str]) -> str:
    """regopy compares strings as they are spelt, so each gets the spelling that the input has."""

    def respelt(escape: re.Match[str]) -> str:
        try:
            return json.dumps(json.loads(f'"{escape[0]}"'), ensure_ascii=False).encode().decode()[1:-1]
        except ValueError:
            return escape[0]

    return _ESCAPE.sub(respelt, token[0]) if token[0].startswith('"') else token[0]
