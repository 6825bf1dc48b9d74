"""Finds a team's own rules under the paths that were given."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from zoho_access import files
from zoho_access.model.errors import InputError

if TYPE_CHECKING:
    from zoho_access.policy.decorator import Rule
    from zoho_access.policy.rego.program import Program

_MOST_MEGABYTES = 4
_SUFFIXES = (".py", ".rego")


@dataclass(frozen=True)
class OwnRules:
    paths: tuple[Path, ...] = ()
    python: "tuple[Rule, ...]" = ()
    rego: "Program | None" = None


def load_rules(paths: Iterable[str | Path]) -> OwnRules:
    """Runs the Python files. Raises InputError unless every path gives a rule and every rule can be loaded."""
    given = tuple(map(files.as_path, paths))
    if not given:
        return OwnRules()
    from zoho_access.policy.python import load_python

    rules: list[Rule] = []
    rego: dict[str, tuple[str, str]] = {}
    for path in given:
        sources = {file: _read(file) for file in _files_of(path)}
        python = {file: text for file, text in sources.items() if file.suffix.lower() == ".py"}
        found = load_python(python, path if path.is_dir() else path.parent)
        modules = {os.path.realpath(file): (file.as_posix(), sources[file]) for file in sources if file not in python}
        if not found and not modules:
            raise InputError.at(path.as_posix(), "Holds no rule in a .py or .rego file. Check the path.")
        rules += found
        rego = modules | rego
    own = OwnRules(given, _once_each(rules))
    return _with_rego(own, dict(sorted(rego.values()))) if rego else own


def _with_rego(own: OwnRules, sources: dict[str, str]) -> OwnRules:
    from zoho_access.policy.rego.conventions import rule_id
    from zoho_access.policy.rego.engines import load_program

    program = load_program(sources)
    taken = {rule.id: rule.location for rule in own.python}
    for entry in program.entries:
        if place := taken.get(rule_id(entry)):
            raise program.error_in(entry, f"has the id of the one at {place}. Rename one of them.")
    return OwnRules(own.paths, own.python, program)


def is_rule_file_name(name: str) -> bool:
    """Whether a folder's file of this name is loaded. Tests are not, nor are hidden and private files."""
    path = Path(name.lower())
    if path.suffix not in _SUFFIXES or path.name.startswith(".") or path.stem.endswith("_test"):
        return False
    return path.suffix == ".rego" or not (path.name.startswith(("_", "test_")) or path.name == "conftest.py")


def _files_of(path: Path) -> list[Path]:
    with files.explained(path):
        if path.is_dir():
            return files.walk(path, is_rule_file_name, _is_virtual_environment)
        if path.exists() and path.suffix.lower() not in _SUFFIXES:
            raise InputError.at(path.as_posix(), "Is neither a .py file, a .rego file nor a folder. Check the path.")
    return [path]


def _is_virtual_environment(folder: Path) -> bool:
    return (folder / "pyvenv.cfg").exists()


def _read(path: Path) -> str:
    text = files.decode(files.read_bytes(path, most_megabytes=_MOST_MEGABYTES), path.as_posix()).text
    if "\0" in text:  # regopy would read no further
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError.at(path.as_posix(), "Holds a NUL character. Remove it.", line)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _once_each(rules: "Iterable[Rule]") -> "tuple[Rule, ...]":
    """A rule turns up again when one file imports another, or two paths overlap."""
    by_id: dict[str, Rule] = {}
    for rule in rules:
        first, second = by_id.setdefault(rule.id, rule).location, rule.location
        if (os.path.realpath(first.file), first.line) != (os.path.realpath(second.file), second.line):
            message = f"There is a rule {rule.id} at {first} already. Rename one of them."
            raise InputError.at(second.file, message, second.line)
    return tuple(by_id.values())
