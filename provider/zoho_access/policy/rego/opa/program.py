"""A team's Rego files, as OPA runs them."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from zoho_access.model.errors import InputError, Problem
from zoho_access.policy.rego.conventions import ENTRY, NO_RULE
from zoho_access.policy.rego.opa import lint
from zoho_access.policy.rego.opa.command import Opa
from zoho_access.policy.rego.opa.errors import is_unknown_key, problem_from
from zoho_access.policy.rego.opa.reads import excerpt_for
from zoho_access.policy.rego.opa.schema import plan_schema
from zoho_access.policy.rego.opa.syntax import Module, is_keyed, is_set, line_of, name_of, parse
from zoho_access.policy.rego.program import MOST_SECONDS, Program, pass_on

# The keys of an object are its messages. In JSON, a key that is itself an object would come out as text.
_HELPER = """
package zoho_access_

messages(value) := object.keys(value) if is_object(value)
else := value
"""


class OpaProgram(Program):
    def __init__(self, opa: Opa, sources: Mapping[str, str]) -> None:
        self._opa, self.engine = opa, f"OPA {opa.version}"
        with TemporaryDirectory(prefix="zoho-access-") as folder:
            modules = [parse(opa, name, text, Path(folder, "parsed.rego")) for name, text in sources.items()]
        self._modules = _with_sets_alike(modules)
        self._capabilities = json.dumps(opa.capabilities())
        self.excerpt = excerpt_for(modules)
        self.entries = {}
        for module in modules:
            for rule in module.rules:
                if module.package == ("main",) and ENTRY.fullmatch(name_of(rule)):
                    self.entries.setdefault(name_of(rule), (module.name, line_of(rule)))
        faults = [*self._problems(self._compile_errors())] or lint.unknown_keys_in(modules, plan_schema())
        if problems := [*lint.problems_in(modules), *faults]:
            raise InputError(problems)
        if not self.entries:
            raise InputError.at(modules[0].name, NO_RULE)

    def results(self, document: bytes, *, strict: bool) -> dict[str, list[Any]]:
        # Each rule's value is asked for in a list, which is empty if the rule is undefined.
        asked = (f'"{entry}": [m | m := data.zoho_access_.messages(data.main.{entry})]' for entry in self.entries)
        flags = ["--stdin-input", f"--timeout={MOST_SECONDS + 10}s"]  # so it ends even if this process is killed
        flags += ["--strict-builtin-errors"] if strict else []
        with self._bundle(self._modules) as (bundle, options):
            answer = self._opa.ask(
                "eval", *options, *flags, "--bundle", bundle, f"{{{','.join(asked)}}}", given=document
            )
        if strict or answer.errors:
            pass_on(answer.printed)
        if answer.errors:
            raise InputError(self._problems(answer.errors))
        found = {}
        for entry, (file, line) in self.entries.items():
            match answer.value:
                case {"result": [{"expressions": [{"value": dict(values)}]}]} if entry in values:
                    (found[entry],) = values[entry] or [[]]
                case _:
                    raise InputError.at(file, f"OPA gave no answer for the rule {entry}. Check that opa works.", line)
            if not isinstance(found[entry], list):
                raise self.error_in(entry, f"gave no set of messages. Write '{entry} contains msg if {{ ... }}'.")
        return found

    def _compile_errors(self) -> list[dict[str, Any]]:
        with self._bundle(self._modules) as (bundle, options):
            if errors := self._opa.ask("check", *options, "--max-errors=-1", "--bundle", bundle).errors:
                return errors
        # An annotation could name a schema of its own, and so replace ours or stop the check.
        plain = [module._replace(text=module.text.replace("METADATA", "METADATA_")) for module in self._modules]
        with self._bundle(plain) as (bundle, options):
            schema = bundle.with_name("schema.json")
            schema.write_text(json.dumps(plan_schema()))
            errors = self._opa.ask("check", *options, "--max-errors=-1", "--schema", schema, "--bundle", bundle).errors
        # The schema leaves out null, so its other type errors can be false: `input.live != null` gives one.
        return [each for each in errors if is_unknown_key(each) or each.get("code") != "rego_type_error"]

    @contextmanager
    def _bundle(self, modules: Sequence[Module]) -> Iterator[tuple[Path, list[str]]]:
        """Only in a bundle can each file have its own syntax. The plan never goes to the disk."""
        with TemporaryDirectory(prefix="zoho-access-") as folder:
            bundle, capabilities = Path(folder, "rules"), Path(folder, "capabilities.json")
            capabilities.write_text(self._capabilities)
            bundle.mkdir()
            (bundle / "helper.rego").write_text(_HELPER)
            for number, module in enumerate(modules):
                (bundle / f"m{number}.rego").write_bytes(module.text.encode())
            versions = {f"*/m{number}.rego": module.rego_version for number, module in enumerate(modules)}
            (bundle / ".manifest").write_text(json.dumps({"rego_version": 1, "file_rego_versions": versions}))
            yield bundle, ["--format=json", f"--capabilities={capabilities}"]

    def _problems(self, errors: Iterable[dict[str, Any]]) -> Iterator[Problem]:
        for error in errors:
            found = re.search(r"m(\d+)\.rego$", (error.get("location") or {}).get("file", ""))
            problem = problem_from(error, self._modules[int(found[1]) if found else 0].name)
            message = re.sub(r"\S*[/\\]m(\d+)\.rego", lambda each: self._modules[int(each[1])].name, problem.message)
            yield problem._replace(line=problem.line if found else 0, message=message)


def _with_sets_alike(modules: Sequence[Module]) -> list[Module]:
    """OPA takes `deny[msg] if {` for an object, and refuses it beside the set `deny[msg] {`. Both mean the set."""
    sets = {(module.package, name_of(rule)) for module in modules for rule in module.rules if is_set(rule)}
    alike = []
    for module in modules:
        lines = module.text.split("\n")
        for rule in filter(is_keyed, module.rules):
            if (module.package, name := name_of(rule)) in sets:
                at = line_of(rule) - 1
                lines[at] = re.sub(rf"^\s*{name}\[(.+?)\]\s+if\b", rf"{name} contains \1 if", lines[at])
        alike.append(module._replace(text="\n".join(lines)))
    return alike
