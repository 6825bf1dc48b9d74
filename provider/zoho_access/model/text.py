"""How names are matched, suggested and shown."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# Controls, line breaks, lone surrogates, and marks that hide or reorder text. Joiners stay: scripts need them.
_UNSAFE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u061c\u200b\u200e\u200f\u2028-\u202e\u2060-\u2069\ufeff\ud800-\udfff\ufffe\uffff]"
)


def email_key(email: str) -> str:
    if email.isascii():
        return email.strip() if email.islower() else email.strip().lower()  # mostly the same object, and no copy
    # The Kelvin sign is the one letter whose lower case is ASCII: it must not pass for somebody's k.
    return "\u212a".join(map(str.lower, email.strip().split("\u212a")))


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """The form in which names of roles, profiles and the like are compared."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def text_key(text: str) -> str:
    """Zoho may trim a text, and collapse the spaces inside it."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFC", text)).split())


def nearest(word: str, choices: Iterable[str]) -> str | None:
    import difflib

    by_key = {name_key(choice): choice for choice in choices}
    matches = difflib.get_close_matches(name_key(word[:200]), by_key, n=1, cutoff=0.6)
    return by_key[matches[0]] if matches else None


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing when no choice is close."""
    match = nearest(word, choices)
    return f" Did you mean '{match}'?" if match else ""


def printable(text: str) -> str:
    """One line that neither a terminal nor a CI runner takes for a command."""
    if not text.isprintable():
        text = _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)
    if "##" in text:
        text = re.sub(r"##(?=(vso)?\[)", "## ", text, flags=re.IGNORECASE)
    while "::" in text:
        text = text.replace("::", ": :")
    return text


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or plural_of(noun)}"


def plural_of(noun: str) -> str:
    return f"{noun[:-1]}ies" if re.search("[^aeiou]y$", noun) else f"{noun}s"


def listed(names: Iterable[str], most: int = 5) -> str:
    """A short enumeration: 'a, b and 3 more'."""
    items = list(names)
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
