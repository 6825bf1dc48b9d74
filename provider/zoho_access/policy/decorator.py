"""`@rule`, which makes a policy of a function."""

import inspect
import re
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import overload

from zoho_access.kinds import RULES
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.findings import Location, Severity
from zoho_access.model.view import OrgView, Person

Violations = Iterable[str | tuple[Person | str, str]]
_Function = Callable[[OrgView], Violations]

# Set while a policy file runs, so that a rule whose name is bound again later is not lost.
defined: ContextVar["list[Rule]"] = ContextVar("defined")


@dataclass(frozen=True, kw_only=True)
class Rule:
    id: str
    severity: Severity
    whole_org: bool
    function: _Function
    location: Location

    def __call__(self, org: OrgView) -> Violations:
        return self.function(org)


@overload
def rule(function: _Function, /) -> Rule: ...
@overload
def rule(*, severity: Severity | str = ..., whole_org: bool = ...) -> Callable[[_Function], Rule]: ...
def rule(
    function: _Function | None = None, /, *, severity: Severity | str = Severity.HIGH, whole_org: bool = False
) -> Rule | Callable[[_Function], Rule]:
    """Makes a rule of a function that takes an OrgView and yields `person, message`, or a message about the org.

    Its id is the function's name with dashes. With `whole_org`, it is skipped where only some users are declared.
    """
    level = Severity.named(severity)

    def decorate(function: _Function) -> Rule:
        name = _id_of(function)
        code = inspect.unwrap(function).__code__
        location = Location(code.co_filename, code.co_firstlineno)
        made = Rule(id=name, severity=level, whole_org=whole_org, function=function, location=location)
        defined.get([]).append(made)
        return made

    return decorate if function is None else decorate(function)


def _id_of(function: object) -> str:
    if not inspect.isfunction(function):
        raise ZohoAccessError('@rule goes on a function, and takes its options by name: @rule(severity="low").')
    name = function.__name__.strip("_").replace("_", "-").lower()
    if not re.fullmatch(r"[\w-]+", name):
        raise ZohoAccessError("A rule's id is the name of its function. Define it with def.")
    if name in RULES:
        raise ZohoAccessError(f"{name} is the id of a built-in rule. Give the function another name.")
    if inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function):
        raise ZohoAccessError(f"The rule {name} is async, and nothing would await it. Remove 'async'.")
    return name
