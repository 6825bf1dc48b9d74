"""Finds which values differ."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from itertools import chain, islice

from zoho_access.model.org import field_text
from zoho_access.plan.time_zones import zone_name

Record = dict[str, object]
_PAIRS_AT_ONCE = 500  # deepdiff's tree takes kilobytes for each difference


def differing_keys(unequal: Mapping[str, tuple[Record, Record]]) -> dict[str, set[str]]:
    """For each pair of wanted and live records, which have the same keys, the keys whose values differ.

    Callers leave out equal pairs: deepdiff takes seconds to walk ten thousand of them.
    """
    if not unequal:
        return {}
    from deepdiff import DeepDiff

    found = defaultdict(set)
    pairs = iter(unequal.items())
    while batch := list(islice(pairs, _PAIRS_AT_ONCE)):
        wanted, live = ({name: pair[side] for name, pair in batch} for side in (0, 1))
        # By default deepdiff skips keys that start with two underscores, as a custom field's may.
        diff = DeepDiff(wanted, live, view="tree", ignore_private_variables=False, threshold_to_diff_deeper=0)
        for level in chain.from_iterable(diff.values()):
            name, key, *_ = level.path(output_format="list")
            found[name].add(key)
    return found


def text_key(text: str) -> str:
    """Zoho may trim a text, and collapse the spaces inside it."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFC", text)).split())


def field_key(name: str, text: str, like: object) -> object:
    """The form in which a field is compared. Zoho's value, `like`, gives the type."""
    if isinstance(like, list):  # a multi-select field
        return "; ".join(sorted(set(map(text_key, text.split(";"))) - {""}))
    value = _scalar(text, like)
    # In another field, Greenwich and Zulu are not two names for one thing.
    return zone_name(value) if "zone" in name.lower() and isinstance(value, str) else value


def _scalar(text: str, like: object) -> object:
    if isinstance(like, bool):
        return {"yes": "true", "on": "true", "no": "false", "off": "false"}.get(text.lower(), text.lower())
    if isinstance(like, int | float):
        with suppress(InvalidOperation):
            if (number := Decimal(text)).is_finite():
                return number
    return text_key(text)


def same_field(name: str, text: str, live: object) -> bool:
    return field_key(name, text, live) == field_key(name, field_text(live), live)


def typed_field(text: str, like: object) -> object:
    """The value to write for a field."""
    value = _scalar(text, like)
    if isinstance(value, Decimal) and abs(value.adjusted()) < 30:
        return int(value) if value == int(value) else float(value)
    return {"true": True, "false": False}.get(str(value), text) if isinstance(like, bool) else text
