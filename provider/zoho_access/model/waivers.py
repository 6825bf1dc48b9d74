"""Finds the waiver that excuses a finding."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from zoho_access.model.findings import Finding, Waiver
from zoho_access.model.text import name_key


def waiver_for(found: Finding, waivers: Iterable[Waiver], day: date) -> Waiver | None:
    return next((waiver for waiver in waivers if day <= waiver.until and waiver.covers(found)), None)


class WaiverIndex:
    """Finds a finding's waivers without trying each: a file may have one for each of hundreds of users."""

    def __init__(self, waivers: Sequence[Waiver]) -> None:
        self._waivers = waivers
        self._places: dict[tuple[str, str], list[int]] = defaultdict(list)  # by rule and subject; * for a pattern
        for place, waiver in enumerate(waivers):
            key = name_key(waiver.subject)
            self._places[waiver.rule, "*" if "*" in key or "?" in key else key].append(place)

    def candidates(self, found: Finding) -> list[Waiver]:
        """Those that may cover it, in the file's order."""
        keys = {"*", name_key(found.subject)} if self._waivers else ()
        places = (place for key in keys for place in self._places.get((found.rule, key), ()))
        return [self._waivers[place] for place in sorted(places)]
