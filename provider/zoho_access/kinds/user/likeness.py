"""Notices somebody whose email has changed on one side only."""

from collections import defaultdict

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.kind import Kind
from zoho_access.kinds.base.likeness import report_likely_rename
from zoho_access.model.desired import DesiredUser
from zoho_access.model.org import User
from zoho_access.model.text import name_key

_MOST_NAMESAKES = 20  # a name that more people share, as test accounts do, says nothing


def report_likely_renames(kind: Kind[User], comparison: Comparison) -> None:
    """The same name under another email or, where a name is lacking, the same mailbox at another domain."""
    matched = {email for email, user in comparison.matches.items() if user.status != "deleted"}
    missing = [
        each for each in comparison.desired.users if each.email not in matched and each.active_on(comparison.day)
    ]
    by_name, by_mailbox = defaultdict(list), defaultdict(list)
    for user in comparison.org.users if missing else ():
        if user.status == "active" and user.id not in comparison.declared_by_id:
            for name in names_of(user):
                by_name[name].append(user)
            by_mailbox[_mailbox(user.subject)].append(user)
    for want in missing:
        name = name_in(want)
        alike = by_name.get(name, []) if name else by_mailbox.get(_mailbox(want.email), [])
        for user in alike if len(alike) <= _MOST_NAMESAKES else ():
            if user.subject != want.email:
                common = f"the same name, {user.name}" if name else "the same address at another domain"
                report_likely_rename(comparison, kind, want.email, user.subject, common, want.location)


def name_in(entry: DesiredUser) -> str:
    return name_key(f"{entry.first_name or ''} {entry.last_name or ''}")


def names_of(user: User) -> set[str]:
    """Each `name_in` that fits them, since an entry may give only a first or a last name."""
    return {name_key(each) for each in (user.name, user.first_name, user.last_name) if each}


def _mailbox(email: str) -> str:
    return email.rpartition("@")[0]
