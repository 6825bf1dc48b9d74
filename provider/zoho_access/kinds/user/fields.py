"""Compares a user's fields by what they mean, and gives a field's text its type."""

from contextlib import suppress
from decimal import Decimal, InvalidOperation

from zoho_access.kinds.user.time_zones import zone_name
from zoho_access.model.org import field_text
from zoho_access.model.text import text_key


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
