"""Merges the parsed files into one desired state, and checks what only the whole can show."""

from collections.abc import Callable, Container, Iterator
from typing import Any, NamedTuple

from msgspec.structs import replace

from zoho_access.access_file import keys, people
from zoho_access.access_file.templates import Expander, layered
from zoho_access.access_file.yaml.tree import Budget
from zoho_access.kinds import OBJECT_KINDS
from zoho_access.kinds.base.identity import IDENTITY_KEYS, check_identities
from zoho_access.kinds.base.object_kind import AnyKind
from zoho_access.kinds.user.keys import TEMPLATE
from zoho_access.model.desired import (
    Desired,
    DesiredObject,
    Guards,
    PolicySetting,
)
from zoho_access.model.findings import Location, Severity
from zoho_access.model.people import PeopleSettings
from zoho_access.model.problems import Problems, location_of, place_of, shown
from zoho_access.model.shapes import BROKEN, Entry, Record, Values, unique
from zoho_access.model.text import name_key


class Document(NamedTuple):
    """One file: its parsed tree, and what the shapes read from it."""

    tree: dict[str, Any]
    values: Values

    def settings(self, section: str, record: Record) -> Iterator[Entry]:
        node = self.tree.get(keys.FILE.key_node(self.tree, section) or "")
        for name, value in self.values.get(section, {}).items():
            yield Entry(str(name), record.key_node(node, name), value)


class Merger:
    def __init__(self, documents: list[Document], problems: Problems, budget: Budget) -> None:
        self.documents = documents
        self.problems = problems
        self.budget = budget

    def desired(self, files: tuple[str, ...]) -> Desired:
        defaults = self._settings("defaults", TEMPLATE)
        expander = Expander(defaults, self._entries("templates", "The template"), self.problems, self.budget)
        org = self._settings("org", keys.ORG)
        desired = Desired(
            users=tuple([expander.user(entry) for entry in self._entries("users", "The user", str)]),
            files=files,
            org_id=org.get("id"),
            datacenter=org.get("datacenter"),
            unmanaged=self._unmanaged(),
            admin_profiles=unique(self._joined("admin_profiles")),
            waivers=tuple(self._joined("waivers")),
            guards=Guards(**_whole(self._settings("guards", keys.GUARDS))),
            policies=self._policies(),
            people=self._people(),
            locations=self._locations(),
        )
        for kind in OBJECT_KINDS.values():
            is_written = any(kind.section in document.values for document in self.documents)
            if is_written and (written := kind.entries_in(self._joined(kind.section))) is not None:
                entries = self._once_each(written, f"The {kind.noun_in_words}", name_key)
                kind.check(entries, self.problems)
                check_identities(entries, self.problems)
                desired = kind.with_declared(desired, tuple(_declared(kind, each) for each in entries))
        return desired

    def _joined(self, section: str) -> list[Any]:
        return [item for document in self.documents for item in document.values.get(section, ())]

    def _entries(self, section: str, what: str, identity: Callable[[str], str] = name_key) -> list[Entry]:
        return self._once_each(self._joined(section), what, identity)

    def _once_each(self, entries: list[Entry], what: str, identity: Callable[[str], str]) -> list[Entry]:
        found: dict[str, Entry] = {}
        for entry in entries:
            if (first := found.setdefault(identity(entry.name), entry)) is not entry:
                self.problems.twice(f"{what} {shown(entry.name)}", entry.node, first.node)
        return list(found.values())

    def _settings(self, section: str, record: Record, but: Container[str] = ()) -> Values:
        """A record that several files may fill in, as long as they agree. `but` names the keys to leave out."""
        values: Values = {}
        seen: dict[str, Entry] = {}
        for document in self.documents:
            for setting in (each for each in document.settings(section, record) if each.name not in but):
                name, node, value = setting.name, setting.node, setting.value
                if not isinstance(value, dict):
                    self._agree(seen, Entry(f"{section}.{name}", node, value))
                    values[name] = value
                    continue
                self._agree(seen, Entry(f"{section}.{name}", node, {}))  # a map here clashes with a null there
                for key, part in value.items():
                    self._agree(seen, Entry(f"{section}.{name}.{key.lower() if name == 'fields' else key}", node, part))
                values = layered(values, {name: value})
        return values

    def _agree(self, seen: dict[str, Entry], setting: Entry) -> None:
        first = seen.setdefault(setting.name, setting)
        if first.value != setting.value:
            message = f"{shown(setting.name)} has one value here and another at {place_of(first.node)}. Keep one."
            self.problems.add(message, setting.node)

    def _unmanaged(self) -> Any:
        seen: dict[str, Entry] = {}
        for tree, values in self.documents:
            if "unmanaged" in values:
                self._agree(seen, Entry("unmanaged", keys.FILE.key_node(tree, "unmanaged"), values["unmanaged"]))
        return seen["unmanaged"].value if seen else "report"

    def _policies(self) -> tuple[PolicySetting, ...]:
        written = [each for file in self.documents for each in file.settings("policies", keys.POLICIES)]
        entries = self._once_each([each for each in written if each.name != BROKEN], "The policy", str)
        return tuple(
            PolicySetting(
                rule=each.name,
                value=each.value["value"],
                severity=Severity(each.value["severity"]) if "severity" in each.value else None,
                location=location_of(each.node),
            )
            for each in entries
            if each.value["value"] is not False
        )

    def _people(self) -> PeopleSettings:
        having = [each for each in self.documents if "people" in each.values]
        agreed = self._settings("people", people.PEOPLE, people.JOINED)
        node = keys.FILE.key_node(having[-1].tree, "people") if having else None
        return people.people_settings(agreed, (each.values["people"] for each in having), self.problems, node)

    def _locations(self) -> dict[str, Location]:
        locations: dict[str, Location] = {}
        for document in self.documents:
            for key in document.tree:
                if name := keys.FILE.name_for(key):
                    locations.setdefault(str(name), location_of(key))
        return locations


def _whole(values: Values) -> Values:
    return {key: value for key, value in values.items() if key != BROKEN}


def _declared(kind: AnyKind, entry: Entry) -> DesiredObject:
    values = _whole(entry.value)
    identity = {key: values.pop(key) for key in IDENTITY_KEYS if key in values}
    declared: DesiredObject = kind.declare(entry.name, location_of(entry.node), values)
    return replace(declared, **identity)
