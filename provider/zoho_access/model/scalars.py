"""The single values of an access file: names, emails, days, numbers and Zoho's field names."""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from zoho_access.model.dates import parse_day
from zoho_access.model.problems import shown
from zoho_access.model.shapes import InvalidError, Scalar, spelling
from zoho_access.model.text import did_you_mean, email_key

_LONGEST_ADDRESS = 254
_DOMAIN = r'[^@\s,;:<>"/*.]+(?:\.[^@\s,;:<>"/*.]+)+'
_EMAIL = re.compile(rf'[^@\s,;:<>"*]+@{_DOMAIN}')
_FIELD_NAME = "[A-Za-z][A-Za-z0-9_]*"
_API_NAME = r"[\w$]+"
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_STANDARD_FIELDS = {
    spelling(name): name
    for line in (
        "alias city country country_locale Currency date_format decimal_separator dob fax language locale mobile",
        "name_format__s number_separator phone signature sort_order_preference__s state street time_format",
        "time_zone website zip",
    )
    for name in line.split()
}
_OWN_KEYS = {name: name for name in ("id", "email", "status", "role", "profile", "first_name", "last_name")}
_OWN_KEYS |= {"reports_to": "reports_to", "Reporting_To": "reports_to"}
_ZOHO_ONLY = [
    name
    for line in (
        "confirm type__s zuid _delete reinvite territories category full_name name Isonline microsoft sandboxDeveloper",
        "personal_account status_reason__s created_time created_by Modified_Time Modified_By Invited_Time__s",
        "Invited_By__s Confirmed_Time__s Status_Updated_Time__s Status_Updated_By__s",
    )
    for name in line.split()
]
_RESERVED_FIELDS = {
    **{spelling(name): f"Use the user's own key '{key}' instead." for name, key in _OWN_KEYS.items()},
    **{spelling(name): "Zoho keeps it, or it would bypass the guards. Remove it." for name in _ZOHO_ONLY},
}


def choice(options: Iterable[str]) -> Scalar:
    known = {spelling(option): option for option in options}
    *others, last = known.values()
    what = f"{', '.join(others)} or {last}"

    def convert(text: str) -> str:
        if option := known.get(text) or known.get(spelling(text)):
            return option
        raise InvalidError(f"Expected {what}, not {shown(text)}.{did_you_mean(text, known.values())}")

    return Scalar(what, {"enum": list(known.values())}, convert)


def name_of(noun: str) -> Scalar:
    return NAME.naming(noun)


def is_email(text: str) -> bool:
    return len(text) <= _LONGEST_ADDRESS and text.isprintable() and _EMAIL.fullmatch(text) is not None


def is_id(text: str) -> bool:
    return text.isascii() and text.isdigit()


def is_api_name(text: str) -> bool:
    return re.fullmatch(_API_NAME, text) is not None


def is_field_name(text: str) -> bool:
    return re.fullmatch(_FIELD_NAME, text) is not None and spelling(text) not in _RESERVED_FIELDS


def as_boolean(text: str) -> bool | None:
    return _BOOLEANS.get(text.strip().lower())


def _email(text: str) -> str:
    if not is_email(text):
        raise ValueError
    return email_key(text)


def _id(text: str) -> str:
    if not is_id(text):
        raise ValueError
    return text


def _api_name(text: str) -> str:
    if not is_api_name(text):
        raise ValueError
    return text


def _domain(text: str) -> str:
    if not (len(text) <= _LONGEST_ADDRESS and text.isprintable() and re.fullmatch(f"@?{_DOMAIN}", text)):
        raise ValueError
    return text.removeprefix("@").lower()


@lru_cache(maxsize=4096)
def _day(text: str) -> date:
    try:
        return parse_day(text if len(text) <= 60 else text[:20] + "...")
    except ValueError as error:
        raise InvalidError(str(error)) from None


def _boolean(text: str) -> bool:
    if (value := as_boolean(text)) is None:
        raise ValueError
    return value


def _count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}(\.0)?", text):
        raise ValueError
    return int(float(text))


def _percent(text: str) -> float:
    number = re.fullmatch(r"([0-9]{1,3}([.,][0-9]{1,2}|\.[0-9]+)?) ?%?", text)
    if not number or (value := float(number[1].replace(",", "."))) > 100:
        raise ValueError
    return int(value) if value.is_integer() else value


def _version(text: str) -> int:
    if text not in ("1", "1.0"):
        raise InvalidError(f"This zoho-access reads version 1, not {shown(text)}. Write 1, or upgrade it.")
    return 1


@lru_cache(maxsize=1024)
def _field_name(text: str) -> str:
    if advice := _RESERVED_FIELDS.get(spelling(text)):
        raise InvalidError(f"{shown(text)} cannot be set under fields. {advice}")
    name = _STANDARD_FIELDS.get(spelling(text), text)
    if not is_field_name(name):
        raise ValueError
    return name


# An editor's YAML parser guesses types, so the schema takes a number or a boolean wherever the loader takes text.
_TEXT = {"type": ["string", "number", "boolean"], "pattern": r"\S"}

NAME = Scalar("a name", _TEXT)
TEXT = Scalar("text", _TEXT)
EMAIL = Scalar("an email address", {"type": "string", "pattern": rf"^\s*{_EMAIL.pattern}\s*$"}, _email)
# Managers come again and again, so each is checked once and held once.
MANAGER = Scalar(EMAIL.what, EMAIL.json, lru_cache(maxsize=16_384)(_email), null="", refers_to="user")
USER_EMAIL = EMAIL.naming("user")
ID = Scalar("Zoho's id, in digits", {"type": ["string", "integer"], "pattern": r"^\s*[0-9]+\s*$", "minimum": 0}, _id)
DOMAIN = Scalar("a whole domain such as example.com", {"type": "string", "pattern": f"^@?{_DOMAIN}$"}, _domain)
DAY = Scalar("a date such as 2027-01-31", {"type": ["string", "integer"], "pattern": "[0-9]{4}"}, _day)
BOOLEAN = Scalar("true or false", {"enum": [True, False, *_BOOLEANS]}, _boolean)
COUNT = Scalar("a whole number, 0 or more", {"type": "integer", "minimum": 0}, _count)
PERCENT = Scalar("a number from 0 to 100", {"type": "number", "minimum": 0, "maximum": 100}, _percent)
VERSION = Scalar("1", {"enum": [1, "1"]}, _version)
_API_TEXT = {"type": "string", "pattern": r"^[^\s./]+$"}
MODULE_NAME = Scalar("a module's API name, such as Deals or Sales_Orders", _API_TEXT, _api_name)
MODULE_FIELD_NAME = Scalar("a field's API name, such as Phone or Annual_Revenue", _API_TEXT, _api_name)
FIELD_NAME = Scalar(
    "a field's API name, such as city or Cost_Centre",
    {"pattern": f"^{_FIELD_NAME}$", "not": {"enum": [*_OWN_KEYS, *_ZOHO_ONLY]}},
    _field_name,
)
