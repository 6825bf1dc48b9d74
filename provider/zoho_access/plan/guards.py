"""The limits that no apply may pass. They are checked before the first write."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from zoho_access.model.desired import Guards
from zoho_access.model.org import VITAL_PERMISSIONS, User
from zoho_access.model.plan import GuardReport, Plan, Refusal
from zoho_access.model.text import counted, listed
from zoho_access.plan.ledger import Ledger
from zoho_access.plan.obstacles import Kind
from zoho_access.plan.rehearsal import Rehearsal
from zoho_access.plan.steps import Step


class Allowance(NamedTuple):
    """What an apply brings to the removal guards besides its own plan."""

    allow_removals: int | None = None
    removed_earlier: int = 0  # by earlier applies of the same run, which count toward the limits
    deactivated_earlier: int = 0  # of those; they still count as active users


def check_guards(rehearsal: Rehearsal, allowance: Allowance = Allowance()) -> GuardReport:  # noqa: B008
    ledger, before = rehearsal.ledger, rehearsal.admins_before
    admins = {user.id: user for user in ledger.users.values() if ledger.is_admin(user)}
    deactivated = {step.change.id for step in rehearsal.made if step.action == "deactivate" and step.change.id}
    removals = sorted(ledger.email_of(each) for each in deactivated | (before - admins.keys()))
    active = sum(user.status == "active" for user in rehearsal.org.users)
    refusals = [
        *_protected_users(rehearsal),
        *_min_admins(rehearsal),
        *_removal_limits(ledger.guards.limits, removals, active, allowance),
    ]
    return replace(
        ledger.guards,
        admin_ids=tuple(sorted(rehearsal.confirmed_admins_before)),
        super_admin_id=ledger.super_admin.id if ledger.super_admin else None,
        removals=tuple(removals),
        new_admins=tuple(sorted(ledger.email_of(each) for each in admins.keys() - before)),
        refusals=tuple(refusals),
    )


def allowing(plan: Plan, allowance: Allowance) -> Plan:
    """The plan as an apply with this allowance would show it."""
    guards = plan.guards
    others = (each for each in guards.refusals if not each.guard.startswith("max_removal"))
    limits = _removal_limits(guards.limits, list(guards.removals), max(plan.summary.active, 1), allowance)
    return replace(plan, guards=replace(guards, refusals=(*others, *limits)))


def unreviewed_effect(step: Step, ledger: Ledger, admins_before: set[str]) -> str | None:
    """Whom a switch of permissions would reach that the plan did not count, as when their own move has failed."""
    profile, guards = ledger.target(step.change), ledger.guards
    users = (user for user in ledger.users.values() if user.status == "active")
    holders = {ledger.email_of(user.id): user.id for user in users if user.profile and user.profile.id == profile.id}
    was_admin, is_admin = ledger.is_admin_profile(profile), ledger.is_admin_profile(ledger.profile_after(step))
    if was_admin != is_admin:
        admins = {*guards.new_admins, *map(ledger.email_of, admins_before)} - set(guards.removals)
        if strays := sorted(holders.keys() - (admins if is_admin else set(guards.removals))):
            return f"{listed(strays)} would {'gain' if is_admin else 'lose'} admin rights, which the plan did not show."
    enabled = ledger.value(profile, "permissions")
    lost = [name for name in VITAL_PERMISSIONS if enabled.get(name) and step.values.get(name) is False]
    if lost and ledger.origin.current_user_id in holders.values():
        return f"The token's own user would lose {listed(lost)}."
    return None


def _protected_users(rehearsal: Rehearsal) -> Iterator[Refusal]:
    org, super_admin = rehearsal.org, rehearsal.ledger.super_admin
    # Even as a manual change: a file that asks for this was not written for these credentials.
    leaving = {each.id for each in rehearsal.proposed if each.change.after.get("status") == "inactive"}
    caller = next((user for user in org.users if user.id == org.current_user_id), None)
    if caller and (caller.id in leaving or _is_demoted(rehearsal, caller)):
        verb = "deactivated" if caller.id in leaving else "demoted"
        cure = "Correct the file, or sign in as another admin."
        yield Refusal("own-user", f"{caller.subject} is the token's own user and would be {verb}. {cure}")
    if caller is None and any(map(_can_lock_out, rehearsal.made)):
        yield Refusal(
            "own-user",
            "Zoho did not say who the token's own user is, and these changes could lock them out. "
            "Try again, or make the changes in Zoho.",
        )
    if super_admin and _is_demoted(rehearsal, super_admin):
        yield Refusal(
            "super-admin", f"{super_admin.subject} is the super admin and would be demoted. Correct the file."
        )
    if super_admin is None:
        builtin = {profile.id for profile in org.profiles if profile.builtin_admin or profile.presumed_admin}
        suspects = (user for user in org.users if user.confirmed and user.profile and user.profile.id in builtin)
        if at_risk := [user.subject for user in suspects if _is_demoted(rehearsal, user)]:
            cure = "Make this change in Zoho." if org.info else "Add the scope ZohoCRM.org.READ, which tells."
            yield Refusal(
                "super-admin", f"{listed(at_risk)} would lose admin rights, and may be the super admin. {cure}"
            )


def _can_lock_out(step: Step) -> bool:
    if step.change.change.before is None:
        return False
    return step.action in ("deactivate", "permit") or (step.action == "edit" and "profile" in step.values)


def _is_demoted(rehearsal: Rehearsal, user: User) -> bool:
    if user.status != "active" or user.profile is None:
        return False
    ledger = rehearsal.ledger
    later = ledger.users[user.id]
    old = next(profile for profile in rehearsal.org.profiles if profile.id == user.profile.id)
    new = ledger.profiles.by_id[later.profile.id] if later.profile else old
    if later.status != "active" or (user.id in rehearsal.admins_before and not ledger.is_admin(later)):
        return True
    if old.builtin_admin or new.builtin_admin:
        return not new.builtin_admin
    had, has = ({each.name for each in profile.permissions or () if each.enabled} for profile in (old, new))
    return not (had - has).isdisjoint(VITAL_PERMISSIONS)


def _min_admins(rehearsal: Rehearsal) -> Iterator[Refusal]:
    least = rehearsal.ledger.guards.limits.min_admins
    if any(obstacle.kind is Kind.GUARD for obstacle in rehearsal.schedule.overruled.values()):
        left = counted(rehearsal.fewest_admins, "active, confirmed admin")
        yield Refusal(
            "min_admins",
            f"Only {left} would be left, and min_admins is {least}. An invited admin counts once they have joined.",
        )


def _removal_limits(limits: Guards, removals: list[str], active: int, allowance: Allowance) -> Iterator[Refusal]:
    count = len(removals) + allowance.removed_earlier
    active += allowance.deactivated_earlier
    if not removals or count <= max(1, allowance.allow_removals or 0):
        return
    what = f"{count:,} users would be deactivated or lose admin rights"
    cure = f"If that is meant, pass --allow-removals {count}."
    if count > limits.max_removals:
        yield Refusal("max_removals", f"{what}, and max_removals is {limits.max_removals}. {cure}")
    if count * 100 > limits.max_removal_percent * active:
        share = f"{count / active:.0%} of {active:,} active users"
        yield Refusal(
            "max_removal_percent", f"{what}: {share}, and max_removal_percent is {limits.max_removal_percent:g}. {cure}"
        )
