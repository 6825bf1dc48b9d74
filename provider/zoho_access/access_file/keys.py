"""Every key of the access file. The loader and the JSON Schema both come from these tables."""

from typing import Any, NamedTuple

from zoho_access.access_file.people import PEOPLE
from zoho_access.kinds import KINDS, OBJECT_KINDS, RULES
from zoho_access.kinds.module import DEFAULTS
from zoho_access.kinds.user.keys import TEMPLATE, Users
from zoho_access.model import scalars
from zoho_access.model.desired import permission_key
from zoho_access.model.findings import Severity, Waiver
from zoho_access.model.org import DATACENTERS
from zoho_access.model.problems import Problems, location_of
from zoho_access.model.rules import POLICY_RULES, POLICY_SHAPES
from zoho_access.model.scalars import BOOLEAN, COUNT, DAY, ID, NAME, TEXT, choice, name_of
from zoho_access.model.shapes import (
    InvalidError,
    Key,
    ListOf,
    MapOf,
    Record,
    Scalar,
    Schema,
    Section,
    Shape,
    Values,
    expected,
    spelling,
)
from zoho_access.model.text import name_key

_ABOUT_A_PROFILE = ("role-profiles", "forbidden-pairs", "permission-holders", "forbidden-permission-pairs")


class _Waiver(Record):
    def read(self, node: Any, problems: Problems) -> Any:
        values = super().read(node, problems)
        if problems.renames:
            values |= self._with_present_names(values, node, problems)
        return Waiver(**{name: values[name] for name in self.keys if name in values}, location=location_of(node))

    def _with_present_names(self, values: Values, node: Any, problems: Problems) -> Values:
        noun, colon, name = values["subject"].partition(":")
        nouns, name = ([name_key(noun)], name.strip()) if colon else (["user"], noun)
        found = {
            "subject": problems.present_name(nouns, name, node[self.key_node(node, "subject")], colon and f"{noun}:")
        }
        if values.get("actual"):
            nouns = [each for kind in KINDS.values() for each in kind.named_in_actual.get(values["rule"], ())]
            nouns += ["profile"] if values["rule"] in _ABOUT_A_PROFILE else []
            found["actual"] = problems.present_name(nouns, values["actual"], node[self.key_node(node, "actual")])
        return found


class _TwoPermissions:
    def read(self, node: Any, problems: Problems) -> tuple[str, str]:
        if not isinstance(node, list):
            raise expected("two permissions in a list of their own, as in [[Export_Leads, Delete_Leads]]", node)
        if len(node) != 2:
            raise InvalidError(f"A pair has two permissions, and this one has {len(node)}.")
        return NAME.read(node[0], problems), NAME.read(node[1], problems)

    def schema(self) -> Schema:
        return {"type": "array", "items": NAME.schema(), "minItems": 2, "maxItems": 2}


_ALLOWED = {
    "roles": Key(ListOf(scalars.name_of("role")), "The roles whose holders may have it."),
    "users": Key(ListOf(scalars.USER_EMAIL), "Further people who may have it."),
}
_HOLDERS = MapOf(NAME, Record(_ALLOWED), permission_key)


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
        if self.value is _HOLDERS:
            return any(map(self.in_full.name_for, node))
        if isinstance(self.value, MapOf):  # a role may be called Value, but its profiles are never a map
            return any(isinstance(each, dict) for each in node.values())
        return not any(spelling(key) in ("role", "profile") for key in node)

    def schema(self) -> Schema:
        return {"anyOf": [self.value.schema(), self.in_full.schema()], "not": {"type": "null"}}


def _policy(rule: str) -> Key:
    role, profile = name_of("role"), name_of("profile")
    pair = Record(
        {"role": Key(role, "A role.", True), "profile": Key(profile, "A profile that it may not hold.", True)}
    )
    shapes: dict[Any, Shape] = {
        int: COUNT,
        bool: BOOLEAN,
        list[str]: ListOf(scalars.DOMAIN if rule.endswith("-domains") else NAME, null_is_empty=False),
        dict[str, list[str]]: MapOf(role, ListOf(profile)),
        list[dict[str, str]]: ListOf(pair, null_is_empty=False),
        dict[str, dict[str, list[str]]]: _HOLDERS,
        dict[str, str]: MapOf(scalars.MODULE_NAME, choice(DEFAULTS.names)),
        list[tuple[str, str]]: ListOf(_TwoPermissions(), null_is_empty=False),
    }
    value = shapes[POLICY_SHAPES[rule]]
    in_full = {
        "value": Key(value, "The policy's setting.", True),
        "severity": Key(choice(each.value for each in Severity), "The severity of a violation."),
    }
    return Key(_Policy(value, Record(in_full)), f"A finding when: {POLICY_RULES[rule].description}.")


_RULE_IDS = {spelling(rule): rule for rule in RULES}
_RULE = Scalar("a rule id", {**TEXT.json, "examples": list(RULES)}, lambda text: _RULE_IDS.get(spelling(text), text))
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
        "rule": Key(_RULE, "The id of the rule to excuse.", True),
        "subject": Key(TEXT, "Whom or what it excuses; * and ? are wildcards.", True),
        "reason": Key(TEXT, "Why the finding is acceptable.", True),
        "until": Key(DAY, "The waiver's last day.", True),
        "actual": Key(TEXT.or_null(""), "The one value in Zoho that it excuses. Without this key, any value is."),
    }
)
FILE = Record(
    {
        "users": Key(Users(), "Everybody who has, had or will have access, by email."),
        "version": Key(scalars.VERSION, "The version of this format."),
        "org": Key(ORG, "The org that this file describes."),
        "defaults": Key(TEMPLATE, "Keys for every user. A template and the user's own keys win over them."),
        "templates": Key(Section(NAME, TEMPLATE), "Named sets of keys, which a user takes with 'template'."),
        "unmanaged": Key(choice(["report", "deactivate"]), "What to do about undeclared active users."),
        "admin_profiles": Key(ListOf(name_of("profile")), "Further profiles that count as admin."),
        "waivers": Key(ListOf(_WAIVER), "Findings that are excused until a day."),
        "guards": Key(GUARDS, "Limits that stop an apply before its first write."),
        "policies": Key(POLICIES, "The built-in rules to switch on."),
        "people": Key(PEOPLE, "How to read the staff list that --people names."),
        **{
            kind.section: Key(shape, kind.description)
            for kind in OBJECT_KINDS.values()
            if (shape := kind.section_shape())
        },
    }
)
