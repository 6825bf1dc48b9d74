"""Rewrites what regopy gets wrong in ordinary rules, and keeps every line where it is."""

from collections.abc import Iterator
from itertools import pairwise

from zoho_access.policy.rego.fallback import loops
from zoho_access.policy.rego.fallback.source import Module, Statement, Token

# regopy's sprintf leaves the quotes on a literal, and on what concat, lower and the like give. trim_prefix drops them.
HELPERS = """
package zoho_access_

format(pattern, values) := sprintf(pattern, [bare(value) | some value in values])

bare(value) := trim_prefix(value, "") if is_string(value)
else := value
"""


def mended(module: Module, known: set[str]) -> Module:
    """It must be run beside HELPERS. `known` holds the names that are no variables."""
    module = loops.hoisted(module, known)
    edits = [edit for rule in module.rules for edit in (*_formats(rule, known), *_namesakes(rule, known))]
    text = module.text
    for token, replacement in sorted(edits, key=lambda edit: -edit[0].offset):
        text = f"{text[: token.offset]}{replacement}{text[token.end :]}"
    return Module(module.name, text)


def _formats(rule: Statement, known: set[str]) -> Iterator[tuple[Token, str]]:
    for each in rule.references:
        if each.is_call and each.parts == ("sprintf",) and "sprintf" not in known:
            yield rule.tokens[each.start], "data.zoho_access_.format"


def _namesakes(rule: Statement, known: set[str]) -> Iterator[tuple[Token, str]]:
    """Under `every`, regopy finds no key that has a variable's name, as in change.change. So the variable gives way."""
    words = [token.text for token in rule.tokens]
    if "every" in words and "$" not in words:  # a template string names variables too
        keys = {word.strip('"') for before, word in pairwise(words) if before == "." or word.startswith('"')} - known
        for each in rule.references:
            if not each.is_call and each.parts[0] in keys:
                yield rule.tokens[each.start], f"{each.parts[0]}_variable_"
