"""Builds the two views that policies and reports read."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from operator import attrgetter

from zoho_access.model.desired import Desired, DesiredUser
from zoho_access.model.org import MEMBER_KINDS, Group, Org, User, field_text
from zoho_access.model.text import name_key
from zoho_access.model.view import GroupView, OrgView, Person, ProfileView, RoleView, TerritoryView
from zoho_access.plan.admins import BUILTIN_REASON, builtin_admin_names
from zoho_access.plan.context import Context
from zoho_access.plan.group_reach import GroupReach
from zoho_access.plan.members import member_name

_BY_EMAIL = attrgetter("email")
_Members = Mapping[str, tuple[str, ...]]


def desired_view(desired: Desired, day: date, org: Org | None = None) -> OrgView:
    """The org, where it is known, tells only what its built-in Administrator is called."""
    builtin = builtin_admin_names(org)
    reasons = desired.declared_admin_profiles() | dict.fromkeys(map(name_key, builtin), BUILTIN_REASON)
    people = tuple(sorted((_declared_person(want, day, reasons) for want in desired.users), key=_BY_EMAIL))
    declared = {name_key(each.name): each for each in desired.profiles or ()}
    names = {*desired.admin_profiles, *(each.profile for each in people if each.profile)}
    spellings = {name_key(name): name for name in sorted(names)} | {key: each.name for key, each in declared.items()}
    profiles = tuple(
        ProfileView(
            name=name,
            admin=key in reasons,
            admin_reason=reasons.get(key),
            permissions=declared[key].permissions if key in declared else None,
        )
        for key, name in sorted(spellings.items())
    )
    roles = None
    if desired.roles is not None:
        roles = tuple(
            RoleView(name=each.name, reports_to=each.reports_to, share_with_peers=each.share_with_peers)
            for each in desired.roles
        )
    territories = None
    if desired.territories is not None:
        territories = tuple(TerritoryView(name=each.name, users=each.users or ()) for each in desired.territories)
    groups = None if desired.groups is None else [(each.name, each.members) for each in desired.groups]
    return OrgView(
        source="file",
        as_of=day,
        users=people,
        roles=roles,
        profiles=profiles,
        groups=_groups(groups, people, roles, territories),
        territories=territories,
    )


def _declared_person(want: DesiredUser, day: date, admin_reasons: Mapping[str, str]) -> Person:
    active, profile = want.active_on(day), want.profile_on(day)
    return Person(
        email=want.email,
        name=f"{want.first_name or ''} {want.last_name or ''}".strip(),
        id=want.id,
        status="active" if active else "inactive",
        role=want.role,
        profile=profile,
        admin=active and profile is not None and name_key(profile) in admin_reasons,
        reports_to=want.reports_to,
        starts=want.starts,
        until=want.until,
        elevated=want.elevated,
        fields=want.fields,
        meta=want.meta,
        location=want.location,
    )


def live_view(context: Context) -> OrgView:
    org = context.org
    emails = _Emails((user.id, email) for email, user in context.users_by_email.items())
    present = (_live_person(context, each, emails) for each in org.users if each.status != "deleted")
    people = tuple(sorted(present, key=_BY_EMAIL))
    profiles = tuple(
        ProfileView(
            name=each.name,
            admin=each.id in context.admin_reasons,
            admin_reason=context.admin_reasons.get(each.id),
            permissions=None
            if each.permissions is None
            else dict(sorted((p.name, p.enabled) for p in each.permissions)),
        )
        for each in org.profiles
    )
    roles = None
    if org.roles_listed:
        roles = tuple(
            RoleView(
                name=each.name,
                reports_to=each.parent_id and context.roles.name_of(each.parent_id),
                share_with_peers=each.share_with_peers,
            )
            for each in org.roles
        )
    territories = None
    if org.territories is not None:
        territories = tuple(
            TerritoryView(
                name=each.name,
                reports_to=context.territories.name_of(each.parent_id),
                users=tuple(sorted(emails[user_id] for user_id in each.user_ids)),
            )
            for each in sorted(org.territories, key=attrgetter("name"))
        )
    groups = None if org.groups is None else [(each.name, _live_members(context, each, emails)) for each in org.groups]
    return OrgView(
        source="zoho",
        as_of=context.day,
        users=people,
        roles=roles,
        profiles=profiles,
        groups=_groups(groups, people, roles, territories),
        territories=territories,
    )


_UNDECLARED = DesiredUser(email="")


class _Emails(dict[str, str]):
    """By user id. A deleted row must not pass for whoever has its email now."""

    def __missing__(self, user_id: str) -> str:
        return f"id:{user_id}"


def _live_person(context: Context, user: User, emails: _Emails) -> Person:
    want = context.declared_by_id.get(user.id, _UNDECLARED)
    status = user.status
    assert status != "deleted"
    return Person(
        email=emails.get(user.id) or user.subject,
        name=user.name,
        id=user.id,
        status="invited" if status == "active" and not user.confirmed else status,
        declared=want is not _UNDECLARED,
        role=user.role.name if user.role else None,
        profile=user.profile.name if user.profile else None,
        admin=status != "inactive" and context.admin_reason_of(user) is not None,
        reports_to=user.manager_id and emails[user.manager_id],
        starts=want.starts,
        until=want.until,
        elevated=want.elevated,
        created_at=user.created_at or None,
        fields=user.fields and {key: field_text(value) for key, value in user.fields.items()},
        meta=want.meta,
        location=want.location,
    )


def _live_members(context: Context, group: Group, emails: _Emails) -> _Members:
    named = [
        (each.kind, emails[each.id] if each.kind == "users" else member_name(context, each)) for each in group.members
    ]
    by_kind = {kind: tuple(sorted(name for held, name in named if held == kind)) for kind in MEMBER_KINDS}
    return {kind: names for kind, names in by_kind.items() if names}


def _groups(
    groups: Iterable[tuple[str, _Members | None]] | None,
    people: Sequence[Person],
    roles: Sequence[RoleView] | None,
    territories: Sequence[TerritoryView] | None,
) -> tuple[GroupView, ...] | None:
    if groups is None:
        return None
    members = dict(sorted(groups, key=lambda pair: pair[0]))
    reach = GroupReach(members, people, roles or (), territories or ())
    return tuple(
        GroupView(name=name, members=None if held is None else dict(held), users=tuple(sorted(reach.users_in(name))))
        for name, held in members.items()
    )
