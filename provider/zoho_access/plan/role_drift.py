"""Findings and changes for the role tree."""

from typing import Any

from zoho_access.model.desired import DesiredRole
from zoho_access.model.org import NotChecked, Role
from zoho_access.model.text import listed, name_key
from zoho_access.plan.catalog import ancestors
from zoho_access.plan.compare import Record, differing_keys
from zoho_access.plan.context import Context
from zoho_access.plan.object_drift import Subject, report_undeclared


def compare_roles(context: Context, declared: tuple[DesiredRole, ...]) -> None:
    report_undeclared(context, context.roles, declared, "roles")
    pairs = {want.name: _records(context, want, role) for want in declared if (role := context.roles.named(want.name))}
    differences = differing_keys({name: pair for name, pair in pairs.items() if pair[0] != pair[1]})
    for want in declared:
        subject = Subject(context, "role", context.roles, want)
        parent = want.reports_to and context.roles.spelling(want.reports_to)
        wanted = {"reports_to": parent, "share_with_peers": want.share_with_peers}
        if subject.live is None:
            subject.report_missing({key: value for key, value in wanted.items() if value is not None})
        else:
            _report_differences(context, subject, subject.live, wanted, differences.get(want.name, set()))


def _live_values(context: Context, role: Role) -> dict[str, Any]:
    parent = role.parent_id and context.roles.name_of(role.parent_id)
    return {"reports_to": parent, "share_with_peers": role.share_with_peers}


def _records(context: Context, want: DesiredRole, role: Role) -> tuple[Record, Record]:
    wanted: Record = {}
    live: Record = {}
    for key, sent in _live_values(context, role).items():
        value = getattr(want, key)
        if value is not None and sent is None:
            context.not_checked.append(NotChecked(f"{key} of the role {role.name}", "Zoho did not send it."))
        elif value is not None:
            wanted[key], live[key] = (name_key(each) if isinstance(each, str) else each for each in (value, sent))
    return wanted, live


def _report_differences(context: Context, subject: Subject, role: Role, wanted: dict[str, Any], keys: set[str]) -> None:
    live = _live_values(context, role)
    to_change = []
    for key in sorted(keys):
        if key == "reports_to":
            rule, actual, desired = "moved-role", live[key], wanted[key]
            message = f"Is under {actual or 'no role'} in Zoho, should be under {desired or 'no role'}."
            message += _widening(context, role, desired)
        else:
            rule, actual, desired = "wrong-peer-sharing", *("on" if each[key] else "off" for each in (live, wanted))
            message = f"Sharing with peers is {actual} in Zoho, should be {desired}."
            message += " Its holders see each other's records." if live[key] else ""
        if subject.report(rule, message, [key], field=key, desired=desired, actual=actual):
            to_change.append(key)
    subject.propose({key: live[key] for key in to_change}, {key: wanted[key] for key in to_change})


def _widening(context: Context, role: Role, wanted_parent: str) -> str:
    """Whose view is wider where the role is now, and whose would be where the file puts it."""
    now = [context.roles.name_of(each) for each in ancestors(context.roles, role.id)]
    then = _declared_chain(context, wanted_parent)
    sentences = ""
    for names, others, words in ((now, then, "Now, "), (then, now, "Once it is moved, ")):
        if extra := [name for name in names if name not in others]:
            people = [
                user.subject
                for user in context.org.users
                if user.status == "active" and user.role and user.role.name in extra
            ]
            who = listed(sorted(people), 3) or "nobody yet"
            sentences += (
                f" {words}{listed(extra)} ({who}) can also see the records of {role.name} and its subordinates."
            )
    return sentences


def _declared_chain(context: Context, name: str) -> list[str]:
    parents = {name_key(want.name): want.reports_to for want in context.desired.roles or ()}
    chain: list[str] = []
    while name and (name := context.roles.spelling(name)) not in chain:
        chain.append(name)
        parent, role = parents.get(name_key(name)), context.roles.named(name)
        name = context.roles.name_of(role.parent_id or "") if parent is None and role else parent or ""
    return chain
