"""What people gain and lose from one revision of the file to another, today or on any day to come."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from zoho_access.access.effects import Difference, Move
from zoho_access.kinds.user.view import declared_person
from zoho_access.model.admins import admin_reasons
from zoho_access.model.desired import Desired, DesiredUser
from zoho_access.model.plan import Effects
from zoho_access.model.view import OrgView, Person
from zoho_access.plan.views import desired_view
from zoho_access.review.kept_access import KeptAccess
from zoho_access.review.pairing import paired_users, turning_points

_Pair = tuple[DesiredUser | None, DesiredUser | None]


def effects_between(before: Desired, after: Desired, day: date) -> Effects:
    # A profile keeps its rights when the file merely stops saying that it has them.
    still_admin = (*before.admin_profiles, *KeptAccess(before, after, day, None).admin_profiles)
    after = replace(after, admin_profiles=(*after.admin_profiles, *still_admin))
    pairs = [_as_apply_leaves_them(old, new, after) for old, new in paired_users(before, after)]
    difference = Difference(
        _view(before, [old for old, _ in pairs if old], day), _view(after, [new for _, new in pairs if new], day)
    )
    admin_then, admin_now = admin_reasons(before, None), admin_reasons(after, None)

    def moves() -> Iterator[Move]:
        for old, new in pairs:
            subject = next(user.email for user in (new, old) if user)
            other_account = old and new and new.id and old.id not in (None, new.id)
            for each in turning_points(day, old, new):
                then = declared_person(old, each, admin_then) if old and not other_account else None
                yield subject, then, declared_person(new, each, admin_now) if new else None
        if after.unmanaged == "report":  # a group may list somebody whom `users` does not
            declared = {user.email for pair in pairs for user in pair if user}
            for email in (difference.before.named.keys() | difference.after.named.keys()) - declared:
                yield email, Person(email=email), Person(email=email)

    return difference.effects(moves())


def _as_apply_leaves_them(old: DesiredUser | None, new: DesiredUser | None, after: Desired) -> _Pair:
    """What the file no longer gives stays as it was."""
    if old and new and not (new.role and new.profile):
        return old, replace(new, role=new.role or old.role, profile=new.profile or old.profile)
    return old, new or (old if after.unmanaged == "report" else None)


def _view(desired: Desired, users: list[DesiredUser], day: date) -> OrgView:
    """With every profile that somebody holds on some day."""
    spans = ((user, user.elevated) for user in users if user.elevated)
    others = [
        replace(user, profile=name, elevated=None) for user, span in spans for name in (user.profile, span.profile)
    ]
    return desired_view(replace(desired, users=(*users, *others)), day)
