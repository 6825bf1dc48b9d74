"""The permissions that profiles grant. The file may give them as patterns, and either side may give only some."""

from collections.abc import Collection, Iterator

from zoho_access.kinds.base.grants import ADMIN, NOBODY, Grant, holds, names_in, unlisted
from zoho_access.model.admins import BUILTIN_REASON
from zoho_access.model.desired import DesiredProfile
from zoho_access.model.org import ADMIN_PERMISSIONS
from zoho_access.model.view import OrgView, ProfileView

PERMISSION = "permission"
_ZOHO_PREFIX = "crm_implied_"


def permission_word(name: str) -> str:
    """The word for a permission as the file may write it: `permission:Export_Leads` for 'export leads'."""
    name = "_".join(name.split())
    name = name[len(_ZOHO_PREFIX) :] if name.lower().startswith(_ZOHO_PREFIX) else name
    return f"{PERMISSION}:{name.title() if name.islower() else name}"


def grants(view: OrgView, asked: Collection[str]) -> Iterator[Grant]:
    written = dict.fromkeys(name for profile in view.profiles for name in profile.permissions or ())
    own = map(permission_word, written) if view.source == "file" else (f"{PERMISSION}:{name}" for name in written)
    names = dict.fromkeys(names_in([*asked, *own], PERMISSION))
    yield from (Grant(NOBODY, f"{PERMISSION}:{name}") for name in names)
    for profile in view.profiles:
        holder, through = holds("profile", profile.name), f"the profile {profile.name}"
        yield Grant(holds("profile", ""), holder, sure=False)
        states = _declared(profile, names) if view.source == "file" else _read(profile, names)
        for name, on in states:
            if on is not False:
                yield Grant(holder, f"{PERMISSION}:{name}", through, sure=bool(on))
        if not profile.complete and not _has_all(profile):
            yield unlisted("profile", profile.name)
        if profile.admin:
            # A person's class has it already. It goes by the profile's id there, which tells twins apart.
            yield Grant(holder, ADMIN, f"{through}, which {profile.admin_reason}", needs=ADMIN)
        elif view.source == "zoho" and any(on is None for _, on in _read(profile, ADMIN_PERMISSIONS)):
            yield Grant(holder, ADMIN, sure=False)


def _has_all(profile: ProfileView) -> bool:
    return profile.admin_reason == BUILTIN_REASON


def _read(profile: ProfileView, names: Collection[str]) -> Iterator[tuple[str, bool | None]]:
    held, otherwise = profile.permissions or {}, False if profile.complete else None
    return ((name, held.get(name, otherwise)) for name in names)


def _declared(profile: ProfileView, names: Collection[str]) -> Iterator[tuple[str, bool | None]]:
    wishes = DesiredProfile(name=profile.name, permissions=dict(profile.permissions or {})).wishes(names)
    otherwise = True if _has_all(profile) else None
    return ((name, wishes.get(name, otherwise)) for name in names)
