"""A user's values: as they are compared, as a change spells them, and as the file does."""

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.differences import Record
from zoho_access.kinds.base.directory import FileNames
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.user.fields import field_key, same_field, typed_field
from zoho_access.model.desired import DesiredUser
from zoho_access.model.org import Ref, User, field_text
from zoho_access.model.scalars import is_email, is_field_name
from zoho_access.model.shapes import Values
from zoho_access.model.text import name_key, text_key


def records(comparison: Comparison, want: DesiredUser, user: User, unsent: dict[str, int]) -> tuple[Record, Record]:
    """Keys that the file omits are left out, and so are those that Zoho did not send; `unsent` counts these."""
    day = comparison.day
    wanted: Record = {"status": "active" if want.active_on(day) else "inactive"}
    live: Record = {"status": user.status}
    missing = []
    if want.id and want.id != user.id:
        wanted["id"], live["id"] = want.id, user.id
    if (want.id or want.was) and want.email != user.subject:
        wanted["email"], live["email"] = want.email, user.subject
    for key, name, held in (("role", want.role, user.role), ("profile", want.profile_on(day), user.profile)):
        if name and held:
            # By id, so that a look-alike cannot stand in for the one that is meant.
            meant = comparison.roles.named(name) if key == "role" else comparison.profiles.named(name)
            wanted[key], live[key] = meant.id if meant else f"?{name_key(name)}", held.id
        elif name:
            missing.append(key)
    manager = None if want.reports_to is None else user.manager_id
    for key, text, sent in (
        ("first_name", want.first_name, user.first_name),
        ("last_name", want.last_name, user.last_name),
        ("reports_to", want.reports_to, manager and comparison.email_of(manager)),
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


def wanted_values(comparison: Comparison, want: DesiredUser) -> dict[str, str]:
    """What the file asks for, with names as Zoho spells them."""
    profile = want.profile_on(comparison.day)
    values = {
        "status": "active" if want.active_on(comparison.day) else "inactive",
        "id": want.id,
        "email": want.email,
        "first_name": want.first_name,
        "last_name": want.last_name,
        "role": want.role and comparison.roles.spelling(want.role),
        "profile": profile and comparison.profiles.spelling(profile),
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


def value_of(user: User, key: str, org: WorkingOrg) -> str | None:
    return live_values(user, org.email_of(user.manager_id or "")).get(key)


def has(user: User, key: str, wanted: str | None, org: WorkingOrg) -> bool:
    live = value_of(user, key, org)
    if live is None or wanted is None or key == "reports_to":
        return live == wanted
    if key in ("role", "profile"):
        return (org.roles if key == "role" else org.profiles).means(wanted, live)
    return same_field(key, wanted, user.fields[key]) if key in user.fields else text_key(live) == text_key(wanted)


def resolved(values: Values, user: User | None, org: WorkingOrg) -> Values:
    """The values that are not in place, with references for names and each field in its type."""
    result: Values = {}
    for key, text in values.items():
        if user and has(user, key, text, org):
            continue
        if key in ("role", "profile", "reports_to"):
            found = {"role": org.roles.named, "profile": org.profiles.named, "reports_to": org.user}[key](text)
            result[key] = found and Ref(found.id, found.name if isinstance(found, User) else found.zoho_name)
        else:
            result[key] = typed_field(text, org.field_like(key, user))
    return result


def why_not_declarable(user: User) -> str | None:
    """Why the user cannot have an entry."""
    if not is_email(user.subject):
        return "has no usable email address"
    return f"has the unknown status '{user.zoho_status}'" if user.status == "unknown" else None


def file_values(user: User, names: FileNames) -> Values:
    """For export and accept."""
    values: Values = {} if user.status == "active" else {"status": "inactive"}
    if user.first_name is not None:
        values["first_name"] = user.first_name.strip() or None
    if user.last_name is not None:
        values["last_name"] = user.last_name.strip() or None
    if user.role and (role := user.role.name.strip()):
        values["role"] = role
    if user.profile and (profile := user.profile.name.strip()):
        values["profile"] = profile
    if user.manager_id == "":
        values["reports_to"] = None
    elif user.manager_id != user.id and (manager := names.email_of(user.manager_id or "")):
        values["reports_to"] = manager
    if user.fields and (keys := sorted(filter(is_field_name, user.fields))):
        values["fields"] = {name: field_text(user.fields[name]) or None for name in keys}
    return values
