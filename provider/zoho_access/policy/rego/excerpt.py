"""The part of the plan that the rules read. An engine needs many times the size of its input, so it gets no more."""

from collections.abc import Collection, Iterable
from functools import cache
from typing import Any

import msgspec

from zoho_access.json_files import encode_json
from zoho_access.model.plan import Plan

Route = tuple[str, ...]  # keys from the top of the plan, with '*' for each item
_Tree = dict[str, "_Tree | None"]  # None takes all that is there


class Excerpt:
    def __init__(self, routes: Iterable[Route], words: Collection[str]) -> None:
        """All below a route is read. `words` are the names and strings in the rules."""
        self._tree, self._words = _tree_of(routes), words

    def names(self, key: str) -> bool:
        """Whether the rules name this top-level key of the plan."""
        return key in (self._words if self._tree is None else self._tree)

    def input_from(self, plan: Plan) -> bytes:
        return encode_json(_pruned(plan, self._tree))


def _tree_of(routes: Iterable[Route]) -> _Tree | None:
    groups: dict[str, list[Route]] = {}
    for route in routes:
        if not route:
            return None
        groups.setdefault(route[0], []).append(route[1:])
    return {key: _tree_of(rests) for key, rests in groups.items()}


def _pruned(value: Any, tree: _Tree | None) -> Any:
    if tree is None:
        return value
    if isinstance(value, list | tuple):
        return [_pruned(item, tree.get("*")) for item in value]
    if isinstance(value, msgspec.Struct) and "*" not in tree:
        attributes = _attributes(type(value))
        return {
            key: _pruned(getattr(value, attributes[key]), below) for key, below in tree.items() if key in attributes
        }
    return value


@cache
def _attributes(shape: type[msgspec.Struct]) -> dict[str, str]:
    return {field.encode_name: field.name for field in msgspec.structs.fields(shape)}
