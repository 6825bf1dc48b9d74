"""Builds the two views that policies and reports read."""

from collections.abc import Collection
from datetime import date
from typing import Any

from zoho_access.access.model import with_access
from zoho_access.kinds import OBJECT_KINDS, USER
from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.kind import Kind
from zoho_access.model.desired import Desired
from zoho_access.model.org import Org
from zoho_access.model.view import OrgView

_IN_ORDER: list[Kind[Any]] = [USER, *sorted(OBJECT_KINDS.values(), key=lambda kind: len(kind.refers_to))]


def desired_view(desired: Desired, day: date, org: Org | None = None) -> OrgView:
    """The org, where it is known, tells only what its built-in Administrator is called."""
    view = OrgView(source="file", as_of=day, users=())
    for kind in _IN_ORDER:
        view = kind.declared_view(view, desired, org)
    return with_access(view)


def live_view(comparison: Comparison) -> OrgView:
    people = USER.live_view(OrgView(source="zoho", as_of=comparison.day, users=()), comparison)
    return with_access(with_objects(people, comparison, OBJECT_KINDS.values()))


def with_objects(view: OrgView, comparison: Comparison, kinds: Collection[Kind[Any]]) -> OrgView:
    """Adds these kinds' parts to a view of Zoho's users, or makes them anew."""
    for kind in (each for each in _IN_ORDER if each in kinds):
        view = kind.live_view(view, comparison)
    return view
