"""Checks everybody who has access against the staff lists. It adds findings, and never a change."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from fnmatch import translate
from typing import NamedTuple

from msgspec.structs import replace

from zoho_access.kinds import finding
from zoho_access.kinds.base.comparison import Comparison
from zoho_access.model.desired import Desired
from zoho_access.model.findings import Finding, Severity
from zoho_access.model.org import Org
from zoho_access.model.people import PEOPLE_RULES, PeopleReport
from zoho_access.model.plan import Plan
from zoho_access.model.text import listed
from zoho_access.model.view import Person
from zoho_access.people.lists import StaffLists
from zoho_access.people.staff import StaffList, Standing, latest
from zoho_access.plan.build import conclude


class _Holder(NamedTuple):
    """One person with access, on either side or on both."""

    email: str  # the file's, if it has them
    declared: Person | None
    accounts: Sequence[Person]  # in Zoho, with access

    @property
    def file_grants(self) -> bool:
        return self.declared is not None and self.declared.active


def with_people(plan: Plan, desired: Desired, org: Org | None, lists: StaffLists) -> Plan:
    staff = lists.read(desired.people, plan.as_of)
    renamed, live = _renamed(plan, desired, org), plan.live.users if plan.live else ()
    compared = {each.email for each in plan.desired.active}
    compared.update(renamed.get(each.id, each.email) for each in live if each.active)
    excepted = _excepted(compared, desired.people.excepted)
    compared -= excepted
    other_emails = {renamed[each.id]: each.email for each in live if each.id in renamed}
    former_emails = _former_emails(plan, desired)
    names = listed(each.summary.file for each in staff)
    deactivated = {
        each.id for each in plan.writes if each.type == "user" and each.change.after.get("status") == "inactive"
    }
    found, disputed, absent = [], [], 0
    for holder in _holders(_notable(compared, staff) | compared.intersection(other_emails), plan, renamed):
        said = _look_up(staff, holder.email, other_emails.get(holder.email))
        said = said or _look_up(staff, former_emails.get(holder.email))
        if not said:
            absent += 1
            message = f"{_access(holder)}, but is not in {names}. If they are not staff, list them under people.except."
            found.append(_finding("not-in-people", holder, message, deactivated))
            continue
        standing = latest(said) if len(said) > 1 else next(iter(said))
        if standing.has_left:
            found.append(_left(holder, standing, said[standing], plan.as_of, deactivated))
            continue
        if len(said) > 1 and len(set(said.values())) > 1 and any(each.has_left for each in said):
            disputed.append(holder.email)
        if standing.last_day and not _ends_by(holder.declared, standing.last_day):
            found.append(_leaving(holder, standing.last_day, said[standing], deactivated))
    report = PeopleReport(
        lists=tuple(each.summary for each in staff),
        compared=len(compared),
        absent=absent,
        excepted=len(excepted),
        probably_filtered=absent * 2 > len(compared),
        disputed=tuple(disputed),
    )
    plan = replace(plan, people=report, checked_rules=(*plan.checked_rules, *PEOPLE_RULES))
    return conclude(plan, [*plan.findings, *found])


def _renamed(plan: Plan, desired: Desired, org: Org | None) -> dict[str | None, str]:
    """The file's email, by the id of each user who has another in Zoho."""
    if org is None or plan.live is None:
        return {}
    pins = {user.id: user.email for user in desired.users if user.id}
    has_moved = any(pins.get(each.id or "", each.email) != each.email for each in plan.live.users)
    if not has_moved and not any(user.was for user in desired.users):
        return {}
    matches = Comparison(desired, org, plan.as_of).matches
    return {user.id: email for email, user in matches.items() if user.subject != email}


def _excepted(emails: set[str], patterns: Sequence[str]) -> set[str]:
    wild = "|".join(translate(each.replace("[", "[[]")) for each in patterns if "*" in each or "?" in each)
    return emails.intersection(patterns).union(filter(re.compile(wild).match, emails) if wild else ())


def _notable(emails: set[str], staff: Sequence[StaffList]) -> set[str]:
    """Those whom the lists lack or give an end. Most people are neither, and need no closer look."""
    ending = (email for each in staff for email, said in each.people.items() if said.has_left or said.last_day)
    return emails.difference(*(each.people for each in staff)) | emails.intersection(ending)


def _holders(emails: set[str], plan: Plan, renamed: dict[str | None, str]) -> Iterator[_Holder]:
    declared = {each.email: each for each in plan.desired.users if each.email in emails}
    accounts = defaultdict(list)
    for account in plan.live.users if plan.live else ():
        if (email := renamed.get(account.id, account.email)) in emails and account.active:
            accounts[email].append(account)
    return (_Holder(email, declared.get(email), accounts[email]) for email in sorted(emails))


def _former_emails(plan: Plan, desired: Desired) -> dict[str, str]:
    """The email under `was`, unless somebody else has it now: their row must not answer for this person."""
    former = {user.email: user.was for user in desired.users if user.was}
    if not former:
        return {}
    taken = {each.email for each in plan.desired.users}
    taken.update(each.email for each in (plan.live.active if plan.live else ()))
    return {email: was for email, was in former.items() if was not in taken}


def _look_up(staff: Sequence[StaffList], *emails: str | None) -> dict[Standing, str]:
    """All that the lists say, each with the name of one that says it."""
    return {each.people[email]: each.summary.file for each in staff for email in emails if email in each.people}


def _ends_by(declared: Person | None, last_day: date) -> bool:
    if declared is None:
        return False
    is_over = not declared.active and declared.starts is None
    return is_over or (declared.until is not None and declared.until <= last_day)


def _is_admin(holder: _Holder) -> bool:
    return any(each.admin for each in holder.accounts) or bool(holder.declared and holder.declared.admin)


def _access(holder: _Holder) -> str:
    what = "admin rights" if _is_admin(holder) else "access"
    return f"Has {what}" if holder.accounts else f"The file gives them {what}"


def _left(holder: _Holder, standing: Standing, name: str, day: date, deactivated: set[str | None]) -> Finding:
    last_day = standing.last_day if standing.last_day and standing.last_day < day else None
    if last_day:
        doubt = f", though their status there is {standing.status}" if standing.is_contradictory else ""
        message = f"{_access(holder)}, but {name} says that their last day was {last_day}{doubt}."
    else:
        message = f"{_access(holder)}, but {name} says that they have left."
    if holder.declared is None:
        message += " To deactivate them, add them to the access file with status: inactive."
    found = _finding("left-company", holder, message, deactivated)
    return replace(found, severity=Severity.CRITICAL) if _is_admin(holder) else found


def _leaving(holder: _Holder, last_day: date, name: str, deactivated: set[str | None]) -> Finding:
    until = holder.declared and holder.declared.until
    ending = f"keeps their access until {until}" if until else "gives their access no end"
    found = _finding(
        "leaving-soon", holder, f"Their last day is {last_day} in {name}, but the file {ending}.", deactivated
    )
    return replace(found, field="until", desired=str(until) if until else None, actual=str(last_day), source="file")


def _finding(rule: str, holder: _Holder, message: str, deactivated: set[str | None]) -> Finding:
    return finding(
        rule,
        holder.email,
        message,
        location=holder.declared.location if holder.declared else None,
        source="zoho" if holder.accounts else "file",
        fixed_by_apply=not holder.file_grants and all(each.id in deactivated for each in holder.accounts),
    )
