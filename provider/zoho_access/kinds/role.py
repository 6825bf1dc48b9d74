"""Roles: the tree that decides whose records somebody sees."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from operator import attrgetter
from typing import Any

from msgspec import UNSET, Struct, UnsetType, field
from msgspec.structs import replace

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.differences import Record as Compared
from zoho_access.kinds.base.differences import differing
from zoho_access.kinds.base.directory import Directory, FileNames
from zoho_access.kinds.base.grants import ACCESS, NOBODY, Access, Grant, holds, names_in, unlisted
from zoho_access.kinds.base.holders import holder_traits, renamed_refs
from zoho_access.kinds.base.identity import IDENTITY_KEYS
from zoho_access.kinds.base.kind import Reference, Scopes, left_open
from zoho_access.kinds.base.likeness import Traits
from zoho_access.kinds.base.object_kind import RENAME_CURE, ObjectKind, Pair, Said, presence_rules
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.base.revisions import Revisions
from zoho_access.kinds.base.steps import Creation, Phase, Step, Update
from zoho_access.kinds.base.tree import (
    check_tree,
    move_blockers,
    parent_blockers,
    parent_values,
    placing_grants,
    with_places,
)
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model import wire
from zoho_access.model.desired import Desired, DesiredRole
from zoho_access.model.findings import Location
from zoho_access.model.org import NotChecked, Org, Role, Wanted
from zoho_access.model.plan import Change, Plan
from zoho_access.model.problems import Problems
from zoho_access.model.rules import rule_table
from zoho_access.model.scalars import BOOLEAN, name_of
from zoho_access.model.shapes import Entry, Key, Record, Values
from zoho_access.model.text import listed, name_key
from zoho_access.model.view import OrgView, RoleView


class Row(Struct, omit_defaults=True):
    id: wire.Id
    name: str
    reporting_to: wire.Ref | UnsetType | None = UNSET
    share_with_peers: bool | None = None


class Page(wire.Page, kw_only=True):
    rows: list[Row] = field(name="roles")


class Stored(Struct, omit_defaults=True):
    roles: list[Row] | None = None


class RoleKind(ObjectKind[DesiredRole, Role, Stored]):
    noun, plural, path = "role", "roles", "/settings/roles"
    scopes = Scopes.under("settings.roles")
    description = "All the roles, by name."
    shape = Record(
        {
            **IDENTITY_KEYS,
            "reports_to": Key(name_of(noun).or_null(""), "The parent role; null at the top of the tree."),
            "share_with_peers": Key(BOOLEAN, "Whether its holders see each other's records."),
        }
    )
    stored, always_read, gap_name = Stored, True, "role list"
    rules = rule_table(
        high={"moved-role": "A role has another parent than the file gives"},
        medium={"wrong-peer-sharing": "A role's sharing with peers differs from the file"}
        | presence_rules(noun, plural),
    )
    cures: Mapping[str, Said] = RENAME_CURE | {
        "moved-role": ("change", "move it to where the file puts it"),
        "wrong-peer-sharing": ("change", "set its sharing with peers as the file says"),
        "missing-role": ("gain", "create it"),
    }
    words = ("role",)
    value_types = {"reports_to": str, "share_with_peers": bool}
    named_in_values, named_in_actual = {"reports_to": noun}, {"moved-role": [noun]}

    def declare(self, name: str, location: Location, values: Values) -> DesiredRole:
        return DesiredRole(name=name, location=location, **values)

    def check(self, entries: Sequence[Entry], problems: Problems) -> None:
        check_tree(self.plural, entries, problems)

    def declared(self, desired: Desired) -> Sequence[DesiredRole] | None:
        return desired.roles

    def with_declared(self, desired: Desired, entries: tuple[DesiredRole, ...] | None) -> Desired:
        return replace(desired, roles=entries)

    def references(self, desired: Desired) -> Iterable[Reference]:
        below = (each for each in desired.roles or () if each.reports_to)
        return (Reference("roles", each.reports_to or "", f"the role {each.name}", each.location) for each in below)

    def not_managed(self, desired: Desired, day: date, org: Org | None) -> Iterator[str]:
        if (roles := desired.roles) is None:
            yield "the role tree"
            return
        yield from left_open("parent", "parents", "role", (each.reports_to is None for each in roles))
        yield from left_open("peer sharing", "peer sharing", "role", (each.share_with_peers is None for each in roles))

    def read(self, zoho: Reader) -> Stored:
        rows = wire.never_empty(self.path, zoho.get(self.path, Page))
        held = {user.role.id for user in zoho.users() if user.role and user.status == "active" and not user.is_system}
        if held <= {str(row.id) for row in rows}:
            return Stored(rows)
        reason = "Zoho's list lacks a role that a user holds. It may stop at 250 roles."
        zoho.gap(self.gap_name, reason, fatal=self.plural in zoho.wanted().required)
        return Stored()

    def parse(self, stored: Stored, org: Org) -> Org:
        held = {user.role for user in org.users if user.status != "deleted"}
        roles = {ref.id: Role(id=ref.id, name=ref.name) for ref in held if ref}
        for row in stored.roles or ():
            key, parent = str(row.id), None if row.reporting_to is UNSET else wire.id_of(row.reporting_to)
            roles[key] = Role(id=key, name=row.name, parent_id=parent, share_with_peers=row.share_with_peers)
        in_order = tuple(sorted(roles.values(), key=lambda role: (role.name, role.id)))
        return replace(org, roles=in_order, roles_listed=stored.roles is not None)

    def live(self, org: Org) -> Sequence[Role]:
        return org.roles

    def with_live(self, org: Org, objects: tuple[Role, ...] | None) -> Org:
        return replace(org, roles=objects or ())

    def with_names(self, org: Org, names: Mapping[str, str]) -> Org:
        renamed = super().with_names(org, names)
        refs = renamed_refs(org.roles, renamed.roles)
        users = (
            replace(each, role=refs[each.role.id]) if each.role and each.role.id in refs else each for each in org.users
        )
        return replace(renamed, users=tuple(users)) if refs else renamed

    def traits(self, comparison: Comparison) -> tuple[Mapping[str, Traits], Mapping[str, Traits]]:
        parents = {each.name: each.reports_to for each in comparison.desired.roles or ()}
        holders = holder_traits(comparison, lambda want: want.role, lambda user: user.role)
        return with_places(holders, parents, comparison.roles)

    def is_listed(self, org: Org) -> bool:
        return org.roles_listed

    def report_missing(self, pair: Pair[DesiredRole, Role]) -> None:
        pair.report_missing(_wanted(pair))

    def report_differences(self, pair: Pair[DesiredRole, Role], live: Role) -> None:
        comparison, wanted, to_change = pair.comparison, _wanted(pair), []
        held = _values(live, comparison)
        for key in [key for key in wanted if held[key] is None]:
            comparison.not_checked.append(NotChecked(f"{key} of the role {live.name}", "Zoho did not send it."))
            del wanted[key]
        for key in differing(_compared(wanted), _compared({key: held[key] for key in wanted})):
            if key == "reports_to":
                rule, actual, desired = "moved-role", held[key], wanted[key]
                message = f"Is under {actual or 'no role'} in Zoho, should be under {desired or 'no role'}."
                message += _widening(comparison, live)
            else:
                rule, actual, desired = "wrong-peer-sharing", *("on" if each[key] else "off" for each in (held, wanted))
                message = f"Sharing with peers is {actual} in Zoho, should be {desired}."
                message += " Its holders see each other's records." if held[key] else ""
            if pair.report(rule, message, [key], field=key, desired=desired, actual=actual):
                to_change.append(key)
        pair.propose({key: held[key] for key in to_change}, {key: wanted[key] for key in to_change})

    def declared_view(self, view: OrgView, desired: Desired, org: Org | None) -> OrgView:
        roles = (
            RoleView(name=each.name, reports_to=each.reports_to, share_with_peers=each.share_with_peers)
            for each in desired.roles or ()
        )
        return view if desired.roles is None else replace(view, roles=tuple(roles))

    def live_view(self, view: OrgView, comparison: Comparison) -> OrgView:
        roles = tuple(RoleView(name=each.name, **_values(each, comparison)) for each in comparison.roles)
        return replace(view, roles=roles) if comparison.roles.complete else view

    def values(self, live: Role, names: FileNames) -> Values:
        sharing = {} if live.share_with_peers is None else {"share_with_peers": live.share_with_peers}
        return parent_values(live, names.roles) | sharing

    def access_changes(self, old: DesiredRole | None, new: DesiredRole, revisions: Revisions) -> Iterator[Said]:
        moved = old is None or old.reports_to is None or name_key(old.reports_to) != name_key(new.reports_to or "")
        if new.reports_to is not None and moved:
            place = f"{'Moves' if old and old.reports_to is not None else 'Is'} " + (
                f"under {new.reports_to}." if new.reports_to else "to the top." if old else "at the top."
            )
            was, now = (_seeing(new.name, each) for each in (revisions.then, revisions.now))
            wider, narrower = [now[key] for key in now if key not in was], [was[key] for key in was if key not in now]
            if wider:
                yield "gain", f"{place} Its records open to {listed(wider)} ({revisions.held_by(self, wider)})."
            if narrower:
                yield "loss", f"{place} Its records close to {listed(narrower)} ({revisions.held_by(self, narrower)})."
            if not wider and not narrower:
                yield "change", place
        if new.share_with_peers is not None and (old and old.share_with_peers) != new.share_with_peers:
            holders = f"Its holders ({revisions.held_by(self, [new.name])})"
            if new.share_with_peers:
                yield "gain", f"{holders} see each other's records."
            else:
                yield (
                    "loss" if old and old.share_with_peers else "change",
                    f"{holders} do not see each other's records.",
                )

    def no_longer_checked(self, old: DesiredRole, new: DesiredRole) -> Iterator[str]:
        if new.reports_to is None is not old.reports_to:
            yield "parent"
        if new.share_with_peers is None is not old.share_with_peers:
            yield "sharing with peers"

    def grants(self, view: OrgView, asked: Collection[str]) -> Iterator[Grant]:
        roles = view.roles or ()
        parents = {each.name: each.reports_to for each in roles}
        listed_keys = set(map(name_key, parents))
        others = set(parents.values())
        if view.source == "file" or view.roles is None:  # Zoho's list has every role that somebody holds
            others.update(map(attrgetter("role"), view.users))
        parents |= {name: None for name in sorted(filter(None, others)) if name_key(name) not in listed_keys}
        yield from placing_grants(self.noun, parents.items())
        for name in parents:
            yield Grant(holds("role", ""), holds("role", name), sure=False)
            yield Grant(holds("role", name), f"above:{name}", f"the role {name}, which is above")
        for role in roles:
            word = self.subject(role.name)
            yield Grant(NOBODY, word)
            if role.reports_to != "":
                seeing, sure = (f"above:{role.reports_to}", True) if role.reports_to else (ACCESS, False)
                yield from (Grant(seeing, each, sure=sure) for each in (word, f"above:{role.name}"))
            if role.share_with_peers is not False:
                through = f"the role {role.name}, which shares among its holders"
                yield Grant(holds("role", role.name), word, through, sure=bool(role.share_with_peers))
        yield from (unlisted("role", name) for name in parents if name_key(name) not in listed_keys)
        if any(each.reports_to is None for each in roles):
            yield from (unlisted("role", each.name) for each in roles)

    def plain(self, word: str) -> str:
        return f"the records of {word.partition(':')[2]}"

    def abilities(self, words: Sequence[str]) -> Iterable[str]:
        return [f"see the records of {listed(names_in(words, 'role'), len(words))}"]

    def is_in(self, view: OrgView) -> bool:
        return view.roles is not None

    def wanted_for(self, plan: Plan) -> Wanted:
        return Wanted(required=frozenset([self.plural] if plan.live and plan.live.roles is not None else ()))

    def steps_for(self, change: Change, values: Values) -> Iterable[Step[Role]]:
        return [(_Create if change.change.before is None else _Edit)(self, change, values)]

    def value(self, target: Role, key: str, org: WorkingOrg) -> Any:
        return _values(target, org)[key]

    def has(self, target: Role, key: str, wanted: Any, org: WorkingOrg) -> bool:
        live = self.value(target, key, org)
        return org.roles.means(wanted, live) if key == "reports_to" else bool(live == wanted)


ROLE = RoleKind()


class _Create(Creation[Role]):
    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.OBJECTS

    def blockers(self, org: WorkingOrg) -> Iterable[str]:
        return parent_blockers(self.values.get("reports_to", ""), org.roles, org)

    def call(self, org: WorkingOrg) -> wire.Call:
        return wire.Call("POST", ROLE.path, _body(self.change.name, self.values, org))

    def result(self, org: WorkingOrg, new_id: str) -> Role:
        return _edited(Role(id=new_id, name=self.change.name), self.values, org)


class _Edit(Update[Role]):
    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.OBJECTS

    def blockers(self, target: Role, org: WorkingOrg) -> Iterator[str]:
        if (name := self.values.get("reports_to")) is not None:
            yield from move_blockers(target, name, org.roles, org)

    def call(self, org: WorkingOrg) -> wire.Call:
        role = self.target(org)
        return wire.Call("PUT", f"{ROLE.path}/{role.id}", _body(role.zoho_name, self.values, org))

    def result(self, org: WorkingOrg, new_id: str) -> Role:
        return _edited(self.target(org), self.values, org)


def _body(name: str, values: Values, org: WorkingOrg) -> Values:
    parent = org.roles.named(values.get("reports_to", ""))
    row = {
        "name": name,
        "reporting_to": parent and {"id": parent.id},
        "share_with_peers": values.get("share_with_peers"),
    }
    return {"roles": [{key: value for key, value in row.items() if value is not None}]}


def _edited(role: Role, values: Values, org: WorkingOrg) -> Role:
    parent, sharing = (
        org.roles.named(values.get("reports_to", "")),
        values.get("share_with_peers", role.share_with_peers),
    )
    return replace(role, parent_id=parent.id if parent else role.parent_id, share_with_peers=sharing)


def _wanted(pair: Pair[DesiredRole, Role]) -> Values:
    parent = pair.want.reports_to and pair.comparison.roles.spelling(pair.want.reports_to)
    values = {"reports_to": parent, "share_with_peers": pair.want.share_with_peers}
    return {key: value for key, value in values.items() if value is not None}


def _values(role: Role, names: Directory) -> Values:
    return {
        "reports_to": role.parent_id and names.roles.name_of(role.parent_id),
        "share_with_peers": role.share_with_peers,
    }


def _compared(values: Values) -> Compared:
    return {key: name_key(value) if isinstance(value, str) else value for key, value in values.items()}


def _seeing(name: str, access: Access) -> dict[str, str]:
    """The other roles whose holders see this one's records, by name key."""
    found = access.holders_with(ROLE.noun, ROLE.subject(name))
    return {name_key(each): each for each in found if name_key(each) != name_key(name)}


def _widening(comparison: Comparison, role: Role) -> str:
    """Whose view is wider where the role is now, and whose would be where the file puts it."""
    roles = comparison.roles
    parents = {each.name: _values(each, comparison)["reports_to"] for each in roles}
    placed = (want for want in comparison.desired.roles or () if want.reports_to is not None)
    wanted = {roles.spelling(want.name): want.reports_to and roles.spelling(want.reports_to) for want in placed}

    def seeing(tree: Mapping[str, str | None]) -> list[str]:
        nodes = tuple(RoleView(name=name, reports_to=parent) for name, parent in tree.items())
        view = OrgView(source="zoho", as_of=comparison.day, users=(), roles=nodes)
        return list(_seeing(role.name, Access(view, ROLE.grants(view, ()))).values())

    now, then, sentences = seeing(parents), seeing(parents | wanted), ""
    for names, others, words in ((now, then, "Now, "), (then, now, "Once it is moved, ")):
        if extra := [name for name in names if name not in others]:
            people = [
                user.subject
                for user in comparison.org.users
                if user.status == "active" and user.role and user.role.name in extra
            ]
            who = listed(sorted(people), 3) or "nobody yet"
            sentences += (
                f" {words}{listed(extra)} ({who}) can also see the records of {role.name} and its subordinates."
            )
    return sentences
