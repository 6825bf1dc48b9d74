"""The access files as they were at a git revision."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path, PurePosixPath

from zoho_access import files
from zoho_access.access_file import keys
from zoho_access.access_file.load import DEFAULT_FILE, MOST_MEGABYTES, display_name, is_access_file_name, load_bytes
from zoho_access.model.desired import Desired
from zoho_access.model.errors import InputError
from zoho_access.model.problems import Renames
from zoho_access.policy.loading import is_rule_file_name
from zoho_access.review.git import Difference, Repository, Stored

_OWN_KEYS = "|".join(keys.FILE.keys.keys() - {"version"})
_LOOKS_LIKE_OURS = re.compile(rf"""^["']?({_OWN_KEYS})["']?\s*:""", re.M | re.I)
_DECLARES_USERS = re.compile(r"""\busers["']?\s*:[^@]*@""", re.I)


class Revision:
    """What `paths` held at the commit where the checkout left `ref`."""

    def __init__(self, ref: str, paths: Sequence[Path]) -> None:
        self.ref = ref
        self._repository = Repository(_folder_around(paths[0]))
        self._commit = self._repository.fork_point(ref)
        self._names = {path: self._name_of(path) for path in paths}
        self._held = {path: dict(self._files_at(name, set())) for path, name in self._names.items()}
        self._sources: dict[str, bytes] = {}
        self.former_names: list[str] = []  # of files that stand in for a path that the revision lacks
        self.doubtful_names: list[str] = []  # of files that a new path may have replaced

    def was_deleted(self, path: Path) -> bool:
        """Whether the path held access files then, and is gone now."""
        if os.path.lexists(path) or not self._held[path]:
            return False
        for each in self._differences:
            if each.new and each.old in self._held[path] and not self._is_read(each.new):
                new = self.shown(each.new)
                raise InputError.at(display_name(path), f"Was renamed to {new}. Name that with --file.")
        return True

    def desired(self) -> tuple[Desired | None, list[Desired]]:
        """What is known to have been in force, if anything, and what else may have been.

        Raises InputError when there were files, and no choice of them can be read.
        """
        others = self._left_for_new_paths()
        self.doubtful_names = sorted(others)
        possible = list(self._possibilities(others))
        try:
            needed = self._in_force or ({} if possible else others)
            self._sources = needed
            return load_bytes(needed) if needed else None, possible
        except InputError:
            if possible:  # the files that stayed are only a part, such as the policies without the users
                return None, possible
            raise

    def renamed(self, renames: Renames) -> Desired | None:
        """What `desired` found in force, as if it had used the new names. None if it then contradicts itself."""
        try:
            return load_bytes(self._sources, renames)
        except InputError:
            return None

    def _left_for_new_paths(self) -> dict[str, bytes]:
        """The files that the change renames to a new path, or deletes beside one."""
        new_paths = [self._names[path] for path, found in self._held.items() if not found]
        gone = [each for each in self._differences if is_access_file_name(each.old)] if new_paths else []
        gone = [each for each in gone if self.shown(each.old) not in self._in_force]
        renamed = [each.old for each in gone if each.new and any(_is_under(each.new, name) for name in new_paths)]
        # git sees a deletion where a file was split, rewritten, or moved without `git add`.
        deleted = self._read_named([each.old for each in gone if each.new is None and not _is_hidden(each.old)])
        ours = {name: data for name, data in deleted.items() if _holds(_LOOKS_LIKE_OURS, name, data)}
        return self._read_named(renamed) | ours

    def _possibilities(self, others: dict[str, bytes]) -> Iterator[Desired]:
        """All of them together, and the default file alone. Where they clash, any one may have been in force."""
        alone = list(others)
        with suppress(InputError):
            if others:
                yield load_bytes(self._in_force | others)
            alone = [name for name in others if name == DEFAULT_FILE and len(others) > 1]
        for name in alone:
            with suppress(InputError):
                yield load_bytes({**self._in_force, name: others[name]})

    def changed_rule_files(self, paths: Sequence[Path]) -> list[str]:
        """The files among a team's own rules that were edited or taken away since."""
        names = [name for path in paths if (name := self._repository.name_of(path)) is not None]

        def counts(file: str | None) -> bool:
            base = PurePosixPath(file or "").name
            loadable = is_rule_file_name(base) or is_rule_file_name(base.lstrip("_"))  # a helper can be imported
            return file in names or (loadable and any(_is_under(file or "", name) for name in names))

        def only_moved(each: Difference) -> bool:
            return not each.edited and counts(each.new) and _same_ending(each.old, each.new or "")

        changed = [each for each in self._differences if counts(each.old)] if names else []
        return [self.shown(each.old) for each in changed if not only_moved(each)]

    def shown(self, name: str) -> str:
        return display_name(self._repository.root / name)

    @cached_property
    def _in_force(self) -> dict[str, bytes]:
        held = {name: stored for found in self._held.values() for name, stored in found.items()}
        if held:
            return self._read(held)
        # Git does not record which files a command was given. Only the default one, with no rival, is beyond doubt.
        default = self._repository.name_of(Path(DEFAULT_FILE))
        if default is None or os.path.lexists(DEFAULT_FILE):
            return {}
        sources = self._read_named([default])
        if not sources or self._had_other_users(default):
            return {}
        self.former_names = sorted(sources)
        return sources

    def _had_other_users(self, default: str) -> bool:
        """Whether any other YAML file of the revision looks as if it declared users."""
        others = {
            str(name): stored
            for name, stored in self._repository.walk(self._commit)
            if stored.kind == "blob" and stored.size <= MOST_MEGABYTES * files.MEGABYTE
            if str(name) != default and is_access_file_name(name.name)
        }
        return any(_holds(_DECLARES_USERS, name, data) for name, data in self._read(others).items())

    @cached_property
    def _differences(self) -> list[Difference]:
        return list(self._repository.differences(self._commit))

    def _name_of(self, path: Path) -> str:
        name = self._repository.name_of(path)
        if name is None:
            message = f"Is outside the git checkout {self._repository.root}, so --base cannot compare it."
            raise InputError.at(display_name(path), message)
        return name

    def _is_read(self, name: str) -> bool:
        return any(_is_under(name, given) for given in self._names.values())

    def _files_at(self, name: str, visited: set[str]) -> Iterator[tuple[str, Stored]]:
        """The same choice of files as in a folder on disk."""
        stored = self._repository.look_up(self._commit, name)
        if stored is None or stored.id in visited:
            return
        if stored.kind != "tree":
            yield name, stored
            return
        visited.add(stored.id)
        for below, entry in self._repository.walk(stored.id):
            child = str(PurePosixPath(name, below))
            if _is_hidden(str(below)):
                continue
            if entry.kind == "link":
                found = self._files_at(child, visited)
                yield from ((file, each) for file, each in found if is_access_file_name(file) or each.kind != "blob")
            elif entry.kind == "commit" or is_access_file_name(child):
                yield child, entry

    def _read_named(self, names: Sequence[str]) -> dict[str, bytes]:
        return self._read({file: stored for name in names for file, stored in self._files_at(name, set())})

    def _read(self, held: dict[str, Stored]) -> dict[str, bytes]:
        for name, stored in held.items():
            if stored.kind != "blob":
                raise InputError.at(self.shown(name), "Is a submodule, or a link that leads out of the repository.")
            if stored.size > MOST_MEGABYTES * files.MEGABYTE:
                raise InputError.at(self.shown(name), f"Is over the size limit of {MOST_MEGABYTES} MB.")
        # A link to a file that is read anyway must not make its users count twice.
        unique = {stored: name for name, stored in reversed(held.items())}
        contents = self._repository.contents(list(unique)) if unique else []
        return dict(sorted(zip(map(self.shown, unique.values()), contents, strict=True)))


def _folder_around(path: Path) -> Path:
    with files.explained(path):
        absolute = Path(os.path.abspath(path))  # noqa: PTH100
    return next(each for each in (absolute, *absolute.parents) if os.path.isdir(each) and not each.is_symlink())  # noqa: PTH112


def _is_under(name: str, folder: str) -> bool:
    return PurePosixPath(name).is_relative_to(folder or ".")


def _is_hidden(name: str) -> bool:
    return any(part.startswith(".") for part in PurePosixPath(name).parts)


def _same_ending(old: str, new: str) -> bool:
    """Whether a moved rule file is still loaded as it was."""
    return is_rule_file_name(PurePosixPath(new).name) and not _is_hidden(new) and Path(old).suffix == Path(new).suffix


def _holds(pattern: re.Pattern[str], name: str, data: bytes) -> bool:
    with suppress(InputError):
        return bool(pattern.search(files.decode(data, name).text))
    return False
