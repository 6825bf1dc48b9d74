"""Notices a rename that the file does not state. It is only a guess, so it stops writes and causes none."""

from collections.abc import Collection
from typing import Any, NamedTuple

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.kind import Kind
from zoho_access.model.findings import Location
from zoho_access.model.plan import address


class Traits(NamedTuple):
    """What a rename leaves as it is."""

    people: Collection[str] = frozenset()  # its holders or members
    children: Collection[str] = frozenset()
    parent: str | None = None


def likeness(declared: Traits, live: Traits, people: str) -> str | None:
    """What the two have in common, if it is enough. `people` is what its people are called."""
    if _mostly_same(declared.people, live.people):
        return f"{'the' if declared.people == live.people else 'much the'} same {people}"
    if people == "holders" and _mostly_among(live.people, declared.people):
        return "holders who would move to it"  # the edit that renames it may also give it to others
    leaves = not (declared.people or live.people or declared.children or live.children)
    same_parent = declared.parent is not None and declared.parent == live.parent
    same_place = _mostly_same(declared.children, live.children) or (leaves and same_parent)
    return "the same place in the tree" if same_place else None


def _mostly_same(first: Collection[str], second: Collection[str]) -> bool:
    shared = len(set(first).intersection(second))
    return shared > 0 and 2 * shared >= len(first) + len(second) - shared


def _mostly_among(some: Collection[str], others: Collection[str]) -> bool:
    return 2 * len(set(some).intersection(others)) > len(some)


def ways_out_of(kind: Kind[Any], name: str, other: str) -> str:
    return f"If they are one, add 'was: {kind.own_name(other)}' to {name}. If they are two, give {other} an entry too"


def report_likely_rename(
    comparison: Comparison, kind: Kind[Any], name: str, other: str, common: str, location: Location | None
) -> None:
    """`name` is the entry that Zoho lacks, and `other` what the file does not declare."""
    ways_out = f"{ways_out_of(kind, name, other)}."
    message = f"May be the {kind.noun_in_words} that Zoho calls {other}, which has {common}. {ways_out}"
    found = kind.finding("likely-rename", name, message, field="name", desired=name, actual=other, location=location)
    comparison.report(found)
    for each in (name, other):
        reason = f"{name} and {other} may be the same {kind.noun_in_words}. {ways_out}"
        comparison.on_hold.setdefault(address(kind.noun, each), reason)
