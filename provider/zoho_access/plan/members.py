"""How the members of groups and territories are named."""

from typing import Protocol

from zoho_access.model.org import Group, Member, Role, Territory
from zoho_access.plan.catalog import Catalog

_WORDS = {
    "users": "{}",
    "roles": "the role {}",
    "roles_and_subordinates": "the role {} with its subordinates",
    "territories": "the territory {}",
    "territories_and_children": "the territory {} with its children",
    "groups": "the group {}",
}


class Directory(Protocol):
    roles: Catalog[Role]
    groups: Catalog[Group]
    territories: Catalog[Territory]

    def email_of(self, user_id: str) -> str: ...


def catalog_for(directory: Directory, kind: str) -> Catalog[Role] | Catalog[Group] | Catalog[Territory]:
    if kind == "groups":
        return directory.groups
    return directory.roles if kind.startswith("roles") else directory.territories


def members_of(holder: Group | Territory) -> tuple[Member, ...]:
    return holder.members if isinstance(holder, Group) else tuple(Member("users", each) for each in holder.user_ids)


def member_name(directory: Directory, member: Member) -> str:
    if member.kind == "users":
        return directory.email_of(member.id)
    catalog = catalog_for(directory, member.kind)
    return catalog.name_of(member.id) if member.id in catalog.by_id or not member.name else member.name


def describe_member(kind: str, name: str) -> str:
    return _WORDS[kind].format(name)


def member_part(kind: str, name: str) -> str:
    return f"{kind}:{name}"
