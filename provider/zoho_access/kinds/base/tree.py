"""What the kinds that form a tree share."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from zoho_access.kinds.base.catalog import Catalog, Node, ancestors
from zoho_access.kinds.base.grants import Grant, holds
from zoho_access.kinds.base.likeness import Traits
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.problems import Problems
from zoho_access.model.shapes import Entry, Values
from zoho_access.model.text import name_key


def check_tree(plural: str, entries: Sequence[Entry], problems: Problems) -> None:
    unvisited = {name_key(entry.name): entry for entry in entries}
    for start in list(unvisited):
        path, key = {}, start
        while key in unvisited:
            path[key] = entry = unvisited.pop(key)
            key = name_key(entry.value.get("reports_to", ""))
        if key in path:
            circle = [entry.name for entry in path.values()][list(path).index(key) :]
            names = " > ".join([*circle[:10], circle[0]])
            problems.add(
                f"These {plural} report to each other in a circle: {names}. Correct one 'reports_to'.", path[key].node
            )


def parent_values(node: Node, catalog: Catalog[Node]) -> Values:
    """For export and accept. It is empty where the file has no way to name the parent."""
    if node.parent_id == "":
        return {"reports_to": None}
    parent = catalog.by_id.get(node.parent_id or "")
    usable = parent and parent.name.strip() and parent.id != node.id and len(catalog.alike(parent.name)) == 1
    return {"reports_to": parent.name.strip()} if parent and usable else {}


def within(noun: str, name: str) -> str:
    """The token of those who hold this object, or one below it."""
    return f"within:{noun}:{name}"


def unplaced(noun: str) -> str:
    """The token of those who could be below anything, since the view does not give their whole way to the top."""
    return f"unplaced:{noun}"


def placing_grants(noun: str, parents: Iterable[tuple[str, str | None]]) -> Iterator[Grant]:
    """From each name and its parent: "" at the top, None when unknown."""
    for name, parent in parents:
        yield Grant(holds(noun, name), within(noun, name))
        if parent != "":
            yield Grant(within(noun, name), unplaced(noun) if parent is None else within(noun, parent))


def with_places(
    traits: tuple[Mapping[str, Traits], Mapping[str, Traits]], parents: Mapping[str, str | None], catalog: Catalog[Node]
) -> tuple[dict[str, Traits], dict[str, Traits]]:
    """Adds each one's place in the tree. `parents` is the file's tree, by name."""
    declared = _places({name_key(name): parent and name_key(parent) for name, parent in parents.items()})
    live = _places(
        {name_key(each.name): each.parent_id and name_key(catalog.name_of(each.parent_id)) for each in catalog}
    )
    by_id = {each.id: live[name_key(each.name)] for each in catalog}
    first, second = (
        {**known, **{key: place._replace(people=known.get(key, place).people) for key, place in places.items()}}
        for known, places in zip(traits, (declared, by_id), strict=True)
    )
    return first, second


def _places(parents: Mapping[str, str | None]) -> dict[str, Traits]:
    children = defaultdict(set)
    for name, parent in parents.items():
        children[parent].add(name)
    return {name: Traits(children=children[name], parent=parent) for name, parent in parents.items()}


def move_blockers(node: Node, name: str, catalog: Catalog[Node], org: WorkingOrg) -> Iterator[str]:
    """Why it cannot be put under the one of this name."""
    yield from parent_blockers(name, catalog, org)
    if (parent := catalog.named(name)) and node.id in (parent.id, *ancestors(catalog, parent.id)):
        yield f"The {catalog.noun} {name} is below this one, so they would form a circle."


def parent_blockers(name: str, catalog: Catalog[Node], org: WorkingOrg) -> Iterable[str]:
    return org.unusable(catalog, name) if name else [f"Zoho needs a parent for this {catalog.noun}. Set reports_to."]
