"""Who holds a permission that a policy names, perhaps with wildcards."""

import re
from collections.abc import Iterable

from zoho_access.access.model import access_of
from zoho_access.kinds.base.grants import names_in
from zoho_access.kinds.profile.grants import PERMISSION, permission_word
from zoho_access.model.desired import is_pattern, permission_key, permission_matches
from zoho_access.model.text import did_you_mean
from zoho_access.model.view import OrgView, Person


class Permissions:
    def __init__(self, view: OrgView, patterns: Iterable[str]) -> None:
        self._view, self._patterns = view, list(dict.fromkeys(patterns))
        self._access = access_of(view, [permission_word(each) for each in self._patterns])
        names, self._bits = names_in(self._access.tokens.names, PERMISSION), {}
        for pattern in self._patterns:
            self._bits[pattern] = [
                self._access.tokens.bits(f"{PERMISSION}:{name}" for name in names if fits(name, pattern))
                for fits in (permission_matches, _may_overlap)
            ]

    def held(self, person: Person, *patterns: str) -> bool | None:
        """Whether they hold another permission for each pattern. None where the view does not say."""
        sure, possible = self._access.held_by(self._access.class_of(person))
        bits = [self._bits[pattern] for pattern in patterns]
        if _one_each([sure & fitting for fitting, _ in bits]):
            return True
        maybe = [possible & overlapping for _, overlapping in bits]
        return None if all(maybe) and maybe != [sure & fitting for fitting, _ in bits] else False

    def unheard_of(self) -> Iterable[tuple[str, str]]:
        """Each pattern that fits nothing in Zoho, with a hint. A misspelt one must not pass for one that nobody has."""
        known = {name for profile in self._view.profiles for name in profile.permissions or ()}
        for pattern in self._patterns if known and self._view.source == "zoho" else ():
            if not any(permission_matches(name, pattern) for name in known):
                yield pattern, did_you_mean(permission_key(pattern), known)


def _one_each(found: list[int]) -> bool:
    """For one or two sets of bits."""
    return all(found) and (found[0] | found[-1]).bit_count() >= len(found)


def _may_overlap(name: str, pattern: str) -> bool:
    """The file's names may be patterns too: `*_Leads` and `Export_*` have Export_Leads in common."""
    if not (is_pattern(name) and is_pattern(pattern)):
        return permission_matches(name, pattern)
    (head, *_, tail), (start, *_, end) = (re.split(r"[*?\[\]]", permission_key(each)) for each in (name, pattern))
    return (head.startswith(start) or start.startswith(head)) and (tail.endswith(end) or end.endswith(tail))
