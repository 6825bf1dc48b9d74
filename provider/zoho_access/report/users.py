"""A list of Zoho's users."""

from collections.abc import Sequence

from zoho_access.json_files import readable_list
from zoho_access.model.org import User
from zoho_access.model.text import counted
from zoho_access.report.csv import table
from zoho_access.report.terminal import aligned

_COLUMNS = ("email", "name", "status", "role", "profile", "id")


def as_json(users: Sequence[User]) -> str:
    """A bare list, so that a filtered one cannot pass for a snapshot of the whole org."""
    return readable_list(user.fields for user in users)


def as_csv(users: Sequence[User]) -> str:
    return table(
        [(*_COLUMNS, "modified_by", "modified_at"), *((*_row(u), u.modified_by, u.modified_at) for u in users)]
    )


def as_table(users: Sequence[User]) -> str:
    rows = aligned([tuple(map(str.upper, _COLUMNS)), *map(_row, users)]) if users else []
    return "\n".join([*rows, counted(len(users), "user")]) + "\n"


def _row(user: User) -> tuple[str, ...]:
    status = "invited" if user.status == "active" and not user.confirmed else user.zoho_status
    role, profile = (held.name if held else "" for held in (user.role, user.profile))
    return user.email, user.name, status, role, profile, user.id
