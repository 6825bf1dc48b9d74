"""A kind that the package does not know: the label of each module's tab. Run it as the command line."""

import sys
from collections.abc import Collection, Iterable, Mapping

from msgspec import Struct, field
from msgspec.structs import replace

from zoho_access.cli import main
from zoho_access.kinds import register
from zoho_access.kinds.base.directory import FileNames
from zoho_access.kinds.base.grants import Grant
from zoho_access.kinds.base.kind import Scopes
from zoho_access.kinds.base.object_kind import ObjectKind, Pair, Said, presence_rules
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.base.revisions import Revisions
from zoho_access.kinds.base.steps import Phase, Step, Update
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model import wire
from zoho_access.model.desired import DesiredObject
from zoho_access.model.findings import Location
from zoho_access.model.org import Org, ZohoObject
from zoho_access.model.plan import Change
from zoho_access.model.rules import rule_table
from zoho_access.model.scalars import TEXT
from zoho_access.model.shapes import Key, Record, Values
from zoho_access.model.view import OrgView


class DesiredTab(DesiredObject, frozen=True, kw_only=True):
    label: str = ""


class Tab(ZohoObject, frozen=True, kw_only=True, rename={"name": "api_name", "label": "plural_label"}):
    name: str
    label: str


class Page(wire.Page, kw_only=True):
    rows: list[Tab] = field(name="modules")


class Stored(Struct, omit_defaults=True):
    tabs: list[Tab] | None = None


class TabKind(ObjectKind[DesiredTab, Tab, Stored]):
    noun, plural, path = "tab", "tabs", "/settings/modules"
    scopes = Scopes.under("settings.modules")
    description = "All the tabs, by their module's API name."
    shape = Record({"label": Key(TEXT, "What the tab is called.", required=True)})
    stored, gap_name = Stored, plural
    rules = rule_table(low={"wrong-label": "A tab has another label"} | presence_rules(noun, plural))
    cures: Mapping[str, Said] = {}
    value_types: Mapping[str, type] = {"label": str}

    def declare(self, name: str, location: Location, values: Values) -> DesiredTab:
        return DesiredTab(name=name, location=location, **values)

    def read(self, zoho: Reader) -> Stored:
        return Stored(zoho.get(self.path, Page))

    def parse(self, stored: Stored, org: Org) -> Org:
        return self.with_live(org, None if stored.tabs is None else tuple(stored.tabs))

    def report_missing(self, pair: Pair[DesiredTab, Tab]) -> None:
        pair.report_missing({}, "Create the module in Zoho.")

    def report_differences(self, pair: Pair[DesiredTab, Tab], live: Tab) -> None:
        if live.label != pair.want.label and pair.report("wrong-label", "Has another label.", ["label"], field="label"):
            pair.propose({"label": live.label}, {"label": pair.want.label})

    def values(self, live: Tab, names: FileNames) -> Values:
        return {"label": live.label}

    def grants(self, view: OrgView, asked: Collection[str]) -> Iterable[Grant]:
        return ()

    def access_changes(self, old: DesiredTab | None, new: DesiredTab, revisions: Revisions) -> Iterable[Said]:
        return ()

    def no_longer_checked(self, old: DesiredTab, new: DesiredTab) -> Iterable[str]:
        return ()

    def steps_for(self, change: Change, values: Values) -> Iterable[Step[Tab]]:
        return [Relabel(self, change, values)]

    def value(self, target: Tab, key: str, org: WorkingOrg) -> str:
        return target.label


class Relabel(Update[Tab]):
    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.OBJECTS

    def blockers(self, target: Tab, org: WorkingOrg) -> Iterable[str]:
        return ()

    def call(self, org: WorkingOrg) -> wire.Call:
        row = {"id": self.change.id, "plural_label": self.values["label"]}
        return wire.Call("PUT", f"{self.kind.path}/{self.change.id}", {"modules": [row]})

    def result(self, org: WorkingOrg, new_id: str) -> Tab:
        return replace(self.target(org), label=self.values["label"])


if __name__ == "__main__":
    register(TabKind())
    sys.exit(main())
