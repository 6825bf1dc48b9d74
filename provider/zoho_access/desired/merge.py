"""Merges the parsed files into one desired state, and checks what only the whole can show."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

from zoho_access.desired import layout
from zoho_access.desired.problems import Problems, location_of, place_of, shown
from zoho_access.desired.shapes import BROKEN, Entry, Record
from zoho_access.desired.tree import Budget
from zoho_access.desired.users import Expander, Values, layered
from zoho_access.model.desired import (
    Desired,
    DesiredGroup,
    DesiredProfile,
    DesiredRole,
    DesiredTerritory,
    Guards,
    PolicySetting,
)
from zoho_access.model.findings import Location, Severity
from zoho_access.model.org import MEMBER_KINDS
from zoho_access.model.text import name_key

T = TypeVar("T")


class Document(NamedTuple):
    """One file: its parsed tree, and what the shapes read from it."""

    tree: dict[str, Any]
    values: Values

    def settings(self, section: str, record: Record) -> Iterator[Entry]:
        node = self.tree.get(layout.FILE.key_node(self.tree, section) or "")
        for name, value in self.values.get(section, {}).items():
            yield Entry(str(name), record.key_node(node, name), value)


class Merger:
    def __init__(self, documents: list[Document], problems: Problems, budget: Budget) -> None:
        self.documents = documents
        self.problems = problems
        self.budget = budget

    def desired(self, files: tuple[str, ...]) -> Desired:
        defaults = self._settings("defaults", layout.TEMPLATE)
        expander = Expander(defaults, self._entries("templates", "The template"), self.problems, self.budget)
        org = self._settings("org", layout.ORG)
        guards = self._settings("guards", layout.GUARDS)
        guards.pop(BROKEN, None)
        roles = self._objects("roles", "The role", _role)
        self._check_role_tree()
        return Desired(
            users=tuple([expander.user(entry) for entry in self._entries("users", "The user", str)]),
            files=files,
            org_id=org.get("id"),
            datacenter=org.get("datacenter"),
            unmanaged=self._unmanaged(),
            admin_profiles=_unique(self._joined("admin_profiles")),
            waivers=tuple(self._joined("waivers")),
            guards=Guards(**guards),
            policies=self._policies(),
            roles=roles,
            profiles=self._objects("profiles", "The profile", _profile),
            groups=self._objects("groups", "The group", _group),
            territories=self._objects("territories", "The territory", _territory),
            locations=self._locations(),
        )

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

    def _objects(self, section: str, what: str, build: Callable[[str, Location, Values], T]) -> tuple[T, ...] | None:
        if not any(section in document.values for document in self.documents):
            return None
        return tuple(build(each.name, location_of(each.node), each.value) for each in self._entries(section, what))

    def _settings(self, section: str, record: Record) -> Values:
        """A record that several files may fill in, as long as they agree."""
        values: Values = {}
        seen: dict[str, Entry] = {}
        for document in self.documents:
            for setting in document.settings(section, record):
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
                self._agree(seen, Entry("unmanaged", layout.FILE.key_node(tree, "unmanaged"), values["unmanaged"]))
        return seen["unmanaged"].value if seen else "report"

    def _policies(self) -> tuple[PolicySetting, ...]:
        written = [each for file in self.documents for each in file.settings("policies", layout.POLICIES)]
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

    def _check_role_tree(self) -> None:
        unvisited = {name_key(role.name): role for role in self._joined("roles")}
        for start in list(unvisited):
            path, key = {}, start
            while key in unvisited:
                path[key] = role = unvisited.pop(key)
                key = name_key(role.value.get("reports_to", ""))
            if key in path:
                circle = [role.name for role in path.values()][list(path).index(key) :]
                names = " > ".join([*circle[:10], circle[0]])
                message = f"These roles report to each other in a circle: {names}. Correct one 'reports_to'."
                self.problems.add(message, path[key].node)

    def _locations(self) -> dict[str, Location]:
        locations: dict[str, Location] = {}
        for document in self.documents:
            for key in document.tree:
                if name := layout.FILE.name_for(key):
                    locations.setdefault(str(name), location_of(key))
        return locations


def _unique(names: list[str], identity: Callable[[str], str] = name_key) -> tuple[str, ...]:
    found: dict[str, str] = {}
    for name in names:
        found.setdefault(identity(name), name)
    return tuple(found.values())


def _role(name: str, location: Location, values: Values) -> DesiredRole:
    get = values.get
    return DesiredRole(
        name=name, location=location, reports_to=get("reports_to"), share_with_peers=get("share_with_peers")
    )


def _profile(name: str, location: Location, values: Values) -> DesiredProfile:
    get = values.get
    return DesiredProfile(name=name, location=location, clone_of=get("clone_of"), permissions=get("permissions", {}))


def _group(name: str, location: Location, values: Values) -> DesiredGroup:
    members = {
        kind: _unique(values[kind], str if kind == "users" else name_key) for kind in MEMBER_KINDS if kind in values
    }
    return DesiredGroup(name=name, location=location, members=members or None)


def _territory(name: str, location: Location, values: Values) -> DesiredTerritory:
    users = _unique(values["users"], str) if "users" in values else None
    return DesiredTerritory(name=name, location=location, users=users)
