"""A step is one call to Zoho. Each kind breaks its changes into steps of its own types."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple

from zoho_access.kinds.base.catalog import Live
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.errors import ZohoError
from zoho_access.model.plan import Change
from zoho_access.model.shapes import Values
from zoho_access.model.text import counted
from zoho_access.model.wire import Call

if TYPE_CHECKING:
    from zoho_access.kinds.base.kind import Kind


class Phase(IntEnum):
    """Steps are tried in this order. One that is blocked is tried again after the others."""

    RENAMES = auto()  # they free names
    NARROWING = auto()  # of who sees which records
    OBJECTS = auto()
    PERMISSIONS = auto()
    BEFORE_LEAVERS = auto()  # Zoho cannot change somebody who is deactivated
    LEAVERS = auto()  # they free licences
    NEW_ADMINS = auto()
    JOINERS = auto()
    EDITS = auto()
    OLD_ADMINS = auto()
    ADMIN_PERMISSIONS = auto()  # once those who are leaving a profile have left it
    OBJECTS_WITH_MEMBERS = auto()
    JOIN = auto()
    LEAVE = auto()
    WIDENING = auto()


class Cause(Enum):
    RULE = auto()  # never made while this holds
    GUARD = auto()  # it would leave too few admins
    DOUBT = auto()  # best put off, but Zoho has the last word


class Blocker(NamedTuple):
    cause: Cause
    reason: str


class Footprint(NamedTuple):
    """The objects that a step involves, by id. Two steps go together if neither changes what the other involves."""

    changes: frozenset[str]
    reads: frozenset[str] = frozenset()  # all that its blockers, its call and Zoho's verdict on it depend on


@dataclass(eq=False)
class Step(ABC, Generic[Live]):
    kind: "Kind[Live]"
    change: Change
    values: Values  # what it sets

    in_order: ClassVar[bool] = False  # in a real apply, it waits for the earlier steps of its change
    done_codes: ClassVar[tuple[str, ...]] = ()  # refusals which only say that it is in place already
    busy_code: ClassVar[str] = ""  # the refusal that Zoho gives while background work stands in its way

    @abstractmethod
    def phase(self, org: WorkingOrg) -> Phase: ...

    @abstractmethod
    def blocker(self, org: WorkingOrg) -> Blocker | None:
        """Why it cannot be made now."""

    @abstractmethod
    def call(self, org: WorkingOrg) -> Call: ...

    @abstractmethod
    def result(self, org: WorkingOrg, new_id: str) -> Live:
        """Its object once it is made. `new_id` is for a creation."""

    def record(self, org: WorkingOrg, new_id: str = "") -> None:
        self.kind.put(org, self.result(org, new_id or f"new:{self.change.address}"))

    def holds(self, org: WorkingOrg) -> bool:
        """Whether its result is in place."""
        target = self.kind.target(self.change, org)
        return target is not None and self.holds_for(target, org)

    def holds_for(self, target: Live, org: WorkingOrg) -> bool:
        return all(self.kind.has(target, key, value, org) for key, value in self.values.items())

    def parts(self) -> set[str]:
        """What it sets, in the terms that findings use for their cure."""
        return set(self.values)

    def add_to(self, after: Values) -> None:
        """Puts its part back into the values of a change."""
        after |= self.values

    # Most steps leave the rest as it is.

    def split(self, org: WorkingOrg) -> "Sequence[Step[Live]]":
        """What Zoho will not take goes in a step of its own, so that the rest does not fail with it."""
        return [self]

    def split_if_blocked(self) -> "Sequence[Step[Live]]":
        return [self]

    def is_early(self, org: WorkingOrg, pending: "Iterable[Step[Any]]", others_in_change: int) -> bool:
        """Whether it should let other steps go first, though nothing blocks it."""
        return False

    def footprint(self, org: WorkingOrg) -> Footprint | None:
        """For a step that may be sent together with others. With None it is sent alone, in its turn."""
        return None

    def can_lock_out(self) -> bool:
        """Whether it can take from somebody the right to make changes."""
        return False

    def needs_fresh_read(self) -> bool:
        """Whether apply reads the org just before it, and then asks `unreviewed_effect`."""
        return False

    def unreviewed_effect(self, org: WorkingOrg) -> str | None:
        return None

    def is_read_back_at_once(self) -> bool:
        """Whether later steps, or an undo, lean on its having worked."""
        return False

    def replaces(self, earlier: "Step[Live]") -> bool:
        """Whether an earlier step of the same change that shares a `part` with it can no longer be expected to hold."""
        return False

    def is_zoho_busy(self, zoho: Reader, org: WorkingOrg, *, refused: bool) -> bool:
        """For a step with a `busy_code`: whether that work is under way. `refused` is whether it got the code."""
        return False

    def record_failure(self, org: WorkingOrg) -> None:
        """So that the steps that rest on it are not made."""
        org.failed.add(self.change.address)

    def fallback(self, error: ZohoError) -> "Step[Live] | None":
        """What to send instead, when Zoho has refused it."""
        return None

    def second_try(self) -> "Step[Live] | None":
        """What to send when Zoho took the call and it had no effect."""
        return None


class Creation(Step[Live]):
    @abstractmethod
    def blockers(self, org: WorkingOrg) -> Iterable[str]:
        """Zoho's rules that it would break, each as a sentence."""

    def blocker(self, org: WorkingOrg) -> Blocker | None:
        if self.kind.target(self.change, org) is not None:
            return Blocker(Cause.RULE, f"The {self.kind.noun} exists already, with other values.")
        reason = org.on_hold.get(self.change.address) or self.kind.name_clash(self.change.name, org)
        reason = reason or next(iter(self.blockers(org)), None)
        return Blocker(Cause.RULE, reason) if reason else None

    def parts(self) -> set[str]:
        return {*self.values, "name"}


class Update(Step[Live]):
    @abstractmethod
    def blockers(self, target: Live, org: WorkingOrg) -> Iterable[str]:
        """Zoho's rules that it would break, each as a sentence."""

    def doubts(self, target: Live, org: WorkingOrg) -> Iterable[str]:
        """Why Zoho may refuse it."""
        return ()

    def held_by(self, org: WorkingOrg) -> str | None:
        """Why it must wait until somebody says which object is meant."""
        return org.on_hold.get(self.change.address)

    def admins_left(self, target: Live, org: WorkingOrg) -> int:
        return len(org.admin_ids)

    def blocker(self, org: WorkingOrg) -> Blocker | None:
        target, least = self.kind.target(self.change, org), org.guards.limits.min_admins
        if target is None:
            return Blocker(Cause.RULE, f"The {self.kind.noun} does not exist yet.")
        if reason := (org.on_hold and self.held_by(org)) or next(iter(self.blockers(target, org)), None):
            return Blocker(Cause.RULE, reason)
        if (left := self.admins_left(target, org)) < min(least, len(org.admin_ids)):
            admins = counted(left, "active, confirmed admin")
            return Blocker(Cause.GUARD, f"It would leave {admins}; {org.wording.min_admins} is {least}.")
        return next((Blocker(Cause.DOUBT, reason) for reason in self.doubts(target, org)), None)

    def target(self, org: WorkingOrg) -> Live:
        """For a step that nothing blocks."""
        target = self.kind.target(self.change, org)
        assert target is not None
        return target


class Undo(NamedTuple, Generic[Live]):
    step: Step[Live]
    done: str  # what to say once it is made
    left: str  # and how things stand if it fails
