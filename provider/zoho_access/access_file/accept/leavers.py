"""`accept --people`: ends the access of those who have left or will, and makes no other edit."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date

from zoho_access.access_file.accept.decisions import HeldBack
from zoho_access.access_file.accept.rewrite import rewrite
from zoho_access.access_file.accept.run import Acceptance
from zoho_access.access_file.accept.updates import Update, unintended
from zoho_access.access_file.load import load_bytes
from zoho_access.model.desired import Desired, DesiredUser
from zoho_access.model.errors import InputError, ZohoAccessError
from zoho_access.model.findings import Finding
from zoho_access.model.people import PEOPLE_RULES
from zoho_access.model.plan import Plan
from zoho_access.model.problems import shown
from zoho_access.model.shapes import Values
from zoho_access.model.text import did_you_mean, email_key, listed, printable


def accept_leavers(
    sources: Mapping[str, bytes], plan_for: Callable[[Desired], Plan], emails: Sequence[str] = ()
) -> Acceptance:
    """The files with the edits for those named, or for all who are not merely absent. Touches no disk."""
    desired = load_bytes(sources)
    declared = {user.email: user for user in desired.users}
    named = _named(emails, declared)
    plan, updates, held = plan_for(desired), [], []
    for each in plan.findings:
        user = declared.get(each.subject)
        if each.rule not in PEOPLE_RULES or each.waiver or user is None or (named and user.email not in named):
            continue
        values = _ending(each, user, plan.as_of)
        if values and each.rule == "not-in-people" and not named:
            reason = "end their access, though the staff list does not say that they have left"
            held.append(HeldBack(user.email, reason, (user.email,)))
        elif values:
            updates.append(Update("users", user.email, user, values))
    if not updates:
        return Acceptance(sources, sources, [], held, plan)
    del plan  # a large org's is too big to hold twice
    after = rewrite(sources, desired, updates)
    try:
        edited = load_bytes(after)
    except InputError as error:
        raise _unsafe(f"the file would no longer be valid: {error.problems[0].message.rstrip('.')}") from None
    if others := unintended(desired, updates, edited):
        raise _unsafe(f"the edit would not have just the intended effect on {listed(others)}")
    return Acceptance(sources, after, updates, held, plan_for(edited))


def _ending(finding: Finding, user: DesiredUser, day: date) -> Values:
    if not user.active_on(day):
        return {}
    if finding.rule == "leaving-soon":
        return {"until": date.fromisoformat(finding.actual or "")}
    return {"status": "inactive"}


def _named(emails: Sequence[str], declared: Mapping[str, DesiredUser]) -> set[str]:
    advice = " With --people, name only emails that it has."
    if unknown := [each for each in emails if email_key(each) not in declared]:
        lines = (f"The access file has no {shown(each)}.{did_you_mean(each, declared) or advice}" for each in unknown)
        raise ZohoAccessError("\n".join(map(printable, lines)))
    return set(map(email_key, emails))


def _unsafe(cause: str) -> ZohoAccessError:
    return ZohoAccessError(f"Nothing was changed, since {printable(cause)}. Edit it by hand.")
