"""The keys that make a declared user's entry agree with Zoho."""

from datetime import date

from msgspec.structs import replace

from zoho_access.model.desired import DesiredUser
from zoho_access.model.findings import Finding
from zoho_access.model.scalars import is_email
from zoho_access.model.shapes import Values
from zoho_access.model.text import name_key


def answer(finding: Finding, user: DesiredUser, profile: str, day: date) -> Values:
    """Nothing where the file has no way to say it. `profile` is the one held in Zoho."""
    rule, key, actual = finding.rule, finding.field or "", (finding.actual or "").strip()
    if rule in ("deactivated-user", "missing-user"):
        return {"status": "inactive"}
    if rule in ("unexpected-admin", "not-deactivated"):
        holding = _holding(user, profile, day) if profile else {}
        if rule == "not-deactivated":
            holding.pop("profile", None)  # a finding of its own, which may be waived
        return _active(user, day) | holding
    if rule == "wrong-profile" and actual:
        return _holding(user, actual, day) or {"profile": actual}
    if rule not in ("wrong-role", "wrong-field"):
        return {}
    if key in user.fields:
        return {"fields": {key: actual or None}}
    if not actual:
        return {key: None} if key in ("first_name", "last_name", "reports_to") else {}
    unusable = key in ("email", "reports_to") and (not is_email(actual) or actual == user.email)
    return {} if unusable else {key: actual}


def _active(user: DesiredUser, day: date) -> Values:
    """Drops whatever keeps the user from being active today. A date that is still to come stays."""
    values: Values = {} if user.status == "active" else {"status": "active"}
    if user.starts and user.starts > day:
        values["from"] = None
    if user.until and user.until < day:
        values["until"] = None
    return values


def _holding(user: DesiredUser, profile: str, day: date) -> Values:
    values: Values = {}
    if user.elevated and user.elevated.holds_on(day):
        if name_key(user.elevated.profile) == name_key(profile):
            return values
        values["elevated"] = None
    return values if name_key(user.profile or "") == name_key(profile) else values | {"profile": profile}


def updated(user: DesiredUser, values: Values) -> DesiredUser:
    """What the entry must mean once these values are written into it."""
    changes: Values = {}
    for key, value in values.items():
        if key == "fields":
            changes[key] = user.fields | {name: text or "" for name, text in value.items()}
        elif key in ("from", "until", "elevated"):
            changes["starts" if key == "from" else key] = value
        else:
            changes[key] = value or ""
    return replace(user, **changes)
