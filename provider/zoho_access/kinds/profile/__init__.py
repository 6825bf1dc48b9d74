"""Profiles: what their holders may do, permission by permission."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from msgspec.structs import replace

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.directory import FileNames
from zoho_access.kinds.base.grants import Grant
from zoho_access.kinds.base.holders import holder_traits, renamed_refs
from zoho_access.kinds.base.identity import IDENTITY_KEYS
from zoho_access.kinds.base.kind import Reference, Scopes, left_open
from zoho_access.kinds.base.likeness import Traits
from zoho_access.kinds.base.object_kind import RENAME_CURE, Acceptance, ObjectKind, Pair, Said, presence_rules
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.base.revisions import MOST_NAMES, Revisions
from zoho_access.kinds.base.steps import Step
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.profile import findings, grants, wire
from zoho_access.kinds.profile.steps import Clone, SetPermissions, switches
from zoho_access.model import scalars
from zoho_access.model.admins import BUILTIN_REASON, admin_reasons, builtin_admin_names
from zoho_access.model.desired import Desired, DesiredProfile, permission_key
from zoho_access.model.findings import Finding, Location
from zoho_access.model.org import ADMIN_PERMISSIONS, NotChecked, Org, Profile, Wanted
from zoho_access.model.plan import Change, Plan
from zoho_access.model.problems import Map, Problems, place_of, shown
from zoho_access.model.rules import rule_table
from zoho_access.model.scalars import BOOLEAN, NAME, name_of
from zoho_access.model.shapes import Key, MapOf, Record, Schema, Values
from zoho_access.model.text import listed, name_key
from zoho_access.model.view import OrgView, ProfileView

_EVERY_OTHER = "every permission that the file does not turn on"
_PERMISSIONS = MapOf(NAME, BOOLEAN, permission_key)
_WEIGHTS = {"*": 4, "manage": 3, "export": 2, "delete": 1, "mass": 1, "view": -1, "create": -2, "edit": -2}


class _Shape(Record):
    """Takes permissions directly under the profile too: no key of its own is true or false."""

    def read(self, node: Any, problems: Problems) -> dict[str, Any]:
        if not isinstance(node, dict):
            return super().read(node, problems)
        direct = {key: value for key, value in node.items() if self._is_permission(key, value)}
        rest = Map({key: value for key, value in node.items() if key not in direct})
        rest.place = place_of(node)
        values = super().read(rest, problems)
        nested = values.get("permissions", {})
        written = {permission_key(name) for name in nested}
        for key in direct:
            if permission_key(key) in written:
                problems.twice(shown(key), key, self.key_node(node, "permissions"))
        return values | {"permissions": nested | _PERMISSIONS.read(direct, problems)}

    def _is_permission(self, key: str, value: object) -> bool:
        return not self.name_for(key) and isinstance(value, str) and scalars.as_boolean(value) is not None

    def schema(self) -> Schema:
        return super().schema() | {"additionalProperties": BOOLEAN.schema()}


class ProfileKind(ObjectKind[DesiredProfile, Profile, wire.Stored]):
    noun, plural, path = "profile", "profiles", wire.PATH
    scopes = Scopes.under("settings.profiles")
    description = "All the profiles, by name."
    shape = _Shape(
        {
            **IDENTITY_KEYS,
            "permissions": Key(_PERMISSIONS, "Permissions that must be on or off, by name; * is a wildcard."),
            "clone_of": Key(name_of(noun), "The profile to copy when apply creates this one."),
        }
    )
    stored, always_read, gap_name = wire.Stored, True, "profile permissions"
    without_it = "A profile that gained admin rights goes unseen"
    rules = rule_table(
        high={"wrong-permission": "A profile's permission differs from the file"}, medium=presence_rules(noun, plural)
    )
    cures: Mapping[str, Said] = RENAME_CURE | {
        "wrong-permission": ("change", "set its permissions as the file says"),
        "missing-profile": ("gain", "create it"),
    }
    words = (grants.PERMISSION,)
    value_types = {"clone_of": str, "permissions": dict[str, bool]}
    named_in_values = {"clone_of": noun}

    def declare(self, name: str, location: Location, values: Values) -> DesiredProfile:
        return DesiredProfile(name=name, location=location, **values)

    def declared(self, desired: Desired) -> Sequence[DesiredProfile] | None:
        return desired.profiles

    def with_declared(self, desired: Desired, entries: tuple[DesiredProfile, ...] | None) -> Desired:
        return replace(desired, profiles=entries)

    def references(self, desired: Desired) -> Iterable[Reference]:
        clones = (each for each in desired.profiles or () if each.clone_of)
        return (
            Reference("profiles", each.clone_of or "", f"the profile {each.name}", each.location) for each in clones
        )

    def not_managed(self, desired: Desired, day: date, org: Org | None) -> Iterable[str]:
        if desired.profiles is None:
            return ["the permissions of profiles"]
        fixed = set(map(name_key, builtin_admin_names(org)))
        is_open = ("*" not in each.permissions for each in desired.profiles if name_key(each.name) not in fixed)
        return left_open("unnamed permissions", "unnamed permissions", "profile", is_open)

    def read(self, zoho: Reader) -> wire.Stored:
        return wire.read(zoho)

    def parse(self, stored: wire.Stored, org: Org) -> Org:
        profiles = wire.to_profiles(stored, org)
        gaps = (*org.not_checked, *wire.permission_gaps(profiles))
        return replace(org, profiles=profiles, profiles_listed=stored.profiles is not None, not_checked=gaps)

    def live(self, org: Org) -> Sequence[Profile]:
        return org.profiles

    def with_live(self, org: Org, objects: tuple[Profile, ...] | None) -> Org:
        return replace(org, profiles=objects or ())

    def with_names(self, org: Org, names: Mapping[str, str]) -> Org:
        renamed = super().with_names(org, names)
        refs = renamed_refs(org.profiles, renamed.profiles)
        users = (
            replace(each, profile=refs[each.profile.id]) if each.profile and each.profile.id in refs else each
            for each in org.users
        )
        return replace(renamed, users=tuple(users)) if refs else renamed

    def traits(self, comparison: Comparison) -> tuple[Mapping[str, Traits], Mapping[str, Traits]]:
        return holder_traits(comparison, lambda want: want.profile_on(comparison.day), lambda user: user.profile)

    def are_two(self, want: DesiredProfile, other: Profile, declared: Mapping[str, Traits]) -> bool:
        return name_key(want.clone_of or "") == name_key(other.name) or super().are_two(want, other, declared)

    def why_not_renamable(self, live: Profile) -> str | None:
        return "Zoho's API does not change the built-in Administrator." if live.builtin_admin else None

    def is_listed(self, org: Org) -> bool:
        return org.profiles_listed

    def snapshot_gaps(self, org: Org, wanted: Wanted) -> Iterator[NotChecked]:
        reasons = {gap.what: gap.reason for gap in org.not_checked}
        in_use = {user.profile.id for user in org.users if user.profile and user.status != "deleted"}
        for profile in org.profiles:
            what, held = wire.PERMISSIONS_OF + profile.name, profile.id in in_use
            if what in reasons and (held or wanted.all_profiles or wanted.names_profile(profile.id, profile.name)):
                yield NotChecked(what, reasons[what])
            elif profile.permissions is None and held and not profile.builtin_admin:
                yield NotChecked(what, "Not in the snapshot.")

    def wanted_by(self, desired: Desired) -> Wanted:
        declared = desired.profiles or ()
        names = ((each.name, each.was, each.clone_of or findings.DEFAULT_CLONE_SOURCE) for each in declared)
        keys = frozenset(name_key(name) for each in names for name in each if name)
        ids = frozenset(each.id for each in declared if each.id)
        return super().wanted_by(desired) | Wanted(profile_names=keys, profile_ids=ids)

    def report_missing(self, pair: Pair[DesiredProfile, Profile]) -> None:
        findings.report_missing(pair)

    def report_differences(self, pair: Pair[DesiredProfile, Profile], live: Profile) -> None:
        findings.report_differences(pair, live)

    def declared_view(self, view: OrgView, desired: Desired, org: Org | None) -> OrgView:
        reasons, declared = admin_reasons(desired, org), {name_key(each.name): each for each in desired.profiles or ()}
        names = {*desired.admin_profiles, *(each.profile for each in view.users if each.profile)}
        spelt = {name_key(name): name for name in sorted(names)} | {key: each.name for key, each in declared.items()}
        profiles = (
            ProfileView(
                name=name,
                admin=key in reasons,
                admin_reason=reasons.get(key),
                permissions=declared[key].permissions if key in declared else None,
                complete=key in declared and "*" in declared[key].permissions,
            )
            for key, name in sorted(spelt.items())
        )
        return replace(view, profiles=tuple(profiles))

    def live_view(self, view: OrgView, comparison: Comparison) -> OrgView:
        profiles = (
            ProfileView(
                name=each.name,
                admin=each.id in comparison.admin_reasons,
                admin_reason=comparison.admin_reasons.get(each.id),
                permissions=None if each.permissions is None else dict(sorted(switches(each).items())),
                complete=not (each.permissions is None or each.omitted_permissions or each.incomplete_permissions),
            )
            for each in comparison.profiles
        )
        return replace(view, profiles=tuple(profiles))

    def values(self, live: Profile, names: FileNames) -> Values:
        permissions = sorted(live.permissions or (), key=lambda each: each.name)
        if live.builtin_admin or not permissions:
            return {}
        if any(each.enabled and not each.id for each in permissions):  # the file cannot name that one
            return {"permissions": {each.name: each.enabled for each in permissions if each.id}}
        return {"permissions": {"*": False} | {each.name: True for each in permissions if each.enabled}}

    def accept(
        self, want: DesiredProfile | None, live: Profile, found: Sequence[Finding], names: FileNames, *, named: bool
    ) -> Acceptance:
        changed = {each.field: each.actual == "on" for each in found if each.rule == "wrong-permission"}
        changed = changed if want else self.values(live, names).get("permissions", {})
        held = [] if named else [name for name in ADMIN_PERMISSIONS if changed.get(name)]
        reason = f"make an admin of whoever holds it, through {listed(held)}" if held else ""
        if held and want is None:
            return Acceptance(None, (), reason)
        changed = {name: enabled for name, enabled in changed.items() if name not in held}
        answered = [each for each in found if want is None or each.field in changed]
        return Acceptance({"permissions": changed} if changed else {}, answered, reason)

    def updated(self, want: DesiredProfile, values: Values) -> DesiredProfile:
        changed = {permission_key(name): enabled for name, enabled in values["permissions"].items()}
        held = {name: changed.pop(permission_key(name), enabled) for name, enabled in want.permissions.items()}
        new = {name: enabled for name, enabled in values["permissions"].items() if permission_key(name) in changed}
        return replace(want, permissions=held | new)

    def access_changes(self, old: DesiredProfile | None, new: DesiredProfile, revisions: Revisions) -> Iterator[Said]:
        names = dict.fromkeys([*new.permissions, *(old.permissions if old else ())])
        was, now = old.wishes(names) if old else {}, new.wishes(names)
        changed = [name for name in names if was.get(name) != now.get(name)]
        if on := [name for name in changed if now.get(name)]:
            yield "gain", f"Turns on {listed(on, MOST_NAMES)} for {revisions.held_by(self, [new.name])}."
        if off := [_EVERY_OTHER if name == "*" else name for name in changed if now.get(name) is False]:
            yield "loss", f"Turns off {listed(off, MOST_NAMES)} for {revisions.held_by(self, [new.name])}."
        if dropped := [name for name in changed if name not in now and was.get(name)]:
            yield "change", f"No longer has to allow {listed(dropped, MOST_NAMES)}."
        if new.clone_of and name_key((old and old.clone_of) or "") != name_key(new.clone_of):
            yield "change", f"If Zoho lacks it, it is created with the permissions of {new.clone_of}."

    def no_longer_checked(self, old: DesiredProfile, new: DesiredProfile) -> Iterable[str]:
        still_declared = new.wishes(old.permissions)
        return (name for name, on in old.permissions.items() if not on and name not in still_declared)

    def grants(self, view: OrgView, asked: Collection[str]) -> Iterable[Grant]:
        return grants.grants(view, asked)

    def plain(self, word: str) -> str:
        name = word.partition(":")[2]
        return {"*": "every other permission"}.get(name) or name.replace("_", " ").lower().replace("*", "anything")

    def weight(self, word: str) -> int:
        verb = permission_key(word.partition(":")[2]).partition("_")[0]
        return _WEIGHTS.get(verb, 0)

    def abilities(self, words: Sequence[str]) -> Iterable[str]:
        return ()  # `who` lists them apart

    def is_in(self, view: OrgView) -> bool:
        return True

    def uncovered(self, view: OrgView) -> Iterable[str]:
        partial = [each for each in view.profiles if not each.complete]
        held = {name_key(name or "") for name in {person.profile for person in view.active}} if partial else ()
        partial = [each for each in partial if name_key(each.name) in held]
        names = [each.name for each in partial if view.source == "zoho" or each.admin_reason != BUILTIN_REASON]
        return [f"the unlisted permissions of {listed(names, 10)}"] if names else []

    def wanted_for(self, plan: Plan) -> Wanted:
        read = {each.name for each in plan.live.profiles if each.permissions is not None} if plan.live else set()
        names = frozenset(map(name_key, read | {each.name for each in self.writes(plan)}))
        ids = frozenset(plan.names.get(self.noun, ()))
        return Wanted(profile_names=names, profile_ids=ids, required=frozenset([self.plural] if read else ()))

    def is_whole(self, change: Change) -> bool:
        return super().is_whole(change) and ("clone_of" in change.change.after) == (change.change.before is None)

    def steps_for(self, change: Change, values: Values) -> Iterator[Step[Profile]]:
        if "clone_of" in values:
            yield Clone(self, change, {"clone_of": values["clone_of"]})
        if values.get("permissions"):
            yield SetPermissions(self, change, values["permissions"])

    def put(self, org: WorkingOrg, live: Profile) -> None:
        org.put(self, live)
        org.count_admins()

    def value(self, target: Profile, key: str, org: WorkingOrg) -> Any:
        return switches(target)

    def moved_values(self, change: Change, target: Profile, plan: Plan, org: WorkingOrg) -> Iterable[str]:
        return ()  # a permission is on or off: either the reviewed value or the wanted one


PROFILE = ProfileKind()
