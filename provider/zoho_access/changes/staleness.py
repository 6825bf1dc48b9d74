"""Whether a plan that was reviewed earlier still fits the org."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from zoho_access.changes.ids import moved_names
from zoho_access.kinds import KINDS, PROFILE, USER, kind_of
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.desired import Elevation
from zoho_access.model.org import ADMIN_PERMISSIONS, Org
from zoho_access.model.plan import GuardReport, Plan, Refusal
from zoho_access.model.text import listed
from zoho_access.model.view import Person
from zoho_access.model.waivers import WaiverIndex, waiver_for


def other_org(plan: Plan, org: Org) -> str | None:
    here = f"{org.info.name} ({org.info.id})" if org.info else "another org"
    if plan.org.id:
        same = org.info is not None and org.info.id == plan.org.id
    else:
        # Ids are an org's own, so its users identify it when the scope hides its name.
        ids = {user.id for user in org.users}
        same = any(person.id in ids for person in plan.live.users) if plan.live else False
    there = f"{plan.org.name} ({plan.org.id})" if plan.org.id else "a different org"
    return None if same else f"The plan was made for {there}, and these credentials are for {here}."


def untimely_grants(plan: Plan, day: date) -> Iterator[str]:
    """Access that the plan would give on `day`, though it has ended by then or has not begun."""
    if day == plan.as_of or not plan.writes:
        return
    people = {person.email: person for person in plan.desired.active}
    for email, keys in granted_keys(plan).items():
        if (person := people.get(email)) is None:
            continue
        if why := _outside(person, day):
            yield f"The access of {email} {why}."
        elif (elevated := person.elevated) and keys & {"status", "profile"}:
            if elevated.holds_on(plan.as_of) and (why := _outside(elevated, day)):
                yield f"The elevation of {email} {why}."
            elif elevated.holds_on(day) > elevated.holds_on(plan.as_of) and email in plan.guards.new_admins:
                yield f"{email} holds the profile {elevated.profile} until {elevated.until}, and was no admin before."
    waivers = WaiverIndex(plan.waivers)
    for found in (each for each in plan.findings if each.fixed_by_apply and each.subject not in plan.guards.removals):
        if waiver := waiver_for(found, waivers.candidates(found), day):
            yield f"The waiver of {found.rule} for {found.subject} lasts until {waiver.until}."


def with_date_refusals(plan: Plan, day: date) -> Plan:
    """The plan with what an apply on `day` would refuse because of its dates."""
    others = (each for each in plan.guards.refusals if each.guard != "as-of")
    refusals = (*others, *(Refusal("as-of", reason) for reason in untimely_grants(plan, day)))
    return replace(plan, guards=replace(plan.guards, refusals=refusals))


def _outside(span: Person | Elevation, day: date) -> str | None:
    if span.until and span.until < day:
        return f"ended on {span.until}"
    return f"has not begun: it starts on {span.starts}" if span.starts and span.starts > day else None


def granted_keys(plan: Plan) -> dict[str, set[str]]:
    """By email, the keys through which somebody would gain something."""
    granted: dict[str, set[str]] = defaultdict(set)
    for change in plan.writes:
        for email, keys in kind_of(change).grantees(change, plan):
            granted[email].update(keys)
    return granted


def moved_subjects(plan: Plan, org: Org) -> Iterator[str]:
    now = WorkingOrg(org, plan.resource_changes, plan.guards)
    yield from moved_names(plan, now)
    yield from (reason for kind in KINDS.values() for reason in kind.moved(kind.writes(plan), plan, now))


def moved_guard_inputs(plan: Plan, org: Org, now: GuardReport) -> Iterator[str]:
    """The plan's own work, if some is done already, does not count as a move."""
    then = plan.guards
    working = WorkingOrg(org, plan.resource_changes, then)
    touched = {target.id for change in USER.writes(plan) if (target := USER.target(change, working))}
    foreseen = {*then.removals, *then.new_admins}
    strays = {working.email_of(each) for each in (set(then.admin_ids) ^ set(now.admin_ids)) - touched} - foreseen
    if strays:
        yield f"The admins have changed: {listed(sorted(strays))}."
    given = {change.change.after.get("profile") for change in USER.writes(plan)}
    given -= {change.name for change in PROFILE.writes(plan)}
    for reviewed in (each for each in (plan.live.profiles if plan.live else ()) if each.name in given):
        if not reviewed.admin and working.is_admin_profile(working.profiles.named(reviewed.name)):
            yield f"The profile {reviewed.name} has become an admin profile."
    for reviewed in plan.live.profiles if plan.live else ():
        profile, seen = working.profiles.named(reviewed.name), reviewed.permissions or {}
        if profile and (hidden := [name for name in ADMIN_PERMISSIONS if name in seen and profile.hides(name)]):
            yield f"Zoho no longer sends {listed(hidden)} of the profile {reviewed.name}, which the plan was judged on."
    if then.super_admin_id and then.super_admin_id != now.super_admin_id:
        yield "The super admin has changed."
    if gains := set(now.new_admins) - set(then.new_admins):
        yield f"{listed(sorted(gains))} would now gain admin rights, which the plan did not show."
    if losses := set(now.removals) - set(then.removals):
        yield f"{listed(sorted(losses))} would now lose admin rights, which the plan did not show."
    if len(then.removals) > 1 and plan.live:
        was = sum(each.status in ("active", "invited") and each.id not in touched for each in plan.live.users)
        active = sum(user.status == "active" and user.id not in touched for user in org.users)
        if active != was:
            yield f"The other active users went from {was:,} to {active:,}, which affects max_removal_percent."
