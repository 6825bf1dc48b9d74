"""All that can stop an apply before its first write."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta

from zoho_access.model.dates import duration_words, today
from zoho_access.model.errors import RefusedError, one_line
from zoho_access.model.org import Org, Wanted
from zoho_access.model.plan import Plan
from zoho_access.model.text import name_key
from zoho_access.plan import staleness
from zoho_access.plan.guards import Allowance, check_guards
from zoho_access.plan.rehearsal import Rehearsal

_USER_KEYS = frozenset({"email", "status", "first_name", "last_name", "role", "profile", "reports_to"})
_MOST_REASONS_SHOWN = 20
_PLAN_AGAIN = "Make a new plan, and review it."


def wanted_for(plan: Plan) -> Wanted:
    """An apply must see all that its plan's changes and guards were judged on."""
    live, writes = plan.live, plan.writes
    read_profiles = {each.name for each in live.profiles if each.permissions is not None} if live else set()
    kinds = {change.type for change in writes}
    members = {kind for each in writes if each.type == "group" for kind in each.change.after}
    parts = {
        "org": plan.org.id,
        "roles": live and live.roles is not None,
        "profiles": read_profiles,
        "groups": "group" in kinds,
        "territories": "territory" in kinds or any(kind.startswith("territories") for kind in members),
    }
    return Wanted(
        fields=frozenset(key for each in writes if each.type == "user" for key in each.change.after) - _USER_KEYS,
        profile_names=frozenset(
            map(name_key, read_profiles | {each.name for each in writes if each.type == "profile"})
        ),
        required=frozenset(part for part, needed in parts.items() if needed),
    )


def check_plan(plan: Plan, day: date) -> None:
    """What can be told without Zoho."""
    if plan.kind != "plan" or plan.live is None:
        _refuse("This is no plan of an org", [f"`{plan.kind}` made it, with no look at Zoho."], _PLAN_AGAIN)
    check_file(plan)
    for each in {today(), day}:  # --as-of does not move the day on which a write takes effect
        _refuse("The plan was made for another day", staleness.untimely_grants(plan, each), _PLAN_AGAIN)


def age_of(plan: Plan) -> timedelta:
    """A plan of format 1.0 holds no time, so its age counts from the start of its day."""
    made = plan.read_at or datetime.combine(plan.as_of, time())
    return max(datetime.now(UTC) - made.replace(tzinfo=made.tzinfo or UTC), timedelta())


def check_age(plan: Plan, max_age: timedelta | None) -> None:
    if max_age is not None and (age := age_of(plan)) > max_age:
        reason = f"It is {duration_words(age)} old, and the limit is {duration_words(max_age)}."
        _refuse("The plan is too old", [reason], _PLAN_AGAIN)


def check_file(plan: Plan) -> None:
    violations = (f"{each.rule}, {each.subject}: {each.message}" for each in plan.blocking)
    _refuse("The access file breaks its own rules", violations, "Correct the file, or waive the finding.")


def check_org(plan: Plan, org: Org, allowance: Allowance) -> None:
    if other := staleness.other_org(plan, org):
        _refuse("This is another org", [other], "Check the credentials.")
    _refuse("Zoho has changed since the plan was made", staleness.moved_subjects(plan, org), _PLAN_AGAIN)
    rehearsal = Rehearsal(org, plan.resource_changes, plan.guards)
    guards = check_guards(rehearsal, allowance)
    if rehearsal.made or rehearsal.schedule.blocked:
        _refuse("A guard's input has changed", staleness.moved_guard_inputs(plan, org, guards), _PLAN_AGAIN)
    _refuse("A guard stops this apply", (f"{each.guard}: {each.message}" for each in guards.refusals), "")


def _refuse(cause: str, reasons: Iterable[str], cure: str) -> None:
    lines = [f"  {one_line(reason)}" for reason in reasons]
    if hidden := len(lines[_MOST_REASONS_SHOWN:]):
        lines[_MOST_REASONS_SHOWN:] = [f"  ... and {hidden:,} more."]
    if lines:
        raise RefusedError("\n".join([f"{cause}, so nothing was written:", *lines, cure]).rstrip())
