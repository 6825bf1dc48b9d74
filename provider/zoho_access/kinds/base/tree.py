"""What the kinds that form a tree share."""

from collections.abc import Iterable, Iterator, Sequence

from zoho_access.kinds.base.catalog import Catalog, Node
from zoho_access.kinds.base.grants import Grant, holds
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
