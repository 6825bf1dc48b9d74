"""Writes values as one line of YAML that every parser reads alike."""

import re
from datetime import date

_PLAIN = re.compile(r"[^\W\d_][\w .@+'&/()*-]*(?<! )")
_KEYWORDS = frozenset({"y", "n", "yes", "no", "on", "off", "true", "false", "null"})


def flow(value: object, encoding: str = "utf-8") -> str:
    """Text stays text; whatever `encoding` cannot hold is escaped."""
    if isinstance(value, str):
        return _text(value, encoding)
    if isinstance(value, dict):
        return "{" + ", ".join([f"{_text(key, encoding)}: {flow(each, encoding)}" for key, each in value.items()]) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join([flow(each, encoding) for each in value]) + "]"
    if isinstance(value, date):
        return value.isoformat()
    return "null" if value is None else str(value).lower()


def _text(text: str, encoding: str) -> str:
    if _PLAIN.fullmatch(text) and text.lower() not in _KEYWORDS and (text.isascii() or _fits(text, encoding)):
        return text
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    if not _fits(escaped, encoding):
        escaped = "".join(each if _fits(each, encoding) else _escape(ord(each)) for each in escaped)
    return f'"{escaped}"'


def _fits(text: str, encoding: str) -> bool:
    return text.isprintable() and text.encode(encoding, "ignore").decode(encoding) == text


def _escape(code: int) -> str:
    if 0xD800 <= code <= 0xDFFF:
        code = 0xFFFD  # YAML cannot hold half a surrogate pair
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"
