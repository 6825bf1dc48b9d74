"""What a plan's writes give and take."""

from datetime import date
from itertools import chain, zip_longest

from msgspec.structs import replace

from zoho_access.access.effects import Difference, moves_by_id
from zoho_access.access.model import uncovered
from zoho_access.changes.dry_run import DryRun
from zoho_access.kinds import OBJECT_KINDS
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
    admins_then = {each.name for each in now.profiles if each.admin}
    flipped = admins_then ^ set(map(later.profiles.name_of, later.admin_reasons))
    touched = {
        user.id: user
        for user, earlier in zip_longest(later.org.users, run.before.users)
        if user is not earlier or (flipped and user.profile and user.profile.name in flipped)
    }
    same = [person for person in now.users if person.id not in touched]
    changed = [live_person(user, later) for user in touched.values() if user.status != "deleted"]
    moves = moves_by_id((person for person in now.users if person.id in touched), changed)
    # A kind's part of the view names its members by email.
    readdressed = [new for _, old, new in moves if old and new and old.email != new.email]
    kinds = [k for k in OBJECT_KINDS.values() if readdressed or k.live(later.org) is not k.live(run.before)]
    difference = Difference(now, with_objects(replace(now, users=(*same, *changed)), later, kinds))
    others = () if difference.same_grants else ((person.email, person, person) for person in same)
    return difference.effects(chain(moves, others), readdressed)


def view_before(run: DryRun, day: date) -> OrgView:
    return live_view(_alone(run.before, run, day))


def _alone(org: Org, run: DryRun, day: date) -> Comparison:
    """An org beside a file that says only which profiles count as admin."""
    return Comparison(Desired(users=(), admin_profiles=run.after.guards.admin_profiles), org, day)
