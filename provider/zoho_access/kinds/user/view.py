"""A user as policies and reports see them, from either side."""

from collections.abc import Mapping
from datetime import date

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.model.desired import DesiredUser
from zoho_access.model.org import User, field_text
from zoho_access.model.text import name_key
from zoho_access.model.view import Person

_UNDECLARED = DesiredUser(email="")


def declared_person(want: DesiredUser, day: date, admin_reasons: Mapping[str, str]) -> Person:
    active, profile = want.active_on(day), want.profile_on(day)
    return Person(
        email=want.email,
        name=f"{want.first_name or ''} {want.last_name or ''}".strip(),
        id=want.id,
        status="active" if active else "inactive",
        role=want.role,
        profile=profile,
        admin=active and profile is not None and name_key(profile) in admin_reasons,
        reports_to=want.reports_to,
        starts=want.starts,
        until=want.until,
        elevated=want.elevated,
        fields=want.fields,
        meta=want.meta,
        location=want.location,
    )


def live_person(user: User, comparison: Comparison) -> Person:
    want = comparison.declared_by_id.get(user.id, _UNDECLARED)
    status = user.status
    assert status != "deleted"
    return Person(
        email=user.subject,
        name=user.name,
        id=user.id,
        status="invited" if status == "active" and not user.confirmed else status,
        declared=want is not _UNDECLARED,
        role=user.role.name if user.role else None,
        profile=user.profile.name if user.profile else None,
        admin=status != "inactive" and comparison.admin_reason_of(user) is not None,
        reports_to=user.manager_id and comparison.zoho_email_of(user.manager_id),
        starts=want.starts,
        until=want.until,
        elevated=want.elevated,
        created_at=user.created_at or None,
        fields=user.fields and {key: field_text(value) for key, value in user.fields.items()},
        meta=want.meta,
        location=want.location,
    )
