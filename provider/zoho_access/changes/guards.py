"""The limits that no apply may pass. They are checked before the first write."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from zoho_access.changes.dry_run import DryRun
from zoho_access.kinds.base.steps import Cause
from zoho_access.kinds.user.steps import Deactivate
from zoho_access.model.desired import Guards
from zoho_access.model.org import VITAL_PERMISSIONS, User
from zoho_access.model.plan import GuardReport, Plan, Refusal
from zoho_access.model.text import counted, listed
from zoho_access.model.wording import Phrase


class Allowance(NamedTuple):
    """What an apply brings to the removal guards besides its own plan."""

    allow_removals: int | None = None
    removed_earlier: int = 0  # by earlier applies of the same run, which count toward the limits
    deactivated_earlier: int = 0  # of those; they still count as active users


_Refusals = Iterator[tuple[str, Phrase]]  # each guard that refuses, and why


def check_guards(run: DryRun) -> GuardReport:
    after = run.after
    admins = {user.id for user in after.users.values() if after.is_admin(user)}
    return replace(
        after.guards,
        admin_ids=tuple(sorted(run.confirmed_admins_before)),
        super_admin_id=after.super_admin.id if after.super_admin else None,
        removals=tuple(_removals(run)),
        new_admins=tuple(sorted(map(after.email_of, admins - after.admins_at_first))),
        refusals=tuple(Refusal(guard, why.worded(after.wording)) for guard, why in refusals_of(run, Allowance())),
    )


def refusals_of(run: DryRun, allowance: Allowance) -> _Refusals:
    yield from _protected_users(run)
    least = run.after.guards.limits.min_admins
    if any(blocker.cause is Cause.GUARD for blocker in run.schedule.overruled.values()):
        template = (
            "Only {left} would be left, and {min_admins} is {least}. An invited admin counts once they have joined."
        )
        yield (
            "min_admins",
            Phrase(template, {"left": counted(run.fewest_admins, "active, confirmed admin"), "least": least}),
        )
    active = sum(user.status == "active" for user in run.before.users)
    yield from _removal_limits(run.after.guards.limits, len(_removals(run)), active, allowance)


def allowing(plan: Plan, allowance: Allowance) -> Plan:
    """The plan as an apply with this allowance would show it."""
    guards = plan.guards
    others = (each for each in guards.refusals if not each.guard.startswith("max_removal"))
    limits = _removal_limits(guards.limits, len(guards.removals), max(plan.summary.active, 1), allowance)
    refusals = (*others, *(Refusal(guard, why.worded()) for guard, why in limits))
    return replace(plan, guards=replace(guards, refusals=refusals))


def _removals(run: DryRun) -> list[str]:
    after = run.after
    deactivated = {step.change.id for step in run.made if isinstance(step, Deactivate) and step.change.id}
    demoted = {each for each in after.admins_at_first if not after.is_admin(after.users[each])}
    return sorted(map(after.email_of, deactivated | demoted))


def _protected_users(run: DryRun) -> _Refusals:
    org, super_admin = run.before, run.after.super_admin
    # Even as a manual change: a file that asks for this was not written for these credentials.
    leaving = {each.id for each in run.proposed if each.change.after.get("status") == "inactive"}
    caller = next((user for user in org.users if user.id == org.current_user_id), None)
    if caller and (caller.id in leaving or _is_demoted(run, caller)):
        template = (
            "{who} would be {verb}, but zoho-access is signed in as that user. "
            "Correct the {source}, or sign in as another admin."
        )
        verb = "deactivated" if caller.id in leaving else "demoted"
        yield "own-user", Phrase(template, {"who": caller.subject, "verb": verb})
    if caller is None and any(step.can_lock_out() for step in run.made):
        cause = "Zoho did not say which user zoho-access is signed in as, and these changes could lock them out."
        yield "own-user", Phrase(f"{cause} Try again, or make the changes in Zoho.")
    if super_admin and _is_demoted(run, super_admin):
        template = "{who} is the super admin and would be demoted. Correct the {source}."
        yield "super-admin", Phrase(template, {"who": super_admin.subject})
    if super_admin is None:
        builtin = {profile.id for profile in org.profiles if profile.builtin_admin or profile.presumed_admin}
        suspects = (user for user in org.users if user.confirmed and user.profile and user.profile.id in builtin)
        if at_risk := [user.subject for user in suspects if _is_demoted(run, user)]:
            cure = "Make this change in Zoho." if org.info else "Add the scope ZohoCRM.org.READ to find out."
            template = "{who} would lose admin rights, and may be the super admin. " + cure
            yield "super-admin", Phrase(template, {"who": listed(at_risk)})


def _is_demoted(run: DryRun, user: User) -> bool:
    if user.status != "active" or user.profile is None:
        return False
    after = run.after
    later = after.users[user.id]
    old = next(profile for profile in run.before.profiles if profile.id == user.profile.id)
    new = after.profiles.by_id[later.profile.id] if later.profile else old
    if later.status != "active" or (user.id in after.admins_at_first and not after.is_admin(later)):
        return True
    if old.builtin_admin or new.builtin_admin:
        return not new.builtin_admin
    had, has = ({each.name for each in profile.permissions or () if each.enabled} for profile in (old, new))
    return not (had - has).isdisjoint(VITAL_PERMISSIONS)


def _removal_limits(limits: Guards, removals: int, active: int, allowance: Allowance) -> _Refusals:
    count, active = removals + allowance.removed_earlier, active + allowance.deactivated_earlier
    if not removals or count <= max(1, allowance.allow_removals or 0):
        return
    what = "{count:,} users would be deactivated or lose admin rights"
    cure = " is {limit:g}. If that is meant, {allow_removals}{count}."
    if count > limits.max_removals:
        yield (
            "max_removals",
            Phrase(what + ", and {max_removals}" + cure, {"count": count, "limit": limits.max_removals}),
        )
    if count * 100 > limits.max_removal_percent * active:
        template = f"{what}: {count / active:.0%} of {active:,} active users, and {{max_removal_percent}}{cure}"
        yield "max_removal_percent", Phrase(template, {"count": count, "limit": limits.max_removal_percent})
