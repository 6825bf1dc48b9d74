"""Shapes that the access review draws from a list of people: a grid and trees."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from zoho_access.model.view import OrgView

_MOST_GRID_COLUMNS = 12
UNSET = "(not given)"


class Grid(NamedTuple):
    """How many people with access hold each pair of role and profile."""

    roles: list[str]
    profiles: list[str]
    counts: Counter[tuple[str, str]]

    @property
    def fits(self) -> bool:
        """Whether it fits a page's width. Otherwise the pairs are listed."""
        return len(self.profiles) <= _MOST_GRID_COLUMNS


class Branch(NamedTuple):
    name: str
    depth: int
    children: int
    in_circle: bool  # the top of a tree that has no top


def grid(view: OrgView) -> Grid:
    counts = Counter((person.role or UNSET, person.profile or UNSET) for person in view.active)
    admin = {profile.name for profile in view.profiles if profile.admin}
    profiles = sorted({profile for _, profile in counts}, key=lambda name: (name not in admin, name))
    return Grid(sorted({role for role, _ in counts}), profiles, counts)


def tree(parents: Mapping[str, str | None]) -> Iterator[Branch]:
    """Every name once, each after its parent. A circle is cut at one of its members."""
    children = defaultdict(list)
    for name, parent in parents.items():
        children[parent if parent in parents else None].append(name)
    seen: set[str] = set()
    for start in [*children[None], *parents]:
        if start in seen:
            continue
        stack = [(_top(start, parents), 0)]
        while stack:
            name, depth = stack.pop()
            seen.add(name)
            below = children.get(name, [])
            yield Branch(name, depth, len(below), depth == 0 and parents[name] in parents)
            stack.extend((child, depth + 1) for child in reversed(below) if child not in seen)


def role_tree(view: OrgView) -> Iterator[Branch]:
    return tree({role.name: role.reports_to for role in view.roles or ()})


def reporting_lines(view: OrgView) -> Iterator[Branch]:
    """Those with access who have or are a manager, and the managers that they name."""
    managers = {person.email: person.reports_to for person in view.active if person.reports_to}
    for manager in list(managers.values()):
        managers.setdefault(manager, "")
    return tree(managers)


def _top(name: str, parents: Mapping[str, str | None]) -> str:
    passed = set()
    while name not in passed and (parent := parents[name]) is not None and parent in parents:
        passed.add(name)
        name = parent
    return name
