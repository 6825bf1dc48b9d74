"""The one way from a file and an org to a verdict."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from msgspec.structs import replace

from zoho_access.kinds import with_names
from zoho_access.model.desired import Desired
from zoho_access.model.findings import Severity
from zoho_access.model.org import Org
from zoho_access.model.plan import Plan
from zoho_access.plan import references
from zoho_access.plan.build import conclude, drift_plan, file_plan
from zoho_access.policy.loading import OwnRules

if TYPE_CHECKING:
    from zoho_access.people.lists import StaffLists


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What a verdict depends on besides the file and the org."""

    day: date
    fail_on: Severity = Severity.LOW
    strict: bool = False
    rules: OwnRules = OwnRules()  # noqa: RUF009
    people: "StaffLists | None" = None


def judge(
    desired: Desired,
    org: Org | None,
    terms: Terms,
    *,
    declared_only: bool = False,
    completed: Callable[[Plan], Plan] | None = None,
) -> Plan:
    """With no org, the file alone is judged. With `declared_only`, it speaks only for its own users.

    `completed` adds to the plan before the rules see it.
    """
    if org is None:
        plan = file_plan(desired, terms.day, terms.fail_on)
    else:
        plan = drift_plan(desired, org, terms.day, terms.fail_on, declared_only=declared_only)
        org = with_names(org, plan.names)
    if broken := references.broken_references(desired, terms.day, plan.findings):
        plan = conclude(plan, [*plan.findings, *broken])
    if terms.people:
        from zoho_access.plan.people import with_people

        plan = with_people(plan, desired, org, terms.people)
    if terms.strict:
        plan = conclude(replace(plan, strict=True, checked_rules=(*plan.checked_rules, "not-checked")), plan.findings)
    if completed:
        plan = completed(plan)
    if not desired.policies and terms.rules == OwnRules():
        return plan
    from zoho_access.policy.enforcing import enforce

    return enforce(plan, desired, org, terms.rules, declared_only=declared_only)
