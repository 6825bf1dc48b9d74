"""Puts steps in an order that can succeed. The plan rehearses with this, and apply follows it for real."""

from collections import Counter
from collections.abc import Iterable, Iterator
from enum import IntEnum, auto

from zoho_access.model.org import VITAL_PERMISSIONS
from zoho_access.model.plan import Change
from zoho_access.plan.ledger import Ledger
from zoho_access.plan.obstacles import Kind, Obstacle, obstacle_to
from zoho_access.plan.steps import Step, parted, steps_of


class _Phase(IntEnum):
    ROLES_AND_PROFILES = auto()
    PERMISSIONS = auto()
    LEAVE_TERRITORIES = auto()
    LEAVERS = auto()  # they free licences
    NEW_ADMINS = auto()
    JOINERS = auto()
    EDITS = auto()
    OLD_ADMINS = auto()
    ADMIN_PERMISSIONS = auto()  # once those who are leaving a profile have left it
    NEW_GROUPS = auto()
    JOIN = auto()
    LEAVE_GROUPS = auto()


class Schedule:
    """Yields each step when nothing stands in its way. The caller makes it, and records it in the ledger."""

    def __init__(self, changes: Iterable[Change], ledger: Ledger, *, rehearsal: bool = False) -> None:
        self._ledger = ledger
        self._rehearsal = rehearsal
        writes = [change for change in changes if change.manual is None]
        depths = _manager_depths(writes)
        steps = [part for change in writes for step in steps_of(change) for part in _calls_for(step, ledger)]
        self._pending = sorted(steps, key=lambda step: (_phase(step, ledger), depths.get(step.change.name, 0)))
        self._unfinished = Counter(step.change.address for step in steps)
        self.in_place: list[Step] = []
        self.overruled: dict[Step, Obstacle] = {}
        self.blocked: dict[Step, Obstacle] = {}  # filled at the end

    def __iter__(self) -> Iterator[Step]:
        # When nothing can go, give way a little at a time, and be strict again as soon as something has gone.
        leniencies = [(set(), False), ({Kind.DOUBT}, False), ({Kind.DOUBT}, True)]
        if self._rehearsal:
            leniencies.append(({Kind.DOUBT, Kind.GUARD}, True))  # to show all that the guards refuse
        level = 0
        while self._pending and level < len(leniencies):
            waiting = len(self._pending)
            yield from self._pass(*leniencies[level])
            level = (
                0 if len(self._pending) < waiting or (level == 0 and self._part_roles_from_managers()) else level + 1
            )
        self.blocked = {step: found for step in self._pending if (found := obstacle_to(step, self._ledger))}

    def _pass(self, overrule: set[Kind], impatient: bool) -> Iterator[Step]:
        steps, self._pending = self._pending, []
        # Steps that wait for each other are all in doubt, though a rehearsal lets the first free the rest.
        for step in steps if Kind.DOUBT in overrule else ():
            if (doubt := obstacle_to(step, self._ledger)) and doubt.kind is Kind.DOUBT:
                self.overruled[step] = doubt
        waiting = set()
        for step in steps:
            if self._ledger.holds(step):
                self.in_place.append(step)
            else:
                obstacle = obstacle_to(step, self._ledger)
                early = not impatient and (step.change.address in waiting or self._is_early(step))
                if early or (obstacle and obstacle.kind not in overrule):
                    self._pending.append(step)
                    # A user's steps are made in order, so that a run that was cut off can be told from an undone one.
                    if step.change.type == "user" and not self._rehearsal:
                        waiting.add(step.change.address)
                    continue
                if obstacle:
                    self.overruled[step] = obstacle
                yield step
            self._unfinished[step.change.address] -= 1

    def _is_early(self, step: Step) -> bool:
        """A deactivated user cannot be edited; and admin rights must not reach somebody who is about to move on."""
        if step.action == "permit" and step.values.keys() & VITAL_PERMISSIONS:
            waiting = (each for each in self._pending if each.action == "deactivate" or "profile" in each.values)
            movers = filter(None, (self._ledger.target(each.change) for each in waiting))
            return any(self._ledger.value(user, "profile") == step.change.name for user in movers)
        return step.action == "deactivate" and self._unfinished[step.change.address] > 1

    def _part_roles_from_managers(self) -> bool:
        """When one of the two is impossible, the other is still worth making."""
        steps = []
        for step in self._pending:
            both = step.change.type == "user" and step.values.keys() == {"role", "reports_to"}
            if both and (obstacle := obstacle_to(step, self._ledger)) and obstacle.kind is Kind.RULE:
                steps += parted(step, ["reports_to"])
                self._unfinished[step.change.address] += 1
            else:
                steps.append(step)
        grew, self._pending = len(steps) > len(self._pending), steps
        return grew


def _calls_for(step: Step, ledger: Ledger) -> list[Step]:
    """What Zoho will not take goes in a call of its own, so that the rest does not fail with it."""
    if step.change.type != "user":
        return [step]
    return parted(step, [*ledger.structured_fields(step), *(() if ledger.has_managers else ["reports_to"])])


def _phase(step: Step, ledger: Ledger) -> _Phase:
    change = step.change
    if change.type == "user":
        return _user_phase(change, ledger)
    if step.action == "permit":
        held_already = change.change.before is not None
        return (
            _Phase.ADMIN_PERMISSIONS if held_already and step.values.keys() & VITAL_PERMISSIONS else _Phase.PERMISSIONS
        )
    if step.action == "leave":
        return _Phase.LEAVE_GROUPS if change.type == "group" else _Phase.LEAVE_TERRITORIES
    if step.action == "join":
        return _Phase.JOIN
    return _Phase.NEW_GROUPS if change.type == "group" else _Phase.ROLES_AND_PROFILES


def _user_phase(change: Change, ledger: Ledger) -> _Phase:
    """The same for all of a user's steps, which so stay together and in their order."""
    after, user = change.change.after, ledger.target(change)
    leaving = after.get("status") == "inactive"
    profile = after.get("profile") or (user and user.profile and user.profile.name)
    was_admin = user is not None and ledger.is_admin(user)
    will_be_admin = not leaving and ledger.is_admin_profile(ledger.profiles.named(profile or ""))
    if was_admin != will_be_admin:
        return _Phase.OLD_ADMINS if was_admin else _Phase.NEW_ADMINS
    if leaving:
        return _Phase.LEAVERS
    return _Phase.JOINERS if user is None or "status" in after else _Phase.EDITS


def _manager_depths(changes: list[Change]) -> dict[str, int]:
    """How many changed users stand above each, so that managers come before their reports."""
    managers = {each.name: each.change.after.get("reports_to") for each in changes if each.type == "user"}
    depths: dict[str, int] = {}
    for name in managers:
        chain: dict[str, None] = {}
        above: str | None = name
        while above in managers and above not in depths and above not in chain:
            chain[above] = None
            above = managers[above]
        for depth, each in enumerate(reversed(chain), depths.get(above or "", -1) + 1):
            depths[each] = depth
    return depths
