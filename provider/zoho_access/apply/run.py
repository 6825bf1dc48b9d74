"""An apply from start to end: check, write, read back, and say what came of each change."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from zoho_access.apply import preflight
from zoho_access.apply.executor import NO_EFFECT, Executor
from zoho_access.changes.guards import Allowance
from zoho_access.kinds import KINDS, kind_of
from zoho_access.model.dates import today
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import Org
from zoho_access.model.outcome import Outcome, Result
from zoho_access.model.plan import Change, Plan
from zoho_access.zoho import scopes
from zoho_access.zoho.reader import read_org
from zoho_access.zoho.transport import Transport


class Applied(NamedTuple):
    result: Result
    org: Org  # as it was read back


def scopes_for(plan: Plan) -> tuple[str, ...]:
    """What the client-credentials grant must ask for."""
    return scopes.for_changes(kind for kind in KINDS.values() if kind.writes(plan))


def apply(
    plan: Plan,
    transport: Transport,
    *,
    org: Org | None = None,
    allowance: Allowance = Allowance(),  # noqa: B008
    day: date | None = None,
    progress: Callable[[int, int], None] = lambda begun, total: None,
) -> Applied:
    """Raises only before the first write. Pass `org` only if it was read a moment ago."""
    preflight.check_plan(plan, day or today())
    wanted = preflight.wanted_for(plan)
    org = org or read_org(transport, lambda: wanted)
    preflight.check_org(plan, org, allowance)

    executor, total = Executor(plan, org, transport, wanted), len(plan.writes)
    executor.run(lambda change: progress(len(executor.sent), total))
    unread = None
    try:
        executor.finish()
    except ZohoError as error:
        unread = f"It may have been made, but reading back failed. {error}"
    outcomes = tuple(_outcome(change, org, executor, unread) for change in plan.resource_changes)
    remaining = tuple(finding for finding in plan.failing if not finding.fixed_by_apply)
    return Applied(Result(outcomes=outcomes, remaining=remaining), executor.org.result())


def _outcome(change: Change, before: Org, executor: Executor, unread: str | None) -> Outcome:
    """What Zoho holds decides, not what it answered."""
    if change.manual is not None:
        return Outcome(change=change, status="manual", reason=change.manual)
    sent, error = change.address in executor.sent, executor.errors.get(change.address)
    if sent and unread:
        return Outcome(change=change, status="failed", reason=(error or unread) + _undo_words(change, executor))
    kind, org = kind_of(change), executor.org
    if sent and (harm := kind.side_effect(change, before, org)):
        return Outcome(change=change, status="failed", reason=f"{error} {harm}" if error else harm)
    if all(step.holds(org) for step in kind.steps(change)):
        return Outcome(change=change, status="done" if sent else "unchanged", reason=kind.remark(change, org))
    halted = executor.halted and f"The apply stopped early. {executor.halted}"
    reason = error or executor.held_up.get(change.address) or halted or NO_EFFECT
    reason += _undo_words(change, executor)
    if executor.made_unplanned_admin(change):
        reason += " They are active with their old admin profile now: demote or deactivate them at once."
    return Outcome(change=change, status="failed" if sent else "skipped", reason=reason)


def _undo_words(change: Change, executor: Executor) -> str:
    if change.address not in executor.undos:
        return ""
    undo, error = executor.undos[change.address]
    return (
        f" {undo.done}."
        if undo.step.holds(executor.org)
        else f" {undo.left}, since the undo failed too. {error or NO_EFFECT}"
    )
