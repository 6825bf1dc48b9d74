"""Access as code for Zoho CRM. Only the names in `__all__` are public, with `pulumi` and `simulator` beside them."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zoho_access.api import apply_plan, check, diff, get_users, load_plan, try_rule
    from zoho_access.model.errors import ZohoAccessError
    from zoho_access.model.findings import Finding, Severity
    from zoho_access.model.plan import Plan
    from zoho_access.model.view import OrgView, Person
    from zoho_access.policy.decorator import rule
    from zoho_access.report import render
    from zoho_access.zoho.connection import Connection

__all__ = [
    "Connection",
    "Finding",
    "OrgView",
    "Person",
    "Plan",
    "Severity",
    "ZohoAccessError",
    "apply_plan",
    "check",
    "diff",
    "get_users",
    "load_plan",
    "render",
    "rule",
    "try_rule",
]

_HOMES = {
    "Connection": "zoho.connection",
    "Finding": "model.findings",
    "OrgView": "model.view",
    "Person": "model.view",
    "Plan": "model.plan",
    "Severity": "model.findings",
    "ZohoAccessError": "model.errors",
    "render": "report",
    "rule": "policy.decorator",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # or a type checker would let any misspelt name pass

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)
