"""A team's Rego files, checked and ready to be asked, whichever engine runs them."""

import subprocess
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from zoho_access.model.errors import InputError, ZohoAccessError
from zoho_access.model.org import NotChecked
from zoho_access.model.text import listed, printable
from zoho_access.policy.rego.excerpt import Excerpt

MOST_SECONDS = 600
INSTALL_OPA = (
    "Install OPA 1.0 or later (https://www.openpolicyagent.org/docs), and put opa on the PATH or name it in "
    "ZOHO_ACCESS_OPA."
)


class Program(ABC):
    engine: str  # its name and version
    entries: dict[str, tuple[str, int]]  # the file and line where each rule that is run is first defined
    excerpt: Excerpt

    @abstractmethod
    def results(self, document: bytes, *, strict: bool) -> dict[str, list[Any]]:
        """What each rule collects. With `strict`, a built-in that fails is an error and not just undefined."""

    def gaps(self, document: bytes) -> Iterable[NotChecked]:
        """What this engine cannot be trusted with."""
        return ()

    def error_in(self, entry: str, what: str) -> InputError:
        file, line = self.entries[entry]
        return InputError.at(file, f"The rule {entry} {what}", line)


def run_engine(
    command: Sequence[str | Path], given: bytes, env: Mapping[str, str], files: Iterable[str]
) -> subprocess.CompletedProcess[bytes]:
    try:
        return subprocess.run(command, input=given, capture_output=True, env=env, timeout=MOST_SECONDS)
    except subprocess.TimeoutExpired:
        cure = "Look for a loop over all users inside another."
        message = f"{listed(files)}: The rules ran past the limit of {MOST_SECONDS} seconds. {cure}"
        raise ZohoAccessError(message) from None


def pass_on(printed: bytes) -> None:
    """What a rule prints goes to standard error, as text."""
    sys.stderr.writelines(f"{printable(line)}\n" for line in printed.decode(errors="replace").splitlines())
