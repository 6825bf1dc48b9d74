"""Answers who can do a thing, and what one person can do."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec import Struct

from zoho_access.access.model import access_of, kind_giving
from zoho_access.kinds import KINDS
from zoho_access.kinds.base.grants import names_in
from zoho_access.kinds.profile.grants import PERMISSION
from zoho_access.model.desired import permission_key, permission_matches
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.text import did_you_mean, email_key, listed
from zoho_access.model.view import OrgView, Person, ProfileView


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
    words = {f"{PERMISSION}:{name}" for name in asked}
    sharing = {person.access: person for person in view.users}
    granted = {key: sorted(names_in(view.can(person) & words, PERMISSION)) for key, person in sharing.items()}
    holders = (Holder(p.email, p.status, p.profile, granted[p.access]) for p in view.active if p.profile)
    return Holders(asked, [holder for holder in holders if holder.permissions])


def what_can(view: OrgView, email: str) -> Abilities:
    rows = [person for person in view.users if person.email == email_key(email)]
    if not rows:
        hint = did_you_mean(email, (person.email for person in view.users))
        raise ZohoAccessError(f"Zoho has no user '{email}'.{hint}")
    person = max(rows, key=lambda each: (each.admin, each.active))
    profile = next((each for each in view.profiles if each.name == person.profile), ProfileView(name=""))
    enabled = None if profile.permissions is None else sorted(names_in(view.can(person), PERMISSION))
    return Abilities(
        email=person.email,
        name=person.name,
        status=person.status,
        role=person.role,
        profile=person.profile,
        admin=person.admin,
        permissions=enabled if person.active else [],
        access=list(_access(view, person)) if person.active else [],
    )


def _access(view: OrgView, person: Person) -> Iterator[Access]:
    ways = access_of(view).ways(person)
    for kind in KINDS.values():
        by_way = defaultdict(list)
        for word in (word for word in ways if kind_giving(word) is kind):
            by_way[listed(ways[word])].append(word)
        yield from (Access(what, way) for way, words in by_way.items() for what in kind.abilities(words))
    if reports := [each.email for each in view.active if each.reports_to == person.email]:
        yield Access(f"act as the manager of {listed(reports, 10)}", "the reporting lines")
