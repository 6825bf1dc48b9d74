"""Roles and profiles that the file names and the org lacks."""

from zoho_access.model.findings import Location
from zoho_access.model.rules import finding
from zoho_access.model.text import name_key
from zoho_access.plan.context import Context


def name_hints(context: Context, role: str | None = None, profile: str | None = None) -> str:
    """Says so when the file names a role or profile that the org lacks and that apply would not create."""
    hints = ""
    desired = context.desired
    for name, catalog, section in ((role, context.roles, desired.roles), (profile, context.profiles, desired.profiles)):
        if name and not catalog.named(name) and all(name_key(each.name) != name_key(name) for each in section or ()):
            hints += f" {catalog.absence(name)}"
    return hints


def report_unknown_names(context: Context) -> None:
    """Where no other finding would: a typo should show before its day comes."""
    day, desired = context.day, context.desired
    dormant: dict[tuple[str, str], Location | None] = {
        ("profile", name): desired.locations.get("admin_profiles") for name in desired.admin_profiles
    }
    for want in desired.users:
        if want.elevated and day <= want.elevated.until:
            idle = want.profile if want.profile_on(day) == want.elevated.profile else want.elevated.profile
            dormant.setdefault(("profile", idle or ""), want.location)
        if want.starts and day < want.starts:
            dormant.setdefault(("role", want.role or ""), want.location)
            dormant.setdefault(("profile", want.profile or ""), want.location)
    for (kind, name), location in dormant.items():
        complete = context.roles.complete if kind == "role" else context.profiles.complete
        if complete and (hint := name_hints(context, **{kind: name})):
            context.report(finding("unknown-name", f"{kind}:{name}", hint.strip(), location=location, source="file"))
