"""The few things that are asked of git. None of them changes the repository."""

import os
import re
import shlex
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from zoho_access.files import real_path
from zoho_access.model.errors import ZohoAccessError, one_line

_IN_CI = "In CI, set 'fetch-depth: 0' (actions/checkout) or 'GIT_DEPTH: 0' (GitLab)."


class Stored(NamedTuple):
    kind: str  # blob or tree; anything else is a link that leads nowhere in this commit
    id: str = ""
    size: int = 0


class Difference(NamedTuple):
    """A tracked file that is no longer as it was. `new` is None for a deletion."""

    old: str
    new: str | None
    edited: bool


class Repository:
    def __init__(self, folder: Path) -> None:
        self.root = folder
        found = self._run("rev-parse", "--show-toplevel")
        if found.returncode:
            raise ZohoAccessError(
                f"--base needs the access file in a git checkout, and git says: {_complaint(found)} "
                "Without git, `validate` checks the file alone."
            )
        self.root = real_path(os.fsdecode(found.stdout).removesuffix("\n"))

    def name_of(self, path: Path) -> str | None:
        """The path as git spells it, with the links inside the checkout left unresolved. None when it is outside."""
        absolute = Path(os.path.abspath(path))  # noqa: PTH100
        for folder in reversed([absolute, *absolute.parents]):
            if (real := real_path(folder)).is_relative_to(self.root):
                return "/".join((*real.relative_to(self.root).parts, *absolute.relative_to(folder).parts))
        return None

    def fork_point(self, ref: str) -> str:
        """The commit at which the work in this checkout left `ref`, so that what `ref` gained since is not undone."""
        if not ref.strip() or ref.startswith(("-", "^")) or not ref.isprintable():
            raise ZohoAccessError(f"--base takes a branch, tag or commit such as origin/main, not '{one_line(ref)}'.")
        commit = self._commit(ref)
        if commit is None:
            cure = f"Check its spelling. {self._how_to_fetch(ref)}"
            if self._commit(f"origin/{ref}"):
                cure = f"Did you mean 'origin/{ref}'?"
            elif self._is_shallow():
                cure = f"This is a shallow clone, which may lack it. {self._how_to_fetch(ref)}"
            raise ZohoAccessError(f"git has no commit '{ref}'. {cure}")
        found = self._run("merge-base", commit, "HEAD", *filter(None, [self._commit("MERGE_HEAD")]))
        if found.returncode:
            shallow = f"This is a shallow clone, which ends before they meet. {self._how_to_fetch(ref)}"
            cure = shallow if self._is_shallow() else "Name the branch that this one started from."
            raise ZohoAccessError(f"'{ref}' and HEAD have no commit in common. {cure}")
        return found.stdout.decode().strip()

    def look_up(self, commit: str, name: str) -> Stored | None:
        """What the commit holds under a name, following links."""
        question = f"{commit}:{name}"
        # Questions go by lines, so a name with a line break is asked for alone, without following links.
        if "\n" in name or name.endswith("\r"):
            found = self._run("rev-parse", "--verify", "--quiet", question)
            if found.returncode:
                return None
            question = found.stdout.decode().strip()
        answer = self._output("cat-file", "--batch-check", "--follow-symlinks", given=f"{question}\n")
        line = answer.partition(b"\n")[0].decode(errors="replace")
        if line.endswith(" missing"):
            return None
        words = line.split()
        return Stored(words[1], words[0], int(words[2])) if len(words) == 3 else Stored(words[0])

    def walk(self, tree: str) -> Iterator[tuple[PurePosixPath, Stored]]:
        """Every file below a tree. A link has the kind 'link', and a submodule 'commit'."""
        for entry in self._output("ls-tree", "-r", "-z", "--long", "--full-tree", tree).split(b"\0")[:-1]:
            details, _, name = entry.partition(b"\t")
            mode, kind, object_id, size = details.decode().split()
            stored = Stored("link" if mode == "120000" else kind, object_id, int(size) if size.isdecimal() else 0)
            yield PurePosixPath(os.fsdecode(name)), stored

    def contents(self, blobs: Sequence[Stored]) -> list[bytes]:
        output = self._output("cat-file", "--batch", given="".join(f"{each.id}\n" for each in blobs))
        found, end = [], -1
        for blob in blobs:
            start = output.index(b"\n", end + 1) + 1
            if not output.startswith(f"{blob.id} blob ".encode(), end + 1):
                raise ZohoAccessError(f"git lacks the object {blob.id}. Fetch the base revision again.")
            end = start + blob.size
            found.append(output[start:end])
        return found

    def differences(self, commit: str) -> Iterator[Difference]:
        """From the commit to the working tree."""
        options = ("--name-status", "-z", "--find-renames", "--diff-filter=a", "--no-ext-diff", "--no-textconv")
        words = iter(os.fsdecode(self._output("diff", *options, commit, "--")).split("\0")[:-1])
        for status in words:
            old = next(words)
            new = next(words) if status[0] in "RC" else None if status == "D" else old
            yield Difference(old, new, status != "R100")

    def _how_to_fetch(self, ref: str) -> str:
        """A clone of one branch fetches only that branch, unless the command names others."""
        remotes = os.fsdecode(self._output("remote")).split()
        if not remotes:
            return "This checkout has no remote to fetch it from."
        name = re.split(r"[~^]|@\{", ref)[0].removeprefix("refs/").removeprefix("remotes/")
        named = next((each for each in remotes if name.startswith(f"{each}/")), None)
        remote = named or ("origin" if "origin" in remotes else remotes[0])
        wanted = ["--tags", remote, f"+refs/heads/*:refs/remotes/{remote}/*"]
        tag_or_commit = re.fullmatch(r"tags/.*|v?\d+(\..*)?|[0-9a-f]{7,64}|", name)
        aside = ""
        if not (named or tag_or_commit or self._commit(name)):
            branch = name.removeprefix("heads/")
            wanted, aside = [remote, f"{branch}:{branch}"], f" (for a tag, end it with: tag {shlex.quote(branch)})"
        shallow = self._is_shallow()
        command = shlex.join(["git", "fetch", *(["--unshallow"] if shallow else []), *wanted])
        return f"To fetch it, run `{command}`{aside}.{f' {_IN_CI}' if shallow else ''}"

    def _commit(self, ref: str) -> str | None:
        # In two steps, because a suffix would become part of a ref like :/text.
        named = self._run("rev-parse", "--verify", "--quiet", ref)
        if named.returncode:
            return None
        peeled = self._run("rev-parse", "--verify", "--quiet", f"{named.stdout.decode().strip()}^{{commit}}")
        return None if peeled.returncode else peeled.stdout.decode().strip()

    def _is_shallow(self) -> bool:
        return self._output("rev-parse", "--is-shallow-repository").strip() == b"true"

    def _output(self, *arguments: str, given: str = "") -> bytes:
        done = self._run(*arguments, given=given)
        if done.returncode:
            raise ZohoAccessError(f"git {arguments[0]} failed: {_complaint(done)}")
        return done.stdout

    def _run(self, *arguments: str, given: str = "") -> subprocess.CompletedProcess[bytes]:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("ZOHO_")}
        environment |= {"GIT_OPTIONAL_LOCKS": "0", "GIT_TERMINAL_PROMPT": "0"}
        try:
            command = ["git", "-C", str(self.root), *arguments]
            return subprocess.run(command, input=os.fsencode(given), capture_output=True, env=environment)
        except OSError as error:
            raise ZohoAccessError(f"--base needs git, which cannot be run: {error.strerror}. Install it.") from None


def _complaint(done: subprocess.CompletedProcess[bytes]) -> str:
    return " ".join(done.stderr.decode(errors="replace").split()).removeprefix("fatal: ").rstrip(".") + "."
