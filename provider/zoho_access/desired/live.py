"""What Zoho holds, in the access file's own keys and values. Export and accept both write these."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from zoho_access.desired.scalars import is_email, is_field_name
from zoho_access.model.org import (
    ADMIN_PERMISSIONS,
    MEMBER_KINDS,
    Group,
    Org,
    Profile,
    Role,
    Territory,
    User,
    field_text,
)
from zoho_access.model.text import name_key

Values = dict[str, Any]


class LiveValues:
    def __init__(self, org: Org) -> None:
        self.users = org.users_by_email()
        self._emails = {user.id: email for email, user in self.users.items() if is_email(email)}
        self._active_ids = {user.id for user in org.users if user.status == "active"}
        self._names = {
            "roles": {role.id: role.name for role in org.roles},
            "territories": {territory.id: territory.name for territory in org.territories or ()},
            "groups": {group.id: group.name for group in org.groups or ()},
        }
        self._role_names = Counter(name_key(role.name) for role in org.roles)

    def obstacle(self, user: User) -> str | None:
        """Why the user cannot have an entry."""
        if not is_email(user.subject):
            return "has no usable email address"
        return f"has the unknown status '{user.zoho_status}'" if user.status == "unknown" else None

    def user(self, user: User) -> Values:
        values: Values = {} if user.status == "active" else {"status": "inactive"}
        if user.first_name is not None:
            values["first_name"] = user.first_name.strip() or None
        if user.last_name is not None:
            values["last_name"] = user.last_name.strip() or None
        if user.role and (role := user.role.name.strip()):
            values["role"] = role
        if user.profile and (profile := user.profile.name.strip()):
            values["profile"] = profile
        if user.manager_id == "":
            values["reports_to"] = None
        elif user.manager_id in self._emails and user.manager_id != user.id:
            values["reports_to"] = self._emails[user.manager_id]
        if user.fields and (names := sorted(filter(is_field_name, user.fields))):
            values["fields"] = {name: field_text(user.fields[name]) or None for name in names}
        return values

    def role(self, role: Role) -> Values:
        values: Values = {}
        parent = self._names["roles"].get(role.parent_id or "", "").strip()
        if role.parent_id == "":
            values["reports_to"] = None
        elif parent and role.parent_id != role.id and self._role_names[name_key(parent)] == 1:
            values["reports_to"] = parent
        if role.share_with_peers is not None:
            values["share_with_peers"] = role.share_with_peers
        return values

    def profile(self, profile: Profile) -> Values:
        known = {each.name: each.enabled for each in profile.permissions or () if each.id}
        permissions = {name: known[name] for name in ADMIN_PERMISSIONS if name in known}
        return {"permissions": permissions} if permissions and not profile.builtin_admin else {}

    def group(self, group: Group) -> Values:
        members: Values = {}
        for kind in MEMBER_KINDS:
            held = [member for member in group.members if member.kind == kind]
            if kind == "users":
                members[kind] = self._active_emails(member.id for member in held)
            else:
                names = self._names[kind.partition("_")[0]]
                members[kind] = sorted({(names.get(each.id) or each.name).strip() for each in held} - {""})
        return {kind: held for kind, held in members.items() if held} or {"users": []}

    def territory(self, territory: Territory) -> Values:
        return {"users": self._active_emails(territory.user_ids)}

    def _active_emails(self, ids: Iterable[str]) -> list[str]:
        return sorted({self._emails[each] for each in ids if each in self._active_ids and each in self._emails})
