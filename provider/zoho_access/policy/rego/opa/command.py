"""Runs the opa program, without credentials and with a time limit."""

import json
import os
import re
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.text import listed, printable
from zoho_access.policy.rego.program import INSTALL_OPA, run_engine

# A rule can read the environment through opa.runtime(), and OPA takes flags from OPA_* variables.
_PASSED_ON = ("PATH", "HOME", "SYSTEMROOT", "TZ", "ZONEINFO")
_REACH_THE_NETWORK = ("http.send", "net.lookup_ip_addr")


class Answer(NamedTuple):
    value: dict[str, Any]
    errors: list[dict[str, Any]]
    printed: bytes = b""


class Opa:
    def __init__(self, path: str, files: Sequence[str]) -> None:
        """`files` names the rules in errors."""
        self._path, self._files = Path(path).absolute(), files
        found = re.match(rb"Version: (\d[\w.+-]*)", self._run(["version"]).stdout)
        if not found:
            raise ZohoAccessError(f"{path} does not answer 'version' as OPA does. {INSTALL_OPA}")
        self.version = found[1].decode()

    def ask(self, *arguments: str | Path, given: bytes = b"") -> Answer:
        """Runs a command that answers in JSON. A failure always comes with errors, or is raised."""
        done = self._run(arguments, given)
        with suppress(ValueError, RecursionError):
            if not done.returncode:
                return Answer(json.loads(done.stdout or "{}"), [], done.stderr)
            if errors := json.loads(done.stdout or done.stderr).get("errors"):
                return Answer({}, errors, done.stderr if done.stdout else b"")
        said = printable(done.stderr.decode(errors="replace").strip()[:500]) or "It may be out of memory."
        raise ZohoAccessError(
            f"{listed(self._files)}: 'opa {arguments[0]}' failed with the status {done.returncode}. {said}"
        )

    def capabilities(self) -> dict[str, Any]:
        """All that this OPA can do in either syntax, except to reach the network."""
        new, old = (self.ask("capabilities", "--current", *flags).value for flags in ((), ("--v0-compatible",)))
        both = {key: sorted({*new.get(key, ()), *old.get(key, ())}) for key in ("features", "future_keywords")}
        builtins = [each for each in new.get("builtins", ()) if each["name"] not in _REACH_THE_NETWORK]
        return {**both, "builtins": builtins, "allow_net": []}  # a JSON Schema can name a host too

    def _run(self, arguments: Sequence[str | Path], given: bytes = b"") -> subprocess.CompletedProcess[bytes]:
        env = {name: os.environ[name] for name in _PASSED_ON if name in os.environ}
        try:
            return run_engine([self._path, *arguments], given, env, self._files)
        except OSError as error:
            raise ZohoAccessError(f"{self._path} cannot be run: {error.strerror}. {INSTALL_OPA}") from None
