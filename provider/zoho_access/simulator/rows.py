"""A user's row. The state keeps what matters; Zoho's forty-odd keys are added on the way out."""

import zlib
from datetime import datetime, timedelta, timezone

from zoho_access.simulator.wire import Json

FOUNDED = "2024-02-05T09:00:00+01:00"

_ORG_TIME_ZONE = timezone(timedelta(hours=1))
_USUALLY_EMPTY = (
    *("alias", "city", "country", "dob", "fax", "mobile", "phone", "state", "street", "website", "zip"),
    *("status_reason__s", "$current_shift", "$next_shift", "$shift_effective_from"),
)
ROW_DEFAULTS: Json = {
    **dict.fromkeys(_USUALLY_EMPTY),
    "Currency": "EUR",
    "Isonline": False,
    "country_locale": "en_GB",
    "date_format": "MMM d, yyyy",
    "decimal_separator": "Period",
    "language": "en_US",
    "locale": "en_GB",
    "microsoft": False,
    "number_separator": "Comma",
    "offset": 3_600_000,
    "sandboxDeveloper": False,
    "sort_order_preference__s": "null",  # Zoho sends the word, not the value
    "time_format": "HH:mm",
    "time_zone": "Europe/Berlin",
}
_TAB = {"font_color": "#FAFAFA", "background": "#30343F"}
_CALLER_DEFAULTS: Json = {
    **ROW_DEFAULTS,
    "Isonline": True,
    "customize_info": {"notes_desc": False, "show_home": True, "show_detail_view": True, "bc_view": None},
    "default_tab_group": "0",
    "name_format__s": "Salutation,First Name,Last Name",
    "personal_account": False,
    "signature": None,
    "sort_order_preference__s": "First Name,Last Name",
    "theme": {"normal_tab": _TAB, "selected_tab": _TAB, "screen": "fixed", "type": "default"},
}


def now() -> str:
    return datetime.now(_ORG_TIME_ZONE).isoformat(timespec="seconds")


def zuid_for(user_id: str) -> str:
    digits = user_id[-9:]
    return str(20_000_000_000 + (int(digits) if digits.isdecimal() else zlib.crc32(user_id.encode())))


def is_active(user: Json) -> bool:
    return bool(user["status"] == "active")


def is_gone(user: Json) -> bool:
    return user["status"] in ("deleted", "closed")


def full_name(user: Json) -> str:
    return " ".join(part for part in (user["first_name"], user["last_name"]) if part)


def wire_row(user: Json, caller: Json | None, version: int = 8) -> Json:
    defaults = _CALLER_DEFAULTS if user is caller else ROW_DEFAULTS
    row = {**defaults, "created_by": user["Modified_By"], **user, "full_name": full_name(user)}
    if version < 7:
        kind = row.pop("type__s")
        if version > 2:
            row["category"] = kind.lower().replace(" ", "_")
    return row
