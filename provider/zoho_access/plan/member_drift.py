"""Findings and changes for the members of groups and territories."""

from collections.abc import Mapping

from zoho_access.model.desired import DesiredGroup, DesiredTerritory
from zoho_access.model.org import MEMBER_KINDS, Member
from zoho_access.model.rules import finding
from zoho_access.plan.context import Context
from zoho_access.plan.members import catalog_for, describe_member, member_name, member_part, members_of
from zoho_access.plan.object_drift import Subject, report_undeclared


def compare_groups(context: Context, declared: tuple[DesiredGroup, ...]) -> None:
    report_undeclared(context, context.groups, declared, "groups")
    for want in declared:
        _compare(context, Subject(context, "group", context.groups, want), want.members, None)


def compare_territories(context: Context, declared: tuple[DesiredTerritory, ...]) -> None:
    if context.org.territories_enabled is False:
        if declared:
            message = "The file declares territories, but territory management is off in Zoho."
            context.report(
                finding("territories-off", "org", message, location=context.desired.locations.get("territories"))
            )
        return
    report_undeclared(context, context.territories, declared, "territories")
    for want in declared:
        subject = Subject(context, "territory", context.territories, want)
        members = None if want.users is None else {"users": want.users}
        _compare(context, subject, members, "A territory needs rules that the file does not hold. Create it in Zoho.")


def _compare(
    context: Context, subject: Subject, members: Mapping[str, tuple[str, ...]] | None, cannot_create: str | None
) -> None:
    wanted = {kind: {_spelling(context, kind, name) for name in names} for kind, names in (members or {}).items()}
    if subject.live is None:
        joining = {kind: sorted(n for n in names if _should_join(context, kind, n)) for kind, names in wanted.items()}
        subject.report_missing({kind: names for kind, names in joining.items() if names}, cannot_create)
        return
    if members is None:
        return
    before, after = {}, {}
    for kind in MEMBER_KINDS:
        held = {member_name(context, each): each for each in members_of(subject.live) if each.kind == kind}
        result = set(held)
        for name in sorted(result ^ wanted.get(kind, set())):
            if _report(context, subject, kind, name, held.get(name)):
                result ^= {name}
        if result != set(held):
            before[kind], after[kind] = sorted(held), sorted(result)
    subject.propose(before, after)


def _report(context: Context, subject: Subject, kind: str, name: str, held: Member | None) -> bool:
    who, cure = describe_member(kind, name), [member_part(kind, name)]
    if held:
        message = f"Has {who} as a member in Zoho, but not in the file."
        return _gives_access(context, held) and subject.report(
            "unexpected-member", message, cure, field=kind, actual=name
        )
    message = f"Should have {who} as a member, but does not in Zoho."
    return _should_join(context, kind, name) and subject.report(
        "missing-member", message, cure, field=kind, desired=name
    )


def _spelling(context: Context, kind: str, name: str) -> str:
    return name if kind == "users" else catalog_for(context, kind).spelling(name)


def _gives_access(context: Context, member: Member) -> bool:
    """A deactivated user's memberships give nothing, unless the file brings the user back."""
    user = context.users_by_id.get(member.id) if member.kind == "users" else None
    if user is None or user.status not in ("inactive", "deleted"):
        return True
    want = context.declared_by_id.get(user.id)
    return user.status == "inactive" and want is not None and want.active_on(context.day)


def _should_join(context: Context, kind: str, name: str) -> bool:
    """Somebody who is to have no access is missed nowhere."""
    if kind != "users":
        return True
    if name in context.declared:
        return context.declared[name].active_on(context.day)
    user = context.users_by_email.get(name)
    return user is None or (user.status == "active" and context.desired.unmanaged == "report")
