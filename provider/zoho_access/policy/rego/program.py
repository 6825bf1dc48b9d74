"""A team's Rego files, checked and ready to be asked."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from zoho_access.model.errors import InputError, Problem, ZohoAccessError
from zoho_access.model.text import listed, printable
from zoho_access.policy.rego import lint, loops, mending
from zoho_access.policy.rego.reads import Reads
from zoho_access.policy.rego.source import ENTRY, Module

_MOST_SECONDS = 600
_SYNTAX = frozenset({"print", "set"})  # written like calls
_UNSOUND = frozenset({"time.diff"})  # regopy's answer is not OPA's


class Program:
    def __init__(self, sources: Mapping[str, str]) -> None:
        if find_spec("regopy") is None:
            raise InputError.at(next(iter(sources)), "Rego needs regopy. Install zoho-access with its extra 'rego'.")
        self._modules = modules = [Module(name, text) for name, text in sources.items()]
        self._runnable = [mending.mended(module, lint.known_to(module, modules)) for module in modules]
        self.entries: dict[str, tuple[str, int]] = {}  # where each rule that is run is first defined
        for module in modules:
            for rule in module.rules:
                if module.package == "main" and ENTRY.fullmatch(rule.head):
                    self.entries.setdefault(rule.head, (module.name, rule.line))
        self.calls = lint.builtin_calls(modules)
        self.reads = Reads(modules)
        if problems := self._problems():
            raise InputError(problems)

    def results(self, document: bytes, *, strict: bool) -> dict[str, list[Any]]:
        """What each rule collects. With `strict`, a built-in that fails is an error and not just undefined."""
        found = {}
        for entry, expressions in self._ask(self.entries, document, strict)["results"].items():
            # The older form deny[msg] gives an object whose keys are the messages.
            if not expressions or not isinstance(expressions[0], list | dict):
                raise self.error_in(entry, "gave no set of messages.")
            found[entry] = list(expressions[0])
        return found

    def error_in(self, entry: str, what: str) -> InputError:
        file, line = self.entries[entry]
        return InputError.at(file, f"The rule {entry} {what}", line)

    def _problems(self) -> list[Problem]:
        # First, since nothing else can be told of a file that does not parse.
        lacking = {*self._ask(self.entries or ["deny"], b"", False)["lacking"], *_UNSOUND} - _SYNTAX
        problems = [*lint.problems_in(self._modules), *self.reads.problems]
        for name in lacking & self.calls.keys():
            message = f"There is no function {name}, or regopy does not run it as OPA does. Check it, or use Python."
            problems.append(Problem(*self.calls[name], 0, message))
        if not self.entries and not problems:
            message = "Holds no rule. Write 'deny contains msg if { ... }' in the package main."
            problems.append(Problem(self._modules[0].name, 0, 0, message))
        return problems

    def _ask(self, entries: Iterable[str], document: bytes, strict: bool) -> dict[str, Any]:
        modules = [(f"m{number}.rego", module.text) for number, module in enumerate(self._runnable)]
        modules.append(("helpers.rego", mending.HELPERS))
        request = {"modules": modules, "entries": list(entries), "calls": list(self.calls), "strict": strict}
        files = listed(module.name for module in self._modules)
        try:
            done = subprocess.run(
                [sys.executable, "-P", Path(__file__).with_name("worker.py")],
                input=json.dumps(request).encode() + b"\n" + document,
                capture_output=True,
                env={name: value for name, value in os.environ.items() if not name.startswith("ZOHO_")},
                timeout=_MOST_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise ZohoAccessError(f"{files}: The rules ran past the limit of {_MOST_SECONDS} seconds.") from None
        if strict or done.returncode:
            sys.stderr.writelines(f"{printable(line)}\n" for line in done.stderr.decode(errors="replace").splitlines())
        if done.returncode:
            cure = "It may be out of memory, or a rule is faulty: `conftest verify` finds most faults."
            raise ZohoAccessError(f"{files}: regopy crashed with the status {done.returncode}. {cure}")
        answer: dict[str, Any] = json.loads(done.stdout)
        if "error" in answer:
            raise self._explained(answer["error"], answer.get("entry"))
        return answer

    def _explained(self, report: str, entry: str | None) -> InputError:
        cause = re.search(r"\(errormsg \d+:(.*)\)", report)
        words = cause[1] if cause else "its result is not JSON"
        what = f"The rule {entry} failed: {words}." if entry else f"Is not Rego that regopy can run: {words}."
        if words == "Invalid bracket argument":
            what = loops.BURIED_LOOP
        if place := re.search(r"m(\d+)\.rego\|(\d+)", report):
            module = self._runnable[int(place[1])]
            line = module.text.encode().count(b"\n", 0, int(place[2])) + 1
            return InputError.at(module.name, what, line)
        file, line = self.entries[entry] if entry else (self._modules[0].name, 0)
        return InputError.at(file, what, line)
