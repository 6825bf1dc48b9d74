"""A copy of the org that follows the steps as they are made, in a dry run or for real."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from zoho_access.kinds.base.catalog import Catalog, Object
from zoho_access.kinds.base.directory import Directory
from zoho_access.model.admins import admin_reason
from zoho_access.model.org import Org, Profile, Ref, User
from zoho_access.model.plan import Change, GuardReport, address
from zoho_access.model.wording import COMMAND_LINE, Wording

if TYPE_CHECKING:
    from zoho_access.kinds.base.object_kind import ObjectKind


class WorkingOrg(Directory):
    """`org` is the org as it was last read. `users` and the catalogs hold the steps since then too."""

    def __init__(
        self,
        org: Org,
        changes: Sequence[Change],
        guards: GuardReport,
        wording: Wording = COMMAND_LINE,
        on_hold: Mapping[str, str] | None = None,
    ) -> None:
        self.guards, self.wording, self.on_hold = guards, wording, on_hold or {}
        self.failed: set[str] = set()  # addresses
        self.planned: dict[str, list[Change]] = defaultdict(list)  # by address; manual changes too
        for change in changes:
            self.planned[change.address].append(change)
        # The file knows a renamed user by the new email, whether or not Zoho lets us rename them.
        self._renamed = {each.id: each.name for each in changes if each.id and "email" in each.change.after}
        self._invited = {each.name for each in changes if not each.id and "email" in each.change.after}
        self.load(org)
        self.admins_at_first = {user.id for user in org.users if self.is_admin(user)}  # invited ones too

    def load(self, org: Org) -> None:
        super().__init__(org)
        self._changed_kinds: set[ObjectKind[Any, Any, Any]] = set()
        self._samples: dict[str, object] = {}
        self.users = {user.id: user for user in org.users}
        self.ids_by_zoho_email = {email: user.id for email, user in org.users_by_email().items()}
        self._ids_by_email = {email: key for email, key in self.ids_by_zoho_email.items() if key not in self._renamed}
        self._ids_by_email |= {email: key for key, email in self._renamed.items() if key in self.users}
        self.reports: dict[str | None, set[str]] = defaultdict(set)
        for user in org.users:
            self.reports[user.manager_id].add(user.id)
        self.super_admin = org.super_admin()
        self.free_licences = _free_licences(org)
        self.count_admins()

    def result(self) -> Org:
        org = replace(self.org, users=tuple(self.users.values()), free_licences=self.free_licences)
        for kind in self._changed_kinds:
            org = kind.with_live(org, tuple(self.catalog(kind)))
        return org

    def user(self, email: str) -> User | None:
        user = self.users.get(self._ids_by_email.get(email, ""))
        return user if user and user.status != "deleted" else None

    def active_user(self, email: str) -> User | None:
        return user if (user := self.user(email)) and user.status == "active" else None

    def email_of(self, user_id: str) -> str:
        user = self.users.get(user_id)
        email = self._renamed.get(user_id) or (user.subject if user else "")
        replaced = user and user.status == "deleted" and email in self._invited
        return email if self._ids_by_email.get(email) == user_id and not replaced else user_id and f"id:{user_id}"

    def user_id_of(self, name: str) -> str | None:
        """The reverse of `email_of`."""
        user_id = self._ids_by_email.get(name, name.removeprefix("id:"))
        return user_id if self.email_of(user_id) == name else None

    def unusable(self, catalog: Catalog[Any], name: str) -> Iterator[str]:
        """Why a step cannot refer to this object."""
        where = address(catalog.noun, catalog.spelling(name))
        if where in self.on_hold:
            yield self.on_hold[where]
        if not catalog.named(name):
            yield catalog.absence(name)
        if where in self.failed:
            yield f"The {catalog.noun} {name} could not be set up."

    def is_admin_profile(self, profile: Profile | None) -> bool:
        return profile is not None and admin_reason(profile, self.guards.admin_profiles) is not None

    def is_admin(self, user: User) -> bool:
        return user.status == "active" and user.profile is not None and user.profile.id in self._admin_profile_ids

    def field_like(self, key: str, user: User | None) -> object:
        """A value that shows a field's type: the user's own or, where they have none, anybody's."""
        if user and (own := user.fields.get(key)) is not None:
            return own
        if key not in self._samples:
            values = (each.fields.get(key) for each in self.org.users)
            self._samples[key] = next((value for value in values if value is not None), None)
        return self._samples[key]

    def put(self, kind: "ObjectKind[Any, Object, Any]", live: Object) -> None:
        self._changed_kinds.add(kind)
        self.catalog(kind).put(live)

    def put_user(self, user: User) -> None:
        old = self.users.get(user.id)
        user = replace(user, role=_as_named(user.role, self.roles), profile=_as_named(user.profile, self.profiles))
        if old:
            self.reports[old.manager_id].discard(user.id)
            if old.subject != user.subject:
                self.ids_by_zoho_email.pop(old.subject, None)
        if old is None or old.subject != user.subject:
            self.ids_by_zoho_email[user.subject] = self._ids_by_email[user.subject] = user.id
        self.users[user.id] = user
        self.reports[user.manager_id].add(user.id)
        if self.free_licences is not None:
            self.free_licences += bool(old and _takes_licence(old)) - _takes_licence(user)
        self.admin_ids.discard(user.id)
        if user.confirmed and self.is_admin(user):
            self.admin_ids.add(user.id)

    def count_admins(self) -> None:
        self._admin_profile_ids = {profile.id for profile in self.profiles if self.is_admin_profile(profile)}
        self.admin_ids = {user.id for user in self.users.values() if user.confirmed and self.is_admin(user)}


def _as_named(held: Ref | None, catalog: Catalog[Any]) -> Ref | None:
    """A user who is read again has Zoho's name for what the plan may call otherwise."""
    found = catalog.by_id.get(held.id) if held else None
    return Ref(found.id, found.name) if found and found.renamed_from is not None else held


def _takes_licence(user: User) -> bool:
    return user.status == "active" and user.kind in ("", "Regular User")


def _free_licences(org: Org) -> int | None:
    # A trial's seats are not the ones purchased.
    if org.free_licences is None and org.info and org.info.licences and not org.info.trial_edition:
        return org.info.licences - sum(map(_takes_licence, org.users))
    return org.free_licences
