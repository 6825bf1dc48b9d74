"""Why a step of a user's cannot be made now: Zoho's rules, known in advance."""

from collections.abc import Iterator

from zoho_access.kinds.base.catalog import ancestors
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.user.values import resolved
from zoho_access.model.org import Profile, User
from zoho_access.model.plan import address
from zoho_access.model.shapes import Values
from zoho_access.model.text import listed, name_key

# Only their own user can change these.
PERSONAL_FIELDS = frozenset({"time_zone", "language", "name_format__s", "sort_order_preference__s"})


def to_invitation(email: str, values: Values, org: WorkingOrg) -> Iterator[str]:
    info = org.org.info
    if info and info.suite:
        yield f"{info.suite} adds users in its own admin panel, not through the CRM API."
    if info and info.environment == "sandbox":
        yield "Users cannot be added to a sandbox through the API."
    if missing := [key for key in ("role", "profile") if key not in values]:
        yield f"An invitation needs a {' and a '.join(missing)}. Add that to the {org.wording.source}."
    yield from _email_taken(email, org)


def to_editing(user: User, values: Values, org: WorkingOrg, status: str = "active") -> Iterator[str]:
    info = org.org.info
    if user.is_system:
        yield f"A {user.kind} is a system user, whom the API cannot change or deactivate."
    if user.status != status:
        yield f"The user is {user.status}, and only an active user can be edited."
    if "email" in values:
        if user.confirmed or (info and info.suite == "CRM Plus"):
            yield "A confirmed user's email, or any in CRM Plus, is changed only in their own Zoho account."
        yield from _email_taken(values["email"], org)
    if not PERSONAL_FIELDS.isdisjoint(values) and user.id != org.org.current_user_id:
        yield "Only the user can change their own time zone, language and name formats."
    if structured := structured_fields(user, values, org):
        yield f"The field {structured[0]} is a lookup or a list, which cannot be set from text."


def to_giving(values: Values, org: WorkingOrg) -> Iterator[str]:
    """What stands in the way of the role, the profile and the manager in these values."""
    if role := values.get("role"):
        yield from org.unusable(org.roles, role)
    if name := values.get("profile"):
        yield from org.unusable(org.profiles, name)
        if profile := org.profiles.named(name):
            yield from _unknowing_grant(profile, org)
            yield from _unfinished(profile, org)
    if (manager := values.get("reports_to")) and not org.active_user(manager):
        yield org.on_hold.get(address("user", manager)) or f"The manager {manager} is not an active user."


def to_taking_a_licence(org: WorkingOrg) -> Iterator[str]:
    if org.free_licences is not None and org.free_licences < 1:
        yield "Too few licences: none is free. Buy one, or deactivate somebody."


def structured_fields(user: User | None, values: Values, org: WorkingOrg) -> list[str]:
    """The keys that are lookups or lists in Zoho."""
    return [key for key in values if isinstance(org.field_like(key, user), dict | list)]


def has_managers(org: WorkingOrg) -> bool:
    """An org whose hierarchy is its role tree refuses a manager, by Zoho's specification."""
    return not (org.org.info and org.org.info.hierarchy == "Role_Hierarchy")


def _unfinished(profile: Profile, org: WorkingOrg) -> Iterator[str]:
    """A profile that nobody holds yet, such as a fresh clone, may still have more than the file allows."""
    changes = org.planned.get(address("profile", profile.name), ())
    off = {name for each in changes for name, on in each.change.after.get("permissions", {}).items() if not on}
    extra = [each.name for each in profile.permissions or () if each.enabled and each.name in off] if off else []
    held = (user.profile.id for user in org.org.users if user.status == "active" and user.profile)
    if extra and profile.id not in held:
        yield f"The profile {profile.name} still has {listed(extra)}, which the file turns off, so nobody gets it."


def _email_taken(email: str, org: WorkingOrg) -> Iterator[str]:
    holder = org.users.get(org.ids_by_zoho_email.get(email, ""))
    if holder and holder.status != "deleted":
        yield f"Another user has the email {email}."


def _unknowing_grant(profile: Profile, org: WorkingOrg) -> Iterator[str]:
    if (profile.admin_permissions or profile.builtin_admin) and not profile.is_evidently_admin:  # noqa: SIM102
        if name_key(profile.name) not in org.guards.granted_profiles:
            by_name = profile.presumed_admin or profile.builtin_admin
            why = "is an admin profile in Zoho" if by_name else f"has {profile.admin_permissions[0]}"
            yield (
                f"The profile {profile.name} {why}, so this would make an admin. "
                f"If that is meant, list the profile under {org.wording.admin_profiles}."
            )


def hierarchy_doubts(user: User, wanted: Values, org: WorkingOrg) -> Iterator[str]:
    if not wanted.keys() & {"role", "reports_to"}:
        return
    if not has_managers(org):
        if "reports_to" in wanted:
            yield "This org uses Role Hierarchy, where Zoho's specification does not let a manager be set."
        return
    values = resolved(wanted, user, org)
    role = values.get("role", user.role)
    manager_id = (values["reports_to"] and values["reports_to"].id) if "reports_to" in values else user.manager_id
    manager = org.users.get(manager_id or "")
    if _is_above(org, user, manager):
        yield "The managers would form a circle."
    if not (org.roles.complete and role):
        return
    if manager and manager.role and manager.role.id not in (role.id, *ancestors(org.roles, role.id)):
        yield f"The role of the manager, {manager.subject}, is not {role.name} or above it."
    for report in (org.users[each] for each in sorted(org.reports.get(user.id, ()))) if "role" in values else ():
        above = (report.role.id, *ancestors(org.roles, report.role.id)) if report.role else (role.id,)
        if report.status == "active" and role.id not in above:
            yield f"{report.subject} reports to this user, and {role.name} is not their role or above it."


def _is_above(org: WorkingOrg, user: User, other: User | None) -> bool:
    if not org.reports.get(user.id):
        return other is not None and other.id == user.id
    seen = set()
    while other and other.id not in seen:
        seen.add(other.id)
        other = org.users.get(other.manager_id or "")
    return user.id in seen
