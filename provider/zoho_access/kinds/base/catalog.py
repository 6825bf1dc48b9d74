"""Looks up the objects of one kind by id or by name."""

from collections.abc import Iterable, Iterator
from typing import Generic, Protocol, TypeVar

from zoho_access.model.org import ZohoObject
from zoho_access.model.text import did_you_mean, name_key, plural_of


class Named(Protocol):
    @property
    def id(self) -> str: ...

    @property
    def name(self) -> str: ...


class InTree(Named, Protocol):
    @property
    def parent_id(self) -> str | None: ...


Live = TypeVar("Live", bound=Named)
Object = TypeVar("Object", bound=ZohoObject)
Node = TypeVar("Node", bound=InTree)


class Catalog(Generic[Live]):
    def __init__(self, noun: str, objects: Iterable[Live] | None, *, complete: bool = True) -> None:
        self.noun = noun
        self.complete = complete and objects is not None
        self.by_id: dict[str, Live] = {}
        self._ids_by_key: dict[str, list[str]] = {}
        self._found: dict[str, Live | None] = {}  # thousands of users ask for the same few names
        self._hints: dict[str, str] = {}
        self.duplicates: dict[str, list[Live]] = {}  # by name key: those that a lookup could not tell apart
        for each in objects or ():
            self.put(each)

    def __iter__(self) -> Iterator[Live]:
        return iter(self.by_id.values())

    def put(self, item: Live) -> None:
        if item.id not in self.by_id:
            self._ids_by_key.setdefault(name_key(item.name), []).append(item.id)
        self.by_id[item.id] = item
        self._found.clear()
        self._hints.clear()

    def named(self, name: str) -> Live | None:
        if name not in self._found:
            self._found[name] = self._find(name)
        return self._found[name]

    def _find(self, name: str) -> Live | None:
        """Where look-alikes exist, only the exact spelling picks one."""
        alike = self.alike(name)
        exact = [each for each in alike if each.name == name] if len(alike) > 1 else alike
        if len(exact) != 1 and alike:
            self.duplicates[name_key(name)] = exact or alike
        return exact[0] if len(exact) == 1 else None

    def alike(self, name: str) -> list[Live]:
        return [self.by_id[each] for each in self._ids_by_key.get(name_key(name), ())]

    def is_ambiguous(self, name: str) -> bool:
        return self.named(name) is None and name_key(name) in self._ids_by_key

    def is_duplicate(self, item: Live) -> bool:
        self.named(item.name)
        return item in self.duplicates.get(name_key(item.name), ())

    def means(self, name: str, held: str | None) -> bool:
        """Whether a name in a change stands for the one that Zoho spells `held`."""
        return name == held or (held is not None and name_key(name) == name_key(held) and self.spelling(name) == held)

    def spelling(self, name: str) -> str:
        found = self.named(name)
        return found.name if found else name

    def name_of(self, item_id: str) -> str:
        return self.by_id[item_id].name if item_id in self.by_id else item_id and f"id:{item_id}"

    def absence(self, name: str) -> str:
        """Why `named` finds nothing."""
        noun = self.noun.replace("-", " ")
        if name_key(name) in self._ids_by_key:
            return f"Several {plural_of(noun)} in Zoho are named like '{name}'. Rename one."
        if (hint := self._hints.get(name)) is None:
            hint = self._hints[name] = did_you_mean(name, (each.name for each in self))
        if self.complete:
            return f"Zoho has no {noun} '{name}'.{hint}"
        return f"Nobody holds a {self.noun} '{name}', and the list of {plural_of(self.noun)} was not read.{hint}"


def ancestors(catalog: Catalog[Node], item_id: str) -> list[str]:
    """The ids above an item, nearest first."""
    chain: list[str] = []
    while item_id in catalog.by_id and (item_id := catalog.by_id[item_id].parent_id or "") and item_id not in chain:
        chain.append(item_id)
    return chain
