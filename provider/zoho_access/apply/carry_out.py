"""An apply from start to end: check, write, read back, and say what came of each change."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from zoho_access.apply import preflight
from zoho_access.apply.executor import NO_EFFECT, Executor
from zoho_access.model.dates import today
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import Org
from zoho_access.model.outcome import Outcome, Result
from zoho_access.model.plan import Change, Plan
from zoho_access.model.text import listed
from zoho_access.plan.guards import Allowance
from zoho_access.plan.members import describe_member, member_name
from zoho_access.plan.steps import steps_of, undo_of
from zoho_access.zoho import scopes
from zoho_access.zoho.reader import read_org
from zoho_access.zoho.transport import Transport


class Applied(NamedTuple):
    result: Result
    org: Org  # as it was read back


def scopes_for(plan: Plan) -> tuple[str, ...]:
    """What the client-credentials grant must ask for."""
    return scopes.for_changes({each.type for each in plan.writes})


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
    return Applied(Result(outcomes=outcomes, remaining=remaining), executor.ledger.org())


def _outcome(change: Change, before: Org, executor: Executor, unread: str | None) -> Outcome:
    """What Zoho holds decides, not what it answered."""
    if change.manual is not None:
        return Outcome(change=change, status="manual", reason=change.manual)
    sent, error = change.address in executor.sent, executor.errors.get(change.address)
    if sent and unread:
        return Outcome(change=change, status="failed", reason=(error or unread) + _undo_words(change, executor))
    if sent and (lost := _lost_members(change, before, executor)):
        reason = f"The group no longer holds {listed(lost, 20)}, which the plan left alone. Put that back in Zoho."
        return Outcome(change=change, status="failed", reason=f"{error} {reason}" if error else reason)
    if all(map(executor.ledger.holds, steps_of(change))):
        return Outcome(change=change, status="done" if sent else "unchanged", reason=_dropped_fields(change, executor))
    halted = executor.halted and f"The apply stopped early. {executor.halted}"
    reason = error or executor.held_up.get(change.address) or halted or NO_EFFECT
    reason += _undo_words(change, executor)
    if executor.made_unplanned_admin(change):
        reason += " They are active with their old admin profile now: demote or deactivate them at once."
    return Outcome(change=change, status="failed" if sent else "skipped", reason=reason)


def _undo_words(change: Change, executor: Executor) -> str:
    step = undo_of(change)
    if step is None or change.address not in executor.undo_errors:
        return ""
    rehire = step.action == "deactivate"
    if executor.ledger.holds(step):
        return " They were deactivated again." if rehire else " Their manager was put back."
    state = "They are still active with their old role or profile" if rehire else "They are left without a manager"
    return f" {state}, since the undo failed too. {executor.undo_errors[change.address] or NO_EFFECT}"


def _lost_members(change: Change, before: Org, executor: Executor) -> list[str]:
    """A server that replaces a group's list may drop what it does not understand."""
    ledger = executor.ledger
    old = next((each for each in before.groups or () if change.type == "group" and each.id == change.id), None)
    if old is None or (new := ledger.target(change)) is None:
        return []
    kept = {(each.kind, each.id) for each in new.members}
    leaving = {step.member for step in steps_of(change) if step.action == "leave"}
    # A deleted user whom Zoho still lists as a member is never sent.
    members = (each for each in old.members if each.kind != "users" or each.id in ledger.users)
    lost = {(each.kind, member_name(ledger, each)) for each in members if (each.kind, each.id) not in kept}
    return [describe_member(*each) for each in sorted(lost - leaving)]


def _dropped_fields(change: Change, executor: Executor) -> str | None:
    """An invitation stands though Zoho ignored a field in it."""
    ledger = executor.ledger
    keys = change.change.after if change.type == "user" else ()
    dropped = [key for key in keys if ledger.value(ledger.target(change), key) is None]
    return f"But Zoho does not show {listed(dropped)}. Check the API name." if dropped else None
