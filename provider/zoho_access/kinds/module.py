"""A module's default sharing: what everybody can do with the records of others."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date

from msgspec import Struct, field
from msgspec.structs import replace

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.directory import FileNames
from zoho_access.kinds.base.grants import NOBODY, Grant
from zoho_access.kinds.base.kind import left_open
from zoho_access.kinds.base.levels import Levels, severity_of
from zoho_access.kinds.base.modules import (
    SHARING,
    SHARING_PATH,
    SHARING_SCOPES,
    DesiredModule,
    ModuleRef,
    SharingStep,
    module_of,
    verbs_by_name,
    view_permissions,
    viewer_grants,
    viewers,
)
from zoho_access.kinds.base.object_kind import Acceptance, ObjectKind, Pair, Said
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.base.revisions import Revisions
from zoho_access.kinds.base.steps import Step
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.sharing_rule import SHARING_RULE
from zoho_access.model import wire
from zoho_access.model.desired import Desired
from zoho_access.model.findings import Finding, Location
from zoho_access.model.org import Org, Wanted, ZohoObject
from zoho_access.model.plan import Change
from zoho_access.model.rules import rule_table
from zoho_access.model.scalars import MODULE_NAME, NAME
from zoho_access.model.shapes import Key, Record, Section, Shape, Values
from zoho_access.model.text import counted, listed, name_key
from zoho_access.model.view import OrgView

DEFAULTS = Levels("private", "public_read_only", "public_read_write", "public")
CAP_POLICY = "max-sharing"
_ACTIONS = ("read", "write", "delete")  # each default but the first adds one
_VERBS = {"read": "read", "write": "edit", "delete": "delete"}


class Module(ZohoObject, frozen=True, kw_only=True):
    default: str  # empty when Zoho sent none
    public_in_portals: bool = False


class ModuleView(Struct, frozen=True, kw_only=True):
    name: str
    default: str | None = None  # None when it is not declared, or not sent
    lists_rules: bool = False  # the view has all its rules
    view_permission: str = ""  # on Zoho's side: what a profile needs to see any of its records


class Row(Struct, omit_defaults=True):
    module: ModuleRef
    share_type: str | None = None
    public_in_portals: bool | None = None


class Page(wire.Page, kw_only=True):
    rows: list[Row] = field(name="data_sharing")


class Stored(Struct, omit_defaults=True):
    data_sharing: list[Row] | None = None


def verbs_of(default: str, beyond: str = "private") -> str:
    """'read and edit', for public_read_write."""
    return listed(_VERBS[each] for each in _ACTIONS[DEFAULTS.rank(beyond) : DEFAULTS.rank(default)])


class ModuleKind(ObjectKind[DesiredModule, Module, Stored]):
    noun, plural, path = "module", SHARING, SHARING_PATH
    scopes, on_request = SHARING_SCOPES, True
    description = "Who sees the records of others, by module. A module that is left out is not checked."
    shape = Record(
        {
            "default": Key(DEFAULTS.shape, "What everybody can do with the records of others."),
            "rules": Key(Section(NAME, SHARING_RULE.shape), "All the module's sharing rules, by name."),
        },
        text_means="default",
    )
    stored, gap_name, view_type = Stored, "default sharing", ModuleView
    rules = rule_table(high={"wrong-sharing": "A module's default sharing differs from the file"})
    cures: Mapping[str, Said] = {"wrong-sharing": ("change", "set its default sharing as the file says")}
    words = ("module",)
    value_types = {"default": str}

    def section_shape(self) -> Shape:
        return SHARING_RULE.inside(Section(MODULE_NAME, self.shape))

    def lists_all(self, desired: Desired, name: str) -> bool:
        return False

    def declare(self, name: str, location: Location, values: Values) -> DesiredModule:
        return DesiredModule(name=name, location=location, default=values.get("default"), lists_rules="rules" in values)

    def not_managed(self, desired: Desired, day: date, org: Org | None) -> Iterator[str]:
        if (declared := self.declared(desired)) is None:
            yield "sharing"
            return
        entries = {name_key(each.name): each for each in declared}
        known = {name_key(each.name) for each in (org and self.live(org)) or ()} | entries.keys()
        modules = [entries.get(key, DesiredModule(name=key)) for key in known]
        yield from left_open("default sharing", "default sharing", "module", (each.default is None for each in modules))
        yield from left_open("sharing rules", "sharing rules", "module", (not each.lists_rules for each in modules))

    def wanted_by(self, desired: Desired) -> Wanted:
        is_capped = any(each.rule == CAP_POLICY for each in desired.policies)
        return Wanted(required=frozenset([self.plural])) if is_capped else super().wanted_by(desired)

    def read(self, zoho: Reader) -> Stored:
        return Stored(wire.never_empty(self.path, zoho.get(self.path, Page)))

    def parse(self, stored: Stored, org: Org) -> Org:
        modules = (
            Module(
                id=str(row.module.id or row.module.api_name),
                name=row.module.api_name,
                default=row.share_type or "",
                public_in_portals=bool(row.public_in_portals),
            )
            for row in sorted(stored.data_sharing or (), key=lambda row: row.module.api_name)
        )
        return self.with_live(org, None if stored.data_sharing is None else tuple(modules))

    def report_missing(self, pair: Pair[DesiredModule, Module]) -> None:
        with_rules = {name_key(module_of(each.name)) for each in SHARING_RULE.live(pair.comparison.org) or ()}
        if pair.want.default is not None or name_key(pair.name) not in with_rules:
            message = f"{pair.absence} Modules go by API name, such as Events for Meetings."
            pair.report("wrong-sharing", message, ["name"], field="default", desired=pair.want.default)

    def report_differences(self, pair: Pair[DesiredModule, Module], live: Module) -> None:
        wanted, actual = pair.want.default, live.default
        if wanted is None or wanted == actual:
            return
        message = f"Is {actual} in Zoho, should be {wanted}."
        if not actual:
            message = f"Zoho did not send its default sharing, which should be {wanted}."
        elif caveat := DEFAULTS.caveat(actual, wanted):
            message += caveat
        elif verbs := verbs_of(actual, wanted):
            people = _people_viewing(live.name, pair.comparison.org)
            who = f"{counted(len(people), 'person', 'people')} can {verbs} everybody's records"
            message += f" {who}: {listed(people)}." if people else ""
        details: Values = {"severity": severity_of(DEFAULTS.may_exceed(actual, wanted)), "actual": actual or None}
        if pair.report("wrong-sharing", message, ["default"], field="default", desired=wanted, **details):
            pair.propose({"default": actual}, {"default": wanted})

    def declared_view(self, view: OrgView, desired: Desired, org: Org | None) -> OrgView:
        declared = self.declared(desired)
        modules = (
            ModuleView(name=each.name, default=each.default, lists_rules=each.lists_rules) for each in declared or ()
        )
        return view if declared is None else self.with_part(view, modules)

    def live_view(self, view: OrgView, comparison: Comparison) -> OrgView:
        org = comparison.org
        if (live := self.live(org)) is None:
            return view
        needed, lists_rules = view_permissions(org, (each.name for each in live)), SHARING_RULE.is_listed(org)
        modules = (
            ModuleView(
                name=each.name, default=each.default or None, lists_rules=lists_rules, view_permission=needed[each.name]
            )
            for each in live
        )
        return self.with_part(view, modules)

    def values(self, live: Module, names: FileNames) -> Values:
        return {"default": DEFAULTS.written(live.default)} if live.default else {}

    def accept(
        self, want: DesiredModule | None, live: Module, found: Sequence[Finding], names: FileNames, *, named: bool
    ) -> Acceptance:
        if live.default and not named and DEFAULTS.may_exceed(live.default, (want and want.default) or "private"):
            return Acceptance(None, (), f"open the records of {live.name} further, as {live.default}")
        return super().accept(want, live, found, names, named=named)

    def held_back_from_removal(self, want: DesiredModule, desired: Desired, *, named: bool) -> str:
        rules = (each for each in SHARING_RULE.declared(desired) or () if module_of(each.name) == want.name)
        if rule := next(rules, None):
            return f"take {SHARING_RULE.subject(rule.name)} out of the file too, so accept that first"
        return "" if named else "stop checking a module whose name may only be misspelt"

    def updated(self, want: DesiredModule, values: Values) -> DesiredModule:
        return replace(want, default=DEFAULTS.shape.convert(values["default"]))

    def in_full(self, want: DesiredModule) -> Values | None:
        return None if want.lists_rules else {"default": want.default}

    def access_changes(self, old: DesiredModule | None, new: DesiredModule, revisions: Revisions) -> Iterator[Said]:
        was, now = old.default if old else None, new.default
        if now is None or was == now:
            return
        opening = f"Its default sharing goes from {was} to {now}." if was else f"Its default sharing is {now}."
        people = listed(revisions.now.people_with(viewers(new.name))) or "nobody today"
        if caveat := DEFAULTS.caveat(now, was or ""):
            yield "change" if now == "private" else "gain", opening + caveat
        elif verbs := verbs_of(now, was or "private"):
            yield "gain", f"{opening} Whoever can view {new.name} ({people}) can {verbs} everybody's records."
        elif was:
            yield "loss", f"{opening} It no longer lets anybody {verbs_of(was, now)} everybody's records."
        else:
            yield "change", opening

    def no_longer_checked(self, old: DesiredModule, new: DesiredModule) -> Iterator[str]:
        if new.default is None is not old.default:
            yield "its default sharing"
        if old.lists_rules and not new.lists_rules:
            yield "its sharing rules"

    def grants(self, view: OrgView, asked: Collection[str]) -> Iterator[Grant]:
        for module in self.part_of(view):
            yield from viewer_grants(view, module.name, module.view_permission)
            default = module.default
            for place, action in enumerate(_ACTIONS):
                word = f"{self.subject(module.name)}:{action}"
                if default and place >= DEFAULTS.rank(default):
                    yield Grant(NOBODY, word)
                elif default or view.source == "zoho":
                    yield Grant(viewers(module.name), word, "the default sharing", sure=bool(default))

    def plain(self, word: str) -> str:
        return self.phrases([word])[0]

    def phrases(self, words: Sequence[str]) -> list[str]:
        return [f"{'/'.join(verbs)} everybody's {name}" for name, verbs in verbs_by_name(words, _VERBS).items()]

    def abilities(self, words: Sequence[str]) -> Iterable[str]:
        return (f"{listed(verbs)} everybody's {name}" for name, verbs in verbs_by_name(words, _VERBS).items())

    def uncovered(self, view: OrgView) -> Iterable[str]:
        if not self.is_in(view):
            return [self.gap_name]
        if view.source == "file":
            return ["the default sharing of modules that the file leaves out"]
        return [f"the default sharing of {each.name}" for each in self.part_of(view) if each.default is None]

    def is_whole(self, change: Change) -> bool:
        return super().is_whole(change) and bool(change.change.before) and change.change.after.keys() == {"default"}

    def steps_for(self, change: Change, values: Values) -> Iterable[Step[Module]]:
        return [_SetDefault(self, change, values)]

    def value(self, target: Module, key: str, org: WorkingOrg) -> str:
        return target.default


MODULE = ModuleKind()


class _SetDefault(SharingStep[Module]):
    @property
    def narrows(self) -> bool:
        return DEFAULTS.rank(self.values["default"]) < DEFAULTS.rank((self.change.change.before or {})["default"])

    def blockers(self, target: Module, org: WorkingOrg) -> Iterator[str]:
        if reason := DEFAULTS.why_not_writable(self.values["default"]):
            yield reason
        if target.public_in_portals:
            yield f"{target.name} is public in a portal, so the API refuses to change its default. Change it in Zoho."

    def call(self, org: WorkingOrg) -> wire.Call:
        module = self.target(org)
        row = {"module": {"api_name": module.name, "id": module.id}, "share_type": self.values["default"]}
        return wire.Call("PUT", SHARING_PATH, {"data_sharing": [row]})

    def result(self, org: WorkingOrg, new_id: str) -> Module:
        return replace(self.target(org), default=self.values["default"])


def _people_viewing(module: str, org: Org) -> list[str]:
    needed = view_permissions(org, [module])[module]
    able = {
        profile.id
        for profile in org.profiles
        if not needed
        or profile.hides(needed)
        or any(each.name == needed and each.enabled for each in profile.permissions or ())
    }
    return sorted(
        user.subject for user in org.users if user.status == "active" and user.profile and user.profile.id in able
    )
