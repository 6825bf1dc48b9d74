"""Turns what Rego rules say of a plan into findings, each laid to the file or to Zoho."""

import re
import reprlib
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Literal

import msgspec
from msgspec.structs import replace

from zoho_access.model.findings import Finding, Severity
from zoho_access.model.org import NotChecked
from zoho_access.model.plan import Plan
from zoho_access.model.text import email_key, listed
from zoho_access.model.view import OrgView
from zoho_access.plan.build import conclude, summary_of
from zoho_access.policy.rego.conventions import rule_id
from zoho_access.policy.rego.program import Program

_EMAIL = re.compile(r"[^\s@,;:<>\"()\[\]]+@[\w-]+(?:\.[\w-]+)+")


class _Result(msgspec.Struct, frozen=True):
    msg: str
    subject: str | None = None
    severity: Severity | None = None
    source: Literal["file", "zoho"] | None = None


_Said = tuple[str, _Result]


class Verdicts:
    def __init__(self, program: Program, plan: Plan, projected: Callable[[], OrgView]) -> None:
        self._program, self._plan, self._projected = program, plan, projected
        self._input = program.excerpt.input_from(plan)
        self._answers: dict[bytes, dict[_Said, None]] = {}

    def findings(self) -> Iterator[Finding]:
        said = self._ask(self._input)
        views = (self._plan.live, self._plan.desired) if said else ()
        places = {person.email: person.location for view in views if view for person in view.users}
        for entry, result in said:
            named = {email_key(each.strip("'`")) for each in _EMAIL.findall(result.msg)} & places.keys()
            subject = result.subject or (named.pop() if len(named) == 1 else "org")
            subject = email_key(subject) if "@" in subject else subject
            source = result.source or self._side_at_fault((entry, result))
            yield Finding(
                rule=rule_id(entry),
                severity=result.severity or (Severity.INFO if entry.startswith("warn") else Severity.HIGH),
                subject=subject,
                message=result.msg,
                location=places.get(subject),
                source=source,
                fixed_by_apply=source == "zoho" and (entry, result) not in self._after_apply,
            )

    def gaps(self) -> Iterator[NotChecked]:
        program = self._program
        of_zoho = ("live", "findings", "resource_changes", *(["effects"] if self._plan.kind == "validate" else []))
        unknown = [f"input.{key}" for key in of_zoho if program.excerpt.names(key)]
        if unknown and not self._plan.live:
            yield NotChecked(f"Rego rules that read {listed(unknown)}", "This needs data from Zoho. Run plan.")
        yield from program.gaps(self._input)

    def _side_at_fault(self, said: _Said) -> Literal["file", "zoho"]:
        """A rule sees both sides at once, so it is asked again about plans that differ in one respect."""
        if not self._plan.live or said not in self._without_changes:
            return "file"
        return "file" if said in self._after_apply and said in self._if_zoho_matched else "zoho"

    @cached_property
    def _idle(self) -> Plan:
        guards = replace(self._plan.guards, removals=(), new_admins=(), refusals=())
        return replace(self._plan, resource_changes=(), effects=(), possible_effects=(), guards=guards)

    @cached_property
    def _without_changes(self) -> dict[_Said, None]:
        return self._ask(self._program.excerpt.input_from(self._idle))

    @cached_property
    def _after_apply(self) -> dict[_Said, None]:
        if not self._plan.writes:
            return self._ask(self._input)
        return self._if_zoho_were(self._projected(), lambda finding: not finding.fixed_by_apply)

    @cached_property
    def _if_zoho_matched(self) -> dict[_Said, None]:
        return self._if_zoho_were(replace(self._plan.desired, source="zoho"), lambda finding: finding.source == "file")

    def _if_zoho_were(self, live: OrgView, remains: Callable[[Finding], bool]) -> dict[_Said, None]:
        left_alone = sum(not person.declared for person in live.active)
        plan = replace(self._idle, live=live, summary=summary_of(live, self._plan.summary.api_calls))
        plan = conclude(replace(plan, left_alone=left_alone), filter(remains, plan.findings))
        return self._ask(self._program.excerpt.input_from(plan))

    def _ask(self, document: bytes) -> dict[_Said, None]:
        if document not in self._answers:
            results = self._program.results(document, strict=document == self._input)
            said = ((entry, self._result(entry, item)) for entry, items in results.items() for item in items)
            self._answers[document] = dict.fromkeys(said)
        return self._answers[document]

    def _result(self, entry: str, item: Any) -> _Result:
        try:
            return _Result(item) if isinstance(item, str) else msgspec.convert(item, _Result)
        except msgspec.ValidationError as error:
            cure = 'Give a message, or an object with "msg".'
            raise self._program.error_in(entry, f"gave {reprlib.repr(item)}: {error}. {cure}") from None
