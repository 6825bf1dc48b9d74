"""Judges a change: the files as they are, beside the files as they were."""

from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from zoho_access.access_file.load import load
from zoho_access.engine.judging import Terms, judge
from zoho_access.kinds import OBJECT_KINDS, with_names
from zoho_access.model.admins import builtin_admin_names
from zoho_access.model.desired import Desired
from zoho_access.model.errors import InputError, ZohoAccessError
from zoho_access.model.org import NotChecked, Org
from zoho_access.model.plan import Plan
from zoho_access.plan.build import conclude
from zoho_access.review import loosening
from zoho_access.review.access_changes import access_changes, in_order
from zoho_access.review.effects import effects_between
from zoho_access.review.introduced import Introduced
from zoho_access.review.object_changes import rename_changes
from zoho_access.review.pairing import renames_between
from zoho_access.review.renames import renamed_objects, renamed_subjects, with_former_names, with_waivers_following
from zoho_access.review.revision import Revision

_NOTHING = Desired(users=())


def review(paths: Sequence[Path], base: Revision, terms: Terms) -> Plan:
    remaining = [path for path in paths if not base.was_deleted(path)]
    return judge_since(base, load(remaining) if remaining else _NOTHING, None, terms)


def judge_since(base: Revision, desired: Desired, org: Org | None, terms: Terms) -> Plan:
    """The plan, with who gains and loses what, the controls that were loosened, and what the change is to blame for."""
    loosened = [loosening.changed_rule_file(name) for name in base.changed_rule_files(terms.rules.paths)]
    gaps = []
    try:
        before, doubtful = base.desired()
    except InputError as error:
        before, doubtful = None, []
        loosened.append(loosening.unreadable_base(base.ref, str(error.problems[0])))
        reason = "The file was not valid then, so everybody's access is listed as new."
        gaps.append(NotChecked(f"what changed since {base.ref}", reason))
    as_written, renamed, objects = before, [], []
    if before and (renames := renames_between(before, desired)) and (alike := base.renamed(renames)):
        objects = list(renamed_objects(before, renames))
        before, renamed = with_former_names(alike, objects), list(rename_changes(before, desired, renames))
    if before:
        moves = renamed_subjects(before, desired, objects)
        loosened += loosening.renamed_into_waivers(before, desired, moves, terms.day)
        before = with_waivers_following(before, moves)
        loosened += loosening.loosened_controls(before, desired, terms.day)
    # A file that may have been in force vouches for no grant and no waiver, but its controls must not vanish unseen.
    for possible in doubtful:
        known = {(each.subject, each.message) for each in loosened}
        lost = loosening.loosened_controls(possible, desired, terms.day, excusing=before.waivers if before else ())
        loosened += [each for each in lost if (each.subject, each.message) not in known]
    introduced = None
    if not gaps:
        # A section that the change removes was not read from Zoho, and can cause nothing now.
        # The staff list is today's, so it is read as the file says today.
        earlier = as_written and replace(
            as_written, people=replace(desired.people, excepted=as_written.people.excepted)
        )
        for kind in (kind for kind in OBJECT_KINDS.values() if kind.declared(desired) is None):
            earlier = earlier and kind.with_declared(earlier, None)
        try:
            introduced = Introduced(judge(earlier, org, terms) if earlier else None)
        except ZohoAccessError as error:  # it was for another org, say, or a rule fails on it
            reason = f"The file as it was then cannot be judged: {error}"
            gaps.append(NotChecked(f"which findings are new since {base.ref}", reason))

    def since_base(plan: Plan) -> Plan:
        admins = builtin_admin_names(org and with_names(org, plan.names))
        changes = [*access_changes(before or _NOTHING, desired, terms.day, admins, plan), *renamed]
        for possible in doubtful:
            named = {each.subject for each in changes}
            changes += [
                each for each in access_changes(possible, desired, terms.day, admins, plan) if each.subject not in named
            ]
        plan = replace(
            plan,
            kind="plan" if org else "review",
            base=base.ref,
            access_changes=in_order(changes),
            not_checked=(*plan.not_checked, *gaps),
            checked_rules=(*plan.checked_rules, loosening.RULE),
        )
        if org is None:
            plan = replace(plan, **effects_between(before or _NOTHING, desired, terms.day)._asdict())
        return conclude(plan, [*plan.findings, *loosened])

    plan = judge(desired, org, terms, completed=since_base)
    return introduced.marked(plan) if introduced else plan
