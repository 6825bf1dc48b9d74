"""A team's Rego files, as regopy runs them."""

import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from zoho_access.model.errors import InputError, Problem, ZohoAccessError
from zoho_access.model.org import NotChecked
from zoho_access.model.text import listed
from zoho_access.policy.rego.conventions import ENTRY, NO_RULE
from zoho_access.policy.rego.fallback import lint, loops, mending
from zoho_access.policy.rego.fallback.reads import Reads
from zoho_access.policy.rego.fallback.source import Module
from zoho_access.policy.rego.program import INSTALL_OPA, Program, pass_on, run_engine

_BY_BYTES = ("lower", "upper", "regex", "glob")  # in regopy, these know only ASCII
_SYNTAX = frozenset({"print", "set"})  # written like calls
_UNSOUND = frozenset({"time.diff"})  # regopy's answer is not OPA's


class RegopyProgram(Program):
    def __init__(self, sources: Mapping[str, str]) -> None:
        self.engine = f"regopy {version('regopy')}"
        self._modules = modules = [Module(name, text) for name, text in sources.items()]
        self._runnable = [mending.mended(module, lint.known_to(module, modules)) for module in modules]
        self.entries = {}
        for module in modules:
            for rule in module.rules:
                if module.package == "main" and ENTRY.fullmatch(rule.head):
                    self.entries.setdefault(rule.head, (module.name, rule.line))
        self.calls = lint.builtin_calls(modules)
        self.reads = Reads(modules)
        self.excerpt = self.reads.excerpt
        if problems := self._problems():
            raise InputError(problems)

    def results(self, document: bytes, *, strict: bool) -> dict[str, list[Any]]:
        found = {}
        for entry, expressions in self._ask(self.entries, document, strict)["results"].items():
            # The older form deny[msg] gives an object whose keys are the messages.
            if not expressions or not isinstance(expressions[0], list | dict):
                raise self.error_in(entry, "gave no set of messages.")
            found[entry] = list(expressions[0])
        return found

    def gaps(self, document: bytes) -> Iterator[NotChecked]:
        yield NotChecked(
            "Rego rules under OPA", f"regopy judged them, and its verdict may differ from OPA's. {INSTALL_OPA}"
        )
        unsure = sorted(name for name in self.calls if name.partition(".")[0] in _BY_BYTES)
        if unsure and not document.isascii():
            reason = "regopy knows only ASCII letters there. Install OPA."
            yield NotChecked(f"Rego's {listed(unsure)} on text beyond ASCII", reason)

    def _problems(self) -> list[Problem]:
        # First, since nothing else can be told of a file that does not parse.
        lacking = {*self._ask(self.entries or ["deny"], b"", False)["lacking"], *_UNSOUND} - _SYNTAX
        problems = [*lint.problems_in(self._modules), *self.reads.problems]
        for name in lacking & self.calls.keys():
            message = f"There is no function {name}, or regopy does not run it as OPA does. Check it, or install OPA."
            problems.append(Problem(*self.calls[name], 0, message))
        if not self.entries and not problems:
            problems.append(Problem(self._modules[0].name, 0, 0, NO_RULE))
        return problems

    def _ask(self, entries: Iterable[str], document: bytes, strict: bool) -> dict[str, Any]:
        modules = [(f"m{number}.rego", module.text) for number, module in enumerate(self._runnable)]
        modules.append(("helpers.rego", mending.HELPERS))
        request = {"modules": modules, "entries": list(entries), "calls": list(self.calls), "strict": strict}
        files = [module.name for module in self._modules]
        command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
        env = {name: value for name, value in os.environ.items() if not name.startswith("ZOHO_")}
        done = run_engine(command, json.dumps(request).encode() + b"\n" + document, env, files)
        if strict or done.returncode:
            pass_on(done.stderr)
        if done.returncode:
            cure = "It may be out of memory, or a rule is faulty: `conftest verify` finds most faults."
            raise ZohoAccessError(f"{listed(files)}: regopy crashed with the status {done.returncode}. {cure}")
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
