"""What roles, profiles, groups and territories have in common: being undeclared, missing or changed."""

from collections.abc import Iterable
from typing import Any

from zoho_access.model.desired import DesiredGroup, DesiredProfile, DesiredRole, DesiredTerritory
from zoho_access.model.plan import Change, Edit, ObjectType, address
from zoho_access.model.rules import finding
from zoho_access.model.text import counted, listed, name_key, plural_of
from zoho_access.plan.catalog import Catalog
from zoho_access.plan.context import Context

_Declared = DesiredRole | DesiredProfile | DesiredGroup | DesiredTerritory


def report_undeclared(context: Context, catalog: Catalog[Any], declared: Iterable[_Declared], section: str) -> None:
    known = {found.id for want in declared if (found := catalog.named(want.name))}
    location = context.desired.locations.get(section)
    for item in catalog:
        if item.id not in known and not _is_duplicate(catalog, item):
            message = f"Zoho has the {catalog.noun} {item.name}, which is not under {section} in the file."
            subject = f"{catalog.noun}:{item.name}"
            context.report(finding(f"unexpected-{catalog.noun}", subject, message, location=location))


def _is_duplicate(catalog: Catalog[Any], item: Any) -> bool:
    catalog.named(item.name)
    return item in catalog.duplicates.get(name_key(item.name), ())


def report_duplicate_names(context: Context) -> None:
    """One finding for each name that was looked up and fits several objects."""
    catalogs: list[Catalog[Any]] = [context.roles, context.profiles, context.groups, context.territories]
    for catalog in catalogs:
        section = plural_of(catalog.noun)
        places = {name_key(each.name): each.location for each in getattr(context.desired, section) or ()}
        for key, twins in catalog.duplicates.items():
            message = (
                f"Zoho has {counted(len(twins), catalog.noun)} of this name (ids {listed(each.id for each in twins)}), "
                "so nothing that rests on the name is checked or changed. Rename all but one in Zoho."
            )
            subject = f"{catalog.noun}:{twins[0].name}"
            context.report(finding("duplicate-name", subject, message, location=places.get(key)))


class Subject:
    """One declared object, whether or not Zoho has it."""

    def __init__(self, context: Context, kind: ObjectType, catalog: Catalog[Any], want: _Declared) -> None:
        self._context, self._kind, self._catalog, self._want = context, kind, catalog, want
        self.live = catalog.named(want.name)
        self.name: str = catalog.spelling(want.name)

    def report(self, rule: str, message: str, cure: Iterable[str], **details: Any) -> bool:
        found = finding(rule, f"{self._kind}:{self.name}", message, location=self._want.location, **details)
        return self._context.report(found, address(self._kind, self.name), cure)

    def report_missing(self, after: dict[str, Any], manual: str | None = None) -> None:
        if self._catalog.is_ambiguous(self.name):
            return
        if self.report(f"missing-{self._kind}", self._catalog.absence(self.name), ["name"]):
            self.propose(None, after, manual)

    def propose(self, before: dict[str, Any] | None, after: dict[str, Any], manual: str | None = None) -> None:
        if before != after:
            self._context.changes.append(
                Change(
                    address=address(self._kind, self.name),
                    type=self._kind,
                    name=self.name,
                    id=self.live.id if self.live else None,
                    change=Edit(("create" if before is None else "update",), before, after),
                    manual=manual,
                )
            )
