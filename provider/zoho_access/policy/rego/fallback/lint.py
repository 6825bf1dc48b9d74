"""Finds the mistakes with which a Rego rule would never fire, and so always pass."""

from collections import Counter
from collections.abc import Iterator, Sequence

from zoho_access.model.errors import Problem
from zoho_access.model.text import did_you_mean
from zoho_access.policy.rego.conventions import MISSING_DATA, why_ignored
from zoho_access.policy.rego.fallback import loops
from zoho_access.policy.rego.fallback.source import Module, Reference, Statement


def problems_in(modules: Sequence[Module]) -> Iterator[Problem]:
    mentions = Counter(token.text for module in modules for rule in module.rules for token in rule.tokens[1:])
    for module in modules:
        if not module.package:
            yield Problem(module.name, 1, 0, "Names no package. Start it with 'package main'.")
        known = known_to(module, modules)
        found = [each for rule in module.rules for each in _ignored(rule, module.package, mentions[rule.head] > 0)]
        found += [each for rule in module.rules for each in _unbound(rule, known)]
        left = (
            rule.tokens[at] for rule in loops.hoisted(module, known).rules for at, _ in loops.buried_loops(rule, known)
        )
        found += [(token.line, loops.BURIED_LOOP) for token in left if token.text != "_"]  # regopy refuses those itself
        found += [each for statement in module.imports + module.rules for each in _missing_data(statement, modules)]
        yield from (Problem(module.name, line, 0, message) for line, message in found)


def builtin_calls(modules: Sequence[Module]) -> dict[str, tuple[str, int]]:
    """Where each function that the modules do not define is first called."""
    calls: dict[str, tuple[str, int]] = {}
    for module in modules:
        own = _names_for(module, modules) | {"data"}
        for reference in (each for rule in module.rules for each in rule.references):
            if reference.is_call and reference.parts[0] not in own:
                calls.setdefault(".".join(reference.parts), (module.name, reference.line))
    return calls


def _names_for(module: Module, modules: Sequence[Module]) -> set[str]:
    return module.aliases | {rule.head for each in modules if each.package == module.package for rule in each.rules}


def known_to(module: Module, modules: Sequence[Module]) -> set[str]:
    return _names_for(module, modules) | {"input", "data", "_"}


def _ignored(rule: Statement, package: str, is_used: bool) -> Iterator[tuple[int, str]]:
    is_set = rule.text_at(1) in ("contains", "[")
    if message := why_ignored(rule.head, package, collects=is_set, is_used=is_used):
        yield rule.line, message


def _unbound(rule: Statement, known: set[str]) -> Iterator[tuple[int, str]]:
    """OPA refuses a name that nothing gives a value. regopy takes it for undefined."""
    names = [each for each in rule.references[1:] if not each.is_call]
    bound = known | {each.parts[0] for each in names if len(each.parts) == 1 and _may_bind(rule, each)}
    for reference in names:
        if (name := reference.parts[0]) not in bound:
            yield reference.line, f"Nothing gives {name} a value.{did_you_mean(name, bound) or ' Assign it with :=.'}"


def _may_bind(rule: Statement, name: Reference) -> bool:
    tokens = rule.tokens
    line = [index for index, token in enumerate(tokens) if token.line == name.line]
    before = [tokens[index].text for index in line if index < name.start]
    after = [tokens[index].text for index in line if index >= name.end]
    for word in reversed(before):
        if word in ("some", "every"):
            return True
        if word in ("in", ";", "if"):
            break
    in_head = rule.text_at(1) == "[" and all(token.depth for token in tokens[2 : name.start + 1])
    is_parameter = rule.references[0].is_call and all(
        token.depth for token in tokens[rule.references[0].end + 1 : name.start + 1]
    )
    is_index = before.count("[") > before.count("]") and not in_head
    is_target = next((word for word in after if word in (":=", "=", ";", "if")), "") in (":=", "=")
    return is_parameter or is_index or is_target or "=" in before or "walk" in before


def _missing_data(statement: Statement, modules: Sequence[Module]) -> Iterator[tuple[int, str]]:
    defined = {(*module.package.split("."), rule.head) for module in modules for rule in module.rules}
    for reference in statement.references:
        path = reference.parts[1:]
        if reference.parts[0] == "data" and not any(name[: len(path)] == path[: len(name)] for name in defined):
            yield reference.line, f"{'.'.join(reference.parts)} {MISSING_DATA}"
