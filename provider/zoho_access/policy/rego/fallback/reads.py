"""Which parts of the plan the rules read, and which of those it never has."""

import re
from collections.abc import Iterator, Sequence

from msgspec import inspect

from zoho_access.model.errors import Problem
from zoho_access.model.plan import Plan
from zoho_access.model.text import did_you_mean
from zoho_access.policy.rego.excerpt import Excerpt, Route
from zoho_access.policy.rego.fallback.source import Module, Reference, Statement


class Reads:
    def __init__(self, modules: Sequence[Module]) -> None:
        self.problems: list[Problem] = []
        routes: set[Route] = {()} if any(module.interpolates for module in modules) else set()
        for module in modules:
            for statement in module.imports + module.rules:
                for route, reference, is_certain in _routes(statement):
                    routes.add(route)
                    if is_certain and (message := _fault_in(route, _is_ordered(statement, reference))):
                        self.problems.append(Problem(module.name, reference.line, 0, message))
        tokens = (token for module in modules for each in module.imports + module.rules for token in each.tokens)
        self.excerpt = Excerpt(routes, {word for token in tokens for word in re.findall(r"\w+", token.text)})


def _routes(statement: Statement) -> Iterator[tuple[Route, Reference, bool]]:
    """All below a route is read. Whatever is not plainly a loop over `input.a` with `x.b` takes the whole."""
    loops = {each: name for each in statement.references if (name := _loop_variable(statement, each))}
    bindings = [each.start - 2 for each in loops]
    for reference in statement.references:
        if reference.parts[0] != "input":
            continue
        route = reference.parts[1:]
        name = loops.get(reference)
        uses = [each for each in statement.references if each.parts[0] == name and each.start not in bindings]
        if uses and all(len(each.parts) > 1 for each in uses):
            # With two loops over one name, a key may belong to the other.
            is_certain = [token.text for token in statement.tokens].count(name or "") == len(uses) + 1
            item = route if statement.text_at(reference.start - 1) == ":=" else (*route, "*")
            yield from (((*item, *each.parts[1:]), each, is_certain) for each in uses)
        else:
            yield route, reference, True


def _loop_variable(statement: Statement, reference: Reference) -> str | None:
    at, start, end = statement.text_at, reference.start, reference.end
    is_assigned = start > 2 and at(start - 1) == ":=" and reference.parts[-1] == "*"  # x := input.a[_]
    if reference.parts[0] != "input" or not (is_assigned or (at(start - 3), at(start - 1)) == ("some", "in")):
        return None
    following = statement.tokens[end] if at(end) else None
    on_a_new_line = following and following.line > reference.line and (following.is_name or at(end) in ("not", "some"))
    return at(start - 2) if on_a_new_line or at(end) in (";", "}", "]") else None


def _is_ordered(statement: Statement, reference: Reference) -> bool:
    """Whether it is compared by size, in a rule that gives no thought to null."""
    beside = {statement.text_at(reference.start - 1), statement.text_at(reference.end)}
    guards = {"null", "is_null", "is_string", "is_number"}
    return bool(beside & {"<", "<=", ">", ">="}) and guards.isdisjoint(token.text for token in statement.tokens)


def _fault_in(route: Route, is_ordered: bool) -> str | None:
    shape = inspect.type_info(Plan)
    for depth, key in enumerate(route):
        if isinstance(shape, inspect.UnionType):
            shape = next(each for each in shape.types if not isinstance(each, inspect.NoneType))
        where = ".".join(("input", *route[:depth])).replace(".*", "[_]")
        if isinstance(shape, inspect.VarTupleType):
            if key != "*":
                return f"{where} is a list, and has no key '{key}'. Loop over it with 'some item in {where}'."
            shape = shape.item_type
        elif isinstance(shape, inspect.StructType) and key != "*":
            fields = {field.encode_name: field.type for field in shape.fields}
            if key not in fields:
                cure = did_you_mean(key, fields) or f" Its keys are {', '.join(fields)}."
                return f"{where} never has the key '{key}', so this is always undefined.{cure}"
            shape = fields[key]
        else:
            return None
    if is_ordered and isinstance(shape, inspect.UnionType) and shape.includes_none:
        return f"'{route[-1]}' may be null, which regopy and OPA order differently. Test it with '!= null' first."
    return None
