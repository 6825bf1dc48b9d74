"""The one definition of an admin profile."""

from collections.abc import Container

from zoho_access.model.desired import Desired
from zoho_access.model.org import Org, Profile
from zoho_access.model.text import listed, name_key

BUILTIN_REASON = "is Zoho's built-in Administrator"


def builtin_admin_names(org: Org | None) -> list[str]:
    """Without the org, nobody can tell that the profile was renamed."""
    return [each.name for each in org.profiles if each.builtin_admin] if org else ["Administrator"]


def admin_reasons(desired: Desired, org: Org | None) -> dict[str, str]:
    """Why each profile that the file knows as an admin profile is one, by name key."""
    return desired.declared_admin_profiles() | dict.fromkeys(map(name_key, builtin_admin_names(org)), BUILTIN_REASON)


def admin_reason(profile: Profile, listed_in_file: Container[str]) -> str | None:
    """Why holding the profile makes an admin, to follow "The profile ..."; None if it does not."""
    if profile.builtin_admin:
        return BUILTIN_REASON
    if profile.presumed_admin:
        return "is one that Zoho counts as an admin profile"
    if permissions := profile.admin_permissions:
        objects = listed(name.removeprefix("Manage_").lower() for name in permissions)
        return f"can manage {objects} ({', '.join(permissions)})"
    return "is listed under admin_profiles" if name_key(profile.name) in listed_in_file else None
