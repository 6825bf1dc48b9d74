"""The answers of `who`."""

from collections.abc import Sequence

import msgspec

from zoho_access.access.who_can import Abilities, Holders
from zoho_access.access.who_sees import Viewers
from zoho_access.json_files import readable_json
from zoho_access.model.org import NotChecked
from zoho_access.model.text import counted, listed
from zoho_access.report.terminal import Look, Page, aligned


def as_json(answer: Holders | Abilities | Viewers, gaps: Sequence[NotChecked]) -> str:
    return readable_json({**msgspec.structs.asdict(answer), "not_checked": gaps}, a_line_each="users")


def as_text(answer: Holders | Abilities | Viewers, gaps: Sequence[NotChecked], look: Look) -> str:
    page = Page(look)
    if isinstance(answer, Holders):
        _holders(page, answer)
    elif isinstance(answer, Viewers):
        _viewers(page, answer)
    else:
        _abilities(page, answer)
    page.not_checked(gaps)
    return str(page)


def _holders(page: Page, answer: Holders) -> None:
    several = len(answer.permissions) > 1
    what = f"any of {listed(answer.permissions)}" if several else answer.permissions[0]
    page.heading(f"{counted(len(answer.users), 'user has', 'users have')} {what}.")
    rows = [
        (
            each.email + ("" if each.status == "active" else f" ({each.status})"),
            f"through the profile {each.profile}",
            listed(each.permissions) if several else "",
        )
        for each in answer.users
    ]
    for line in aligned(rows):
        page.add_painted("", line)


def _viewers(page: Page, answer: Viewers) -> None:
    what = f"the field {answer.module}.{answer.field}" if answer.field else f"{answer.module} that they do not own"
    page.heading(f"{counted(len(answer.users), 'person sees', 'people see')} {what}.")
    page.add(f"The default sharing of {answer.module} is {answer.default or 'not known'}.")
    page.gap()
    for each in answer.users:
        status = "" if each.status == "active" else f" ({each.status})"
        page.add(
            each.email + status + (f": {each.permission} through the profile {each.profile}" if answer.field else "")
        )
        for reason in each.through:
            page.add(f"{'on the records of others ' if answer.field else ''}through {reason}", 2, 4)
        if not each.through:
            page.add("only on their own records", 2, 4)
    page.heading("This answer cannot know of:")
    for line in answer.cannot_know:
        page.add(line, 2, 4)


def _abilities(page: Page, answer: Abilities) -> None:
    who = f"{answer.name} <{answer.email}>" if answer.name else answer.email
    page.heading(f"{who}: {answer.status}, role {answer.role}, profile {answer.profile}")
    if answer.status == "inactive":
        page.add("Has no access while deactivated.")
    for access in answer.access:
        page.add(f"Can {access.what}, through {access.through}.", 2, 2)
    if answer.permissions:
        page.heading(f"{counted(len(answer.permissions), 'permission')}, through the profile {answer.profile}:")
        page.add(", ".join(answer.permissions), 2)
