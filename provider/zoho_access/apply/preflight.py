"""All that can stop an apply before its first write."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from functools import reduce
from operator import or_

from zoho_access.apply import unlisted_gains
from zoho_access.changes import staleness
from zoho_access.changes.dry_run import DryRun
from zoho_access.changes.guards import Allowance, check_guards, refusals_of
from zoho_access.kinds import KINDS
from zoho_access.model.dates import duration_words, today
from zoho_access.model.errors import RefusedError
from zoho_access.model.org import Org, Wanted
from zoho_access.model.plan import Plan
from zoho_access.model.wording import PLAN_AGAIN, Phrase


def wanted_for(plan: Plan) -> Wanted:
    """An apply must see all that its plan's changes and guards were judged on."""
    pinned = Wanted(required=frozenset(["org"] if plan.org.id else ()))
    return reduce(or_, (kind.wanted_for(plan) for kind in KINDS.values()), pinned | unlisted_gains.wanted_for(plan))


def check_plan(plan: Plan, day: date) -> None:
    """What can be told without Zoho."""
    if plan.kind != "plan" or plan.live is None:
        _refuse("This plan cannot be applied", [f"`{plan.kind}` made it, without reading Zoho."], PLAN_AGAIN)
    check_file(plan)
    for each in {today(), day}:  # --as-of does not move the day on which a write takes effect
        _refuse("The plan was made for another day", staleness.untimely_grants(plan, each), PLAN_AGAIN)


def age_of(plan: Plan) -> timedelta:
    """A plan of format 1.0 holds no time, so its age counts from the start of its day."""
    made = plan.read_at or datetime.combine(plan.as_of, time())
    return max(datetime.now(UTC) - made.replace(tzinfo=made.tzinfo or UTC), timedelta())


def check_age(plan: Plan, max_age: timedelta | None) -> None:
    if max_age is not None and (age := age_of(plan)) > max_age:
        reason = f"It is {duration_words(age)} old, and the limit is {duration_words(max_age)}."
        _refuse("The plan is too old", [reason], PLAN_AGAIN)


def check_file(plan: Plan) -> None:
    violations = (f"{each.rule}, {each.subject}: {each.message}" for each in plan.blocking)
    _refuse("The access file breaks its own rules", violations, Phrase("Correct the {source}, or waive the finding."))


def check_org(plan: Plan, org: Org, allowance: Allowance) -> None:
    if other := staleness.other_org(plan, org):
        _refuse("This is another org", [other], "Check the credentials.")
    _refuse("Zoho has changed since the plan was made", staleness.moved_subjects(plan, org), PLAN_AGAIN)
    run = DryRun(org, plan.resource_changes, plan.guards)
    guards, refusals = check_guards(run), refusals_of(run, allowance)
    if run.made or run.schedule.blocked:
        _refuse("What the guards count has changed", staleness.moved_guard_inputs(plan, org, guards), PLAN_AGAIN)
    _refuse("The plan would now give more access than it showed", unlisted_gains.unlisted_gains(plan, run), PLAN_AGAIN)
    _refuse("A guard stops this apply", (why._replace(template=f"{guard}: {why.template}") for guard, why in refusals))


def _refuse(cause: str, reasons: Iterable[str | Phrase], *cures: str | Phrase) -> None:
    if found := list(reasons):
        raise RefusedError(cause, found, cures)
