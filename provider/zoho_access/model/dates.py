"""Days as people type them. A spelling that could mean two days is refused."""

import re
from datetime import UTC, date, datetime

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_TIME = re.compile(r"[T ]\s*\d{1,2}:\d{2}(:\d{2}(\.\d+)?)?\s*(am|pm)?\s*(z|utc|[+-]\d{2}:?\d{2})?$", re.I)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.I)
_ADVICE = "Write it as YYYY-MM-DD."


def today() -> date:
    return datetime.now(UTC).date()


def parse_day(text: str) -> date:
    """The day that `text` spells, ignoring a time of day. Raises ValueError with the cause."""
    bare = _WEEKDAY.sub("", _TIME.sub("", text.strip()[:60]))
    if re.fullmatch(r"[0-9]{8}", bare):
        bare = f"{bare[:4]}-{bare[4:6]}-{bare[6:]}"
    parts = re.split(r"[\s,./\u2010-\u2015-]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", bare.lower()).strip(". "))
    days = {day for order in _readings(parts) if (day := _day(*order))} if len(parts) == 3 else set()
    if len(days) == 1:
        return days.pop()
    if days:
        raise ValueError(f"'{text}' could be {' or '.join(sorted(map(str, days)))}. {_ADVICE}")
    raise ValueError(f"'{text}' is not a date with a four-digit year. {_ADVICE}")


def _readings(parts: list[str]) -> list[tuple[str, str, str]]:
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        return [(first, second, third)]
    return [(third, second, first), (third, first, second)] if len(third) == 4 else []


def _day(year: str, month: str, day: str) -> date | None:
    named = [number for number, name in enumerate(_MONTHS, 1) if len(month) >= 3 and name.startswith(month)]
    try:
        return date(int(year), named[0] if named else int(month), int(day))
    except (ValueError, OverflowError):
        return None
