"""Gives an object in Zoho the name that the file has for it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from zoho_access.kinds.base.catalog import Object
from zoho_access.kinds.base.steps import Phase, Step, Update
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.shapes import Values
from zoho_access.model.text import name_key, text_key
from zoho_access.model.wire import Call

if TYPE_CHECKING:
    from zoho_access.kinds.base.object_kind import ObjectKind


def temporary_name(object_id: str | None) -> str:
    return f"Renaming {object_id}"


@dataclass(eq=False)
class Rename(Update[Object]):
    kind: "ObjectKind[Any, Object, Any]"

    in_order = True

    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.RENAMES

    def blockers(self, target: Object, org: WorkingOrg) -> Iterator[str]:
        key = name_key(self.values["name"])
        if other := next((each for each in org.catalog(self.kind) if name_key(each.zoho_name) == key), None):
            yield f"Another {self.kind.noun} (id {other.id}) is called {other.zoho_name} in Zoho. Rename that first."

    def call(self, org: WorkingOrg) -> Call:
        return self.kind.rename_call(self.target(org), self.values["name"], org)

    def result(self, org: WorkingOrg, new_id: str) -> Object:
        name, target = self.values["name"], self.target(org)
        return replace(target, renamed_from=None if name == target.name else name)

    def holds_for(self, target: Object, org: WorkingOrg) -> bool:
        return text_key(target.zoho_name) == text_key(self.values["name"])

    def replaces(self, earlier: Step[Object]) -> bool:
        return isinstance(earlier, Rename)


class FreeName(Rename[Object]):
    """Moves it to a temporary name, since Zoho lets no two objects have one name even for a moment."""

    def holds_for(self, target: Object, org: WorkingOrg) -> bool:
        return text_key(target.zoho_name) in (self.values["name"], text_key(self.change.change.after["name"]))

    def add_to(self, after: Values) -> None:
        pass
