"""What a kind of named object gives, such as roles. Matching entries with objects is written once here."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from zoho_access.kinds.base.catalog import Live
from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.directory import FileNames
from zoho_access.kinds.base.kind import Kind, Reference
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.base.revisions import Revisions
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.desired import Desired
from zoho_access.model.findings import Finding, Location
from zoho_access.model.org import NotChecked, Org, Wanted
from zoho_access.model.plan import Change, Direction, Edit, Plan, address
from zoho_access.model.problems import Problems
from zoho_access.model.shapes import Entry, Record, Values
from zoho_access.model.text import counted, listed, name_key, text_key
from zoho_access.model.view import OrgView


class Declared(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def location(self) -> Location | None: ...


Want = TypeVar("Want", bound=Declared)
Stored = TypeVar("Stored", bound=Struct)
Said = tuple[Direction, str]


class Acceptance(NamedTuple):
    """What `accept` writes into one entry."""

    values: Values | None  # None leaves the entry as it is
    answered: Sequence[Finding]
    held_back: str = ""  # what waits until the entry is named; it completes "Accepting it would"


class ObjectKind(Kind[Live], Protocol[Want, Live, Stored]):
    """`Want` is an entry of the file, `Live` an object in Zoho, and `Stored` the kind's keys in a snapshot."""

    shape: Record  # the keys of one entry
    description: str  # of its section, for editors
    stored: type[Stored]  # every field defaults to None, which means unread
    cures: Mapping[str, Said]  # by rule: what apply does about it, to follow "apply will"
    value_types: Mapping[str, Any]  # of the values in a change
    refers_to: "Sequence[ObjectKind[Any, Any, Any]]" = ()  # the kinds whose part of a view it needs for its own
    always_read: bool = False  # even when the file does not declare it
    gap_name: str  # what "Not checked" calls it when it cannot be read
    without_it: str = ""  # what `doctor` says then, if more is lost than the section

    # The file

    @abstractmethod
    def declare(self, name: str, location: Location, values: Values) -> Want: ...

    def check(self, entries: Sequence[Entry], problems: Problems) -> None:
        """Finds what only the whole section can show."""
        return

    def declared(self, desired: Desired) -> Sequence[Want] | None:
        """None when the file has no such section."""
        return desired.other.get(self.plural)

    def with_declared(self, desired: Desired, entries: tuple[Want, ...] | None) -> Desired:
        return replace(desired, other=_with(desired.other, self.plural, entries))

    def references(self, desired: Desired) -> Iterable[Reference]:
        return ()

    def not_managed(self, desired: Desired, day: date, org: Org | None) -> Iterable[str]:
        return [self.plural] if self.declared(desired) is None else []

    # Zoho

    @abstractmethod
    def read(self, zoho: Reader) -> Stored: ...

    @abstractmethod
    def parse(self, stored: Stored, org: Org) -> Org:
        """Adds its objects to an org that has its users."""

    def live(self, org: Org) -> Sequence[Live] | None:
        """None when they were not read."""
        return org.other.get(self.plural)

    def with_live(self, org: Org, objects: tuple[Live, ...] | None) -> Org:
        return replace(org, other=_with(org.other, self.plural, objects))

    def is_listed(self, org: Org) -> bool:
        return self.live(org) is not None

    def is_switched_off(self, org: Org) -> bool:
        return False

    def snapshot_gaps(self, org: Org, wanted: Wanted) -> Iterable[NotChecked]:
        """What a snapshot that lists these objects lacks of them."""
        return ()

    def wanted_by(self, desired: Desired) -> Wanted:
        return Wanted(required=frozenset(() if self.declared(desired) is None else [self.plural]))

    # Planning

    @abstractmethod
    def report_missing(self, pair: "Pair[Want, Live]") -> None: ...

    @abstractmethod
    def report_differences(self, pair: "Pair[Want, Live]", live: Live) -> None: ...

    def compare(self, comparison: Comparison) -> None:
        declared, catalog = self.declared(comparison.desired), comparison.catalog(self)
        if declared is None:
            return
        pairs = [Pair(comparison, self, want) for want in declared]
        known = {pair.live.id for pair in pairs if pair.live}
        location = comparison.desired.locations.get(self.plural)
        for live in catalog:
            if live.id not in known and not catalog.is_duplicate(live):
                message = f"Zoho has the {self.noun} {live.name}, which is not under {self.plural} in the file."
                comparison.report(self.finding(f"unexpected-{self.noun}", live.name, message, location=location))
        for pair in pairs:
            if pair.live:
                self.report_differences(pair, pair.live)
            elif not catalog.is_ambiguous(pair.name):
                self.report_missing(pair)

    def report_duplicates(self, comparison: Comparison) -> None:
        """One finding for each name that was looked up and fits several objects."""
        places = {name_key(each.name): each.location for each in self.declared(comparison.desired) or ()}
        for key, twins in comparison.catalog(self).duplicates.items():
            message = (
                f"Zoho has {counted(len(twins), self.noun)} of this name (ids {listed(each.id for each in twins)}), "
                "so nothing that rests on the name is checked or changed. Rename all but one in Zoho."
            )
            comparison.report(self.finding("duplicate-name", twins[0].name, message, location=places.get(key)))

    def declared_view(self, view: OrgView, desired: Desired, org: Org | None) -> OrgView:
        return view

    def live_view(self, view: OrgView, comparison: Comparison) -> OrgView:
        return view

    # Export and accept

    @abstractmethod
    def values(self, live: Live, names: FileNames) -> Values:
        """The entry that says what Zoho holds."""

    def accept(
        self, want: Want | None, live: Live, found: Sequence[Finding], names: FileNames, *, named: bool
    ) -> Acceptance:
        values = self.values(live, names)
        if want is None:
            return Acceptance(values, found)
        answered = [each for each in found if each.field in values]
        return Acceptance({each.field: values[each.field] for each in answered if each.field}, answered)

    def updated(self, want: Want, values: Values) -> Want:
        """What the entry must mean once `accept` has written these values into it."""
        return replace(want, **{key: "" if value is None else value for key, value in values.items()})  # type: ignore[type-var]

    def in_full(self, want: Want) -> Values | None:
        """For an entry that may be written as a bare list: all its values."""
        return None

    # Review

    @abstractmethod
    def access_changes(self, old: Want | None, new: Want, revisions: Revisions) -> Iterable[Said]: ...

    @abstractmethod
    def no_longer_checked(self, old: Want, new: Want) -> Iterable[str]: ...

    # Applying

    def wanted_for(self, plan: Plan) -> Wanted:
        return Wanted(required=frozenset([self.plural] if self.writes(plan) else ()))

    def value_type(self, key: str) -> Any:
        return self.value_types[key]

    def target(self, change: Change, org: WorkingOrg) -> Live | None:
        catalog = org.catalog(self)
        return catalog.by_id.get(change.id) if change.id else catalog.named(change.name)

    def put(self, org: WorkingOrg, live: Live) -> None:
        org.put(self, live)

    def name_clash(self, name: str, org: WorkingOrg) -> str | None:
        return org.catalog(self).absence(name) if org.catalog(self).alike(name) else None

    def moved_target(self, change: Change, target: Live, plan: Plan, org: WorkingOrg) -> Iterator[str]:
        if text_key(target.name) != text_key(change.name):
            yield f"{change.name} is now named {target.name}."
        yield from self.moved_values(change, target, plan, org)

    def moved_values(self, change: Change, target: Live, plan: Plan, org: WorkingOrg) -> Iterable[str]:
        return Kind.moved_target(self, change, target, plan, org)


AnyKind = ObjectKind[Any, Any, Any]


class Pair(Generic[Want, Live]):
    """One entry of the file, with its object in Zoho if there is one."""

    def __init__(self, comparison: Comparison, kind: ObjectKind[Want, Live, Any], want: Want) -> None:
        self.comparison, self.want, self._kind = comparison, want, kind
        self.live = comparison.catalog(kind).named(want.name)
        self.name = self.live.name if self.live else want.name

    def report(self, rule: str, message: str, cure: Iterable[str], **details: Any) -> bool:
        """True if it is to be cured, False if a waiver lets it stand."""
        found = self._kind.finding(rule, self.name, message, location=self.want.location, **details)
        return self.comparison.report(found, address(self._kind.noun, self.name), cure)

    def report_missing(self, after: Values, manual: str | None = None) -> None:
        if self.report(f"missing-{self._kind.noun}", self.comparison.catalog(self._kind).absence(self.name), ["name"]):
            self.propose(None, after, manual)

    def propose(self, before: Values | None, after: Values, manual: str | None = None, **notes: Any) -> None:
        if before != after:
            noun, edit = self._kind.noun, Edit(("create" if before is None else "update",), before, after)
            known: Values = {"address": address(noun, self.name), "id": self.live.id if self.live else None}
            self.comparison.changes.append(
                Change(type=noun, name=self.name, change=edit, manual=manual, **known | notes)
            )


def presence_rules(noun: str, plural: str) -> dict[str, str]:
    return {
        f"unexpected-{noun}": f"A {noun} that the {plural} section does not declare",
        f"missing-{noun}": f"A declared {noun} that Zoho lacks",
    }


def _with(sections: Mapping[str, tuple[Any, ...]], key: str, items: tuple[Any, ...] | None) -> dict[str, Any]:
    return {name: each for name, each in {**sections, key: items}.items() if each is not None}
