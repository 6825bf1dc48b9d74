"""Turns a file's text into what the YAML parser can take, line for line, and explains the parser's complaints."""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from zoho_access.model.errors import InputError

MOST_LINES = 5_000_000
TAB = "  "  # as wide as "- ", so that the keys of a list entry line up
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")
_ORDINARY_BYTES = bytes([9, 10, 13, *range(32, 127)])
_COMMENT_CUT_BY_CR = re.compile(r"^[^#\n]*#[^\r\n]*\r+[^\r\n]", re.M)
_LAYOUT = re.compile(r"^[ \t\xa0-]*+(?:[^\n:#\"']*:\xa0+)?", re.M)  # the indentation, and the gap after a key
_GAP_BEFORE_COMMENT = re.compile(r"\xa0(?=#\s)")
_CONFLICT = re.compile(r"^(<{7}|>{7}) ", re.M)
_ADVICE = {
    "mapping values are not allowed": "Check the indentation, and put quotes around a value that holds ': '.",
    "could not find expected ':'": "A key needs a colon and a space after it.",
    "cannot start any token": "Put quotes around a value that starts with @, % or `.",
    "alphabetic or numeric character": "Put quotes around a value that starts with * or &.",
    "unexpected end of stream": "Close the quote.",
    "escape": "Use single quotes around a value that holds a backslash.",
    "',' or '}'": "Look for a missing comma or }, and put quotes around a value that holds one of ,:[]{}.",
    "',' or ']'": "Look for a missing comma or ], and put quotes around a value that holds one of ,:[]{}.",
}


def prepared(text: str, name: str) -> str:
    """The same lines, ended by line feeds and indented with spaces."""
    text = text.rstrip("\x1a")  # DOS tools end a file with Ctrl-Z
    if max(text.count("\n"), text.count("\r")) > MOST_LINES:
        raise InputError.at(name, f"Is over the limit of {MOST_LINES:,} lines. Is it the right file?")
    if "\r" in text:
        if "\n" in text and (hidden := _COMMENT_CUT_BY_CR.search(text)):
            message = "A lone carriage return ends this comment, so the rest of the line would count. Remove it."
            raise _error_at(name, text, hidden.end() - 2, message)
        text = text.replace("\r\n", "\n") if text.count("\r") == text.count("\r\n") else _with_line_feeds(text)
    # YAML takes some of these for line breaks, which would let a comment hide an entry from its reviewers.
    if text.encode().translate(None, _ORDINARY_BYTES) and (odd := _UNPRINTABLE.search(text)):
        message = f"Holds the control character U+{ord(odd[0]):04X}. Remove it, or check that this is a text file."
        raise _error_at(name, text, odd.start(), message)
    if "\xa0" in text:  # pasted from a web page
        text = _LAYOUT.sub(lambda match: match[0].replace("\xa0", " "), text)
        text = _GAP_BEFORE_COMMENT.sub(" ", text)
    return _without_tabs(text) if "\t" in text else text


def split_lines(text: str) -> list[str]:
    """The lines that `prepared` keeps apart, each with its own line end."""
    return [line for line in re.findall(r"[^\r\n]*(?:(?<!\r)\r+\n|\n|\r|\Z)", text) if line]


def events(text: str) -> Iterator[Any]:
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    return iter(loader(text).get_event, None)


def syntax_error(error: Exception, text: str, name: str) -> InputError:
    if conflict := _CONFLICT.search(text):
        return _error_at(name, text, conflict.start(), "Holds a merge conflict marker. Resolve the conflict.")
    mark = getattr(error, "problem_mark", None)
    if not isinstance(error, yaml.MarkedYAMLError) or mark is None:
        return InputError.at(name, f"Is not valid YAML: {error}.")
    cause = error.problem or ""
    advice = next((advice for sign, advice in _ADVICE.items() if sign in cause), "Check the indentation.")
    if (start := error.context_mark) and ("expected ':'" in cause or "end of stream" in cause):
        mark = start
    elif start and start.line != mark.line and "','" in cause:
        cause += f" for the bracket on line {start.line + 1}"
    lines = text.split("\n", mark.line + 1)
    line = min(mark.line, len(lines) - 1)
    if lines[line].startswith("```"):
        return InputError.at(name, "This line is a Markdown code fence. Remove it.", line + 1, 1)
    if re.match(r" *\t", lines[line]):
        message = "This line is indented with a tab, in a file that also indents with spaces. Use spaces throughout."
        return InputError.at(name, message, line + 1, lines[line].index("\t") + 1)
    return InputError.at(name, f"Is not valid YAML: {cause}. {advice}", line + 1, mark.column + 1)


def _with_line_feeds(text: str) -> str:
    return "\n".join(line.rstrip("\r") for line in text.split("\n")).replace("\r", "\n")


def _without_tabs(text: str) -> str:
    lines = text.split("\n")
    only_tabs = True
    aligned: set[str] = set()  # tabs, then the two spaces that line keys up after a dash
    for number, line in enumerate(lines):
        content = line.lstrip(" \t")
        indent = line[: len(line) - len(content)]
        if content[:1] in ("", "#"):
            lines[number] = indent.replace("\t", TAB) + content
        elif " " in indent and indent not in aligned:
            only_tabs = False
        elif content.startswith("- ") and indent:
            aligned.add(indent + TAB)
    text = "\n".join(lines)
    if only_tabs:
        text = re.sub(r"(?m)^\t+", lambda tabs: TAB * len(tabs[0]), text)
    return re.sub(r"(?m)^( *-)\t", r"\1 ", text)


def _error_at(name: str, text: str, index: int, message: str) -> InputError:
    return InputError.at(name, message, text.count("\n", 0, index) + 1, index - text.rfind("\n", 0, index))
