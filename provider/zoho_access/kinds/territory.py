"""Territories: a second tree that gives records to its members."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from msgspec import UNSET, Struct, UnsetType, field
from msgspec.structs import replace

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.directory import FileNames
from zoho_access.kinds.base.grants import ACCESS, Grant, holds, names_in
from zoho_access.kinds.base.identity import IDENTITY_KEYS
from zoho_access.kinds.base.kind import Reference, Scopes, left_open
from zoho_access.kinds.base.likeness import Traits
from zoho_access.kinds.base.members import MEMBER_CURES, MEMBER_RULES, USERS, MemberKind, Members, MemberStep
from zoho_access.kinds.base.object_kind import Pair, Said, presence_rules
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.base.revisions import Revisions
from zoho_access.kinds.base.steps import Phase, Step, Update
from zoho_access.kinds.base.tree import check_tree, move_blockers, parent_values, placing_grants, with_places
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.user.wire import UserPage
from zoho_access.model import wire
from zoho_access.model.desired import Desired, DesiredTerritory
from zoho_access.model.errors import ZohoError
from zoho_access.model.findings import Location
from zoho_access.model.org import Member, NotChecked, Org, Territory
from zoho_access.model.plan import Change
from zoho_access.model.problems import Problems
from zoho_access.model.rules import finding_of, rule_table
from zoho_access.model.scalars import USER_EMAIL, name_of
from zoho_access.model.shapes import Entry, Key, ListOf, Record, Values, unique
from zoho_access.model.text import listed, name_key
from zoho_access.model.view import OrgView, TerritoryView

_SWITCHED_OFF = ("FEATURE_NOT_ENABLED", "TERRITORY_NOT_ENABLED", "TERRITORY_DISABLED")
# Zoho names nothing narrower for a territory's members.
_WRITE_SCOPES = ("ZohoCRM.settings.territories.ALL", "ZohoCRM.users.ALL")


class Row(Struct, omit_defaults=True):
    id: wire.Id
    name: str
    manager: wire.Ref | None = None
    reporting_to: wire.Ref | UnsetType | None = UNSET
    permission_type: str | None = None
    user_ids: list[wire.Id] | None = None  # ours: Zoho lists the users apart


class Page(wire.Page, kw_only=True):
    rows: list[Row] = field(name="territories")


class Stored(Struct, omit_defaults=True):
    territories_enabled: bool | None = None
    territories: list[Row] | None = None


class TerritoryKind(MemberKind[DesiredTerritory, Territory, Stored]):
    noun, plural, path = "territory", "territories", "/settings/territories"
    scopes = Scopes("ZohoCRM.settings.territories.READ", _WRITE_SCOPES, _WRITE_SCOPES)
    description = "All the territories, by name."
    shape = Record(
        {
            **IDENTITY_KEYS,
            "reports_to": Key(name_of(noun).or_null(""), "The parent territory; null at the top of the tree."),
            "users": Key(ListOf(USER_EMAIL), "All the users in the territory."),
        },
        list_means="users",
    )
    stored, gap_name, member_types = Stored, plural, {"users": USERS}
    rules = MEMBER_RULES | rule_table(
        high={"moved-territory": "A territory has another parent than the file gives"},
        medium=presence_rules(noun, plural)
        | {"territories-off": "The file declares territories, but the feature is off in Zoho"},
    )
    words = ("territory",)
    cures = MEMBER_CURES | {"moved-territory": ("change", "move it to where the file puts it")}
    value_types = {"users": list[str], "reports_to": str}
    named_in_values, named_in_actual = {"users": "user", "reports_to": noun}, {"moved-territory": [noun]}

    def declare(self, name: str, location: Location, values: Values) -> DesiredTerritory:
        users = unique(values["users"]) if "users" in values else None
        return DesiredTerritory(name=name, location=location, reports_to=values.get("reports_to"), users=users)

    def check(self, entries: Sequence[Entry], problems: Problems) -> None:
        check_tree(self.plural, entries, problems)

    def references(self, desired: Desired) -> Iterator[Reference]:
        for each in desired.territories or ():
            if each.reports_to:
                yield Reference(self.plural, each.reports_to, f"the territory {each.name}", each.location)

    def not_managed(self, desired: Desired, day: date, org: Org | None) -> Iterator[str]:
        yield from super().not_managed(desired, day, org)
        parents = (each.reports_to is None for each in desired.territories or ())
        yield from left_open("parent", "parents", self.noun, parents)

    def declared(self, desired: Desired) -> Sequence[DesiredTerritory] | None:
        return desired.territories

    def with_declared(self, desired: Desired, entries: tuple[DesiredTerritory, ...] | None) -> Desired:
        return replace(desired, territories=entries)

    def wanted_members(self, want: DesiredTerritory) -> Members | None:
        return None if want.users is None else {"users": want.users}

    def read(self, zoho: Reader) -> Stored:
        try:
            rows = zoho.rows(self.path, Page)
        except ZohoError as error:
            if error.code in _SWITCHED_OFF:
                return Stored(False, [])
            raise
        users = [zoho.submit(partial(zoho.rows, f"{self.path}/{row.id}/users", UserPage)) for row in rows]
        ids = ([str(user.id) for user in found.result()] for found in users)
        return Stored(True, [replace(row, user_ids=each) for row, each in zip(rows, ids, strict=True)])

    def parse(self, stored: Stored, org: Org) -> Org:
        if stored.territories_enabled is False:
            return replace(org, territories=(), territories_enabled=False)
        gone = {user.id for user in org.users if user.status == "deleted"}  # Zoho may still list them as members
        # Format 1.0 of a snapshot leaves the top one's null out.
        top = "" if sum(row.reporting_to is UNSET for row in stored.territories or ()) == 1 else None
        territories = tuple(
            Territory(
                id=str(row.id),
                name=row.name,
                parent_id=top if row.reporting_to is UNSET else wire.id_of(row.reporting_to),
                permission_type=row.permission_type,
                manager_id=wire.id_of(row.manager),
                user_ids=frozenset(map(str, row.user_ids or ())) - gone,
            )
            for row in stored.territories or ()
        )
        return org if stored.territories is None else replace(org, territories=territories, territories_enabled=True)

    def live(self, org: Org) -> Sequence[Territory] | None:
        return org.territories

    def with_live(self, org: Org, objects: tuple[Territory, ...] | None) -> Org:
        return replace(org, territories=objects)

    def is_switched_off(self, org: Org) -> bool:
        return org.territories_enabled is False

    def members(self, live: Territory) -> Iterable[Member]:
        return (Member("users", each) for each in live.user_ids)

    def compare(self, comparison: Comparison) -> None:
        if not self.is_switched_off(comparison.org):
            super().compare(comparison)
        elif comparison.desired.territories:
            message = "The file declares territories, but territory management is off in Zoho."
            location = comparison.desired.locations.get(self.plural)
            comparison.report(finding_of(self.rules, "territories-off", "org", message, location=location))

    def report_missing(self, pair: Pair[DesiredTerritory, Territory]) -> None:
        manual = "A territory needs rules that the file does not hold. Create it in Zoho."
        pair.report_missing(self.first_members(pair), manual)

    def report_differences(self, pair: Pair[DesiredTerritory, Territory], live: Territory) -> None:
        pair.propose(*self.member_differences(pair, live))
        catalog = pair.comparison.catalog(self)
        if pair.want.reports_to is None:
            return
        if live.parent_id is None:
            gap = NotChecked(f"reports_to of the territory {live.name}", "Zoho did not send it.")
            pair.comparison.not_checked.append(gap)
            return
        actual, desired = catalog.name_of(live.parent_id), catalog.spelling(pair.want.reports_to)
        if desired != actual:
            message = f"Is under {actual or 'no territory'} in Zoho, should be under {desired or 'no territory'}."
            message += f" The members of {actual} get its records." if actual else ""
            details = {"field": "reports_to", "desired": desired, "actual": actual}
            if pair.report("moved-territory", message, ["reports_to"], **details):
                pair.propose({"reports_to": actual}, {"reports_to": desired})

    def traits(self, comparison: Comparison) -> tuple[Mapping[str, Traits], Mapping[str, Traits]]:
        parents = {each.name: each.reports_to for each in comparison.desired.territories or ()}
        return with_places(super().traits(comparison), parents, comparison.catalog(self))

    def declared_view(self, view: OrgView, desired: Desired, org: Org | None) -> OrgView:
        territories = tuple(
            TerritoryView(
                name=each.name, users=each.users or (), reports_to=each.reports_to, complete=each.users is not None
            )
            for each in desired.territories or ()
        )
        return view if desired.territories is None else replace(view, territories=territories)

    def live_view(self, view: OrgView, comparison: Comparison) -> OrgView:
        catalog = comparison.catalog(self)
        territories = tuple(
            TerritoryView(
                name=each.name,
                reports_to=each.parent_id and catalog.name_of(each.parent_id),
                users=tuple(sorted(map(comparison.zoho_email_of, each.user_ids))),
            )
            for each in sorted(catalog, key=lambda each: each.name)
        )
        return replace(view, territories=territories) if catalog.complete else view

    def values(self, live: Territory, names: FileNames) -> Values:
        return parent_values(live, names.catalog(self)) | {"users": names.active_emails(live.user_ids)}

    def access_changes(
        self, old: DesiredTerritory | None, new: DesiredTerritory, revisions: Revisions
    ) -> Iterator[Said]:
        yield from super().access_changes(old, new, revisions)
        was = old and old.reports_to
        if new.reports_to is not None and (was is None or name_key(was) != name_key(new.reports_to)):
            verb = "Is" if was is None else "Moves"
            if new.reports_to:
                members = revisions.held_by(self, [new.reports_to])
                yield "gain", f"{verb} under {new.reports_to}, whose members ({members}) get its records."
            else:
                yield "change", "Is at the top."

    def no_longer_checked(self, old: DesiredTerritory, new: DesiredTerritory) -> Iterator[str]:
        yield from super().no_longer_checked(old, new)
        if new.reports_to is None is not old.reports_to:
            yield "parent"

    def grants(self, view: OrgView, asked: Collection[str]) -> Iterator[Grant]:
        territories, in_any = view.territories or (), "in-a-territory"
        yield from placing_grants(self.noun, ((each.name, each.reports_to) for each in territories))
        for each in territories:
            member, word = holds(self.noun, each.name), self.subject(each.name)
            yield Grant(each.users, member, f"membership of the territory {each.name}")
            yield from (Grant(member, word), Grant(member, in_any))
            if not each.complete:
                yield Grant(ACCESS, member, sure=False)
            if each.reports_to != "":
                yield Grant(
                    self.subject(each.reports_to) if each.reports_to else in_any, word, sure=bool(each.reports_to)
                )

    def plain(self, word: str) -> str:
        return f"the territory {word.partition(':')[2]}"

    def abilities(self, words: Sequence[str]) -> Iterable[str]:
        return [f"work in {listed(names_in(words, self.noun), 10)}"]

    def is_in(self, view: OrgView) -> bool:
        return view.territories is not None

    def uncovered(self, view: OrgView) -> Iterable[str]:
        names = [each.name for each in view.territories or () if not each.complete]
        return [f"who is in {listed(names, 10)}"] if names else super().uncovered(view)

    def steps_for(self, change: Change, values: Values) -> Iterator[Step[Territory]]:
        if "reports_to" in values:
            yield _SetParent(self, change, {"reports_to": values["reports_to"]})
        yield from ((_Join if joins else _Leave)(self, change, member) for joins, member in self.moves(change))

    def rename_call(self, target: Territory, name: str, org: WorkingOrg) -> wire.Call:
        return _update_call(target, {"name": name})

    def value(self, target: Territory, key: str, org: WorkingOrg) -> Any:
        if key == "reports_to":
            return target.parent_id and org.catalog(self).name_of(target.parent_id)
        return super().value(target, key, org)

    def is_whole(self, change: Change) -> bool:
        return super().is_whole(change) and change.change.before is not None


TERRITORY = TerritoryKind()


def _update_call(territory: Territory, values: Values) -> wire.Call:
    """Zoho may insist on the permission type, so the present one is sent back."""
    kept = {"permission_type": territory.permission_type} if territory.permission_type else {}
    return wire.Call("PUT", f"{TERRITORY.path}/{territory.id}", {"territories": [values | kept]})


class _SetParent(Update[Territory]):
    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.OBJECTS

    def blockers(self, target: Territory, org: WorkingOrg) -> Iterable[str]:
        return move_blockers(target, self.values["reports_to"], org.catalog(TERRITORY), org)

    def call(self, org: WorkingOrg) -> wire.Call:
        return _update_call(self.target(org), {"reporting_to": {"id": self.result(org, "").parent_id}})

    def result(self, org: WorkingOrg, new_id: str) -> Territory:
        return replace(self.target(org), parent_id=TERRITORY.id_of(self.values["reports_to"], org))


class _Move(MemberStep[Territory]):
    def _user_id(self, org: WorkingOrg) -> str:
        return org.user_id_of(self.values["users"]) or ""

    def _own_territories(self, org: WorkingOrg) -> Iterator[str]:
        if self._user_id(org) == org.org.current_user_id:
            yield "zoho-access is signed in as this user, and nobody can change their own territories."

    def _in_place(self, org: WorkingOrg) -> tuple[Territory, set[str]]:
        """The working copy changes its own set in place: a copy for each member would take quadratic time."""
        territory = self.target(org)
        ids = territory.user_ids if isinstance(territory.user_ids, set) else set(territory.user_ids)
        return replace(territory, user_ids=ids), ids


class _Join(_Move):
    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.JOIN

    def blockers(self, target: Territory, org: WorkingOrg) -> Iterator[str]:
        if not org.active_user(self.values["users"]):
            yield f"{self.values['users']} is not an active user."
        yield from self._own_territories(org)

    def call(self, org: WorkingOrg) -> wire.Call:
        return wire.Call("PUT", f"{TERRITORY.path}/{self.change.id}/users", {"users": [{"id": self._user_id(org)}]})

    def result(self, org: WorkingOrg, new_id: str) -> Territory:
        territory, ids = self._in_place(org)
        ids.add(self._user_id(org))
        return territory

    def holds_for(self, target: Territory, org: WorkingOrg) -> bool:
        return self._user_id(org) in target.user_ids


class _Leave(_Move):
    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.BEFORE_LEAVERS

    def blockers(self, target: Territory, org: WorkingOrg) -> Iterator[str]:
        yield from self._own_territories(org)
        if self._user_id(org) == target.manager_id:
            yield "A territory's manager cannot be taken out of it."

    def call(self, org: WorkingOrg) -> wire.Call:
        return wire.Call("DELETE", f"{TERRITORY.path}/{self.change.id}/users/{self._user_id(org)}")

    def result(self, org: WorkingOrg, new_id: str) -> Territory:
        territory, ids = self._in_place(org)
        ids.discard(self._user_id(org))
        return territory

    def holds_for(self, target: Territory, org: WorkingOrg) -> bool:
        return self._user_id(org) not in target.user_ids
