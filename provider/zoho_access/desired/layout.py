"""Every key of the access file. The loader and the JSON Schema both come from these tables."""

from typing import Any, NamedTuple

from zoho_access.desired import scalars
from zoho_access.desired.problems import Flag, Map, Problems, location_of, place_of, shown
from zoho_access.desired.scalars import BOOLEAN, COUNT, DAY, EMAIL, ID, NAME, TEXT, choice
from zoho_access.desired.shapes import (
    Entry,
    InvalidError,
    Key,
    ListOf,
    MapOf,
    Nullable,
    Record,
    Schema,
    Section,
    Shape,
    expected,
    report,
    spelling,
)
from zoho_access.model.desired import Elevation, permission_key
from zoho_access.model.findings import Severity, Waiver
from zoho_access.model.org import DATACENTERS, MEMBER_KINDS
from zoho_access.model.rules import POLICY_RULES, POLICY_SHAPES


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


class _Waiver(Record):
    def read(self, node: Any, problems: Problems) -> Any:
        values = super().read(node, problems)
        return Waiver(**{name: values[name] for name in self.keys if name in values}, location=location_of(node))


class _Users:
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
                return Entry(EMAIL.read(item, problems), item, {})
            values = LISTED_USER.read(item, problems)
            return Entry(values["email"], item, values)
        except InvalidError as error:
            report(error, problems, "users", item, items)
            return None

    def schema(self) -> Schema:
        listed = {"type": "array", "items": {"anyOf": [LISTED_USER.schema(), EMAIL.schema()]}}
        return {"anyOf": [_USERS_BY_EMAIL.schema(), listed]}


class _Profile(Record):
    """Takes permissions directly under the profile too: no key of its own is true or false."""

    def read(self, node: Any, problems: Problems) -> dict[str, Any]:
        if not isinstance(node, dict):
            return super().read(node, problems)
        direct = {key: value for key, value in node.items() if self._is_permission(key, value)}
        rest = Map({key: value for key, value in node.items() if key not in direct})
        rest.place = place_of(node)
        values = super().read(rest, problems)
        nested = values.get("permissions", {})
        written = {permission_key(name) for name in nested}
        for key in direct:
            if permission_key(key) in written:
                problems.twice(shown(key), key, self.key_node(node, "permissions"))
        return values | {"permissions": nested | _PERMISSIONS.read(direct, problems)}

    def _is_permission(self, key: str, value: object) -> bool:
        return not self.name_for(key) and isinstance(value, str) and scalars.as_boolean(value) is not None

    def schema(self) -> Schema:
        return super().schema() | {"additionalProperties": BOOLEAN.schema()}


class _Policy(NamedTuple):
    """The bare value, or {value, severity}."""

    value: Shape
    in_full: Record

    def read(self, node: Any, problems: Problems) -> dict[str, Any]:
        if isinstance(node, dict) and self._is_in_full(node):
            return self.in_full.read(node, problems)
        if node is None:
            raise InvalidError("Has no value. Give it one, or remove it.")
        return {"value": self.value.read(node, problems)}

    def _is_in_full(self, node: dict[str, Any]) -> bool:
        if isinstance(self.value, MapOf):  # a role may be called Value, but its profiles are never a map
            return any(isinstance(each, dict) for each in node.values())
        return not any(spelling(key) in ("role", "profile") for key in node)

    def schema(self) -> Schema:
        return {"anyOf": [self.value.schema(), self.in_full.schema()], "not": {"type": "null"}}


def _policy(rule: str) -> Key:
    pair = Record({"role": Key(NAME, "A role.", True), "profile": Key(NAME, "A profile that it may not hold.", True)})
    shapes: dict[Any, Shape] = {
        int: COUNT,
        bool: BOOLEAN,
        list[str]: ListOf(scalars.DOMAIN if rule.endswith("-domains") else NAME, null_is_empty=False),
        dict[str, list[str]]: MapOf(NAME, ListOf(NAME)),
        list[dict[str, str]]: ListOf(pair, null_is_empty=False),
    }
    value = shapes[POLICY_SHAPES[rule]]
    in_full = {
        "value": Key(value, "The policy's setting.", True),
        "severity": Key(choice(each.value for each in Severity), "The severity of a violation."),
    }
    return Key(_Policy(value, Record(in_full)), f"A finding when: {POLICY_RULES[rule].description}.")


ELEVATION = _Elevation(
    {
        "profile": Key(NAME, "The profile held meanwhile.", True),
        "from": Key(DAY.or_null(None), "Its first day."),
        "until": Key(DAY, "Its last day.", True),
        "reason": Key(TEXT.or_null(""), "Why it is needed."),
    }
)
TEMPLATE = Record(
    {
        "role": Key(NAME, "The role's name."),
        "profile": Key(NAME, "The profile's name."),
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
        "email": Key(EMAIL, "The user's email."),
    }
)
LISTED_USER = Record({**USER.keys, "email": USER.keys["email"]._replace(required=True)})
_USERS_BY_EMAIL = Section(EMAIL, USER)
_PERMISSIONS = MapOf(NAME, BOOLEAN, permission_key)

ROLE = Record(
    {
        "reports_to": Key(NAME.or_null(""), "The parent role; null at the top of the tree."),
        "share_with_peers": Key(BOOLEAN, "Whether its holders see each other's records."),
    }
)
PROFILE = _Profile(
    {
        "permissions": Key(_PERMISSIONS, "Permissions that must be on or off, by name; * is a wildcard."),
        "clone_of": Key(NAME, "The profile to copy when apply creates this one."),
    }
)
GROUP = Record(
    {
        kind: Key(ListOf(EMAIL if kind == "users" else NAME), f"The {kind.replace('_', ' ')} in the group.")
        for kind in MEMBER_KINDS
    },
    list_means="users",
)
TERRITORY = Record({"users": Key(ListOf(EMAIL), "All the users in the territory.")}, list_means="users")
POLICIES = Record({rule: _policy(rule) for rule in POLICY_SHAPES})
ORG = Record(
    {
        "datacenter": Key(choice(DATACENTERS), "Where Zoho hosts the org."),
        "id": Key(ID, "The org's id or zgid. Any other org is refused."),
    }
)
GUARDS = Record(
    {
        "min_admins": Key(COUNT, "The active, confirmed admins that must remain."),
        "max_removals": Key(COUNT, "The most deactivations and losses of admin rights in one apply."),
        "max_removal_percent": Key(scalars.PERCENT, "The same limit, as a share of the active users."),
    }
)
_WAIVER = _Waiver(
    {
        "rule": Key(scalars.RULE, "The id of the rule to excuse.", True),
        "subject": Key(TEXT, "Whom or what it excuses; * and ? are wildcards.", True),
        "reason": Key(TEXT, "Why the finding is acceptable.", True),
        "until": Key(DAY, "The waiver's last day.", True),
        "actual": Key(TEXT.or_null(""), "The one value in Zoho that it excuses. Without this key, any value is."),
    }
)
FILE = Record(
    {
        "users": Key(_Users(), "Everybody who has, had or will have access, by email."),
        "version": Key(scalars.VERSION, "The version of this format."),
        "org": Key(ORG, "The org that this file describes."),
        "defaults": Key(TEMPLATE, "Keys for every user. A template and the user's own keys win over them."),
        "templates": Key(Section(NAME, TEMPLATE), "Named sets of keys, which a user takes with 'template'."),
        "unmanaged": Key(choice(["report", "deactivate"]), "What to do about undeclared active users."),
        "admin_profiles": Key(ListOf(NAME), "Further profiles that count as admin."),
        "waivers": Key(ListOf(_WAIVER), "Findings that are excused until a day."),
        "guards": Key(GUARDS, "Limits that stop an apply before its first write."),
        "policies": Key(POLICIES, "The built-in rules to switch on."),
        "roles": Key(Section(NAME, ROLE), "All the roles, by name."),
        "profiles": Key(Section(NAME, PROFILE), "All the profiles, by name."),
        "groups": Key(Section(NAME, GROUP), "All the groups, by name. Any member key gives the whole membership."),
        "territories": Key(Section(NAME, TERRITORY), "All the territories, by name."),
    }
)
