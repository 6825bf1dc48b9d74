"""Which parts of the plan the rules read, from OPA's syntax tree."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from zoho_access.policy.rego.excerpt import Excerpt, Route
from zoho_access.policy.rego.opa.syntax import Module, Node, line_of, nodes, references


class Read(NamedTuple):
    route: Route
    line: int
    is_certain: bool  # otherwise the keys may be those of another variable of the same name


def excerpt_for(modules: Sequence[Module]) -> Excerpt:
    statements = [each for module in modules for each in module.statements]
    words = {node["value"] for node in nodes(statements) if node.get("type") == "string"}
    return Excerpt((read.route for each in statements for read in reads_in(each)), words)


def reads_in(statement: Node) -> Iterator[Read]:
    """A value is taken whole, unless it goes into a variable of which the statement only reads keys."""
    named = list(references(statement))
    bindings = {id(source): (variable, step) for variable, source, step in _bindings(statement)}
    declarations = {id(variable) for variable, _ in bindings.values()}
    for node, (root, *route) in named:
        if root != "input":
            continue
        variable, step = bindings.get(id(node), ({}, ()))
        mentions = [(each, parts[1:]) for each, parts in named if parts[0] == variable.get("value")]
        uses = [(each, keys) for each, keys in mentions if id(each) not in declarations]
        is_certain = sum(not keys for _, keys in mentions) == 1
        yield from (Read((*route, *step, *keys), line_of(each), is_certain) for each, keys in uses)
        if not uses:
            yield Read(tuple(route), line_of(node), True)


def _bindings(statement: Node) -> Iterator[tuple[Node, Node, Route]]:
    """The variable and the source in `x := source`, `some x in source` and `every x in source`."""
    for node in nodes(statement):
        match node:
            case {"terms": [{"value": [{"value": "assign"}]}, {"type": "var"} as variable, source]}:
                yield variable, source, ()
            case {"symbols": [{"type": "call", "value": [_, {"type": "var"} as variable, source]}]}:
                yield variable, source, ("*",)
            case {"domain": source, "key": None, "value": {"type": "var"} as variable}:
                yield variable, source, ("*",)
