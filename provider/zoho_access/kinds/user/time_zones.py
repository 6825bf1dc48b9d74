"""One name for each time zone, from the tz database."""

from functools import cache

# Zoho's replies have Java's IST for India, and the database keeps GMT apart from UTC. It links the other
# three, which are old spellings, to another country's zone that has the same clock.
_ALSO = {
    "IST": "Asia/Kolkata",
    "Etc/GMT": "Etc/UTC",
    "Africa/Asmera": "Africa/Asmara",
    "Pacific/Ponape": "Pacific/Pohnpei",
    "Pacific/Truk": "Pacific/Chuuk",
}


def zone_name(text: str) -> str:
    """The current name of the zone that `text` names, such as Asia/Kolkata for Asia/Calcutta. Other text is kept."""
    name = text if text in _ALSO else _aliases().get(text, text)
    return _ALSO.get(name, name)


@cache
def _aliases() -> dict[str, str]:
    """Europe/Oslo is linked to Europe/Berlin too, but a country's own zone is no alias."""
    own = {row[2] for row in _rows("zone.tab")}
    return {row[2]: row[1] for row in _rows("tzdata.zi") if row[0] == "L" and row[2] not in own}


def _rows(name: str) -> list[list[str]]:
    from importlib.resources import files

    # From the package, since not every system has a copy.
    lines = files("tzdata").joinpath("zoneinfo").joinpath(name).read_text(encoding="utf-8").splitlines()
    return [line.split() for line in lines if line.strip() and not line.startswith("#")]
