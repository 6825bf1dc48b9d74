"""Has OPA parse each file, in today's syntax or in the one from before OPA 1.0."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from zoho_access.model.errors import InputError
from zoho_access.policy.rego.opa.command import Opa
from zoho_access.policy.rego.opa.errors import problem_from

Node = dict[str, Any]  # of the tree that `opa parse` prints
_KEYWORDS = "".join(f" import future.keywords.{word}" for word in ("contains", "every", "if", "in"))
_PACKAGE = re.compile(r"^[ \t]*package\s+[^\s#;]+", re.M)
_ONLY_NEW_SYNTAX = re.compile(r"^[ \t]*import[ \t]+rego\.v1\b", re.M)


class Module(NamedTuple):
    name: str
    text: str  # as OPA gets it, with every line where the file has it
    rego_version: int
    tree: Node

    @property
    def package(self) -> tuple[str, ...]:
        return tuple(part["value"] for part in self.tree["package"]["path"][1:])

    @property
    def rules(self) -> list[Node]:
        return list(self.tree.get("rules", ()))

    @property
    def statements(self) -> list[Node]:
        return [*self.tree.get("imports", ()), *self.rules]


def parse(opa: Opa, name: str, text: str, scratch: Path) -> Module:
    # The old syntax with the new keywords takes a file that mixes the two.
    mixed = _PACKAGE.sub(lambda line: line[0] + _KEYWORDS, _ONLY_NEW_SYNTAX.sub("", text), count=1)
    faults = {}
    for rego_version, spelling in ((1, text), (0, mixed), (0, text)):
        scratch.write_bytes(spelling.encode())
        flags = () if rego_version else ("--v0-compatible",)
        answer = opa.ask("parse", "--format=json", "--json-include=locations,-comments", *flags, scratch)
        if not answer.errors:
            return Module(name, spelling, rego_version, answer.value)
        faults[rego_version, spelling] = answer.errors[0]
    raise InputError([problem_from(faults[0, mixed], name)])  # that one is no mere complaint about the style


def nodes(tree: Any) -> Iterator[Node]:
    """Every node at or below this one."""
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, dict):
            yield node
            waiting += node.values()
        elif isinstance(node, list):
            waiting += node


def references(tree: Any) -> Iterator[tuple[Node, tuple[str, ...]]]:
    """Each use of a variable, with its name and the keys after it. Any key but a string is '*'."""
    heads = set()
    for node in nodes(tree):
        if node.get("type") == "ref" and node["value"][0]["type"] == "var":
            head, *keys = node["value"]
            heads.add(id(head))
            yield node, (head["value"], *(key["value"] if key["type"] == "string" else "*" for key in keys))
        elif node.get("type") == "var" and id(node) not in heads:
            yield node, (node["value"],)


def name_of(rule: Node) -> str:
    return str(rule["head"]["ref"][0]["value"])


def line_of(node: Node) -> int:
    return int((node.get("location") or {}).get("row", 0))


def is_set(rule: Node) -> bool:
    """As in `deny contains msg if { ... }`, or the old `deny[msg] { ... }`."""
    head = rule["head"]
    return "key" in head and "value" not in head and len(head["ref"]) == 1


def is_keyed(rule: Node) -> bool:
    """As in `deny[msg] if { ... }`, which makes an object with the messages as its keys."""
    head = rule["head"]
    return len(head["ref"]) == 2 and "value" in head and not head.get("args")
