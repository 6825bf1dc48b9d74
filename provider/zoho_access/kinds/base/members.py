"""What the kinds that have members share: comparing, accepting, reviewing and changing a membership."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple, Protocol

from msgspec.structs import replace

from zoho_access.kinds.base.catalog import Object
from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.directory import Directory, FileNames
from zoho_access.kinds.base.kind import left_open
from zoho_access.kinds.base.likeness import Traits
from zoho_access.kinds.base.object_kind import RENAME_CURE, Acceptance, AnyKind, ObjectKind, Pair, Said, Stored, Want
from zoho_access.kinds.base.revisions import MOST_NAMES, Revisions
from zoho_access.kinds.base.steps import Update
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.desired import Desired
from zoho_access.model.findings import Finding
from zoho_access.model.org import Member, Org
from zoho_access.model.plan import Change, Plan, address
from zoho_access.model.rules import rule_table
from zoho_access.model.shapes import Values
from zoho_access.model.text import listed, name_key, text_key

Members = Mapping[str, tuple[str, ...]]  # names, by the key that lists them
MEMBER_RULES = rule_table(
    high={"unexpected-member": "A member in Zoho whom the file does not list"},
    medium={"missing-member": "A member in the file whom Zoho lacks"},
)
MEMBER_CURES: dict[str, Said] = RENAME_CURE | {
    "missing-member": ("gain", "add the members that it lacks"),
    "unexpected-member": ("loss", "remove every member that the file does not list"),
}


class MemberType(NamedTuple):
    kind: AnyKind | None  # None for users
    words: str  # with {} for the name
    review_words: str = ""


USERS = MemberType(None, "{}")


class MemberKind(ObjectKind[Want, Object, Stored], Protocol):
    member_types: Mapping[str, MemberType]  # by the key that lists them
    people_noun: str = "members"

    @abstractmethod
    def members(self, live: Object) -> Iterable[Member]: ...

    @abstractmethod
    def wanted_members(self, want: Want) -> Members | None:
        """The whole membership, or None when the file leaves it open."""

    def member_name(self, member: Member, names: Directory) -> str:
        if (kind := self.member_types[member.kind].kind) is None:
            return names.email_of(member.id)
        catalog = names.catalog(kind)
        return catalog.name_of(member.id) if member.id in catalog.by_id or not member.name else member.name

    def describe(self, key: str, name: str) -> str:
        return self.member_types[key].words.format(name)

    def not_managed(self, desired: Desired, day: date, org: Org | None) -> Iterable[str]:
        if (declared := self.declared(desired)) is None:
            return [self.plural]
        return left_open("members", "members", self.noun, (self.wanted_members(each) is None for each in declared))

    def traits(self, comparison: Comparison) -> tuple[Mapping[str, Traits], Mapping[str, Traits]]:
        def wanted(want: Want) -> Iterator[str]:
            for key, names in (self.wanted_members(want) or {}).items():
                yield from (f"{key}:{name_key(name)}" for name in names if _should_join(comparison, key, name))

        def held(live: Object) -> Iterator[str]:
            members = (each for each in self.members(live) if _gives_access(comparison, each))
            return (f"{each.kind}:{name_key(self.member_name(each, comparison))}" for each in members)

        declared = {name_key(each.name): Traits(set(wanted(each))) for each in self.declared(comparison.desired) or ()}
        return declared, {each.id: Traits(set(held(each))) for each in comparison.catalog(self)}

    def first_members(self, pair: Pair[Want, Object]) -> Values:
        """Those with whom a missing object would be created."""
        wanted = self._spelt(pair).items()
        joining = {key: sorted(n for n in names if _should_join(pair.comparison, key, n)) for key, names in wanted}
        return {key: names for key, names in joining.items() if names}

    def member_differences(self, pair: Pair[Want, Object], live: Object) -> tuple[Values, Values]:
        """Reports each, and gives the lists that change, before and after."""
        before, after, wanted = {}, {}, self._spelt(pair)
        for key in self.member_types if self.wanted_members(pair.want) is not None else ():
            held = {self.member_name(each, pair.comparison): each for each in self.members(live) if each.kind == key}
            differing = sorted(held.keys() ^ wanted.get(key, set()))
            if changing := {name for name in differing if self._report(pair, key, name, held.get(name))}:
                before[key], after[key] = sorted(held), sorted(held.keys() ^ changing)
        return before, after

    def _spelt(self, pair: Pair[Want, Object]) -> dict[str, set[str]]:
        found = {}
        for key, names in (self.wanted_members(pair.want) or {}).items():
            kind = self.member_types[key].kind
            found[key] = set(map(pair.comparison.catalog(kind).spelling, names) if kind else names)
        return found

    def _report(self, pair: Pair[Want, Object], key: str, name: str, held: Member | None) -> bool:
        who, cure = self.describe(key, name), [f"{key}:{name}"]
        if held:
            message = f"Has {who} as a member in Zoho, but not in the file."
            counts = _gives_access(pair.comparison, held)
            return counts and pair.report("unexpected-member", message, cure, field=key, actual=name)
        message = f"Should have {who} as a member, but does not in Zoho."
        counts = _should_join(pair.comparison, key, name)
        return counts and pair.report("missing-member", message, cure, field=key, desired=name)

    def accept(
        self, want: Want | None, live: Object, found: Sequence[Finding], names: FileNames, *, named: bool
    ) -> Acceptance:
        of_members = [each for each in found if each.field in self.member_types]
        rest = [each for each in found if each.field not in self.member_types]
        others = super().accept(want, live, rest, names, named=named)
        if want is None:
            return others
        before, values = self.wanted_members(want) or {}, others.values or {}
        answered = [each for each in of_members if not (each.actual or "").startswith("id:")]
        for key in sorted({each.field or "" for each in answered}):
            gone = {name_key(each.desired) for each in answered if each.field == key and each.desired}
            new = [each.actual.strip() for each in answered if each.field == key and each.actual]
            values[key] = (*(name for name in before.get(key, ()) if name_key(name) not in gone), *new)
        return Acceptance(values, [*others.answered, *answered])

    def in_full(self, want: Want) -> Values | None:
        return dict(self.wanted_members(want) or {})

    def access_changes(self, old: Want | None, new: Want, revisions: Revisions) -> Iterator[Said]:
        if self.wanted_members(new) is None:
            return
        if old and self.wanted_members(old) is None:
            yield "change", "Its membership is now managed: whoever is not listed will be removed."
        # A change of somebody's role can bring them in, or take them out, with no edit here.
        was = self._words(old) | {each: each for each in revisions.people(self, new.name, before=True)}
        now = self._words(new) | {each: each for each in revisions.people(self, new.name)}
        for first, second, verb in ((now, was, "Joined"), (was, now, "Left")):
            names = sorted((first[key] for key in first.keys() - second.keys()), key=lambda name: ("@" in name, name))
            if names:
                yield "gain" if first is now else "loss", f"{verb} by {listed(names, MOST_NAMES)}."

    def _words(self, want: Want | None) -> dict[str, str]:
        """The words for each listed member, by what identifies it."""
        return {
            f"{key}:{name_key(name)}" if type.kind else name: (type.review_words or type.words).format(name)
            for key, type in self.member_types.items()
            for name in ((want and self.wanted_members(want)) or {}).get(key, ())
        }

    def no_longer_checked(self, old: Want, new: Want) -> Iterable[str]:
        return ["membership"] if self.wanted_members(new) is None is not self.wanted_members(old) else []

    def value(self, target: Object, key: str, org: WorkingOrg) -> Any:
        return sorted({self.member_name(each, org) for each in self.members(target) if each.kind == key})

    def moves(self, change: Change) -> Iterator[tuple[bool, Values]]:
        """Whether each member of a change joins, and the values of its step."""
        before, after = change.change.before or {}, change.change.after
        for key in (key for key in self.member_types if key in after):
            held, wanted = set(before.get(key, ())), set(after[key])
            yield from ((True, {key: name}) for name in sorted(wanted - held))
            yield from ((False, {key: name}) for name in sorted(held - wanted))

    def grantees(self, change: Change, plan: Plan) -> Iterable[tuple[str, Iterable[str]]]:
        return ((values["users"], values) for joins, values in self.moves(change) if joins and "users" in values)

    def moved_values(self, change: Change, target: Object, plan: Plan, org: WorkingOrg) -> Iterable[str]:
        others = {key: value for key, value in change.change.after.items() if key not in self.member_types}
        yield from super().moved_values(replace(change, change=replace(change.change, after=others)), target, plan, org)
        for key in sorted(change.change.after.keys() & self.member_types):
            lists = (self.value(target, key, org), (change.change.before or {}).get(key, ()), change.change.after[key])
            live, held, wanted = (set(map(text_key, each)) for each in lists)
            if strays := (live - held - wanted) | (held & wanted - live):
                yield f"{change.name}: the membership of {listed(sorted(strays))} has changed."


class MemberStep(Update[Object]):
    """Its values are one key and one name."""

    @property
    def member(self) -> tuple[str, str]:
        return next(iter(self.values.items()))

    def held_by(self, org: WorkingOrg) -> str | None:
        key, name = self.member
        return super().held_by(org) or org.on_hold.get(address(self.kind.named_in_values[key], name))

    def parts(self) -> set[str]:
        return {":".join(self.member)}

    def add_to(self, after: Values) -> None:
        key, name = self.member
        if key not in after:
            after[key] = set((self.change.change.before or {}).get(key) or ())
        after[key] ^= {name}


def _gives_access(comparison: Comparison, member: Member) -> bool:
    """A deactivated user's memberships give nothing, unless the file brings the user back."""
    user = comparison.users_by_id.get(member.id) if member.kind == "users" else None
    if user is None or user.status not in ("inactive", "deleted"):
        return True
    want = comparison.declared_by_id.get(user.id)
    return user.status == "inactive" and want is not None and want.active_on(comparison.day)


def _should_join(comparison: Comparison, key: str, name: str) -> bool:
    """Somebody who is to have no access is missed nowhere."""
    if key != "users":
        return True
    if name in comparison.declared:
        return comparison.declared[name].active_on(comparison.day)
    user = comparison.users_by_email.get(name)
    return user is None or (user.status == "active" and comparison.desired.unmanaged == "report")
