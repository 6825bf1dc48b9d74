"""What every kind gives, users included. A kind that lacks a piece fails mypy."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple, Protocol

from zoho_access.kinds.base.catalog import Live
from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.grants import Grant
from zoho_access.kinds.base.steps import Step, Undo
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.desired import Desired
from zoho_access.model.findings import Finding, Location
from zoho_access.model.org import Org, Wanted
from zoho_access.model.plan import Change, Plan
from zoho_access.model.rules import NAME_RULES, Rule, finding_of
from zoho_access.model.text import counted, listed
from zoho_access.model.view import OrgView


class Scopes(NamedTuple):
    """The OAuth scopes that each sort of call needs."""

    read: str
    create: tuple[str, ...]
    update: tuple[str, ...]
    helpful: tuple[str, ...] = ()  # to read what makes a plan better, and is passed over when it is refused

    @property
    def allow_deleting(self) -> bool:
        return any(scope.endswith(".ALL") for scope in self.update)

    @classmethod
    def under(cls, name: str) -> "Scopes":
        return cls(f"ZohoCRM.{name}.READ", (f"ZohoCRM.{name}.CREATE",), (f"ZohoCRM.{name}.UPDATE",))


class Reference(NamedTuple):
    """A place where the file names an object."""

    plural: str  # of the object's kind
    name: str
    by: str  # what names it, such as "the role Sales"
    location: Location | None


class Kind(Protocol[Live]):
    noun: str  # as in role:Sales, and the `type` of a change
    plural: str
    path: str  # where its calls start, such as /settings/roles
    scopes: Scopes
    rules: Mapping[str, Rule]
    creation_verb: str = "create"
    words: tuple[str, ...] = ()  # how the words that it grants begin, such as permission
    named_in_values: Mapping[str, str] = {}  # by key of a change, the kind that its value names
    named_in_actual: Mapping[str, Sequence[str]] = {}  # by rule, the kinds that a finding's `actual` may name

    on_request: bool = False  # its scope is asked for, and its part of a snapshot used, only by a run that wants it

    @property
    def noun_in_words(self) -> str:
        return self.noun.replace("-", " ")

    def own_name(self, name: str) -> str:
        """As the key of its entry has it, without what holds the entry."""
        return name

    def subject(self, name: str) -> str:
        return f"{self.noun}:{name}"

    def finding(self, rule: str, name: str, message: str, **details: Any) -> Finding:
        return finding_of(
            self.rules if rule in self.rules else NAME_RULES, rule, self.subject(name), message, **details
        )

    def named_by(self, finding: Finding) -> Iterable[tuple[str, str]]:
        """The kind and name of each object that one of its findings has as a value."""
        noun = self.named_in_values.get(finding.field or "", "")
        return ((noun, name or "") for name in (finding.desired, finding.actual))

    def is_wanted(self, wanted: Wanted) -> bool:
        return self.plural in wanted.required or self.plural in wanted.optional

    def writes(self, plan: Plan) -> list[Change]:
        return [change for change in plan.writes if change.type == self.noun]

    # Planning

    @abstractmethod
    def wanted_by(self, desired: Desired) -> Wanted:
        """What must be read from Zoho to check this kind's part of the file."""

    @abstractmethod
    def compare(self, comparison: Comparison) -> None:
        """Reports each difference, and proposes the changes that would cure them."""

    @abstractmethod
    def not_managed(self, desired: Desired, day: date, org: Org | None) -> Iterable[str]:
        """What the file leaves open, to follow "The file does not manage"."""

    @abstractmethod
    def references(self, desired: Desired) -> Iterable[Reference]: ...

    @abstractmethod
    def declared_view(self, view: OrgView, desired: Desired, org: Org | None) -> OrgView:
        """Adds its part to the view of the file that policies and reports read."""

    @abstractmethod
    def live_view(self, view: OrgView, comparison: Comparison) -> OrgView: ...

    # What people can do

    @abstractmethod
    def grants(self, view: OrgView, asked: Collection[str]) -> Iterable[Grant]:
        """Who gets what through its part of the view. A pattern, or an unread part, may stand for `asked` words."""

    def plain(self, word: str) -> str:
        """One of its words, to follow "12 people gain:"."""
        return word

    def phrases(self, words: Sequence[str]) -> list[str]:
        """The same for several, of which some may share a phrase."""
        return list(map(self.plain, words))

    def weight(self, word: str) -> int:
        """Where a long list folds, the words of more weight stay in sight."""
        return 0

    def abilities(self, words: Sequence[str]) -> Iterable[str]:
        """For `who`: words that come the same way, each to follow "Can"."""
        return [f"use {listed(map(self.plain, words), len(words))}"]

    def is_in(self, view: OrgView) -> bool:
        """Whether its part of the view is known."""
        return self.plural in view.other

    def uncovered(self, view: OrgView) -> Iterable[str]:
        """What it grants and the view does not show, to follow "Effects do not cover"."""
        return [self.plural.replace("_", " ")] if self.words and not self.is_in(view) else []

    def reworded(self, before: OrgView, after: OrgView) -> tuple[Sequence[str], Sequence[str]]:
        """The words that both views have, and that stand for more than they did; and those that stand for less."""
        return (), ()

    # Applying

    @abstractmethod
    def wanted_for(self, plan: Plan) -> Wanted:
        """An apply must see all that its plan's changes were judged on."""

    @abstractmethod
    def value_type(self, key: str) -> Any:
        """The type of a value in a change. Raises KeyError for a key that no change has."""

    def is_whole(self, change: Change) -> bool:
        """Whether a saved change has all that its steps need, and nothing that a plan would not show."""
        return not (change.first or change.undo)

    @abstractmethod
    def steps(self, change: Change) -> Iterable[Step[Live]]: ...

    def ranks(self, changes: Sequence[Change]) -> Mapping[str, int]:
        """Within one phase, changes of a lower rank go first. By name; the default is 0."""
        return {}

    @abstractmethod
    def target(self, change: Change, org: WorkingOrg) -> Live | None:
        """What a change is about, if it exists."""

    @abstractmethod
    def id_of(self, name: str, org: WorkingOrg) -> str | None:
        """What a name in a change stands for."""

    @abstractmethod
    def put(self, org: WorkingOrg, live: Live) -> None: ...

    @abstractmethod
    def value(self, target: Live, key: str, org: WorkingOrg) -> Any:
        """A value as a change spells it."""

    def has(self, target: Live, key: str, wanted: Any, org: WorkingOrg) -> bool:
        return bool(self.value(target, key, org) == wanted)

    def name_clash(self, name: str, org: WorkingOrg) -> str | None:
        """Why nothing of this name can be created."""
        return None

    def grantees(self, change: Change, plan: Plan) -> Iterable[tuple[str, Iterable[str]]]:
        """The emails of those whom a change gives something, each with the keys that do."""
        return ()

    def moved(self, changes: Sequence[Change], plan: Plan, org: WorkingOrg) -> Iterator[str]:
        """Why a reviewed change no longer fits: each value must be as it was then, or already as it is wanted."""
        for change in changes:
            target = self.target(change, org)
            if target is not None:
                yield from self.moved_target(change, target, plan, org)
            elif change.change.before is not None:
                yield f"{change.name} is no longer in Zoho."

    def moved_target(self, change: Change, target: Live, plan: Plan, org: WorkingOrg) -> Iterator[str]:
        before, after = change.change.before, change.change.after
        for key in sorted(change.basis.keys() | after.keys()):
            live = self.value(target, key, org)
            # A creation that was cut short leaves its later values empty or unsent.
            reviewed = change.basis.get(key) if key not in after else before.get(key) if before else ""
            unset = before is None and key in after and live is None
            allowed = (reviewed, after.get(key, reviewed), change.first.get(key, reviewed))
            if not (unset or any(self.has(target, key, value, org) for value in allowed)):
                yield f"{change.name}: {key} is now '{live}', and the plan expects '{reviewed or after.get(key, '')}'."

    def undo(self, change: Change, org: WorkingOrg) -> Undo[Live] | None:
        """What takes back the first steps of a change whose later ones did not follow."""
        return None

    def side_effect(self, change: Change, before: Org, org: WorkingOrg) -> str | None:
        """What Zoho changed that the plan left alone. It makes the change a failure."""
        return None

    def remark(self, change: Change, org: WorkingOrg) -> str | None:
        """What to know about a change that is in place."""
        return None


def left_open(one: str, several: str, noun: str, flags: Iterable[bool]) -> Iterator[str]:
    """For `not_managed`: 'the roles of 3 users'."""
    if number := sum(flags):
        yield f"the {one if number == 1 else several} of {counted(number, noun)}"
