"""Groups: named sets of users, roles, territories and other groups, with which records can be shared."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial

from msgspec import Struct, field
from msgspec.structs import replace

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.directory import FileNames
from zoho_access.kinds.base.grants import ACCESS, NOBODY, Access, Grant, holds
from zoho_access.kinds.base.identity import IDENTITY_KEYS
from zoho_access.kinds.base.kind import Reference, Scopes
from zoho_access.kinds.base.members import (
    MEMBER_CURES,
    MEMBER_RULES,
    USERS,
    MemberKind,
    Members,
    MemberStep,
    MemberType,
)
from zoho_access.kinds.base.object_kind import Pair, presence_rules
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.base.steps import Creation, Phase, Step
from zoho_access.kinds.base.tree import unplaced, within
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.role import ROLE
from zoho_access.kinds.territory import TERRITORY
from zoho_access.model import wire
from zoho_access.model.desired import Desired, DesiredGroup
from zoho_access.model.errors import ZohoError
from zoho_access.model.findings import Location
from zoho_access.model.org import Group, Member, Org, Wanted
from zoho_access.model.plan import Change, Plan, address
from zoho_access.model.rules import rule_table
from zoho_access.model.scalars import USER_EMAIL, name_of
from zoho_access.model.shapes import Key, ListOf, Record, Values, unique
from zoho_access.model.text import listed
from zoho_access.model.view import GroupView, OrgView

_MOST_MEMBERS = 200
_WITH_CHILDREN = {"roles": "roles_and_subordinates", "territories": "territories_and_children"}
_KEYS = {  # with the kind that each lists
    "users": "user",
    "roles": "role",
    "roles_and_subordinates": "role",
    "territories": "territory",
    "territories_and_children": "territory",
    "groups": "group",
}


def _member_key(key: str) -> Key:
    return Key(
        ListOf(USER_EMAIL if key == "users" else name_of(_KEYS[key])), f"The {key.replace('_', ' ')} in the group."
    )


class Source(Struct, omit_defaults=True):
    type: str
    source: wire.Ref
    subordinates: bool | None = None
    sub_territories: bool | None = None

    @property
    def id(self) -> str:
        return f"{self.type} {self.source.id} {self.subordinates or self.sub_territories}"


class SourcePage(wire.Page, kw_only=True):
    rows: list[Source] = field(name="sources")


class Row(Struct, omit_defaults=True):
    id: wire.Id
    name: str
    sources: list[Source] | None = None


class GroupPage(wire.Page, kw_only=True):
    rows: list[Row] = field(name="user_groups")


class Stored(Struct, omit_defaults=True):
    user_groups: list[Row] | None = None


class GroupKind(MemberKind[DesiredGroup, Group, Stored]):
    noun, plural, path = "group", "groups", "/settings/user_groups"
    scopes = Scopes.under("settings.user_groups")
    description = "All the groups, by name. Any member key gives the whole membership."
    shape = Record(IDENTITY_KEYS | {key: _member_key(key) for key in _KEYS}, list_means="users")
    named_in_values, named_in_actual = _KEYS, {"unexpected-member": sorted(set(_KEYS.values()))}
    stored, gap_name, refers_to = Stored, plural, (ROLE, TERRITORY)
    rules = MEMBER_RULES | rule_table(medium=presence_rules(noun, plural))
    cures = MEMBER_CURES | {"missing-group": ("gain", "create it")}
    words = ("group",)
    value_types = dict.fromkeys(_KEYS, list[str])

    def __init__(self) -> None:
        self.member_types = {
            "users": USERS,
            "roles": MemberType(ROLE, "the role {}"),
            "roles_and_subordinates": MemberType(
                ROLE, "the role {} with its subordinates", "the role {} and those below it"
            ),
            "territories": MemberType(TERRITORY, "the territory {}"),
            "territories_and_children": MemberType(
                TERRITORY, "the territory {} with its children", "the territory {} and those below it"
            ),
            "groups": MemberType(self, "the group {}"),
        }

    def declare(self, name: str, location: Location, values: Values) -> DesiredGroup:
        members = {key: unique(values[key]) for key in _KEYS if key in values}
        return DesiredGroup(name=name, location=location, members=members or None)

    def declared(self, desired: Desired) -> Sequence[DesiredGroup] | None:
        return desired.groups

    def with_declared(self, desired: Desired, entries: tuple[DesiredGroup, ...] | None) -> Desired:
        return replace(desired, groups=entries)

    def wanted_members(self, want: DesiredGroup) -> Members | None:
        return want.members

    def references(self, desired: Desired) -> Iterator[Reference]:
        for group in desired.groups or ():
            for key, names in (group.members or {}).items():
                if kind := self.member_types[key].kind:
                    yield from (
                        Reference(kind.plural, name, f"the group {group.name}", group.location) for name in names
                    )

    def read(self, zoho: Reader) -> Stored:
        rows = zoho.rows(self.path, GroupPage)
        sources = [zoho.submit(partial(zoho.rows, f"{self.path}/{row.id}/sources", SourcePage)) for row in rows]
        return Stored([replace(row, sources=found.result()) for row, found in zip(rows, sources, strict=True)])

    def parse(self, stored: Stored, org: Org) -> Org:
        gone = {("users", user.id) for user in org.users if user.status == "deleted"}  # Zoho may still list them
        groups = tuple(
            Group(
                id=str(row.id),
                name=row.name,
                members=tuple(each for each in map(_member, row.sources or ()) if (each.kind, each.id) not in gone),
            )
            for row in stored.user_groups or ()
        )
        return org if stored.user_groups is None else replace(org, groups=groups)

    def live(self, org: Org) -> Sequence[Group] | None:
        return org.groups

    def with_live(self, org: Org, objects: tuple[Group, ...] | None) -> Org:
        return replace(org, groups=objects)

    def members(self, live: Group) -> Iterable[Member]:
        return live.members

    def wanted_by(self, desired: Desired) -> Wanted:
        return super().wanted_by(desired) | Wanted(required=frozenset(each.plural for each in self.references(desired)))

    def report_missing(self, pair: Pair[DesiredGroup, Group]) -> None:
        pair.report_missing(self.first_members(pair))

    def report_differences(self, pair: Pair[DesiredGroup, Group], live: Group) -> None:
        pair.propose(*self.member_differences(pair, live))

    def declared_view(self, view: OrgView, desired: Desired, org: Org | None) -> OrgView:
        return (
            view if desired.groups is None else _with_groups(view, {each.name: each.members for each in desired.groups})
        )

    def live_view(self, view: OrgView, comparison: Comparison) -> OrgView:
        def called(member: Member) -> str:
            return (
                comparison.zoho_email_of(member.id) if member.kind == "users" else self.member_name(member, comparison)
            )

        def members(group: Group) -> Members:
            by_key = {key: tuple(sorted(called(each) for each in group.members if each.kind == key)) for key in _KEYS}
            return {key: names for key, names in by_key.items() if names}

        groups = comparison.org.groups
        return view if groups is None else _with_groups(view, {each.name: members(each) for each in groups})

    def values(self, live: Group, names: FileNames) -> Values:
        members = {"users": names.active_emails(each.id for each in live.members if each.kind == "users")}
        for key, kind in ((key, type.kind) for key, type in self.member_types.items() if type.kind):
            known = names.catalog(kind).by_id
            held = (known.get(each.id, each).name.strip() for each in live.members if each.kind == key)
            members[key] = sorted(set(held) - {""})
        return {key: held for key, held in members.items() if held} or {"users": []}

    def updated(self, want: DesiredGroup, values: Values) -> DesiredGroup:
        members = {key: values[key] for key in values.keys() & _KEYS}
        return replace(want, id=values.get("id", want.id), members=((want.members or {}) | members) or None)

    def grants(self, view: OrgView, asked: Collection[str]) -> Iterator[Grant]:
        for group in view.groups or ():
            member = holds(self.noun, group.name)
            yield from (Grant(NOBODY, member), Grant(member, self.subject(group.name)))
            if group.members is None:
                yield Grant(ACCESS, member, sure=False)
            for key, names in (group.members or {}).items():
                if (kind := self.member_types[key].kind) is None:
                    yield Grant(names, member, "their own membership")
                    continue
                token = within if key in _WITH_CHILDREN.values() else holds
                yield from (Grant(token(kind.noun, name), member, self.describe(key, name)) for name in names)
                if names and token is within:
                    yield Grant(unplaced(kind.noun), member, sure=False)
                if names and kind is TERRITORY and not kind.is_in(view):
                    yield Grant(ACCESS, member, sure=False)

    def plain(self, word: str) -> str:
        return f"the group {word.partition(':')[2]}"

    def abilities(self, words: Sequence[str]) -> Iterable[str]:
        return (f"see what is shared with {self.plain(word)}" for word in words)

    def is_in(self, view: OrgView) -> bool:
        return view.groups is not None

    def uncovered(self, view: OrgView) -> Iterable[str]:
        names = [each.name for each in view.groups or () if each.members is None]
        return [f"who is in {listed(names, 10)}"] if names else super().uncovered(view)

    def wanted_for(self, plan: Plan) -> Wanted:
        keys = {key for change in self.writes(plan) for key in change.change.after}
        needed = [TERRITORY.plural] if any(key.startswith(TERRITORY.plural) for key in keys) else []
        return super().wanted_for(plan) | Wanted(required=frozenset(needed))

    def rename_call(self, target: Group, name: str, org: WorkingOrg) -> wire.Call:
        return _update_call(replace(target, renamed_from=name), org)

    def why_not_renamable(self, live: Group) -> str | None:
        if 0 < len(live.members) <= _MOST_MEMBERS and all(each.kind != "groups" for each in live.members):
            return None
        return f"The API renames a group only with 1 to {_MOST_MEMBERS} members, none of which is a group."

    def steps_for(self, change: Change, values: Values) -> Iterator[Step[Group]]:
        if change.change.before is None:
            yield _Create(self, change, {})
        yield from ((_Join if joins else _Leave)(self, change, member) for joins, member in self.moves(change))

    def side_effect(self, change: Change, before: Org, org: WorkingOrg) -> str | None:
        """A server that replaces a group's list may drop what it does not understand."""
        old, new = next((each for each in before.groups or () if each.id == change.id), None), self.target(change, org)
        if old is None or new is None:
            return None
        kept = {(each.kind, each.id) for each in new.members}
        gone = (each for each in _sendable(old.members, org) if (each.kind, each.id) not in kept)
        leaving = {item for joins, values in self.moves(change) if not joins for item in values.items()}
        if lost := {(each.kind, self.member_name(each, org)) for each in gone} - leaving:
            who = listed((self.describe(*each) for each in sorted(lost)), 20)
            return f"The group no longer holds {who}, which the plan left alone. Put that back in Zoho."
        return None


GROUP = GroupKind()


class _Create(Creation[Group]):
    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.OBJECTS_WITH_MEMBERS

    def blockers(self, org: WorkingOrg) -> Iterator[str]:
        if not 0 < len(self._initial_members(org)) <= _MOST_MEMBERS:
            yield f"The API creates a group only if it has 1 to {_MOST_MEMBERS} members that exist."

    def call(self, org: WorkingOrg) -> wire.Call:
        row = {"name": self.change.name, "sources": [*map(_source, self._initial_members(org))]}
        return wire.Call("POST", GROUP.path, {"user_groups": [row]})

    def result(self, org: WorkingOrg, new_id: str) -> Group:
        return Group(id=new_id, name=self.change.name, members=self._initial_members(org))

    def _initial_members(self, org: WorkingOrg) -> tuple[Member, ...]:
        joining = (item for _, values in GROUP.moves(self.change) for item in values.items() if item[0] != "groups")
        return tuple(filter(None, (_joinable(key, name, org) for key, name in joining)))


class _Move(MemberStep[Group]):
    def doubts(self, target: Group, org: WorkingOrg) -> Iterator[str]:
        if inner := [each.name for each in target.members if each.kind == "groups"]:
            yield (
                f"It holds the group {listed(inner)}, which Zoho's specification does not allow in an update. "
                "Apply checks that it stays."
            )

    def _blockers(self, member: Member | None, size: int, org: WorkingOrg) -> Iterator[str]:
        key, name = self.member
        kind = GROUP.member_types[key].kind
        if kind is GROUP:
            yield "The API cannot put a group into a group, or take one out."
        if member is None or (kind and org.catalog(kind).is_ambiguous(name)):
            yield org.catalog(kind).absence(name) if kind else f"{name} is not an active user."
        if size > _MOST_MEMBERS:
            yield f"The API takes at most {_MOST_MEMBERS} members for a group."

    def _held(self, group: Group, org: WorkingOrg) -> Member | None:
        key, name = self.member
        held, kind = group.members_by_kind.get(key, {}), GROUP.member_types[key].kind
        if kind is None:
            return held.get(org.user_id_of(name) or "")
        name = org.catalog(kind).spelling(name)  # Zoho may have collapsed the spaces in a name that this plan made
        return next((each for each in held.values() if GROUP.member_name(each, org) == name), None)

    def _update(self, org: WorkingOrg, leaver: Member | None = None) -> wire.Call:
        return _update_call(self.result(org, ""), org, leaver)


class _Join(_Move):
    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.JOIN

    def blockers(self, target: Group, org: WorkingOrg) -> Iterable[str]:
        return self._blockers(_joinable(*self.member, org), len(target.members) + 1, org)

    def call(self, org: WorkingOrg) -> wire.Call:
        return self._update(org)

    def result(self, org: WorkingOrg, new_id: str) -> Group:
        group, joining = self.target(org), _joinable(*self.member, org)
        assert joining
        # A role is a member once, with or without its subordinates.
        same = (joining.id, joining.kind.partition("_")[0])
        others = (each for each in group.members if (each.id, each.kind.partition("_")[0]) != same)
        return replace(group, members=(*others, joining))

    def holds_for(self, target: Group, org: WorkingOrg) -> bool:
        return self._held(target, org) is not None


class _Leave(_Move):
    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.LEAVE

    def blockers(self, target: Group, org: WorkingOrg) -> Iterable[str]:
        return self._blockers(self._held(target, org), len(target.members), org)

    def call(self, org: WorkingOrg) -> wire.Call:
        return self._update(org, self._held(self.target(org), org))

    def result(self, org: WorkingOrg, new_id: str) -> Group:
        group = self.target(org)
        leaver = self._held(group, org)
        return replace(group, members=tuple(each for each in group.members if each != leaver))

    def holds_for(self, target: Group, org: WorkingOrg) -> bool:
        return self._held(target, org) is None

    def second_try(self) -> Step[Group] | None:
        """A server that replaces the list and ignores the mark keeps the leaver."""
        return _LeaveUnmarked(self.kind, self.change, self.values)


class _LeaveUnmarked(_Leave):
    def call(self, org: WorkingOrg) -> wire.Call:
        return self._update(org)


def _update_call(group: Group, org: WorkingOrg, leaver: Member | None = None) -> wire.Call:
    """Every wanted member is sent, and a leaver marked, since Zoho may merge the list or replace it."""
    marked = [{**_source(leaver), "_delete": True}] if leaver else []
    row = {"name": group.zoho_name, "sources": [*marked, *map(_source, _sendable(group.members, org))]}
    return wire.Call("PUT", f"{GROUP.path}/{group.id}", {"user_groups": [row]})


def _joinable(key: str, name: str, org: WorkingOrg) -> Member | None:
    kind = GROUP.member_types[key].kind
    found = org.catalog(kind).named(name) if kind else org.active_user(name)
    return Member(key, found.id) if found and address(_KEYS[key], name) not in org.on_hold else None


def _sendable(members: Iterable[Member], org: WorkingOrg) -> Iterator[Member]:
    """Where deleted users are not listed, a group may hold one, whom Zoho would refuse."""
    return (each for each in members if each.kind != "users" or each.id in org.users)


def _member(source: Source) -> Member:
    kind = source.type
    if kind not in ("users", "roles", "territories", "groups"):
        raise ZohoError(f"A group has a member of the unknown type '{kind}', so its membership cannot be checked.")
    if source.subordinates or source.sub_territories:
        kind = _WITH_CHILDREN.get(kind, kind)
    return Member(kind, wire.id_of(source.source), source.source.name or "")


def _source(member: Member) -> Values:
    kind, _, children = member.kind.partition("_and_")
    source: Values = {"type": kind, "source": {"id": member.id}}
    flags = {"roles": ["subordinates"], "territories": ["subordinates", "sub_territories"]}.get(kind, [])
    return source | dict.fromkeys(flags, bool(children))


def _with_groups(view: OrgView, members: Mapping[str, Members | None]) -> OrgView:
    groups = [
        GroupView(name=name, members=None if held is None else dict(held)) for name, held in sorted(members.items())
    ]
    view = replace(view, groups=tuple(groups))
    access = Access(view, (grant for kind in (*GROUP.refers_to, GROUP) for grant in kind.grants(view, ())))
    filled = (replace(each, users=tuple(access.people_with(holds(GROUP.noun, each.name)))) for each in groups)
    return replace(view, groups=tuple(filled))
