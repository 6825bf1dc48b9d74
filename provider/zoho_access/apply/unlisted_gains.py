"""Whether a reviewed plan's writes would now give somebody more than the plan said."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from zoho_access.access.model import in_order, kind_giving, plain
from zoho_access.changes.dry_run import DryRun
from zoho_access.kinds import OBJECT_KINDS
from zoho_access.kinds.base.kind import Kind
from zoho_access.model.org import Wanted
from zoho_access.model.plan import Plan
from zoho_access.model.text import listed
from zoho_access.model.view import OrgView
from zoho_access.plan.effects import effects_of, view_before


def wanted_for(plan: Plan) -> Wanted:
    """The kinds that the plan's effects cover."""
    read = (kind.plural for kind in OBJECT_KINDS.values() if _covers(plan, kind) and not kind.always_read)
    return Wanted(required=frozenset(read if _can_give(plan) else ()))


def unlisted_gains(plan: Plan, run: DryRun) -> Iterator[str]:
    if not (plan.live and run.made and _can_give(plan)):
        return
    reviewed = {subject: set(each.gains) for each in plan.effects for subject in each.subjects}
    for each in plan.possible_effects:
        reviewed.update({subject: {*reviewed.get(subject, ()), *each.gains} for subject in each.subjects})
    found, strays = effects_of(run, view_before(run, plan.as_of)), defaultdict(list)
    was_taken = _taken_by_an_earlier_run(plan.live, run)
    for effect in found.effects:
        gains = {word for word in effect.gains if _covers(plan, kind_giving(word))}
        for subject in effect.subjects:
            if more := [word for word in gains.difference(reviewed.get(subject, ())) if not was_taken(subject, word)]:
                strays[in_order(more)].append(subject)
    for words, subjects in strays.items():
        yield f"{listed(sorted(subjects))} would now gain {listed(map(plain, words))}, which the plan did not show."


def _taken_by_an_earlier_run(live: OrgView, run: DryRun) -> Callable[[str, str], bool]:
    """A run that was cut off may have taken away for a moment what its later writes give back."""
    done = [step.change for step in run.schedule.in_place]
    nouns, names = {each.type for each in done}, {each.name for each in done}
    people = {person.email: person for person in live.users} if done else {}

    def was_taken(subject: str, word: str) -> bool:
        kind = kind_giving(word)
        if kind is None or subject not in people or word not in live.can(people[subject]):
            return False
        causes = (kind, *getattr(kind, "refers_to", ()))
        return subject in names or any(each.noun in nouns for each in causes)

    return was_taken


def _can_give(plan: Plan) -> bool:
    """A plan of format 1.0 says nothing of effects, and a deactivation gives nobody anything."""
    return plan.format_version != "1.0" and any(each.change.after != {"status": "inactive"} for each in plan.writes)


def _covers(plan: Plan, kind: Kind[Any] | None) -> bool:
    return bool(kind and kind.words and plan.live and kind.is_in(plan.live))
