"""Two revisions of the access file, for a kind to say who gains and loses through its section."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from zoho_access.model.desired import Desired
from zoho_access.model.text import listed, name_key
from zoho_access.model.view import OrgView

if TYPE_CHECKING:
    from zoho_access.kinds.base.object_kind import ObjectKind

MOST_NAMES = 50


class Revisions:
    def __init__(self, before: Desired, after: Desired, view_of: Callable[[Desired], OrgView]) -> None:
        self.before, self.after, self._view_of = before, after, view_of
        self._people: dict[tuple[str, bool], dict[str, list[str]]] = {}

    @cached_property
    def _views(self) -> dict[bool, OrgView]:
        return {True: self._view_of(self.before), False: self._view_of(self.after)}

    def people(self, kind: "ObjectKind[Any, Any, Any]", name: str, *, before: bool = False) -> list[str]:
        """Those who hold an object or are in it."""
        if (kind.noun, before) not in self._people:
            found = self._people[kind.noun, before] = defaultdict(list)
            for each, emails in kind.people_in(self._views[before]):
                found[name_key(each)] += emails
        return self._people[kind.noun, before].get(name_key(name), [])

    def held_by(self, kind: "ObjectKind[Any, Any, Any]", names: Iterable[str]) -> str:
        return listed(email for name in names for email in self.people(kind, name)) or "nobody today"
