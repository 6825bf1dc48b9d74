"""Finds, in OPA's syntax tree, the rules that are valid Rego but would never be heard."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from zoho_access.model.errors import Problem
from zoho_access.policy.rego.conventions import ENTRY, MISSING_DATA, why_ignored
from zoho_access.policy.rego.opa.errors import unknown_key
from zoho_access.policy.rego.opa.reads import reads_in
from zoho_access.policy.rego.opa.syntax import Module, Node, is_keyed, is_set, line_of, name_of, references


def problems_in(modules: Sequence[Module]) -> Iterator[Problem]:
    rules = [rule for module in modules for rule in module.rules]
    defined = {(*module.package, name_of(rule)) for module in modules for rule in module.rules}
    statements = [each for module in modules for each in module.statements]
    own_names = {id(each["head"]["ref"][0]) for rule in rules for each in _with_else(rule)}
    mentioned = {part for node, parts in references(statements) if id(node) not in own_names for part in parts}
    for module in modules:
        for rule in module.rules:
            name = name_of(rule)
            if ENTRY.fullmatch(name):
                collects = is_set(rule) or is_keyed(rule) or _may_be_a_list(rule)
            else:
                collects = "key" in rule["head"]
            if message := why_ignored(name, ".".join(module.package), collects=collects, is_used=name in mentioned):
                yield Problem(module.name, line_of(rule), 0, message)
        for node, (root, *keys) in references(module.statements):
            path = tuple(takewhile(lambda key: key != "*", keys))
            if root == "data" and not any(name[: len(path)] == path[: len(name)] for name in defined):
                yield Problem(module.name, line_of(node), 0, f"{'.'.join((root, *path))} {MISSING_DATA}")


def unknown_keys_in(modules: Sequence[Module], schema: Node) -> Iterator[Problem]:
    """What OPA's type checker leaves out: it does not follow the variable of an `every`."""
    for module in modules:
        for read in (each for statement in module.statements for each in reads_in(statement) if each.is_certain):
            shape, where = schema, "input"
            for key in read.route:
                if shape and key != "*" and key not in shape.get("properties", ()):
                    message = unknown_key(where, key, shape.get("properties", ()), is_list="items" in shape)
                    yield Problem(module.name, read.line, 0, message)
                    break
                shape = shape.get("items", {}) if key == "*" else shape.get("properties", {}).get(key, {})
                where += "[_]" if key == "*" else f".{key}"


def _with_else(rule: Node | None) -> Iterator[Node]:
    while rule:
        yield rule
        rule = rule.get("else")


def _may_be_a_list(rule: Node) -> bool:
    """conftest also takes `deny := [...]`. What such a rule gives is checked when it has run."""
    head = rule["head"]
    is_plain = len(head["ref"]) == 1 and not head.get("args")
    return is_plain and head["value"]["type"] not in ("boolean", "null", "number", "string", "templatestring")
