"""A declared user and their row in Zoho, as two records with the same keys."""

from zoho_access.model.desired import DesiredUser
from zoho_access.model.org import User, field_text
from zoho_access.model.text import name_key
from zoho_access.plan.compare import Record, field_key, text_key
from zoho_access.plan.context import Context


def records(context: Context, want: DesiredUser, user: User, unsent: dict[str, int]) -> tuple[Record, Record]:
    """Keys that the file omits are left out, and so are those that Zoho did not send; `unsent` counts these."""
    day = context.day
    wanted: Record = {"status": "active" if want.active_on(day) else "inactive"}
    live: Record = {"status": user.status}
    missing = []
    if want.id:
        wanted["id"], live["id"] = want.id, user.id
        wanted["email"], live["email"] = want.email, user.subject
    for key, name, held in (("role", want.role, user.role), ("profile", want.profile_on(day), user.profile)):
        if name and held:
            # By id, so that a look-alike cannot stand in for the one that is meant.
            meant = context.roles.named(name) if key == "role" else context.profiles.named(name)
            wanted[key], live[key] = meant.id if meant else f"?{name_key(name)}", held.id
        elif name:
            missing.append(key)
    manager = None if want.reports_to is None else user.manager_id
    for key, text, sent in (
        ("first_name", want.first_name, user.first_name),
        ("last_name", want.last_name, user.last_name),
        ("reports_to", want.reports_to, manager and context.email_of(manager)),
    ):
        if text is None:
            continue
        if sent is None:
            missing.append(key)
        elif text != sent:
            wanted[key], live[key] = text_key(text), text_key(sent)
    for key, text in want.fields.items():
        if key not in user.fields:
            missing.append(key)
        elif text != (held_text := field_text(value := user.fields[key])):
            wanted[key], live[key] = field_key(key, text, value), field_key(key, held_text, value)
    for key in missing:
        unsent[key] = unsent.get(key, 0) + 1
    return wanted, live


def wanted_values(context: Context, want: DesiredUser) -> dict[str, str]:
    """What the file asks for, with names as Zoho spells them."""
    profile = want.profile_on(context.day)
    values = {
        "status": "active" if want.active_on(context.day) else "inactive",
        "id": want.id,
        "email": want.email,
        "first_name": want.first_name,
        "last_name": want.last_name,
        "role": want.role and context.roles.spelling(want.role),
        "profile": profile and context.profiles.spelling(profile),
        "reports_to": want.reports_to,
    }
    return {key: value for key, value in values.items() if value is not None} | want.fields


def live_values(user: User, manager: str) -> dict[str, str]:
    return {key: field_text(value) for key, value in user.fields.items()} | {
        "status": user.status,
        "id": user.id,
        "email": user.subject,
        "first_name": user.first_name or "",
        "last_name": user.last_name or "",
        "role": user.role.name if user.role else "",
        "profile": user.profile.name if user.profile else "",
        "reports_to": manager,
    }
