"""Turns Zoho's rows of profiles into profiles, and says what their permissions leave out."""

from collections.abc import Iterable, Iterator

from zoho_access.model.org import NotChecked, Permission, Profile
from zoho_access.model.text import counted, listed
from zoho_access.zoho import wire

PERMISSIONS_OF = "permissions of the profile "


def to_profile(row: wire.Profile) -> Profile:
    details = row.permissions_details or []
    # Zoho repeats some entries, so one may have what its twin lacks.
    names = {str(each.id): each.name for each in details if each.id and each.name}
    ids = {name: key for key, name in names.items()}
    permissions: dict[str, Permission] = {}
    stateless, nameless = set(), set()
    for index, each in enumerate(details):
        full_name = each.name or names.get(str(each.id), "")
        name = full_name.removeprefix("Crm_Implied_")
        if not name:
            nameless.add(each.id or index)
        elif each.enabled is None:
            stateless.add(name)
        elif each.enabled or name not in permissions:  # if twins ever disagree, the one that grants counts
            permissions[name] = Permission(
                id=str(each.id or ids.get(full_name, "")),
                name=name,
                enabled=each.enabled,
                parent_ids=tuple(map(str, each.parent_permissions or ())),
                customizable=each.customizable is not False,
            )
    omissions = {
        "Zoho sent no permissions.": row.permissions_details == [],
        "Zoho cut the list of permissions short.": row.has_more,
        f"Zoho sent {counted(len(nameless), 'permission')} with no name.": nameless,
    }
    incomplete = (stateless - permissions.keys()) | {name for name, each in permissions.items() if not each.id}
    return Profile(
        id=str(row.id),
        name=row.name,
        custom=row.custom,
        permissions=tuple(permissions.values()) or None,
        incomplete_permissions=tuple(sorted(incomplete)),
        omitted_permissions=" ".join(words for words, holds in omissions.items() if holds),
    )


def permission_gaps(profiles: Iterable[Profile]) -> Iterator[NotChecked]:
    """One for each profile whose permissions Zoho sent in part, or not at all, when it was asked."""
    for profile in profiles:
        causes = [profile.omitted_permissions]
        if profile.incomplete_permissions:
            causes.append(f"Zoho sent no id, or no on or off, for {listed(profile.incomplete_permissions)}.")
        if any(causes):
            causes.append("It may be an admin profile: look at it in Zoho." if profile.may_hide_admin else "")
            yield NotChecked(PERMISSIONS_OF + profile.name, " ".join(filter(None, causes)))
