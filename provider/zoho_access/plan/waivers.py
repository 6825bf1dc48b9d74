"""Excuses findings for a while, and says when an excuse or an elevation runs out."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from zoho_access.model.findings import Finding, Waiver
from zoho_access.model.rules import finding
from zoho_access.model.view import OrgView

NOTICE_DAYS = 7
NOTICES = ("ended-waiver", "unused-waiver", "ending-waiver", "ending-elevation")


def waiver_for(found: Finding, waivers: Iterable[Waiver], day: date) -> Waiver | None:
    return next((waiver for waiver in waivers if day <= waiver.until and waiver.covers(found)), None)


def waiver_notices(
    waivers: Iterable[Waiver], findings: Sequence[Finding], day: date, checked_rules: Sequence[str] | None
) -> Iterator[Finding]:
    """Only a waiver for one of `checked_rules` can be called unused; None stands for every rule."""
    for waiver in waivers:
        about = f"The waiver of {waiver.rule} ({waiver.reason})"
        checked = checked_rules is None or waiver.rule in checked_rules
        if waiver.until < day:
            rule, message = "ended-waiver", f"{about} ended on {waiver.until}. Renew or remove it."
        elif checked and not any(map(waiver.covers, findings)):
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
