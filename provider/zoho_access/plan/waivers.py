"""Says when a waiver excuses nothing, and when a waiver or an elevation runs out."""

from collections.abc import Iterator, Sequence

from zoho_access.kinds import RULES, finding
from zoho_access.model.findings import Finding, Waiver
from zoho_access.model.people import PEOPLE_RULES
from zoho_access.model.plan import Plan
from zoho_access.model.text import did_you_mean
from zoho_access.model.view import OrgView
from zoho_access.model.waivers import WaiverIndex

NOTICE_DAYS = 7
NOTICES = ("ended-waiver", "unused-waiver", "ending-waiver", "ending-elevation")


def waiver_notices(plan: Plan, findings: Sequence[Finding]) -> Iterator[Finding]:
    day, index = plan.as_of, WaiverIndex(plan.waivers)
    used: set[Waiver] = set()
    for each in findings if plan.waivers else ():
        used.update([waiver for waiver in index.candidates(each) if waiver.covers(each)])
    for waiver in plan.waivers:
        about = f"The waiver of {waiver.rule} ({waiver.reason})"
        # Without Zoho's side, nobody can tell that a waiver has nothing to excuse. One for changes may wait for them.
        can_tell = plan.live is not None and waiver.rule != "loosened-control"
        can_tell = can_tell and (plan.strict or waiver.rule != "not-checked")
        can_tell = can_tell and (plan.people is not None or waiver.rule not in PEOPLE_RULES)
        if waiver.until < day:
            rule, message = "ended-waiver", f"{about} ended on {waiver.until}. Renew or remove it."
        elif waiver.rule not in RULES and waiver.rule not in plan.checked_rules:
            cure = did_you_mean(waiver.rule, [*RULES, *plan.checked_rules]) or " Check its spelling, and --policy."
            rule, message = "unused-waiver", f"{about} names no rule that was run.{cure}"
        elif can_tell and waiver not in used:
            rule, message = "unused-waiver", f"{about} excuses nothing. Remove it, or check its rule and subject."
        elif (waiver.until - day).days <= NOTICE_DAYS:
            rule, message = "ending-waiver", f"{about} ends on {waiver.until}."
        else:
            continue
        yield finding(rule, waiver.subject, message, field=waiver.rule, location=waiver.location, source="file")


def elevation_notices(desired: OrgView) -> Iterator[Finding]:
    for person in desired.users:
        elevated = person.elevated
        if elevated and person.active and 0 <= (elevated.until - desired.as_of).days <= NOTICE_DAYS:
            message = f"The elevation to {elevated.profile} ends on {elevated.until}."
            yield finding("ending-elevation", person.email, message, location=person.location, source="file")
