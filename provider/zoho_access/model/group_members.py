"""Who is in a group, and through which of its listed members."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from zoho_access.model.text import name_key
from zoho_access.model.view import Person, RoleView, TerritoryView


class GroupMembers:
    def __init__(
        self,
        groups: Mapping[str, Mapping[str, tuple[str, ...]] | None],
        people: Iterable[Person],
        roles: Sequence[RoleView],
        territories: Sequence[TerritoryView],
    ) -> None:
        self._groups = {name_key(name): members or {} for name, members in groups.items()}
        self._trees: dict[str, Sequence[RoleView] | Sequence[TerritoryView]] = {
            "roles": roles,
            "territories": territories,
        }
        self._active: set[str] = set()
        self._holders: dict[tuple[str, str], set[str]] = defaultdict(set)
        for person in people:
            if person.active:
                self._active.add(person.email)
                self._holders["roles", name_key(person.role or "")].add(person.email)
        for territory in territories:
            self._holders["territories", name_key(territory.name)].update(territory.users)

    def users_in(self, group: str) -> set[str]:
        found: set[str] = set()
        groups = [name_key(group)]
        for key in groups:  # grows as nested groups turn up
            for kind, names in self._groups.get(key, {}).items():
                if kind == "groups":
                    groups += [inner for inner in map(name_key, names) if inner not in groups]
                else:
                    found.update(*(self.users_through(kind, name) for name in names))
        return found

    def users_through(self, kind: str, name: str) -> set[str]:
        if kind == "groups":
            return self.users_in(name)
        if kind == "users":
            return {name} & self._active
        tree, _, with_children = kind.partition("_and_")
        names = [name, *(below(self._trees[tree], name) if with_children else ())]
        return set().union(*(self._holders[tree, name_key(each)] for each in names)) & self._active


def below(tree: Sequence[RoleView] | Sequence[TerritoryView], name: str) -> list[str]:
    """The names under one in a tree, at any depth."""
    children = defaultdict(list)
    for node in tree:
        children[name_key(node.reports_to or "")].append(node.name)
    names = [name]
    for each in names:
        names += children.pop(name_key(each), ())
    return names[1:]
