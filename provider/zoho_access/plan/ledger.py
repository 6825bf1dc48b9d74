"""A working copy of the org that follows the steps as they are made, in a rehearsal or for real."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from zoho_access.model.org import MEMBER_KINDS, Group, Member, Org, Profile, Ref, Role, Territory, User
from zoho_access.model.plan import Change, GuardReport
from zoho_access.model.text import name_key
from zoho_access.plan.admins import admin_reason
from zoho_access.plan.catalog import Catalog
from zoho_access.plan.compare import same_field, text_key, typed_field
from zoho_access.plan.members import catalog_for, member_name, members_of
from zoho_access.plan.steps import Step, steps_of
from zoho_access.plan.user_records import live_values


class Ledger:
    def __init__(self, org: Org, changes: Sequence[Change], guards: GuardReport) -> None:
        self.guards = guards
        self.failed: set[str] = set()  # addresses
        # The file knows a renamed user by the new email, whether or not Zoho lets us rename them.
        self._renamed = {each.id: each.name for each in changes if each.id and "email" in each.change.after}
        self._invited = {each.name for each in changes if each.type == "user" and each.change.before is None}
        self._turned_off: dict[str, set[str]] = defaultdict(set)  # by profile name; manual changes count too
        for each in changes:
            switches = each.change.after.get("permissions", {}) if each.type == "profile" else {}
            self._turned_off[each.name].update(name for name, enabled in switches.items() if not enabled)
        self.load(org)

    def load(self, org: Org) -> None:
        self.origin = org
        self._samples: dict[str, object] = {}
        self.roles = Catalog("role", org.roles, complete=org.roles_listed)
        self.profiles = Catalog("profile", org.profiles, complete=org.profiles_listed)
        self.groups = Catalog("group", org.groups)
        self.territories = Catalog("territory", org.territories)
        self.users = {user.id: user for user in org.users}
        self.ids_by_zoho_email = {email: user.id for email, user in org.users_by_email().items()}
        self._ids_by_email = {email: key for email, key in self.ids_by_zoho_email.items() if key not in self._renamed}
        self._ids_by_email |= {email: key for key, email in self._renamed.items() if key in self.users}
        self.reports: dict[str | None, set[str]] = defaultdict(set)
        for user in org.users:
            self.reports[user.manager_id].add(user.id)
        self.super_admin = org.super_admin()
        self.free_licences = _free_licences(org)
        self._count_admins()

    def org(self) -> Org:
        return replace(
            self.origin,
            users=tuple(self.users.values()),
            roles=tuple(self.roles),
            profiles=tuple(self.profiles),
            groups=tuple(self.groups) if self.groups.complete else None,
            territories=tuple(self.territories) if self.territories.complete else None,
            free_licences=self.free_licences,
        )

    # Looking up

    def user(self, email: str) -> User | None:
        user = self.users.get(self._ids_by_email.get(email, ""))
        return user if user and user.status != "deleted" else None

    def email_of(self, user_id: str) -> str:
        user = self.users.get(user_id)
        email = self._renamed.get(user_id) or (user.subject if user else "")
        replaced = user and user.status == "deleted" and email in self._invited
        return email if self._ids_by_email.get(email) == user_id and not replaced else user_id and f"id:{user_id}"

    def target(self, change: Change) -> Any:
        """The user or object that a change is about, if it exists."""
        if change.type == "user":
            return self.users.get(change.id) if change.id else self.user(change.name)
        catalog = self.catalog(change.type)
        return catalog.by_id.get(change.id) if change.id else catalog.named(change.name)

    def member(self, kind: str, name: str) -> Member | None:
        """What the name stands for, if it can join."""
        user = self.user(name) if kind == "users" else None
        found = (
            (user if user and user.status == "active" else None)
            if kind == "users"
            else catalog_for(self, kind).named(name)
        )
        return Member(kind, found.id) if found else None

    def held(self, holder: Group | Territory, kind: str, name: str) -> Member | None:
        # Zoho may have collapsed the spaces in the name of a role that this plan made.
        name = name if kind == "users" else catalog_for(self, kind).spelling(name)
        return next(
            (each for each in members_of(holder) if each.kind == kind and member_name(self, each) == name), None
        )

    def founders(self, change: Change) -> list[Member]:
        """The members with which a new group can start."""
        joins = (step.member for step in steps_of(change) if step.action == "join")
        return [found for kind, name in joins if kind != "groups" and (found := self.member(kind, name))]

    def still_to_turn_off(self, profile: Profile) -> list[str]:
        """What a profile that nobody holds yet, such as a fresh clone, still has beyond the file."""
        off = self._turned_off.get(profile.name, ())
        left = [each.name for each in profile.permissions or () if each.enabled and each.name in off] if off else []
        holders = (user for user in self.origin.users if user.status == "active" and user.profile)
        return [] if left and any(user.profile and user.profile.id == profile.id for user in holders) else left

    def is_admin_profile(self, profile: Profile | None) -> bool:
        return profile is not None and admin_reason(profile, self.guards.admin_profiles) is not None

    def is_admin(self, user: User) -> bool:
        return user.status == "active" and user.profile is not None and user.profile.id in self._admin_profile_ids

    def value(self, target: Any, key: str) -> Any:
        """A value as a change spells it."""
        if isinstance(target, User):
            return live_values(target, self.email_of(target.manager_id or "")).get(key)
        if key in MEMBER_KINDS:
            return sorted({member_name(self, each) for each in members_of(target) if each.kind == key})
        if key == "permissions":
            return {each.name: each.enabled for each in target.permissions or ()}
        if key == "reports_to":
            return target.parent_id and self.roles.name_of(target.parent_id)
        return getattr(target, key, None)

    def has(self, target: Any, key: str, wanted: Any) -> bool:
        live = self.value(target, key)
        if not (isinstance(live, str) and isinstance(wanted, str)):
            return bool(live == wanted)
        if key in ("role", "profile", "reports_to"):
            catalog = self.profiles if key == "profile" else self.roles
            return live == wanted or (name_key(live) == name_key(wanted) and catalog.spelling(wanted) == live)
        if key in target.fields:
            return same_field(key, wanted, target.fields[key])
        return text_key(live) == text_key(wanted)

    def holds(self, step: Step) -> bool:
        """Whether the step's result is in place."""
        target = self.target(step.change)
        if target is None:
            return False
        if step.until and self.holds(step.until):
            return True
        if step.action in ("join", "leave"):
            return (self.held(target, *step.member) is not None) == (step.action == "join")
        if step.action == "permit":
            return bool(step.values.items() <= self.value(target, "permissions").items())
        values = {key: value for key, value in step.values.items() if key != "clone_of"}
        if step.action == "create" and isinstance(target, User):
            # Zoho drops a field that it does not know, and that is no reason to invite again.
            values = {key: value for key, value in values.items() if self.value(target, key) is not None}
        return all(self.has(target, key, value) for key, value in values.items())

    def field_like(self, key: str, user: User | None) -> object:
        """A value that shows a field's type: the user's own or, where they have none, anybody's."""
        if user and (own := user.fields.get(key)) is not None:
            return own
        if key not in self._samples:
            values = (each.fields.get(key) for each in self.origin.users)
            self._samples[key] = next((value for value in values if value is not None), None)
        return self._samples[key]

    def structured_fields(self, step: Step) -> list[str]:
        """The keys of a user's step that are lookups or lists in Zoho."""
        user = self.target(step.change)
        return [key for key in step.values if isinstance(self.field_like(key, user), dict | list)]

    @property
    def has_managers(self) -> bool:
        """An org whose hierarchy is its role tree refuses a manager, by Zoho's specification."""
        return not (self.origin.info and self.origin.info.hierarchy == "Role_Hierarchy")

    def resolve(self, step: Step) -> dict[str, Any]:
        """A user step's values, with references in place of names and each field in its type."""
        target = self.target(step.change)
        resolved: dict[str, Any] = {}
        for key, text in step.values.items():
            if target and self.has(target, key, text):
                continue
            if key in ("role", "profile"):
                found = self.catalog(key).named(text)
                resolved[key] = Ref(found.id, found.name) if found else None
            elif key == "reports_to":
                manager = self.user(text)
                resolved[key] = Ref(manager.id, manager.name) if manager else None
            else:
                resolved[key] = typed_field(text, self.field_like(key, target))
        return resolved

    # Following

    def record(self, step: Step, new_id: str = "") -> None:
        """Note that the step was made. `new_id` is Zoho's, for a creation."""
        change = step.change
        new_id = new_id or f"new:{change.address}"
        target = self.target(change)
        if change.type == "user":
            self.put_user(
                self._edited_user(step, target or User(id=new_id, email="", status="active", confirmed=False))
            )
        elif change.type == "role":
            role = target or Role(id=new_id, name=change.name)
            parent = self.roles.named(step.values.get("reports_to") or "")
            sharing = step.values.get("share_with_peers", role.share_with_peers)
            self.roles.put(replace(role, parent_id=parent.id if parent else role.parent_id, share_with_peers=sharing))
        elif change.type == "profile":
            self.profiles.put(self.profile_after(step, new_id))
            self._count_admins()
        elif step.action == "create":
            self.groups.put(Group(id=new_id, name=change.name, members=tuple(self.founders(change))))
        elif isinstance(target, Group):
            self.groups.put(replace(target, members=self.members_after(step)))
        else:
            self.territories.put(replace(target, user_ids=tuple(each.id for each in self.members_after(step))))

    def put_user(self, user: User) -> None:
        old = self.users.get(user.id)
        if old:
            self.reports[old.manager_id].discard(user.id)
            if old.subject != user.subject:
                self.ids_by_zoho_email.pop(old.subject, None)
        if old is None or old.subject != user.subject:
            self.ids_by_zoho_email[user.subject] = self._ids_by_email[user.subject] = user.id
        self.users[user.id] = user
        self.reports[user.manager_id].add(user.id)
        if self.free_licences is not None:
            self.free_licences += bool(old and takes_licence(old)) - takes_licence(user)
        self.admin_ids.discard(user.id)
        if user.confirmed and self.is_admin(user):
            self.admin_ids.add(user.id)

    def profile_after(self, step: Step, new_id: str = "") -> Profile:
        if step.action == "create":
            source = self.profiles.named(step.values["clone_of"])
            return Profile(
                id=new_id, name=step.change.name, custom=True, permissions=source.permissions if source else None
            )
        profile: Profile = self.target(step.change)
        switched = (
            replace(each, enabled=step.values.get(each.name, each.enabled)) for each in profile.permissions or ()
        )
        return replace(profile, permissions=tuple(switched))

    def members_after(self, step: Step) -> tuple[Member, ...]:
        holder = self.target(step.change)
        if step.action == "leave":
            leaving = self.held(holder, *step.member)
            return tuple(each for each in members_of(holder) if each != leaving)
        joining = self.member(*step.member)
        assert joining
        # A role is a member once, with or without its subordinates.
        same = (joining.id, joining.kind.partition("_")[0])
        return (*(each for each in members_of(holder) if (each.id, each.kind.partition("_")[0]) != same), joining)

    def _edited_user(self, step: Step, user: User) -> User:
        values = self.resolve(step)
        own = ("status", "email", "first_name", "last_name", "role", "profile")
        edits = {key: values.pop(key) for key in own if key in values}
        if "reports_to" in values:
            manager = values.pop("reports_to")
            edits["manager_id"] = manager.id if manager else ""
        return replace(user, **edits, fields=user.fields | values)

    def catalog(self, kind: str) -> Catalog[Any]:
        catalogs: dict[str, Catalog[Any]] = {"role": self.roles, "profile": self.profiles, "group": self.groups}
        return catalogs.get(kind, self.territories)

    def _count_admins(self) -> None:
        self._admin_profile_ids = {profile.id for profile in self.profiles if self.is_admin_profile(profile)}
        self.admin_ids = {user.id for user in self.users.values() if user.confirmed and self.is_admin(user)}


def takes_licence(user: User) -> bool:
    return user.status == "active" and user.kind in ("", "Regular User")


def _free_licences(org: Org) -> int | None:
    # A trial's seats are not the ones purchased.
    if org.free_licences is None and org.info and org.info.licences and not org.info.trial_edition:
        return org.info.licences - sum(map(takes_licence, org.users))
    return org.free_licences
