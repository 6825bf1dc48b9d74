"""Answers who can do a thing, and what one person can do."""

from collections.abc import Iterator

from msgspec import Struct

from zoho_access.kinds.group import GROUP
from zoho_access.model.desired import permission_key, permission_matches
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.group_members import GroupMembers, below
from zoho_access.model.text import did_you_mean, email_key, listed
from zoho_access.model.view import GroupView, OrgView, Person, ProfileView


class Holder(Struct, frozen=True):
    email: str
    status: str
    profile: str
    permissions: list[str]


class Holders(Struct, frozen=True):
    permissions: list[str]  # all that the question matched
    users: list[Holder]


class Access(Struct, frozen=True):
    what: str
    through: str


class Abilities(Struct, frozen=True, kw_only=True):
    email: str
    name: str
    status: str
    role: str | None
    profile: str | None
    admin: bool
    permissions: list[str] | None  # None when unread
    access: list[Access]


def who_can(view: OrgView, question: str, *, whole: bool = True) -> Holders:
    """Unless the view is `whole`, a permission that it lacks may still exist."""
    known = {name for profile in view.profiles for name in profile.permissions or ()}
    held = {person.profile for person in view.active}
    if unread := [each.name for each in view.profiles if each.permissions is None and each.name in held]:
        raise ZohoAccessError(
            f"The permissions of {listed(unread)} could not be read, so any answer could miss somebody. "
            "`zoho-access doctor` says why; a snapshot must be taken again."
        )
    asked = sorted(name for name in known if permission_matches(name, question))
    if not asked:
        hint = did_you_mean(permission_key(question), known) or " A * stands for any text, as in 'Export_*'."
        among = "" if whole else " among those that Zoho sent, and it left some out"
        raise ZohoAccessError(f"No profile has a permission '{question}'{among}.{hint}")
    granted = {each.name: [name for name in asked if (each.permissions or {}).get(name)] for each in view.profiles}
    holders = (Holder(p.email, p.status, p.profile, granted[p.profile]) for p in view.active if p.profile)
    return Holders(asked, [holder for holder in holders if holder.permissions])


def what_can(view: OrgView, email: str) -> Abilities:
    rows = [person for person in view.users if person.email == email_key(email)]
    if not rows:
        hint = did_you_mean(email, (person.email for person in view.users))
        raise ZohoAccessError(f"Zoho has no user '{email}'.{hint}")
    person = max(rows, key=lambda each: (each.admin, each.active))
    profile = next((each for each in view.profiles if each.name == person.profile), ProfileView(name=""))
    enabled = None if profile.permissions is None else [name for name, on in profile.permissions.items() if on]
    return Abilities(
        email=person.email,
        name=person.name,
        status=person.status,
        role=person.role,
        profile=person.profile,
        admin=person.admin,
        permissions=enabled if person.active else [],
        access=list(_access(view, person, profile)) if person.active else [],
    )


def _access(view: OrgView, person: Person, profile: ProfileView) -> Iterator[Access]:
    if person.admin:
        yield Access("administer the org", f"the profile {profile.name}, which {profile.admin_reason}")
    roles, territories = view.roles or (), view.territories or ()
    if person.role and (under := below(roles, person.role)):
        yield Access(f"see the records of {listed(under, len(under))}", f"the role {person.role}, which is above")
    if any(each.name == person.role and each.share_with_peers for each in roles):
        yield Access("see the records of peers", f"the role {person.role}, which shares among its holders")
    if reports := [each.email for each in view.active if each.reports_to == person.email]:
        yield Access(f"act as the manager of {listed(reports, 10)}", "the reporting lines")
    groups = view.groups or ()
    reach = GroupMembers({each.name: each.members for each in groups}, view.users, roles, territories)
    for group in (each for each in groups if person.email in each.users):
        yield Access(f"see what is shared with the group {group.name}", listed(_ways_in(group, person, reach)))
    for territory in (each for each in territories if person.email in each.users):
        under = below(territories, territory.name)
        yield Access(f"work in {listed([territory.name, *under], 10)}", f"membership of the territory {territory.name}")


def _ways_in(group: GroupView, person: Person, reach: GroupMembers) -> Iterator[str]:
    for kind, names in (group.members or {}).items():
        for name in (name for name in names if person.email in reach.users_through(kind, name)):
            yield "their own membership" if kind == "users" else GROUP.describe(kind, name)
