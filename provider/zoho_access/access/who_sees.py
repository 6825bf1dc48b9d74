"""Answers who sees the records of a module, or one of its fields, and why."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from msgspec import Struct

from zoho_access.access.model import access_of
from zoho_access.kinds.base.grants import Access, Class, names_in
from zoho_access.kinds.base.modules import module_of, viewers
from zoho_access.kinds.field import FIELD, FieldView
from zoho_access.kinds.field.wire import PERMISSIONS
from zoho_access.kinds.module import DEFAULTS, MODULE, ModuleView
from zoho_access.kinds.sharing_rule import SHARING_RULE
from zoho_access.model.admins import BUILTIN_REASON
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.org import Wanted
from zoho_access.model.text import did_you_mean, listed, name_key
from zoho_access.model.view import OrgView, Person

_IN_TERRITORIES = ("Accounts", "Contacts", "Deals", "Leads")  # Zoho assigns no other records to territories
_CANNOT_KNOW = (
    "records that were shared one by one",
    "records that a user lookup field shares with the user in it",
    "the records themselves: a rule or a territory may hold none",
)


class Viewer(Struct, frozen=True, kw_only=True):
    email: str
    status: str
    role: str | None
    profile: str | None
    through: list[str]  # why they see the records of others; for a field, empty if they see only their own
    permission: str | None = None  # on the field


class Viewers(Struct, frozen=True, kw_only=True):
    module: str
    field: str | None
    default: str | None
    users: list[Viewer]
    cannot_know: list[str]


class Reach(NamedTuple):
    """What gives one class of people the records of others in one module."""

    can_view: bool
    everything: bool = False  # they hold Zoho's own Administrator profile
    by_default: bool = False
    rules: Sequence[str] = ()
    roles: Sequence[str] = ()
    territories: Sequence[str] = ()


def wanted_to_see(question: str) -> Wanted:
    module, dot, _ = question.partition(".")
    optional = frozenset([SHARING_RULE.plural, "groups", "territories"])
    needed = Wanted(required=frozenset([MODULE.plural, "profiles", "roles"]), optional=optional)
    return needed | FIELD.wanted_in([module] if dot else ())


class Sight:
    """Works out each class of people once. What a view leaves open counts, so that nobody is missed."""

    def __init__(self, view: OrgView, *, possible: bool) -> None:
        self.access: Access = access_of(view)
        self._possible = possible
        self._builtin = {name_key(each.name) for each in view.profiles if each.admin_reason == BUILTIN_REASON}
        self._words: dict[Class, list[str]] = {}

    def has(self, people: Class, token: str, *, surely: bool = False) -> bool:
        held = self.access.held_by(people)
        return bool(
            (held.possible if self._possible and not surely else held.sure) >> self.access.tokens.number(token) & 1
        )

    def reach(self, people: Class, module: str) -> Reach:
        if people is None or not self.has(people, viewers(module)):
            return Reach(False)
        if people not in self._words:
            held = self.access.held_by(people)
            self._words[people] = sorted(self.access.tokens.among(held.possible if self._possible else held.sure))
        words = self._words[people]
        return Reach(
            True,
            name_key(people[1] or "") in self._builtin,
            self.has(people, f"{MODULE.subject(module)}:read"),
            [name for name in names_in(words, SHARING_RULE.noun) if name_key(module_of(name)) == name_key(module)],
            names_in(words, "role"),
            names_in(words, "territory") if module in _IN_TERRITORIES else (),
        )


def who_sees(view: OrgView, question: str, *, by_reporting_lines: bool) -> Viewers:
    """`question` is a module, or a module and a field with a dot between them."""
    name, dot, _ = question.partition(".")
    module: ModuleView = _named("module", name, MODULE.part_of(view))
    field: FieldView | None = _named("field", question, FIELD.part_of(view)) if dot else None
    sight, reports = Sight(view, possible=True), defaultdict(list)
    for person in view.users if by_reporting_lines else ():
        reports[person.reports_to].append(person)
    users = []
    for people, persons in sight.access.classes.items():
        reach = sight.reach(people, module.name)
        if not reach.can_view or (field and not sight.has(people, f"{FIELD.subject(field.name)}:read")):
            continue
        reasons = list(_reasons(reach, module, sight, people))
        for person in persons:
            others = [each.email for each in reports.get(person.email, ()) if each.role not in reach.roles]
            through = [*reasons, *([f"the reporting lines, as the manager of {listed(others)}"] if others else ())]
            if through or field:
                users.append(_viewer(person, through, field))
    return Viewers(
        module=module.name,
        field=FIELD.own_name(field.name) if field else None,
        default=module.default,
        users=sorted(users, key=lambda each: each.email),
        cannot_know=[*_CANNOT_KNOW, *_unknown_values(module, field)],
    )


def _named(noun: str, name: str, items: Sequence[Any]) -> Any:
    if found := next((each for each in items if name_key(each.name) == name_key(name)), None):
        return found
    hint = did_you_mean(name, (each.name for each in items)) or " Use its API name, such as Events for Meetings."
    raise ZohoAccessError(f"Zoho has no {noun} '{name}'.{hint}")


def _reasons(reach: Reach, module: ModuleView, sight: Sight, people: Class) -> Iterator[str]:
    def marked(reason: str, tokens: Iterable[str]) -> str:
        return reason if all(sight.has(people, each, surely=True) for each in tokens) else f"perhaps {reason}"

    if reach.by_default:
        yield marked(f"the default sharing ({module.default or 'not sent'})", [f"{MODULE.subject(module.name)}:read"])
    if reach.everything:
        yield "Zoho's Administrator profile, which sees all records"
    for name in reach.rules:
        yield marked(f"the rule {SHARING_RULE.own_name(name)}", [SHARING_RULE.subject(name)])
    for noun, names, reason in (
        ("role", reach.roles, f"the role tree, for the records of {listed(reach.roles)}"),
        (
            "territory",
            reach.territories,
            f"the {'territories' if reach.territories[1:] else 'territory'} {listed(reach.territories)}",
        ),
    ):
        if names:
            yield marked(reason, [viewers(module.name), *(f"{noun}:{name}" for name in names)])


def _viewer(person: Person, through: list[str], field: FieldView | None) -> Viewer:
    permission = field.profiles.get(person.profile or "", "unknown") if field else None
    return Viewer(
        email=person.email,
        status=person.status,
        role=person.role,
        profile=person.profile,
        through=through,
        permission=permission,
    )


def _unknown_values(module: ModuleView, field: FieldView | None) -> Iterator[str]:
    values = {module.default} - set(DEFAULTS.names) | set(field.profiles.values() if field else ()) - set(
        PERMISSIONS.names
    )
    return (
        f"the meaning of Zoho's value {each}, which is taken at its widest" for each in sorted(filter(None, values))
    )
