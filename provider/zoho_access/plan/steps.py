"""Breaks changes into steps of one call each, and puts steps together again."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from msgspec.structs import replace

from zoho_access.model.org import MEMBER_KINDS
from zoho_access.model.plan import Change, Edit
from zoho_access.plan.members import member_part

Action = Literal["create", "reactivate", "edit", "deactivate", "permit", "join", "leave"]
# Only their own user can change these.
PERSONAL_FIELDS = frozenset({"time_zone", "language", "name_format__s", "sort_order_preference__s"})


@dataclass(eq=False)
class Step:
    change: Change
    action: Action
    values: dict[str, Any] = field(default_factory=dict)  # for join and leave, one kind and one name
    until: "Step | None" = None  # for a value that is held only for a moment: the step that replaces it
    unmarked: bool = False  # for leave: the list is sent without the leaver, who is not marked for removal

    @property
    def member(self) -> tuple[str, str]:
        return next(iter(self.values.items()))

    @property
    def parts(self) -> set[str]:
        """What it sets, in the terms that findings use."""
        if self.action in ("join", "leave"):
            return {member_part(*self.member)}
        return set(self.values) | ({"name"} if self.action == "create" else set())


def steps_of(change: Change) -> list[Step]:
    return list(_user_steps(change) if change.type == "user" else _object_steps(change))


def _user_steps(change: Change) -> Iterator[Step]:
    """Apart, so that a refused name cannot hold up a demotion. Role and manager must agree, so they go together."""
    rest = dict(change.change.after)

    def take(*keys: str) -> dict[str, Any]:
        return {key: rest.pop(key) for key in keys if key in rest}

    status = take("status")
    if change.change.before is None:
        yield Step(change, "create", take(*sorted(rest.keys() - PERSONAL_FIELDS - {"reports_to"})))
    if status.get("status") == "active":
        yield Step(change, "reactivate", status)
    if profile := take("profile"):
        yield Step(change, "edit", profile)
    if place := take("role", "reports_to"):
        move = Step(change, "edit", place)
        yield from [Step(change, "edit", change.first, until=move), move] if change.first else [move]
    for values in (take("email"), take(*sorted(PERSONAL_FIELDS)), rest):
        if values:
            yield Step(change, "edit", values)
    if status.get("status") == "inactive":
        yield Step(change, "deactivate", status)


def _object_steps(change: Change) -> Iterator[Step]:
    before, after = change.change.before, change.change.after
    plain = {key: value for key, value in after.items() if key not in (*MEMBER_KINDS, "permissions")}
    if before is None or plain:
        yield Step(change, "create" if before is None else "edit", plain)
    if after.get("permissions"):
        yield Step(change, "permit", after["permissions"])
    for kind in (kind for kind in MEMBER_KINDS if kind in after):
        held, wanted = set((before or {}).get(kind, ())), set(after[kind])
        yield from (Step(change, "join", {kind: name}) for name in sorted(wanted - held))
        yield from (Step(change, "leave", {kind: name}) for name in sorted(held - wanted))


def parted(step: Step, keys: Iterable[str]) -> list[Step]:
    """The step without these keys, and then an edit of its own for them."""
    moved = {key: step.values[key] for key in keys if key in step.values}
    kept = {key: value for key, value in step.values.items() if key not in moved}
    return [Step(step.change, step.action, kept), Step(step.change, "edit", moved)] if kept and moved else [step]


def undo_of(change: Change) -> Step | None:
    return Step(change, "deactivate" if "status" in change.undo else "edit", change.undo) if change.undo else None


def change_of(steps: Sequence[Step], **notes: Any) -> Change:
    """The part of one change that these steps make."""
    change = steps[0].change
    old = change.change.before or {}
    after: dict[str, Any] = {}
    for step in (step for step in steps if step.until is None):
        if step.action in ("join", "leave"):
            kind, name = step.member
            after.setdefault(kind, set(old.get(kind, ()))).symmetric_difference_update({name})
        else:
            after |= {"permissions": step.values} if step.action == "permit" else step.values
    after = {key: sorted(value) if isinstance(value, set) else value for key, value in sorted(after.items())}
    if notes.get("manual"):
        notes |= {"first": {}, "undo": {}}
    if any(step.action == "create" for step in steps):
        return replace(change, change=Edit(("create",), None, after), **notes)
    untouched = {key: value for key, value in old.items() if key not in after and key in ("role", "profile", "status")}
    edit = Edit(("update",), {key: old.get(key) for key in after}, after)
    return replace(change, change=edit, basis=change.basis | untouched, **notes)
