"""Keeps the values of secret arguments out of errors, which Pulumi prints as they are."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from zoho_access.model.dates import parse_day
from zoho_access.pulumi.lines import safe

MASK = "[secret]"
# Names a User's secret arguments to the provider, which gets values without their marks. It is never stored.
SECRET_KEYS = "secret_keys"
_CUT_AT = (20, 80)  # where messages shorten a long value


class SecretValues:
    def __init__(self) -> None:
        self._spellings: set[tuple[str, str]] = set()  # with the key that holds the value

    def add(self, arguments: Mapping[str, Any], secret_keys: Iterable[str]) -> None:
        for key in secret_keys:
            for name, text in _leaves(key, arguments.get(key)):
                self._spellings.update((name, each) for each in _spellings(text))

    def hide(self, message: str, *, only: str | None = None) -> str:
        """`only` limits it to the values of one key."""
        known = [(key, text) for key, text in self._spellings if only in (None, key)]
        if not known:
            return message
        longest_first = sorted((text for _, text in known), key=len, reverse=True)
        values = "|".join(r"\s+".join(map(re.escape, each.split())) for each in longest_first)
        message = re.sub(rf"(?<!\w)(?:{values})(?!\w)", MASK, message, flags=re.IGNORECASE)
        # The value that a secret replaces was probably one too, and a suggestion is nearly the value.
        keys, mask = "|".join({re.escape(key) for key, _ in known}), re.escape(MASK)
        message = re.sub(rf"\b({keys}): .*? -> {mask}", rf"\1: {MASK}", message, flags=re.IGNORECASE)
        return re.sub(r" Did you mean '.*?'\?", "", message) if MASK in message else message


def _leaves(key: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, Mapping):
        for name, each in value.items():
            yield from _leaves(name, each)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _leaves(key, each)
    elif isinstance(value, str):
        yield key, value


def _spellings(text: str) -> Iterator[str]:
    forms = [each[:length] for each in (text, text.strip()) for length in (None, *_CUT_AT)]
    with suppress(ValueError):
        forms.append(parse_day(text).isoformat())
    if either_way := re.fullmatch(r"\s*(\d\d?)\D(\d\d?)\D(\d{4})\s*", text):  # an error gives both readings
        first, second, year = either_way.groups()
        forms += [f"{year}-{first:0>2}-{second:0>2}", f"{year}-{second:0>2}-{first:0>2}"]
    return (spelling for each in forms for spelling in (each, safe(each)) if spelling.strip())
