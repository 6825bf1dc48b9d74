"""Makes the plan, and settles its verdict."""

from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from zoho_access.access.model import count_admins
from zoho_access.changes.dry_run import DryRun, dry_run
from zoho_access.changes.guards import check_guards
from zoho_access.changes.ids import ids_for
from zoho_access.changes.staleness import with_date_refusals
from zoho_access.kinds import DRIFT_RULES, KINDS, OBJECT_KINDS, USER, finding, names_in_file, with_names
from zoho_access.kinds.base.comparison import Comparison, Drift
from zoho_access.kinds.user.steps import Deactivate, Invite, Reactivate
from zoho_access.model.dates import today
from zoho_access.model.desired import Desired
from zoho_access.model.errors import InputError, ZohoError
from zoho_access.model.findings import Finding, Severity
from zoho_access.model.org import NotChecked, Org
from zoho_access.model.plan import GuardReport, OrgName, Plan, Summary
from zoho_access.model.rules import NAME_RULES
from zoho_access.model.view import OrgView
from zoho_access.model.waivers import WaiverIndex, waiver_for
from zoho_access.plan.effects import effects_of
from zoho_access.plan.views import desired_view, live_view
from zoho_access.plan.waivers import NOTICES, elevation_notices, waiver_notices


def file_plan(desired: Desired, day: date, fail_on: Severity = Severity.LOW) -> Plan:
    """A plan of the file alone, for policies to add to."""
    return conclude(_outline(desired, None, day, fail_on), ())


def drift_plan(
    desired: Desired, org: Org, day: date, fail_on: Severity = Severity.LOW, *, declared_only: bool = False
) -> Plan:
    """With `declared_only`, the file speaks for its own users and not for the whole org."""
    names = names_in_file(desired, org)
    org = with_names(org, names)
    comparison = Comparison(desired, org, day, declared_only=declared_only)
    _check_org(comparison)
    _compare(comparison)
    guards = GuardReport(
        limits=desired.guards,
        admin_profiles=tuple(sorted(comparison.listed_admin_profiles)),
        granted_profiles=tuple(sorted(comparison.granted_profiles)),
    )
    run = dry_run(org, comparison.changes, guards, desired.wording, comparison.on_hold)
    made = run.parts_made()
    guards = check_guards(run)
    removed = set(guards.removals)
    leaving = {step.change.address for step in run.made if isinstance(step, Deactivate)}
    live = live_view(comparison)
    plan = replace(
        _outline(desired, org, day, fail_on),
        kind="plan",
        read_at=org.read_at,
        org=org_name(org),
        summary=summary_of(live, org.api_calls),
        resource_changes=run.changes(),
        names=names,
        not_checked=(*org.not_checked, *comparison.not_checked, *_licence_gap(run)),
        left_alone=0 if declared_only else _left_alone(comparison),
        guards=guards,
        checked_rules=_drift_rules(desired),
        live=live,
        **effects_of(run, live)._asdict(),
    )
    plan = replace(plan, ids=ids_for(plan, org))
    found = [
        replace(each.finding, fixed_by_apply=_is_cured(each, made, removed, leaving)) for each in comparison.drifts
    ]
    return with_date_refusals(conclude(plan, found), today())


def projected_view(plan: Plan, desired: Desired, org: Org) -> OrgView:
    """Zoho as it would be after the plan's writes."""
    later = DryRun(org, plan.resource_changes, plan.guards).after.result()
    return live_view(Comparison(desired, later, plan.as_of))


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
        not_managed=tuple(each for kind in KINDS.values() for each in kind.not_managed(desired, day, org)),
        unmanaged=desired.unmanaged,
        guards=GuardReport(limits=desired.guards),
        waivers=desired.waivers,
        desired=view,
    )


def org_name(org: Org) -> OrgName:
    place = OrgName(datacenter=org.datacenter or None, environment=org.environment or None)
    return replace(place, id=org.info.id, name=org.info.name) if org.info else place


def summary_of(view: OrgView, api_calls: int) -> Summary:
    active = sum(person.status in ("active", "invited") for person in view.users)
    return Summary(users=len(view.users), active=active, admins=count_admins(view), api_calls=api_calls)


def _check_org(comparison: Comparison) -> None:
    desired, org = comparison.desired, comparison.org
    at = desired.locations.get("org")
    file, line = (at.file, at.line) if at else ("", 0)
    if desired.org_id and not (org.info and desired.org_id in (org.info.id, org.info.zgid)):
        found = f"{org.info.name} (id {org.info.id}, zgid {org.info.zgid})" if org.info else "unknown"
        message = f"The file is for the org {desired.org_id}, and this one is {found}. Check the credentials."
        raise InputError.at(file, message, line)
    if not comparison.admin_reasons:
        raise ZohoError(
            "Every org has an Administrator profile, but none could be recognised, so the admins are not known. "
            "If it was renamed, plan against Zoho itself or list the new name under admin_profiles."
        )


def _compare(comparison: Comparison) -> None:
    for kind in KINDS.values():
        kind.compare(comparison)
    for objects in OBJECT_KINDS.values():
        objects.report_duplicates(comparison)
    if comparison.problems:
        raise InputError(comparison.problems)


def _drift_rules(desired: Desired) -> tuple[str, ...]:
    declared = (rule for kind in OBJECT_KINDS.values() if kind.declared(desired) is not None for rule in kind.rules)
    rules = dict.fromkeys([*USER.rules, *declared, *NAME_RULES])
    return tuple(sorted(rules, key=lambda rule: -DRIFT_RULES[rule].severity.rank))


def _is_cured(drift: Drift, made: dict[str, frozenset[str]], removed: set[str], leaving: set[str]) -> bool:
    if drift.parts:
        # One who is rightly inactive has no other drift.
        return drift.address in leaving or drift.parts <= made.get(drift.address, set())
    return drift.finding.rule == "unexpected-admin" and drift.finding.subject in removed


def _left_alone(comparison: Comparison) -> int:
    leaving = {change.id for change in comparison.changes}
    undeclared = (user for user in comparison.org.users if user.id not in comparison.declared_by_id)
    return sum(user.status == "active" and user.id not in leaving for user in undeclared)


def _licence_gap(run: DryRun) -> list[NotChecked]:
    joining = any(isinstance(each, Invite | Reactivate) for each in run.made)
    if joining and run.after.free_licences is None:
        return [NotChecked("free licences", "Zoho did not give their number. Add the scope ZohoCRM.features.READ.")]
    return []
