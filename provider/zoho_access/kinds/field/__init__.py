"""Field permissions: which profiles can see and edit a field of a module."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.directory import FileNames
from zoho_access.kinds.base.grants import ACCESS, NOBODY, Grant, holds, names_in
from zoho_access.kinds.base.kind import Reference, Scopes
from zoho_access.kinds.base.levels import severity_of
from zoho_access.kinds.base.modules import can_view, module_of, verbs_by_name, view_permissions
from zoho_access.kinds.base.object_kind import Acceptance, ObjectKind, Pair, Said
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.base.revisions import Revisions
from zoho_access.kinds.base.steps import Step
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.field.steps import SetPermissions, is_builtin, part_for
from zoho_access.kinds.field.wire import PATH, PERMISSIONS, Field, Stored, by_name, held_by, read_module
from zoho_access.kinds.profile import PROFILE
from zoho_access.kinds.profile.steps import COPIED_TO_A_CLONE
from zoho_access.model.desired import Desired, DesiredObject
from zoho_access.model.errors import ZohoError
from zoho_access.model.findings import Finding, Location
from zoho_access.model.org import EVERY_PART, Org, Wanted
from zoho_access.model.plan import Change, Plan
from zoho_access.model.rules import rule_table
from zoho_access.model.scalars import MODULE_FIELD_NAME, MODULE_NAME, is_api_name, name_of
from zoho_access.model.shapes import Entry, Key, MapOf, Record, Section, Shape, Values, Whole, inner_entry, unique
from zoho_access.model.text import listed, name_key
from zoho_access.model.view import OrgView

_RULE = "wrong-field-permission"
_BY_PROFILE = MapOf(name_of("profile"), PERMISSIONS.shape)
_ACTIONS = {"read": "see", "write": "edit"}  # each permission but the first adds one
_RESTRICTED = "restricted fields"  # among the wanted parts: those for which it matters whether a layout requires them


class DesiredField(DesiredObject, frozen=True, kw_only=True):
    profiles: dict[str, str] = {}


class FieldView(Struct, frozen=True, kw_only=True):
    name: str  # such as Contacts.Phone
    profiles: dict[str, str] = {}
    view_permission: str = ""  # on Zoho's side: what a profile needs to see any of the module's records


class FieldKind(ObjectKind[DesiredField, Field, Stored]):
    noun, plural, path = "field", "field_permissions", PATH
    scopes = Scopes.under("settings.fields")._replace(create=(), helpful=("ZohoCRM.settings.layouts.READ",))
    on_request, sample_part = True, "Contacts"
    description = "What each profile can do with a field, by module and field. What is left out is not checked."
    shape = Record({"profiles": Key(_BY_PROFILE, "The file has them directly under the field.")})
    stored, gap_name, view_type = Stored, "field permissions", FieldView
    rules = rule_table(high={_RULE: "A profile's permission on a field differs from the file"})
    cures: Mapping[str, Said] = {_RULE: ("change", "set its permissions as the file says")}
    words = ("field",)
    value_types = {"profiles": dict[str, str]}
    named_in_values = {"profiles": "profile"}

    def section_shape(self) -> Shape:
        return Section(MODULE_NAME, Section(MODULE_FIELD_NAME, _BY_PROFILE))

    def entries_in(self, section: list[Entry]) -> list[Entry]:
        return [
            inner_entry(module, each, f"{module.name}.{each.name}", {"profiles": each.value})
            for module in section
            for each in module.value
        ]

    def keys_to(self, name: str) -> tuple[str, ...]:
        return self.section, module_of(name), self.own_name(name)

    def own_name(self, name: str) -> str:
        return name.partition(".")[2]

    def lists_all(self, desired: Desired, name: str) -> bool:
        return False

    def declare(self, name: str, location: Location, values: Values) -> DesiredField:
        return DesiredField(name=name, location=location, **values)

    def references(self, desired: Desired) -> Iterator[Reference]:
        for each in self.declared(desired) or ():
            yield from (Reference("profiles", name, f"the field {each.name}", each.location) for name in each.profiles)

    def named_by(self, finding: Finding) -> Iterable[tuple[str, str]]:
        return [("profile", finding.field or "")]

    def not_managed(self, desired: Desired, day: date, org: Org | None) -> Iterable[str]:
        return ["the field permissions that it does not name" if self.declared(desired) else "field permissions"]

    # Zoho

    def wanted_in(self, modules: Iterable[str]) -> Wanted:
        parts = frozenset((self.plural, module) for module in modules)
        return Wanted(required=frozenset([self.plural] if parts else ()), parts=parts)

    def wanted_by(self, desired: Desired) -> Wanted:
        declared = self.declared(desired) or ()
        restricted = (each for each in declared if set(each.profiles.values()) - {"read_write"})
        parts = frozenset((_RESTRICTED, name_key(each.name)) for each in restricted)
        return self.wanted_in(module_of(each.name) for each in declared) | Wanted(parts=parts)

    def read(self, zoho: Reader) -> Stored:
        wanted = zoho.wanted()
        restricted, found = set(wanted.parts_of(_RESTRICTED)), {}
        modules = unique(wanted.parts_of(self.plural))
        for module, read in [(each, zoho.submit(partial(read_module, zoho, each, restricted))) for each in modules]:
            try:
                name, rows = read.result()
                found[name] = rows
            except ZohoError as error:
                if error.code != "INVALID_MODULE":
                    raise
                reason = f"Zoho's API has no module '{module}'. Modules go by API name, such as Events for Meetings."
                zoho.gap(f"{self.gap_name} of {module}", reason, fatal=self.plural in wanted.required)
        return Stored(found or None)

    def narrowed(self, stored: Stored, wanted: Wanted) -> Stored:
        keys = set(map(name_key, wanted.parts_of(self.plural))) if self.is_wanted(wanted) else set()
        kept = {
            name: rows for name, rows in (stored.fields or {}).items() if rows and keys & {name_key(name), EVERY_PART}
        }
        return Stored(kept or None)

    def parts_lacking(self, org: Org, wanted: Wanted) -> Iterable[str]:
        read = {EVERY_PART, *map(name_key, _modules_of(self.live(org) or ()))}
        return [module for module in unique(wanted.parts_of(self.plural)) if name_key(module) not in read]

    def parse(self, stored: Stored, org: Org) -> Org:
        fields = (
            Field(
                id=f"{module}.{row.id}",
                name=f"{module}.{row.api_name}",
                permissions={str(each.id): each.permission_type or "" for each in row.profiles or ()},
                profile_names={str(each.id): each.name for each in row.profiles or () if each.name},
                mandatory=bool(row.system_mandatory or row.layout_required),
            )
            for module, rows in (stored.fields or {}).items()
            for row in rows
        )
        return self.with_live(org, None if stored.fields is None else tuple(sorted(fields, key=lambda each: each.name)))

    # Planning

    def report_missing(self, pair: Pair[DesiredField, Field]) -> None:
        message = f"{pair.absence} Fields go by API name. Zoho may leave out one that is hidden from the token's user."
        pair.report(_RULE, message, ["name"])

    def report_differences(self, pair: Pair[DesiredField, Field], live: Field) -> None:
        profiles, before, after = pair.comparison.profiles, {}, {}
        for written, wanted in pair.want.profiles.items():
            name, actual = profiles.spelling(written), held_by(live, written, pair.comparison)
            if actual == wanted or profiles.is_ambiguous(name):
                continue
            if actual:
                message = f"Is {actual} for {name} in Zoho, should be {wanted}.{PERMISSIONS.caveat(actual, wanted)}"
            else:
                cause = "Zoho did not say what it is." if profiles.named(name) else profiles.absence(name)
                message = f"Should be {wanted} for {name}. {cause}"
            details: Values = {
                "severity": severity_of(PERMISSIONS.may_exceed(actual, wanted)),
                "actual": actual or None,
            }
            if pair.report(_RULE, message, [part_for(name)], field=name, desired=wanted, **details):
                before[name], after[name] = actual, wanted
        restricts_admins = any(is_builtin(name, pair.comparison) for name in after if after[name] != "read_write")
        warning = "Zoho may refuse to restrict a field for its own Administrator profile." if restricts_admins else None
        pair.propose({"profiles": before}, {"profiles": after}, warning=warning)

    def declared_view(self, view: OrgView, desired: Desired, org: Org | None) -> OrgView:
        declared = self.declared(desired)
        fields = (FieldView(name=each.name, profiles=each.profiles) for each in declared or ())
        return view if declared is None else self.with_part(view, fields)

    def live_view(self, view: OrgView, comparison: Comparison) -> OrgView:
        if (live := self.live(comparison.org)) is None:
            return view
        needed = view_permissions(comparison.org, _modules_of(live))
        fields = (
            FieldView(name=each.name, profiles=by_name(each, comparison), view_permission=needed[module_of(each.name)])
            for each in live
        )
        return self.with_part(view, fields)

    # Export and accept

    def why_not_declarable(self, live: Field) -> str | None:
        return None if is_api_name(self.own_name(live.name)) else "has a name that the file cannot hold"

    def values(self, live: Field, names: FileNames) -> Values:
        held = by_name(live, names).items()
        return {name.strip(): PERMISSIONS.written(each) for name, each in held if len(names.profiles.alike(name)) < 2}

    def accept(
        self, want: DesiredField | None, live: Field, found: Sequence[Finding], names: FileNames, *, named: bool
    ) -> Acceptance:
        assert want
        written = {name_key(name): name for name in want.profiles}
        values, answered, waiting, dropped = {}, [], [], set()
        for each in (each for each in found if each.field):
            name = written[name_key(each.field or "")]
            is_gone = not each.actual and names.profiles.complete and not names.profiles.alike(name)
            if not (each.actual or is_gone):
                continue
            if not named and PERMISSIONS.may_exceed(each.actual or "", want.profiles[name]):
                waiting.append(f"stop checking it for {name}" if is_gone else f"make it {each.actual} for {name}")
                continue
            answered.append(each)
            if each.actual:
                values[name] = PERMISSIONS.written(each.actual)
            else:
                dropped.add(name)
        if dropped:
            kept = {name: PERMISSIONS.written(each) for name, each in want.profiles.items() if name not in dropped}
            values = Whole(kept | values)
        return Acceptance(values, answered, listed(waiting))

    def held_back_from_removal(self, want: DesiredField, desired: Desired, *, named: bool) -> str:
        return "" if named else "stop checking a field whose name may only be misspelt"

    def updated(self, want: DesiredField, values: Values) -> DesiredField:
        kept = {} if isinstance(values, Whole) else want.profiles
        return replace(want, profiles=kept | {name: PERMISSIONS.shape.convert(each) for name, each in values.items()})

    # Review

    def access_changes(self, old: DesiredField | None, new: DesiredField, revisions: Revisions) -> Iterator[Said]:
        earlier = {name_key(name): each for name, each in (old.profiles if old else {}).items()}
        for name, now in new.profiles.items():
            if (was := earlier.get(name_key(name))) != now:
                holders = f"{name} ({revisions.held_by(PROFILE, [name])})"
                if was is None:
                    yield "loss" if now == "hidden" else "gain", f"Is {now} for {holders}."
                else:
                    yield (
                        "gain" if PERMISSIONS.may_exceed(now, was) else "loss",
                        f"Goes from {was} to {now} for {holders}.",
                    )

    def no_longer_checked(self, old: DesiredField, new: DesiredField) -> Iterable[str]:
        kept = set(map(name_key, new.profiles))
        return (f"its permission for {name}" for name in old.profiles if name_key(name) not in kept)

    # What people can do

    def grants(self, view: OrgView, asked: Collection[str]) -> Iterator[Grant]:
        fields: Sequence[FieldView] = self.part_of(view)
        needed = {module_of(each.name): each.view_permission for each in fields}
        able = {module: can_view(view, module, permission) for module, permission in needed.items()}
        for each in fields:
            held = {name_key(name): permission for name, permission in each.profiles.items()}
            for place, action in enumerate(_ACTIONS):
                word = f"{self.subject(each.name)}:{action}"
                yield Grant(NOBODY, word)
                for profile, can in able[module_of(each.name)].items():
                    permission = held.get(name_key(profile))
                    if can is not False and (permission is None or place < PERMISSIONS.rank(permission)):
                        yield Grant(
                            holds("profile", profile), word, f"the profile {profile}", sure=bool(can and permission)
                        )
        if view.source == "zoho":  # another snapshot may have other modules
            unread = (name for name in names_in(asked, self.noun) if module_of(name) not in needed)
            yield from (Grant(ACCESS, self.subject(name), sure=False) for name in unread)

    def plain(self, word: str) -> str:
        return self.phrases([word])[0]

    def phrases(self, words: Sequence[str]) -> list[str]:
        return [f"{'/'.join(verbs)} {name}" for name, verbs in verbs_by_name(words, _ACTIONS).items()]

    def abilities(self, words: Sequence[str]) -> Iterable[str]:
        return ()  # `who can see` answers for one field

    def uncovered(self, view: OrgView) -> Iterable[str]:
        if not (modules := _modules_of(self.part_of(view))):
            return [self.gap_name]
        return ["the fields that the file leaves out" if view.source == "file" else f"fields outside {listed(modules)}"]

    # Applying

    def wanted_for(self, plan: Plan) -> Wanted:
        """The modules that the plan read, since the fields of those are among its effects."""
        modules = _modules_of([*self.writes(plan), *(self.part_of(plan.live) if plan.live else ())])
        return super().wanted_for(plan) | Wanted(parts=self.wanted_in(modules).parts)

    def is_whole(self, change: Change) -> bool:
        before, after = (set((side or {}).get("profiles", ())) for side in (change.change.before, change.change.after))
        return super().is_whole(change) and bool(after) and after <= before

    def steps_for(self, change: Change, values: Values) -> Iterable[Step[Field]]:
        return [SetPermissions(self, change, values["profiles"])]

    def value(self, target: Field, key: str, org: WorkingOrg) -> str:
        """A step's keys are profiles."""
        return held_by(target, key, org)

    def moved_values(self, change: Change, target: Field, plan: Plan, org: WorkingOrg) -> Iterator[str]:
        for name, wanted in change.change.after["profiles"].items():
            reviewed = (change.change.before or {})["profiles"][name]
            if reviewed and (now := held_by(target, name, org)) not in (reviewed, wanted):
                yield f"{change.name} is now '{now}' for {name}, and the plan expects '{reviewed}'."


FIELD = FieldKind()


def _copy_permissions(org: WorkingOrg, source_id: str, clone_id: str) -> None:
    for each in [each for each in org.catalog(FIELD) if source_id in each.permissions]:
        FIELD.put(org, replace(each, permissions=each.permissions | {clone_id: each.permissions[source_id]}))


COPIED_TO_A_CLONE.append(_copy_permissions)


def _modules_of(fields: Iterable[Any]) -> list[str]:
    return sorted({module_of(each.name) for each in fields})
