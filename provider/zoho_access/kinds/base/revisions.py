"""Two revisions of the access file, for a kind to say who gains and loses through its section."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from zoho_access.kinds.base.grants import Access, holds
from zoho_access.model.desired import Desired
from zoho_access.model.text import listed

if TYPE_CHECKING:
    from zoho_access.kinds.base.object_kind import ObjectKind

MOST_NAMES = 50


class Revisions:
    def __init__(self, before: Desired, after: Desired, access_of: Callable[[Desired], Access]) -> None:
        self.before, self.after, self._access_of = before, after, access_of

    @cached_property
    def then(self) -> Access:
        return self._access_of(self.before)

    @cached_property
    def now(self) -> Access:
        return self._access_of(self.after)

    def people(self, kind: "ObjectKind[Any, Any, Any]", name: str, *, before: bool = False) -> list[str]:
        """Those who hold an object or are in it."""
        return (self.then if before else self.now).people_with(holds(kind.noun, name))

    def held_by(self, kind: "ObjectKind[Any, Any, Any]", names: Iterable[str]) -> str:
        return listed(email for name in names for email in self.people(kind, name)) or "nobody today"
