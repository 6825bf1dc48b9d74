"""What a plan's writes give and take."""

from datetime import date

from zoho_access.access.effects import effects_by_id
from zoho_access.access.model import uncovered
from zoho_access.changes.dry_run import DryRun
from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.user.view import live_person
from zoho_access.model.desired import Desired
from zoho_access.model.org import Org
from zoho_access.model.plan import Effects
from zoho_access.model.view import OrgView
from zoho_access.plan.views import live_view, with_objects


def effects_of(run: DryRun, now: OrgView) -> Effects:
    """From Zoho as the dry run found it to Zoho as it left it."""
    if not run.made:
        return Effects(effects_not_covered=uncovered(now))
    later = _alone(run.after.result(), run, now.as_of)
    # Nearly everybody is as they were, and making each person anew would take longer than all the rest.
    same_admins = {each.name for each in now.profiles if each.admin} == {
        later.profiles.name_of(key) for key in later.admin_reasons
    }
    untouched = {user.id for user in run.before.users if later.users_by_id[user.id] is user} if same_admins else set()
    people = [person for person in now.users if person.id in untouched]
    touched = (user for user in later.org.users if user.id not in untouched and user.status != "deleted")
    people += (live_person(user, later) for user in touched)
    return effects_by_id(now, with_objects(OrgView(source="zoho", as_of=now.as_of, users=tuple(people)), later))


def view_before(run: DryRun, day: date) -> OrgView:
    return live_view(_alone(run.before, run, day))


def _alone(org: Org, run: DryRun, day: date) -> Comparison:
    """An org beside a file that says only which profiles count as admin."""
    return Comparison(Desired(users=(), admin_profiles=run.after.guards.admin_profiles), org, day)
