"""Finds access files and reads them into one desired state."""

import gc
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from zoho_access import files
from zoho_access.access_file import keys
from zoho_access.access_file.merge import Document, Merger
from zoho_access.access_file.yaml import tree
from zoho_access.kinds import OBJECT_KINDS
from zoho_access.model.desired import Desired
from zoho_access.model.errors import InputError, Problem
from zoho_access.model.problems import NeedsPlacesError, Place, Problems, Renames, place_of, rename_key
from zoho_access.model.shapes import spelling

DEFAULT_FILE = "access.yaml"
MOST_MEGABYTES = 64
_IF_ABSENT = "Check the path, or start one with `zoho-access export --out access.yaml`."
_NESTED_SECTIONS = {spelling(kind.section) for kind in OBJECT_KINDS.values() if kind.keys_to("")[2:]}
_NO_USERS = "Declares no users. Add them under 'users', or start from what 'zoho-access export' writes."


def load(paths: Sequence[str | Path]) -> Desired:
    """Raises InputError with all that is wrong."""
    return load_bytes(read_files(paths))


def read_files(paths: Sequence[str | Path]) -> dict[str, bytes]:
    """Each access file's content, under the name that its locations carry."""
    sources, problems = {}, list[Problem]()
    for path in find_files(paths):
        try:
            sources[display_name(path)] = files.read_bytes(path, most_megabytes=MOST_MEGABYTES, if_absent=_IF_ABSENT)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return sources


def load_bytes(sources: Mapping[str, bytes], renames: Renames | None = None) -> Desired:
    """The same for contents by name, such as those of a git revision. It reads as if `renames` were made in them."""
    desired = _load(sources, renames or {})
    # A policy or a waiver that still has an entry's former name must not silently stop applying.
    if former := _former_names(desired):
        return _load(sources, {**former, **(renames or {})})
    return desired


def places_to_rename(sources: Mapping[str, bytes], renames: Renames) -> dict[Place, str]:
    """Where the files have the old names, each with its new text."""
    problems = Problems(careful=True, renames=renames)
    with _collector_paused():
        _read(sources, problems)
    return problems.renamed


def _load(sources: Mapping[str, bytes], renames: Renames) -> Desired:
    with _collector_paused():
        with suppress(NeedsPlacesError):
            return _read(sources, Problems(careful=False, renames=renames))
        return _read(sources, Problems(careful=True, renames=renames))


def _former_names(desired: Desired) -> Renames:
    """Each entry's name by its `was`, unless that is the name of an entry too."""
    entries = [
        (noun, each.name, each.was) for noun, kind in OBJECT_KINDS.items() for each in kind.declared(desired) or ()
    ]
    if any(user.was for user in desired.users):
        entries += (("user", user.email, user.was) for user in desired.users)
    declared = {rename_key(noun, name) for noun, name, _ in entries}
    return {key: name for noun, name, was in entries if was and (key := rename_key(noun, was)) not in declared}


def is_access_file_name(name: str) -> bool:
    """Whether a folder's file of this name is read."""
    base = Path(name).name
    return not base.startswith(".") and base.lower().endswith((".yaml", ".yml"))


def find_files(paths: Sequence[str | Path]) -> list[Path]:
    """The named files, and the access files anywhere under the named folders, each once."""
    found: dict[str, Path] = {}
    problems: list[Problem] = []
    for path in map(files.as_path, paths):
        try:
            with files.explained(display_name(path)):
                named = files.walk(path, is_access_file_name) if path.is_dir() else [path]
        except InputError as error:
            problems += error.problems
            continue
        if not named:
            problems.append(Problem(display_name(path), 0, 0, "Holds no .yaml or .yml file. Check the path."))
        for file in named:
            found.setdefault(os.path.normcase(files.real_path(file)), file)
    if problems:
        raise InputError(problems)
    return list(found.values())


def display_name(path: Path) -> str:
    """The path as given, but relative to the working directory when it is inside it."""
    if path.is_absolute():
        with suppress(ValueError, OSError):
            path = path.relative_to(Path.cwd())
    return path.as_posix()


def _read(sources: Mapping[str, bytes], problems: Problems) -> Desired:
    budget = tree.Budget()
    documents, fatal = [], list[Problem]()
    for name, data in sources.items():
        try:
            root = _parse(name, data, problems, budget)
        except InputError as error:
            fatal += error.problems
            continue
        documents.append(Document(root, keys.FILE.read(root, problems)))
        if users := keys.FILE.key_node(root, "users"):
            root[users] = None  # frees the bulk of the tree
    if fatal:  # an unread file may hold the templates that the others lack
        raise InputError([*fatal, *problems.found])
    desired = Merger(documents, problems, budget).desired(tuple(sources))
    if problems.found:
        raise InputError(problems.found)
    if not desired.users:
        section = desired.locations.get("users")
        raise InputError.at(
            section.file if section else next(iter(sources), ""), _NO_USERS, section.line if section else 0
        )
    return desired


def _parse(name: str, data: bytes, problems: Problems, budget: tree.Budget) -> dict[str, object]:
    if len(data) > MOST_MEGABYTES * files.MEGABYTE:
        raise InputError.at(name, f"Is over the size limit of {MOST_MEGABYTES} MB. Is it the right file?")
    root = tree.parse(files.decode(data, name).text, name, problems, budget, _NESTED_SECTIONS)
    if root is not None and not isinstance(root, dict):
        message = "Is not an access file: it should be a map, with the users under 'users:'."
        raise place_of(root).error(message)
    return root or {}


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large file makes millions of objects and no cycles, which the collector would scan again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
