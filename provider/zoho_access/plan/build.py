"""Makes the plan, and settles its verdict."""

from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from zoho_access.model.dates import today
from zoho_access.model.desired import Desired
from zoho_access.model.errors import InputError, ZohoError
from zoho_access.model.findings import Finding, Severity
from zoho_access.model.org import NotChecked, Org
from zoho_access.model.plan import GuardReport, OrgName, Plan, Summary
from zoho_access.model.rules import DRIFT_RULES, finding
from zoho_access.model.view import OrgView
from zoho_access.plan import member_drift, profile_drift, role_drift, user_drift
from zoho_access.plan.context import Context, Drift
from zoho_access.plan.guards import check_guards
from zoho_access.plan.not_managed import not_managed
from zoho_access.plan.object_drift import report_duplicate_names
from zoho_access.plan.rehearsal import Rehearsal, rehearse
from zoho_access.plan.staleness import with_date_refusals
from zoho_access.plan.unknown_names import report_unknown_names
from zoho_access.plan.views import desired_view, live_view
from zoho_access.plan.waivers import NOTICES, WaiverIndex, elevation_notices, waiver_for, waiver_notices

_SECTION_RULES = {
    "roles": ("unexpected-role", "missing-role", "moved-role", "wrong-peer-sharing"),
    "profiles": ("unexpected-profile", "missing-profile", "wrong-permission"),
    "groups": ("unexpected-group", "missing-group", "unexpected-member", "missing-member"),
    "territories": (
        "unexpected-territory",
        "missing-territory",
        "unexpected-member",
        "missing-member",
        "territories-off",
    ),
}


def file_plan(desired: Desired, day: date, fail_on: Severity = Severity.LOW) -> Plan:
    """A plan of the file alone, for policies to add to."""
    return conclude(_outline(desired, None, day, fail_on), ())


def drift_plan(
    desired: Desired, org: Org, day: date, fail_on: Severity = Severity.LOW, *, declared_only: bool = False
) -> Plan:
    """With `declared_only`, the file speaks for its own users and not for the whole org."""
    context = Context(desired, org, day)
    _check_org(context)
    _compare(context, declared_only)
    guards = GuardReport(
        limits=desired.guards,
        admin_profiles=tuple(sorted(context.listed_admin_profiles)),
        granted_profiles=tuple(sorted(context.granted_profiles)),
    )
    rehearsal = rehearse(org, context.changes, guards)
    made = rehearsal.parts_made()
    guards = check_guards(rehearsal)
    removed = set(guards.removals)
    leaving = {step.change.address for step in rehearsal.made if step.action == "deactivate"}
    live = live_view(context)
    plan = replace(
        _outline(desired, org, day, fail_on),
        kind="plan",
        read_at=org.read_at,
        org=_org_name(org),
        summary=summary_of(live, org.api_calls),
        resource_changes=rehearsal.changes(),
        not_checked=(*org.not_checked, *context.not_checked, *_licence_gap(rehearsal)),
        left_alone=0 if declared_only else _left_alone(context),
        guards=guards,
        checked_rules=_drift_rules(desired),
        live=live,
    )
    found = [replace(each.finding, fixed_by_apply=_is_cured(each, made, removed, leaving)) for each in context.drifts]
    return with_date_refusals(conclude(plan, found), today())


def projected_view(plan: Plan, desired: Desired, org: Org) -> OrgView:
    """Zoho as it would be after the plan's writes."""
    later = Rehearsal(org, plan.resource_changes, plan.guards).ledger.org()
    return live_view(Context(desired, later, plan.as_of))


def conclude(plan: Plan, findings: Iterable[Finding]) -> Plan:
    """The plan with exactly these findings: waived, sorted, joined by the notices, and with its verdict."""
    day = plan.as_of
    found = [each for each in findings if each.rule not in (*NOTICES, "not-checked")]
    if plan.strict:
        side = "zoho" if plan.live else "file"
        found += (finding("not-checked", gap.what, gap.reason, source=side) for gap in plan.not_checked)
    notices = [*waiver_notices(plan, found), *elevation_notices(plan.desired)]
    if plan.waivers:
        index = WaiverIndex(plan.waivers)
        # A change must not bring the waiver that excuses it for loosening a control.
        found = [
            each
            if each.waiver or each.rule == "loosened-control"
            else replace(each, waiver=waiver_for(each, index.candidates(each), day))
            for each in found
        ]
    ordered = sorted([*found, *notices], key=_worst_first)
    failing = any(each.fails(plan.fail_on) for each in ordered)
    return replace(plan, findings=tuple(ordered), verdict="drift" if failing else "clean")


def _worst_first(finding: Finding) -> tuple[object, ...]:
    return finding.waiver is not None, -finding.severity.rank, finding.subject, finding.identity, finding.message


def _outline(desired: Desired, org: Org | None, day: date, fail_on: Severity) -> Plan:
    view = desired_view(desired, day, org)
    return Plan(
        kind="validate",
        verdict="clean",
        as_of=view.as_of,
        fail_on=fail_on,
        org=OrgName(id=desired.org_id, datacenter=desired.datacenter),
        files=desired.files,
        summary=summary_of(view, 0),
        not_managed=tuple(not_managed(desired, day, org)),
        unmanaged=desired.unmanaged,
        guards=GuardReport(limits=desired.guards),
        waivers=desired.waivers,
        desired=view,
    )


def _org_name(org: Org) -> OrgName:
    place = OrgName(datacenter=org.datacenter or None, environment=org.environment or None)
    return replace(place, id=org.info.id, name=org.info.name) if org.info else place


def summary_of(view: OrgView, api_calls: int) -> Summary:
    admin_flags = [person.admin for person in view.users if person.status in ("active", "invited")]
    return Summary(users=len(view.users), active=len(admin_flags), admins=sum(admin_flags), api_calls=api_calls)


def _check_org(context: Context) -> None:
    desired, org = context.desired, context.org
    at = desired.locations.get("org")
    file, line = (at.file, at.line) if at else ("", 0)
    if desired.org_id and not (org.info and desired.org_id in (org.info.id, org.info.zgid)):
        found = f"{org.info.name} (id {org.info.id}, zgid {org.info.zgid})" if org.info else "unknown"
        message = f"The file is for the org {desired.org_id}, and this one is {found}. Check the credentials."
        raise InputError.at(file, message, line)
    if not context.admin_reasons:
        raise ZohoError(
            "Every org has an Administrator profile, but none could be recognised, so admins cannot be told. "
            "If it was renamed, plan against Zoho itself or list the new name under admin_profiles."
        )


def _compare(context: Context, declared_only: bool) -> None:
    desired = context.desired
    user_drift.compare_declared(context)
    if not declared_only:
        user_drift.compare_undeclared(context)
    if desired.roles is not None:
        role_drift.compare_roles(context, desired.roles)
    if desired.profiles is not None:
        profile_drift.compare_profiles(context, desired.profiles)
    if desired.groups is not None:
        member_drift.compare_groups(context, desired.groups)
    if desired.territories is not None:
        member_drift.compare_territories(context, desired.territories)
    report_duplicate_names(context)
    report_unknown_names(context)


def _drift_rules(desired: Desired) -> tuple[str, ...]:
    optional = {rule for rules in _SECTION_RULES.values() for rule in rules}
    run = {rule for section, rules in _SECTION_RULES.items() if getattr(desired, section) is not None for rule in rules}
    return tuple(rule for rule in DRIFT_RULES if rule in run or rule not in optional)


def _is_cured(drift: Drift, made: dict[str, set[str]], removed: set[str], leaving: set[str]) -> bool:
    if drift.parts:
        # One who is rightly inactive has no other drift.
        return drift.address in leaving or drift.parts <= made.get(drift.address, set())
    return drift.finding.rule == "unexpected-admin" and drift.finding.subject in removed


def _left_alone(context: Context) -> int:
    leaving = {change.id for change in context.changes}
    undeclared = (user for user in context.org.users if user.id not in context.declared_by_id)
    return sum(user.status == "active" and user.id not in leaving for user in undeclared)


def _licence_gap(rehearsal: Rehearsal) -> list[NotChecked]:
    joining = any(each.change.type == "user" and each.action in ("create", "reactivate") for each in rehearsal.made)
    if joining and rehearsal.ledger.free_licences is None:
        return [NotChecked("free licences", "Zoho did not give their number. Add the scope ZohoCRM.features.READ.")]
    return []
