"""What a kind of named object gives, such as roles. Matching entries with objects is written once here."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from zoho_access.kinds.base.catalog import Object
from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.directory import FileNames
from zoho_access.kinds.base.identity import circles, file_names
from zoho_access.kinds.base.kind import Kind, Reference
from zoho_access.kinds.base.likeness import Traits, likeness, report_likely_rename
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.base.renaming import FreeName, Rename, temporary_name
from zoho_access.kinds.base.revisions import Revisions
from zoho_access.kinds.base.steps import Step
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.desired import Desired, DesiredObject
from zoho_access.model.findings import Finding, Location
from zoho_access.model.org import NotChecked, Org, Wanted
from zoho_access.model.plan import Change, Direction, Edit, Plan, address
from zoho_access.model.problems import Problems
from zoho_access.model.scalars import name_of
from zoho_access.model.shapes import Entry, Record, Section, Shape, Values
from zoho_access.model.text import counted, listed, name_key, text_key
from zoho_access.model.view import OrgView
from zoho_access.model.wire import Call

Want = TypeVar("Want", bound=DesiredObject)
Stored = TypeVar("Stored", bound=Struct)
Said = tuple[Direction, str]
RENAME_CURE: dict[str, Said] = {"renamed": ("change", "give it the name that the file has")}


class Acceptance(NamedTuple):
    """What `accept` writes into one entry."""

    values: Values | None  # None leaves the entry as it is
    answered: Sequence[Finding]
    held_back: str = ""  # what waits until the entry is named; it completes "Accepting it would"


class ObjectKind(Kind[Object], Protocol[Want, Object, Stored]):
    """`Want` is an entry of the file, `Object` an object in Zoho, and `Stored` the kind's keys in a snapshot."""

    shape: Record  # the keys of one entry; with IDENTITY_KEYS among them, it can be pinned and renamed
    people_noun: str = "holders"
    description: str  # of its section, for editors
    stored: type[Stored]  # every field defaults to None, which means unread
    cures: Mapping[str, Said]  # by rule: what apply does about it, to follow "apply will"
    value_types: Mapping[str, Any]  # of the values in a change
    refers_to: "Sequence[ObjectKind[Any, Any, Any]]" = ()  # the kinds whose part of a view it needs for its own
    always_read: bool = False  # even when the file does not declare it
    gap_name: str  # what "Not checked" calls it when it cannot be read
    without_it: str = ""  # what `doctor` says then, if more is lost than the section

    view_type: type[Struct] | None = None  # of the items that it puts into a view's `other`
    sample_part: str = ""  # for a kind that is read in parts, which `Wanted` names: the one that `doctor` tries

    # Where its entries stand in the file. Most kinds have a flat section of their own, which lists all objects.

    @property
    def section(self) -> str:
        return self.plural

    def section_shape(self) -> Shape | None:
        """It reads as a list of entries. None where they stand inside those of another kind."""
        return Section(name_of(self.noun), self.shape)

    def entries_in(self, section: list[Entry]) -> list[Entry] | None:
        """Its own entries, by their full names, from what all the files have. None if they do not speak of it."""
        return section

    def keys_to(self, name: str) -> tuple[str, ...]:
        """The keys that lead from the top of the file to an entry."""
        return self.section, name

    def lists_in(self, org: Org) -> Iterable[tuple[str, ...]]:
        """The keys that lead to each map that `export` writes even when it is empty."""
        return [(self.section,)]

    def lists_all(self, desired: Desired, name: str) -> bool:
        """Whether an object of this name is drift when it has no entry. Otherwise it is just not checked."""
        return True

    def list_location(self, desired: Desired, name: str) -> Location | None:
        """Of the map in which an entry of this name belongs."""
        return desired.locations.get(self.section)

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
        return [self.plural.replace("_", " ")] if self.declared(desired) is None else []

    # Zoho

    @abstractmethod
    def read(self, zoho: Reader) -> Stored: ...

    @abstractmethod
    def parse(self, stored: Stored, org: Org) -> Org:
        """Adds its objects to an org that has its users."""

    def live(self, org: Org) -> Sequence[Object] | None:
        """None when they were not read."""
        return org.other.get(self.plural)

    def with_live(self, org: Org, objects: tuple[Object, ...] | None) -> Org:
        return replace(org, other=_with(org.other, self.plural, objects))

    def file_names(self, declared: Sequence[Want], objects: Sequence[Object]) -> dict[str, str]:
        """By id, what the file calls those that have another name in Zoho."""
        return file_names(declared, objects)

    def with_names(self, org: Org, names: Mapping[str, str]) -> Org:
        """The org with these objects called otherwise than in Zoho, by id, and all others as in Zoho."""
        objects = self.live(org) or ()
        if not names and all(each.renamed_from is None for each in objects):
            return org
        called = ((each, names.get(each.id, each.zoho_name)) for each in objects)
        renamed = (
            replace(each, name=name, renamed_from=None if name == each.zoho_name else each.zoho_name)
            for each, name in called
        )
        return (
            org
            if self.live(org) is None
            else self.with_live(org, tuple(sorted(renamed, key=lambda each: (each.name, each.id))))
        )

    def is_listed(self, org: Org) -> bool:
        return self.live(org) is not None

    def is_switched_off(self, org: Org) -> bool:
        return False

    def is_wanted(self, wanted: Wanted) -> bool:
        return Kind.is_wanted(self, wanted) and (not self.sample_part or bool(wanted.parts_of(self.plural)))

    def narrowed(self, stored: Stored, wanted: Wanted) -> Stored:
        """What a run takes of a snapshot, so that it rests on no more than it would have read from Zoho."""
        return stored if self.is_wanted(wanted) or not self.on_request else self.stored()

    def parts_lacking(self, org: Org, wanted: Wanted) -> Iterable[str]:
        """For a kind that is read in parts: those that are wanted and were not read."""
        return ()

    def snapshot_gaps(self, org: Org, wanted: Wanted) -> Iterable[NotChecked]:
        """What a snapshot that lists these objects lacks of them."""
        return ()

    def wanted_by(self, desired: Desired) -> Wanted:
        return Wanted(required=frozenset(() if self.declared(desired) is None else [self.plural]))

    # Planning

    @abstractmethod
    def report_missing(self, pair: "Pair[Want, Object]") -> None: ...

    @abstractmethod
    def report_differences(self, pair: "Pair[Want, Object]", live: Object) -> None: ...

    def report_undeclared(self, comparison: Comparison, live: Object) -> None:
        message = f"Zoho has the {self.noun} {live.name}, which is not under {self.section} in the file."
        location = self.list_location(comparison.desired, live.name)
        comparison.report(self.finding(f"unexpected-{self.noun}", live.name, message, location=location))

    def compare(self, comparison: Comparison) -> None:
        declared, catalog = self.declared(comparison.desired), comparison.catalog(self)
        if declared is None:
            return
        pairs = [Pair(comparison, self, want) for want in declared]
        known = {pair.live.id for pair in pairs if pair.live}
        others = (live for live in catalog if live.id not in known and self.lists_all(comparison.desired, live.name))
        undeclared = [live for live in others if not catalog.is_duplicate(live)]
        for live in undeclared:
            self.report_undeclared(comparison, live)
        missing = [pair for pair in pairs if not pair.live and not catalog.is_ambiguous(pair.name)]
        for pair in pairs:
            if pair.live:
                self.report_differences(pair, pair.live)
                pair.report_identity(pair.live)
        _free_swapped_names(pairs)
        for pair in missing:
            self.report_missing(pair)
            pair.check_former_name()
        if missing and undeclared:
            self._report_likely_renames(comparison, [pair.want for pair in missing], undeclared)

    def _report_likely_renames(self, comparison: Comparison, missing: list[Want], undeclared: list[Object]) -> None:
        declared, live = self.traits(comparison)
        for want, other in ((want, other) for want in missing for other in undeclared):
            first, second = (declared.get(name_key(want.name)), live.get(other.id))
            common = first and second and likeness(first, second, self.people_noun)
            if common and not self.are_two(want, other, declared):
                report_likely_rename(comparison, self, want.name, other.name, common, want.location)

    def traits(self, comparison: Comparison) -> tuple[Mapping[str, Traits], Mapping[str, Traits]]:
        """What would show a rename: of the names in the file by name key, and of the objects in Zoho by id."""
        return {}, {}

    def are_two(self, want: Want, other: Object, declared: Mapping[str, Traits]) -> bool:
        """Whether the file shows that it knows both, as it does when it still gives somebody the other."""
        return bool(declared.get(name_key(other.name), Traits()).people)

    def report_duplicates(self, comparison: Comparison) -> None:
        """One finding for each name that was looked up and fits several objects."""
        places = {name_key(each.name): each.location for each in self.declared(comparison.desired) or ()}
        for key, twins in comparison.catalog(self).duplicates.items():
            message = (
                f"Zoho has {counted(len(twins), self.noun_in_words)} of this name "
                f"(ids {listed(each.id for each in twins)}), "
                "so nothing that uses the name is checked or changed. Rename all but one in Zoho."
            )
            comparison.report(self.finding("duplicate-name", twins[0].name, message, location=places.get(key)))

    def declared_view(self, view: OrgView, desired: Desired, org: Org | None) -> OrgView:
        return view

    def live_view(self, view: OrgView, comparison: Comparison) -> OrgView:
        return view

    def with_part(self, view: OrgView, items: Iterable[Struct]) -> OrgView:
        return replace(view, other=_with(view.other, self.plural, tuple(items)))

    def part_of(self, view: OrgView) -> Sequence[Any]:
        return view.other.get(self.plural, ())

    # Export and accept

    @abstractmethod
    def values(self, live: Object, names: FileNames) -> Values:
        """The entry that says what Zoho holds."""

    def why_not_declarable(self, live: Object) -> str | None:
        """Completes a sentence that starts with its name."""
        return None

    def held_back_from_removal(self, want: Want, desired: Desired, *, named: bool) -> str:
        """Why `accept` keeps an entry that Zoho lacks. It completes "Accepting it would"."""
        return ""

    def accept(
        self, want: Want | None, live: Object, found: Sequence[Finding], names: FileNames, *, named: bool
    ) -> Acceptance:
        values = self.values(live, names)
        if want is None:
            return Acceptance(values, found)
        answered = [each for each in found if each.field in values]
        return Acceptance({each.field: values[each.field] for each in answered if each.field}, answered)

    def updated(self, want: Want, values: Values) -> Want:
        """What the entry must mean once `accept` has written these values into it."""
        return replace(want, **{key: "" if value is None else value for key, value in values.items()})

    def in_full(self, want: Want) -> Values | None:
        """For an entry that may be written as a bare list or text: all its values."""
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
        return str if key == "name" else self.value_types[key]

    def is_whole(self, change: Change) -> bool:
        new_name = change.change.after.get("name")
        may_rename = "was" in self.shape.keys and change.change.before is not None and new_name == change.name
        firsts: tuple[dict[str, str], ...] = ({}, {"name": temporary_name(change.id)} if new_name else {})
        return not change.undo and change.first in firsts and (new_name is None or may_rename)

    def steps(self, change: Change) -> Iterator[Step[Object]]:
        values = dict(change.change.after)
        if change.first:
            yield FreeName(self, change, change.first)
        if "name" in values:
            yield Rename(self, change, {"name": values.pop("name")})
        if values or change.change.before is None:
            yield from self.steps_for(change, values)

    @abstractmethod
    def steps_for(self, change: Change, values: Values) -> Iterable[Step[Object]]:
        """The steps that set these values: all that the change has but the name."""

    def rename_call(self, target: Object, name: str, org: WorkingOrg) -> Call:
        return Call("PUT", f"{self.path}/{target.id}", {self.plural: [{"name": name}]})

    def why_not_renamable(self, live: Object) -> str | None:
        return None

    def id_of(self, name: str, org: WorkingOrg) -> str | None:
        return found.id if (found := org.catalog(self).named(name)) else None

    def target(self, change: Change, org: WorkingOrg) -> Object | None:
        catalog = org.catalog(self)
        return catalog.by_id.get(change.id) if change.id else catalog.named(change.name)

    def put(self, org: WorkingOrg, live: Object) -> None:
        org.put(self, live)

    def name_clash(self, name: str, org: WorkingOrg) -> str | None:
        if org.catalog(self).alike(name):
            return org.catalog(self).absence(name)
        other = next((each for each in org.catalog(self) if name_key(each.zoho_name) == name_key(name)), None)
        return f"The {self.noun} {other.name} is still called {other.zoho_name} in Zoho." if other else None

    def moved_target(self, change: Change, target: Object, plan: Plan, org: WorkingOrg) -> Iterator[str]:
        before, after = change.change.before, change.change.after
        allowed = (change.name, *change.first.values(), (before or {}).get("name", ""))
        name = target.zoho_name if "name" in after else target.name
        if text_key(name) not in map(text_key, allowed):
            yield f"{change.name} is now named {name}."
        rest = replace(change.change, after={key: value for key, value in after.items() if key != "name"})
        yield from self.moved_values(replace(change, change=rest), target, plan, org)

    def moved_values(self, change: Change, target: Object, plan: Plan, org: WorkingOrg) -> Iterable[str]:
        return Kind.moved_target(self, change, target, plan, org)


AnyKind = ObjectKind[Any, Any, Any]


class Pair(Generic[Want, Object]):
    """One entry of the file, with its object in Zoho if there is one."""

    def __init__(self, comparison: Comparison, kind: ObjectKind[Want, Object, Any], want: Want) -> None:
        self.comparison, self.want, self._kind = comparison, want, kind
        self.live = comparison.catalog(kind).named(want.name)
        self.name = self.live.name if self.live else want.name
        self._write: int | None = None  # the place, among the comparison's changes, of the one that apply makes

    def report(self, rule: str, message: str, cure: Iterable[str], **details: Any) -> bool:
        """True if it is to be cured, False if a waiver lets it stand."""
        found = self._kind.finding(rule, self.name, message, location=self.want.location, **details)
        return self.comparison.report(found, address(self._kind.noun, self.name), cure)

    @property
    def absence(self) -> str:
        return self.comparison.catalog(self._kind).absence(self.name)

    def report_missing(self, after: Values, manual: str | None = None) -> None:
        if self.report(f"missing-{self._kind.noun}", self.absence, ["name"]):
            self.propose(None, after, manual)

    def report_identity(self, live: Object) -> None:
        noun = self._kind.noun
        if self.want.id and self.want.id != live.id:
            message = f"The id is {live.id} in Zoho, should be {self.want.id}."
            if self.report("wrong-field", message, ["id"], field="id", desired=self.want.id, actual=live.id):
                reason = f"The {noun} {self.name} has another id than the file gives. Check it, then correct the id."
                self.comparison.on_hold[address(noun, self.name)] = reason
        if live.renamed_from is not None:
            message = f"Is called {live.zoho_name} in Zoho, should be called {self.name}."
            if self.report("renamed", message, ["name"], field="name", desired=self.name, actual=live.zoho_name):
                self.propose({"name": live.zoho_name}, {"name": self.name}, self._kind.why_not_renamable(live))

    def check_former_name(self) -> None:
        """An entry that says `was` is no new object, so it is not created while Zoho has one of that name.

        Nor is that one changed for an entry which only has its name, and may mean a new object by it.
        """
        noun, former = self._kind.noun, name_key(self.want.was or "")
        catalog = self.comparison.catalog(self._kind)
        if found := [each for each in catalog if former and name_key(each.zoho_name) == former]:
            pinned = {each.id for each in self._kind.declared(self.comparison.desired) or ()}
            for name in (self.name, *(each.name for each in found if each.id not in pinned)):
                self.comparison.on_hold[address(noun, name)] = (
                    f"{self.name} was {self.want.was}, but another entry stands for that {noun}, or several have that "
                    f"name. To rename it, give {self.name} its id. To make a new {noun}, take 'was' out."
                )

    def propose(self, before: Values | None, after: Values, manual: str | None = None, **notes: Any) -> None:
        """All that apply does to one object is one change."""
        changes = self.comparison.changes
        if before == after:
            return
        if manual is None and (earlier := self.write):
            edit = Edit(("update",), (earlier.change.before or {}) | (before or {}), earlier.change.after | after)
            self.amend(change=edit, **notes)
            return
        noun, edit = self._kind.noun, Edit(("create" if before is None else "update",), before, after)
        known: Values = {"address": address(noun, self.name), "id": self.live.id if self.live else None}
        self._write = self._write if manual else len(changes)
        changes.append(Change(type=noun, name=self.name, change=edit, manual=manual, **known | notes))

    @property
    def write(self) -> Change | None:
        return None if self._write is None else self.comparison.changes[self._write]

    def amend(self, **parts: Any) -> None:
        assert self._write is not None
        self.comparison.changes[self._write] = replace(self.comparison.changes[self._write], **parts)


def _free_swapped_names(pairs: Iterable[Pair[Any, Any]]) -> None:
    """One of each circle takes a temporary name: one with an id, so that it is found again after a stop."""
    renaming = {
        name_key(pair.live.zoho_name): pair
        for pair in pairs
        if pair.live and pair.write and "name" in pair.write.change.after
        if pair.write.address not in pair.comparison.on_hold
    }
    for circle in circles({old: name_key(pair.name) for old, pair in renaming.items()}):
        pair = max((renaming[each] for each in circle), key=lambda each: bool(each.want.id))
        pair.amend(first={"name": temporary_name(pair.want.id)})


def presence_rules(noun: str, plural: str) -> dict[str, str]:
    return {
        f"unexpected-{noun}": f"A {noun} that the {plural} section does not declare",
        f"missing-{noun}": f"A declared {noun} that Zoho lacks",
    }


def _with(sections: Mapping[str, tuple[Any, ...]], key: str, items: tuple[Any, ...] | None) -> dict[str, Any]:
    return {name: each for name, each in {**sections, key: items}.items() if each is not None}
