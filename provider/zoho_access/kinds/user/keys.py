"""A user's keys in the access file."""

from typing import Any

from zoho_access.model import scalars
from zoho_access.model.desired import Elevation
from zoho_access.model.problems import Flag, Problems
from zoho_access.model.scalars import DAY, EMAIL, ID, NAME, TEXT, USER_EMAIL, choice, name_of
from zoho_access.model.shapes import (
    Entry,
    InvalidError,
    Key,
    MapOf,
    Nullable,
    Record,
    Schema,
    Section,
    expected,
    report,
)


class _FreeForm:
    def read(self, node: Any, problems: Problems) -> Any:
        if isinstance(node, str):
            return node.lower() == "true" if isinstance(node, Flag) else str(node)
        if isinstance(node, dict):
            return {str(key): self.read(value, problems) for key, value in node.items()}
        return None if node is None else [self.read(each, problems) for each in node]

    def schema(self) -> Schema:
        return {}


class _FieldValue:
    _text = TEXT.or_null("")

    def read(self, node: Any, problems: Problems) -> Any:
        return node.lower() if isinstance(node, Flag) else self._text.read(node, problems)

    def schema(self) -> Schema:
        return self._text.schema()


class _Elevation(Record):
    def read(self, node: Any, problems: Problems) -> Any:
        values = super().read(node, problems)
        starts, until = values.get("from"), values["until"]
        if starts and starts > until:
            raise InvalidError(f"It starts on {starts}, after its last day, {until}. Correct 'from' or 'until'.")
        return Elevation(profile=values["profile"], until=until, starts=starts, reason=values.get("reason", ""))


class Users:
    """A map by email, or a list of emails and of entries with `email:`."""

    def read(self, node: Any, problems: Problems) -> list[Entry]:
        if isinstance(node, list):
            return [entry for item in node if (entry := self._listed(item, node, problems))]
        if isinstance(node, str):
            raise expected("a map of users by email, or a list", node)
        entries = _USERS_BY_EMAIL.entries(node, problems)
        for entry in entries:
            if (email := entry.value.get("email")) and email != entry.name:
                problems.add(f"This entry is for {entry.name}, but its 'email' is {email}. Keep one.", entry.node)
        return entries

    def _listed(self, item: Any, items: list[Any], problems: Problems) -> Entry | None:
        try:
            if isinstance(item, str):
                return Entry(USER_EMAIL.read(item, problems), item, {})
            values = LISTED_USER.read(item, problems)
            return Entry(values["email"], item, values)
        except InvalidError as error:
            report(error, problems, "users", item, items)
            return None

    def schema(self) -> Schema:
        listed = {"type": "array", "items": {"anyOf": [LISTED_USER.schema(), EMAIL.schema()]}}
        return {"anyOf": [_USERS_BY_EMAIL.schema(), listed]}


ELEVATION = _Elevation(
    {
        "profile": Key(name_of("profile"), "The profile held meanwhile.", True),
        "from": Key(DAY.or_null(None), "Its first day."),
        "until": Key(DAY, "Its last day.", True),
        "reason": Key(TEXT.or_null(""), "Why it is needed."),
    }
)
TEMPLATE = Record(
    {
        "role": Key(name_of("role"), "The role's name."),
        "profile": Key(name_of("profile"), "The profile's name."),
        "first_name": Key(TEXT.or_null(""), "The first name; null for none."),
        "last_name": Key(TEXT.or_null(""), "The last name; null for none."),
        "status": Key(choice(["active", "inactive"]), "Whether they should have access. The default is active."),
        "reports_to": Key(scalars.MANAGER, "The manager's email; null for nobody."),
        "from": Key(DAY.or_null(None), "They are not expected before this day."),
        "until": Key(DAY.or_null(None), "The last day of access."),
        "elevated": Key(Nullable(ELEVATION), "A profile held for a while in place of the usual one."),
        "fields": Key(MapOf(scalars.FIELD_NAME, _FieldValue(), str.lower), "Any other Zoho field, by API name."),
        "meta": Key(Nullable(MapOf(NAME, _FreeForm(), str)), "Free-form values, for policies only."),
    }
)
USER = Record(
    {
        **TEMPLATE.keys,
        "template": Key(NAME.or_null(None), "The template that fills in the keys left out here."),
        "id": Key(ID.or_null(None), "Pins the entry to one Zoho user, so that a changed email is a rename."),
        "was": Key(EMAIL.or_null(None), "Their former email, so that a changed email is a rename."),
        "email": Key(USER_EMAIL, "The user's email."),
    }
)
LISTED_USER = Record({**USER.keys, "email": USER.keys["email"]._replace(required=True)})
_USERS_BY_EMAIL = Section(USER_EMAIL, USER)
