"""An apply from start to end: check, write, read back, and say what came of each change."""

from datetime import date
from typing import NamedTuple

from zoho_access.apply import preflight
from zoho_access.apply.executor import Executor, Progress
from zoho_access.apply.sender import NO_EFFECT
from zoho_access.changes.guards import Allowance
from zoho_access.kinds import KINDS, kind_of, with_names
from zoho_access.model.dates import today
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import Org
from zoho_access.model.outcome import Outcome, Result
from zoho_access.model.plan import Change, Plan
from zoho_access.model.text import listed
from zoho_access.zoho import scopes
from zoho_access.zoho.org_details import use_edition
from zoho_access.zoho.reader import read_org
from zoho_access.zoho.threads import Stop
from zoho_access.zoho.transport import Transport


class Applied(NamedTuple):
    result: Result
    org: Org  # as it was read back


def scopes_for(plan: Plan) -> tuple[str, ...]:
    """What the client-credentials grant must ask for."""
    return scopes.for_changes((kind for kind in KINDS.values() if kind.writes(plan)), preflight.wanted_for(plan))


def apply(
    plan: Plan,
    transport: Transport,
    *,
    org: Org | None = None,
    allowance: Allowance = Allowance(),  # noqa: B008
    day: date | None = None,
    progress: Progress = lambda done, total: None,
    stop: Stop | None = None,
) -> Applied:
    """Raises only before the first write. Pass `org` only if it was read a moment ago.

    Once `stop` is set no write is begun. Those under way are awaited and read back, so the result is still true.
    """
    preflight.check_plan(plan, day or today())
    wanted = preflight.wanted_for(plan)
    org = with_names(org or read_org(transport, lambda: wanted), plan.names)
    preflight.check_org(plan, org, allowance)

    if org.info:
        use_edition(transport, org.info)  # another transport may have read it
    executor = Executor(plan, org, transport, wanted, progress, stop or Stop())
    executor.run()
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
        said = " ".join(filter(None, [error, unread if executor.may_have_written(change) else None])) or unread
        return Outcome(change=change, status="failed", reason=said + _undo_words(change, executor))
    kind, org = kind_of(change), executor.org
    if sent and (harm := kind.side_effect(change, before, org)):
        return Outcome(change=change, status="failed", reason=f"{error} {harm}" if error else harm)
    steps = list(kind.steps(change))
    missing = [step for step in steps if not step.holds(org)]
    if not missing:
        return Outcome(change=change, status="done" if sent else "unchanged", reason=kind.remark(change, org))
    halted = executor.halted and f"The apply stopped early. {executor.halted}"
    reason = error or executor.held_up.get(change.address) or halted or NO_EFFECT
    if halted and executor.may_have_written(change) and len(missing) < len(steps):
        parts = sorted({part.replace(":", " ", 1) for step in missing for part in step.parts()})
        reason += f" Part of this change is in place. Still to do: {listed(parts)}."
    reason += _undo_words(change, executor)
    if executor.made_unplanned_admin(change):
        reason += " They are active with their old admin profile now: demote or deactivate them at once."
    return Outcome(change=change, status="failed" if sent else "skipped", reason=reason)


def _undo_words(change: Change, executor: Executor) -> str:
    if change.address not in executor.undos:
        return ""
    undo, error = executor.undos[change.address]
    if undo.step.holds(executor.org):
        return f" {undo.done}."
    if change.address in executor.undos_not_sent:
        return f" {undo.left}, since nothing more was sent."
    return f" {undo.left}, since the undo failed too. {error or NO_EFFECT}"
