"""Reports names that the org lacks where no other finding would: a typo should show before its day comes."""

from zoho_access.model.findings import Location
from zoho_access.model.rules import finding
from zoho_access.plan.context import Context
from zoho_access.plan.user_drift import name_hints


def report_unknown_names(context: Context) -> None:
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
