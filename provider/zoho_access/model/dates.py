"""Days as people type them. A spelling that could mean two days is refused."""

import re
from datetime import UTC, date, datetime, timedelta

from zoho_access.model.text import counted

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_TIME = re.compile(r"[T ]\s*\d{1,2}:\d{2}(:\d{2}(\.\d+)?)?\s*(am|pm)?\s*(z|utc|[+-]\d{2}:?\d{2})?$", re.I)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.I)
_UNITS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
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


def parse_duration(text: str) -> timedelta:
    """A length of time such as 12h, 2 days or 1h30m. Raises ValueError with the cause."""
    part = r"\s*([0-9]{1,6}(?:\.[0-9]{1,6})?)\s*([a-z]+)\s*"
    parts = re.findall(part, text.lower()) if re.fullmatch(f"(?:{part}){{1,5}}", text.lower()) else []
    units = [next((size for name, size in _UNITS.items() if _spells(word, name)), None) for _, word in parts]
    if not parts or None in units:
        raise ValueError(f"'{text}' is not a length of time. Write it as 30m, 12h or 2d.")
    return timedelta(seconds=sum(float(number) * (size or 0) for (number, _), size in zip(parts, units, strict=True)))


def _spells(word: str, unit: str) -> bool:
    return f"{unit}s".startswith(word) or word in (f"{unit[:3]}s", *(("hr", "hrs") if unit == "hour" else ()))


def duration_words(length: timedelta) -> str:
    """Roughly, as in '3 hours'."""
    seconds = max(length.total_seconds(), 0)
    name = next((name for name in ("day", "hour", "minute") if seconds >= 2 * _UNITS[name]), "second")
    return counted(int(seconds // _UNITS[name]), name)
