"""Whether a plan that was reviewed earlier still fits the org."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from msgspec.structs import replace

from zoho_access.model.desired import Elevation
from zoho_access.model.org import ADMIN_PERMISSIONS, MEMBER_KINDS, Org, User
from zoho_access.model.plan import Change, GuardReport, Plan, Refusal
from zoho_access.model.text import listed
from zoho_access.model.view import Person
from zoho_access.plan.compare import text_key
from zoho_access.plan.ledger import Ledger
from zoho_access.plan.steps import parted, steps_of
from zoho_access.plan.waivers import WaiverIndex, waiver_for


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
    for email, keys in _granted_keys(plan).items():
        if (person := people.get(email)) is None:
            continue
        if why := _outside(person, day):
            yield f"The access of {email} {why}."
        elif (elevated := person.elevated) and keys & {"status", "profile"}:
            if elevated.holds_on(plan.as_of) and (why := _outside(elevated, day)):
                yield f"The elevation of {email} {why}."
            elif elevated.holds_on(day) > elevated.holds_on(plan.as_of) and email in plan.guards.new_admins:
                yield f"{email} holds the profile {elevated.profile} until {elevated.until}, and is no admin before."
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


def _granted_keys(plan: Plan) -> dict[str, set[str]]:
    """By email, the keys through which somebody would gain something."""
    keys: dict[str, set[str]] = defaultdict(set)
    for change in plan.writes:
        before, after = change.change.before or {}, change.change.after
        if change.type != "user":
            for email in set(after.get("users", ())) - set(before.get("users", ())):
                keys[email].add("users")
        elif change.change.before is None or is_grant(change, plan):
            keys[change.name].update(after)
    return keys


def is_grant(change: Change, plan: Plan) -> bool:
    """Whether a change to a user can give them, or their new manager, something that they lack."""
    after = change.change.after
    if change.type != "user" or "status" in after:
        return after.get("status") == "active"
    return (
        "role" in after
        or bool(after.get("reports_to"))
        or ("profile" in after and change.name not in plan.guards.removals)
    )


def _repeats_a_grant(change: Change, user: User, plan: Plan, ledger: Ledger) -> bool:
    """Whether somebody may have taken the grant back. Only a run that was cut off leaves just its first steps."""
    if change.modified_at in (None, user.modified_at) or not is_grant(change, plan):
        return False
    steps = (part for step in steps_of(change) for part in parted(step, () if change.first else ["reports_to"]))
    in_place = [ledger.holds(step) for step in steps]
    return not in_place[0] or in_place != sorted(in_place, reverse=True)


def moved_subjects(plan: Plan, org: Org) -> Iterator[str]:
    """Each touched value must be as it was reviewed, or already as the plan wants it."""
    ledger = Ledger(org, plan.resource_changes, plan.guards)
    unheard_of = {each.subject for each in plan.findings if each.rule == "missing-user"}
    for change in plan.writes:
        target = ledger.target(change)
        if target is None and change.change.before is not None:
            yield f"{change.name} is no longer in Zoho."
        elif target is None and change.name in unheard_of and _is_deleted(change.name, ledger):
            yield f"{change.name} has been added and deleted since."
        elif target is not None:
            if change.type != "user" and text_key(target.name) != text_key(change.name):
                yield f"{change.name} is now named {target.name}."
            moved = [f"{change.name}: {difference}." for difference in _moved_values(change, target, ledger)]
            yield from moved
            if not moved and isinstance(target, User) and _repeats_a_grant(change, target, plan, ledger):
                by = f" by {target.modified_by}" if target.modified_by else ""
                yield f"{change.name} was modified{by} after the plan read Zoho, so this grant may no longer be meant."


def _is_deleted(email: str, ledger: Ledger) -> bool:
    user = ledger.users.get(ledger.ids_by_zoho_email.get(email, ""))
    return user is not None and user.status == "deleted"


def _moved_values(change: Change, target: Any, ledger: Ledger) -> Iterator[str]:
    before, after = change.change.before, change.change.after
    basis = change.basis | ({"status": "active"} if before is None and change.type == "user" else {})
    for key in sorted(basis.keys() | after.keys() - {"clone_of"}):
        live = ledger.value(target, key)
        if key == "permissions":
            continue  # on or off: either the reviewed value or the wanted one
        if key in MEMBER_KINDS:
            held, wanted, now = (set(map(text_key, each)) for each in ((before or {}).get(key, ()), after[key], live))
            if strays := (now - held - wanted) | (held & wanted - now):
                yield f"the membership of {listed(sorted(strays))} has changed"
            continue
        # A creation that was cut short leaves its later values empty or unsent.
        reviewed = basis.get(key) if key not in after else before.get(key) if before else ""
        unset = before is None and key in after and live is None
        allowed = (reviewed, after.get(key, reviewed), change.first.get(key, reviewed))
        if not (unset or any(ledger.has(target, key, value) for value in allowed)):
            yield f"{key} is now '{live}', and the plan expects '{reviewed or after.get(key, '')}'"


def moved_guard_inputs(plan: Plan, org: Org, now: GuardReport) -> Iterator[str]:
    """The plan's own work, if some is done already, does not count as a move."""
    then = plan.guards
    ledger = Ledger(org, plan.resource_changes, then)
    touched = {target.id for change in plan.writes if change.type == "user" and (target := ledger.target(change))}
    foreseen = {*then.removals, *then.new_admins}
    strays = {ledger.email_of(each) for each in (set(then.admin_ids) ^ set(now.admin_ids)) - touched} - foreseen
    if strays:
        yield f"The admins have changed: {listed(sorted(strays))}."
    given = {change.change.after.get("profile") for change in plan.writes if change.type == "user"}
    given -= {change.name for change in plan.writes if change.type == "profile"}
    for reviewed in (each for each in (plan.live.profiles if plan.live else ()) if each.name in given):
        if not reviewed.admin and ledger.is_admin_profile(ledger.profiles.named(reviewed.name)):
            yield f"The profile {reviewed.name} has become an admin profile."
    for reviewed in plan.live.profiles if plan.live else ():
        profile, seen = ledger.profiles.named(reviewed.name), reviewed.permissions or {}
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
            yield f"The other active users went from {was:,} to {active:,}, and max_removal_percent counts them."
