"""Why a step cannot be made now: Zoho's rules, known in advance."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import Any, NamedTuple

from zoho_access.model.org import Group, Profile, Territory, User
from zoho_access.model.plan import address
from zoho_access.model.text import counted, listed, name_key
from zoho_access.plan.catalog import ancestors
from zoho_access.plan.ledger import Ledger
from zoho_access.plan.members import catalog_for
from zoho_access.plan.steps import PERSONAL_FIELDS, Step

_MOST_GROUP_MEMBERS = 200


class Kind(Enum):
    RULE = auto()  # never made while this holds
    GUARD = auto()  # it would leave too few admins
    DOUBT = auto()  # best put off, but Zoho has the last word


class Obstacle(NamedTuple):
    kind: Kind
    reason: str


def obstacle_to(step: Step, ledger: Ledger) -> Obstacle | None:
    target = ledger.target(step.change)
    if target is None and step.action != "create":
        return Obstacle(Kind.RULE, f"The {step.change.type} does not exist yet.")
    if target is not None and step.action == "create":
        return Obstacle(Kind.RULE, f"The {step.change.type} exists already, with other values.")
    if (
        step.change.type != "user"
        and target is None
        and (catalog := ledger.catalog(step.change.type)).alike(step.change.name)
    ):
        return Obstacle(Kind.RULE, catalog.absence(step.change.name))
    if reason := next(_RULES[step.change.type](step, ledger, target), None):
        return Obstacle(Kind.RULE, reason)
    left, least = _admins_left(step, ledger, target), ledger.guards.limits.min_admins
    if left < min(least, len(ledger.admin_ids)):
        return Obstacle(
            Kind.GUARD, f"It would leave {counted(left, 'active, confirmed admin')}; min_admins is {least}."
        )
    if isinstance(target, User) and (reason := next(_hierarchy_doubts(step, ledger, target), None)):
        return Obstacle(Kind.DOUBT, reason)
    if isinstance(target, Group) and (inner := [each.name for each in target.members if each.kind == "groups"]):
        return Obstacle(
            Kind.DOUBT,
            f"It holds the group {listed(inner)}, which Zoho's specification does not allow in an update. "
            "Apply checks that it stays.",
        )
    return None


def _user_rules(step: Step, ledger: Ledger, user: User | None) -> Iterator[str]:
    values = step.values
    if user is None:
        yield from _invitation_rules(step, ledger)
    else:
        yield from _edit_rules(step, ledger, user)
    # A reactivated user is back with their old role and profile, unless the new ones can be given at once.
    if role := (step.change.change.after if step.action == "reactivate" else values).get("role"):
        yield from _usable(ledger, "role", role)
    profile = values.get("profile")
    if step.action == "reactivate" and user and user.profile:
        profile = step.change.change.after.get("profile", user.profile.name)
    elif step.action == "reactivate":
        yield "Zoho does not say which profile they would come back with."
    if profile:
        yield from _usable(ledger, "profile", profile)
        yield from _unknowing_grant(ledger, ledger.profiles.named(profile))
        if (found := ledger.profiles.named(profile)) and (extra := ledger.still_to_turn_off(found)):
            yield f"The profile {found.name} still has {listed(extra)}, which the file turns off, so nobody gets it yet."
    if (manager := values.get("reports_to")) and not ledger.member("users", manager):
        yield f"The manager {manager} is not an active user."
    seats = ledger.free_licences
    needs_seat = step.action == "create" or (step.action == "reactivate" and user and user.kind != "Team User")
    if needs_seat and seats is not None and seats < 1:
        yield "Too few licences: none is free. Buy one, or deactivate somebody."


def _invitation_rules(step: Step, ledger: Ledger) -> Iterator[str]:
    info = ledger.origin.info
    if info and info.suite:
        yield f"{info.suite} adds users in its own admin panel, not through the CRM API."
    if info and info.environment == "sandbox":
        yield "Users cannot be added to a sandbox through the API."
    if missing := [key for key in ("role", "profile") if key not in step.values]:
        yield f"An invitation needs a {' and a '.join(missing)}. Add that to the file."
    yield from _email_free(ledger, step.change.name)


def _edit_rules(step: Step, ledger: Ledger, user: User) -> Iterator[str]:
    info = ledger.origin.info
    if user.is_system:
        yield f"A {user.kind} is a system user, whom the API cannot change or deactivate."
    if user.status != ("inactive" if step.action == "reactivate" else "active"):
        yield f"The user is {user.status}, and only an active user can be edited."
    if step.action == "deactivate" and ledger.super_admin and user.id == ledger.super_admin.id:
        yield "The super admin cannot be deactivated. Hand that over in Zoho first."
    if "email" in step.values:
        if user.confirmed or (info and info.suite == "CRM Plus"):
            yield "A confirmed user's email, or any in CRM Plus, is changed only in their own Zoho account."
        yield from _email_free(ledger, step.values["email"])
    if not PERSONAL_FIELDS.isdisjoint(step.values) and user.id != ledger.origin.current_user_id:
        yield "Only the user can change their own time zone, language and name formats."
    if structured := ledger.structured_fields(step):
        yield f"The field {structured[0]} is a lookup or a list, which cannot be set from text."


def _email_free(ledger: Ledger, email: str) -> Iterator[str]:
    holder = ledger.users.get(ledger.ids_by_zoho_email.get(email, ""))
    if holder and holder.status != "deleted":
        yield f"Another user has the email {email}."


def _usable(ledger: Ledger, kind: str, name: str) -> Iterator[str]:
    catalog = ledger.roles if kind == "role" else ledger.profiles
    if not catalog.named(name):
        yield catalog.absence(name)
    if address(kind, catalog.spelling(name)) in ledger.failed:
        yield f"The {kind} {name} could not be set up."


def _unknowing_grant(ledger: Ledger, profile: Profile | None) -> Iterator[str]:
    if profile and profile.admin_permissions and not profile.builtin_admin:  # noqa: SIM102
        if name_key(profile.name) not in ledger.guards.granted_profiles:
            why = "is an admin profile in Zoho" if profile.presumed_admin else f"has {profile.admin_permissions[0]}"
            yield (
                f"The profile {profile.name} {why}, so this would make an admin. "
                "If that is meant, list the profile under admin_profiles."
            )


def _role_rules(step: Step, ledger: Ledger, role: Any) -> Iterator[str]:
    name = step.values.get("reports_to")
    if name == "" or (name is None and role is None):
        yield "Zoho needs a parent for this role. Set reports_to."
    if name:
        yield from _usable(ledger, "role", name)
        parent = ledger.roles.named(name)
        if role and parent and role.id in (parent.id, *ancestors(ledger.roles, parent.id)):
            yield f"The role {name} is below this one, so they would form a circle."


def _profile_rules(step: Step, ledger: Ledger, profile: Profile | None) -> Iterator[str]:
    if profile is None:
        yield from _usable(ledger, "profile", step.values["clone_of"])
    elif unknown := step.values.keys() - {each.name for each in profile.permissions or ()}:
        yield f"The profile has no permission {min(unknown)}."


def _member_rules(step: Step, ledger: Ledger, holder: Group | Territory | None) -> Iterator[str]:
    if holder is None:
        if step.change.type == "territory" or not 0 < len(ledger.founders(step.change)) <= _MOST_GROUP_MEMBERS:
            yield f"Only a group can be created, with 1 to {_MOST_GROUP_MEMBERS} members that exist."
        return
    kind, name = step.member
    member = ledger.member(kind, name) if step.action == "join" else ledger.held(holder, kind, name)
    if kind == "groups":
        yield "The API cannot put a group into a group, or take one out."
    if member is None or (kind != "users" and catalog_for(ledger, kind).is_ambiguous(name)):
        yield f"{name} is not an active user." if kind == "users" else catalog_for(ledger, kind).absence(name)
    elif isinstance(holder, Group):
        if len(holder.members) + (step.action == "join") > _MOST_GROUP_MEMBERS:
            yield f"The API takes at most {_MOST_GROUP_MEMBERS} members for a group."
    elif member.id == ledger.origin.current_user_id:
        yield "The token's own user cannot change their own territories."
    elif step.action == "leave" and member.id == holder.manager_id:
        yield "A territory's manager cannot be taken out of it."


_RULES: dict[str, Any] = {
    "user": _user_rules,
    "role": _role_rules,
    "profile": _profile_rules,
    "group": _member_rules,
    "territory": _member_rules,
}


def _admins_left(step: Step, ledger: Ledger, target: Any) -> int:
    admins = ledger.admin_ids
    if step.action == "permit" and not ledger.is_admin_profile(ledger.profile_after(step)):
        return sum(ledger.value(ledger.users[each], "profile") != target.name for each in admins)
    if isinstance(target, User) and target.id in admins:
        profile = step.values.get("profile")
        demoted = profile is not None and not ledger.is_admin_profile(ledger.profiles.named(profile))
        return len(admins) - (demoted or step.action == "deactivate")
    return len(admins)


def _hierarchy_doubts(step: Step, ledger: Ledger, user: User) -> Iterator[str]:
    if not step.values.keys() & {"role", "reports_to"}:
        return
    if not ledger.has_managers:
        if "reports_to" in step.values:
            yield "This org's hierarchy is its role tree, and Zoho's specification allows no manager there."
        return
    values = ledger.resolve(step)
    role = values.get("role", user.role)
    manager_id = (values["reports_to"] and values["reports_to"].id) if "reports_to" in values else user.manager_id
    manager = ledger.users.get(manager_id or "")
    if _is_above(ledger, user, manager):
        yield "The managers would form a circle."
    if not (ledger.roles.complete and role):
        return
    if manager and manager.role and manager.role.id not in (role.id, *ancestors(ledger.roles, role.id)):
        yield f"The role of the manager, {manager.subject}, is not {role.name} or above it."
    for report in (ledger.users[each] for each in sorted(ledger.reports[user.id])) if "role" in values else ():
        above = (report.role.id, *ancestors(ledger.roles, report.role.id)) if report.role else (role.id,)
        if report.status == "active" and role.id not in above:
            yield f"{report.subject} reports to this user, and {role.name} is not their role or above it."


def _is_above(ledger: Ledger, user: User, other: User | None) -> bool:
    if not ledger.reports.get(user.id):
        return other is not None and other.id == user.id
    seen = set()
    while other and other.id not in seen:
        seen.add(other.id)
        other = ledger.users.get(other.manager_id or "")
    return user.id in seen
