"""Whether a plan that was reviewed earlier still fits the org."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from zoho_access.model.org import MEMBER_KINDS, Org
from zoho_access.model.plan import Change, GuardReport, Plan
from zoho_access.model.text import listed
from zoho_access.plan.ledger import Ledger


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


def lapsed_grants(plan: Plan, day: date) -> Iterator[str]:
    """Access that the plan would give, though its last day has passed since the plan was made."""
    people = {person.email: person for person in plan.desired.users} if day > plan.as_of else {}
    for change in plan.writes:
        person, after = people.get(change.name), change.change.after
        if change.type != "user" or person is None or not person.active:
            continue
        joins = change.change.before is None or "status" in after
        if joins and person.until and person.until < day:
            yield f"The access of {person.email} ended on {person.until}."
        elevated = person.elevated
        if (joins or "profile" in after) and elevated and elevated.holds_on(plan.as_of) and elevated.until < day:
            yield f"The elevation of {person.email} ended on {elevated.until}."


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
            if change.type != "user" and target.name != change.name:
                yield f"{change.name} is now named {target.name}."
            yield from (f"{change.name}: {difference}." for difference in _moved_values(change, target, ledger))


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
            held, wanted = set((before or {}).get(key, ())), set(after[key])
            if strays := (set(live) - held - wanted) | (held & wanted - set(live)):
                yield f"the membership of {listed(sorted(strays))} has changed"
            continue
        # A creation that was cut short leaves its later values empty or unsent.
        reviewed = basis.get(key) if key not in after else before.get(key) if before else ""
        unset = before is None and key in after and live is None
        if not (unset or any(ledger.has(target, key, value) for value in (reviewed, after.get(key, reviewed)))):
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
