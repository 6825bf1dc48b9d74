"""Who gains and loses what through a change to the sections of the file other than its users."""

from collections.abc import Iterator
from datetime import date

from zoho_access.access.model import access_of
from zoho_access.kinds import OBJECT_KINDS
from zoho_access.kinds.base.revisions import Revisions
from zoho_access.model.desired import Desired
from zoho_access.model.plan import AccessChange
from zoho_access.plan.views import desired_view
from zoho_access.review.pairing import paired_entries


def object_changes(before: Desired, after: Desired, day: date) -> Iterator[AccessChange]:
    """A section that is taken out changes nobody's access: it is a loosened control."""
    revisions = Revisions(before, after, lambda desired: access_of(desired_view(desired, day)))
    for kind in (kind for kind in OBJECT_KINDS.values() if kind.declared(after) is not None):
        for old, new in paired_entries(kind, before, after):
            if new is None:
                message = "Is no longer declared. It stays in Zoho, where it will be reported as unexpected."
                yield AccessChange(kind="change", subject=kind.subject(old.name), message=message)
                continue
            changes = list(kind.access_changes(old, new, revisions))
            if not (changes or old):
                changes.append(("change", "Is newly declared."))
            for direction, message in changes:
                yield AccessChange(
                    kind=direction, subject=kind.subject(new.name), message=message, location=new.location
                )
