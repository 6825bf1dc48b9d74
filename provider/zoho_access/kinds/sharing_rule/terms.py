"""What a sharing rule says, in one form for the file and for Zoho, and whether one set of terms exceeds another."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from msgspec import Struct, field

from zoho_access.kinds.base.levels import FOREIGN, Levels, foreign_word
from zoho_access.kinds.sharing_rule import criteria
from zoho_access.model.problems import Problems
from zoho_access.model.scalars import BOOLEAN, NAME, name_of
from zoho_access.model.shapes import (
    BROKEN,
    InvalidError,
    Key,
    ListOf,
    Record,
    Schema,
    Values,
    Whole,
    expected,
    spelling,
)
from zoho_access.model.text import name_key

ACCESS_LEVELS = Levels("read", "read_write", "read_write_delete")
EVERYBODY = "all_users"
PARTY_NOUNS = {"roles": "role", "roles_and_subordinates": "role", "groups": "group"}
_PARTY_WORDS = {
    "roles": "the role {}",
    "roles_and_subordinates": "the role {} and those below it",
    "groups": "the group {}",
}
Parents = Mapping[str, str]  # the role tree, by name key


class Party(Struct, frozen=True):
    """Whose records a rule shares, or with whom."""

    kind: str  # all_users, a key of PARTY_NOUNS, or one of Zoho's that we do not know
    name: str = ""

    def __str__(self) -> str:
        return (
            "all users"
            if self.kind == EVERYBODY
            else _PARTY_WORDS.get(self.kind, "{1} {0}").format(self.name, self.kind)
        )


class Terms(Struct, frozen=True, kw_only=True):
    """It has either `source` or `where`."""

    source: Party | None = field(default=None, name="from")
    where: dict[str, Any] | None = None
    to: Party = Party(EVERYBODY)
    access: str = "read"
    superiors: bool = False
    active: bool = True

    @property
    def records(self) -> str:
        if self.where:
            return f"the records where {criteria.in_words(self.where)}"
        return f"the records of {self.source}" if self.source else "records that Zoho did not name"

    @property
    def receivers(self) -> str:
        return f"{self.to}{' and their superiors' if self.superiors else ''}"

    def __str__(self) -> str:
        return f"gives {self.receivers} {self.access} access to {self.records}"


class _PartyShape:
    _keys = Record({key: Key(ListOf(name_of(noun)), f"One {noun}.") for key, noun in PARTY_NOUNS.items()})
    _what = f"{EVERYBODY}, or one of {{roles: NAME}}, {{roles_and_subordinates: NAME}} and {{groups: NAME}}"

    def read(self, node: Any, problems: Problems) -> Party:
        if isinstance(node, str) and spelling(node) == spelling(EVERYBODY):
            return Party(EVERYBODY)
        if not isinstance(node, dict) or not node:
            raise expected(self._what, node or None)
        if len(node) == 1 and foreign_word(key := next(iter(node))):
            return Party(str(key), NAME.or_null("").read(node[key], problems))
        values = self._keys.read(node, problems)
        if BROKEN in values:
            raise InvalidError
        parties = [Party(str(key), name) for key, names in values.items() for name in names]
        if len(parties) != 1:
            raise InvalidError("Zoho takes one role or one group here. Give any other a rule of its own.")
        return parties[0]

    def schema(self) -> Schema:
        one = {"type": "object", "minProperties": 1, "maxProperties": 1, "patternProperties": {f"^{FOREIGN}.": {}}}
        return {"anyOf": [{"enum": [EVERYBODY]}, self._keys.schema() | one]}


KEYS = {
    "from": Key(_PartyShape(), "Whose records it shares. A rule has either this or 'where'."),
    "where": Key(criteria.Where(), "The conditions that the shared records meet."),
    "to": Key(_PartyShape(), "Who receives them.", required=True),
    "access": Key(ACCESS_LEVELS.shape, "What they can do with them. Without this key, read."),
    "superiors": Key(BOOLEAN, "Whether those above the receivers get them too. Without this key, false."),
    "active": Key(BOOLEAN, "Whether the rule is switched on. Without this key, true."),
}


def terms_of(values: Values) -> Terms:
    return Terms(**{"source" if key == "from" else key: value for key, value in values.items()})


def written(terms: Terms) -> Values:
    """As the file has them."""

    def party(each: Party) -> object:
        return EVERYBODY if each.kind == EVERYBODY else Whole({each.kind: each.name})

    records = {"from": party(terms.source)} if terms.source else {"where": Whole(terms.where or {})}
    rest = {"access": ACCESS_LEVELS.written(terms.access), "superiors": terms.superiors, "active": terms.active}
    return records | {"to": party(terms.to)} | rest


class Difference(NamedTuple):
    key: str  # as the second terms would be written
    first: str
    second: str
    wider: bool  # the second gives more than the first, or that cannot be told


def differences(
    first: Terms, second: Terms, parents: Parents, key: Callable[[Party], str] = lambda party: name_key(party.name)
) -> Iterator[Difference]:
    """`key` tells whether two names stand for one object."""

    def parties(name: str, one: Party, other: Party) -> Iterator[Difference]:
        if (one.kind, key(one)) != (other.kind, key(other)):
            yield Difference(name, str(one), str(other), not _is_among(other, one, parents))

    if first.source and second.source:
        yield from parties("from", first.source, second.source)
    elif first.where and second.where:
        if criteria.differ(first.where, second.where):
            texts = map(criteria.in_words, (first.where, second.where))
            yield Difference("where", next(texts), next(texts), not criteria.is_within(second.where, first.where))
    elif first.source or first.where or second.source or second.where:
        yield Difference(
            "from" if second.source else "where", first.records, second.records, first.source != Party(EVERYBODY)
        )
    yield from parties("to", first.to, second.to)
    if first.access != second.access:
        yield Difference("access", first.access, second.access, ACCESS_LEVELS.may_exceed(second.access, first.access))
    for name in ("superiors", "active"):
        if (on := getattr(second, name)) != getattr(first, name):
            yield Difference(name, "off" if on else "on", "on" if on else "off", on)


def _is_among(some: Party, others: Party, parents: Parents) -> bool:
    if some.kind not in PARTY_NOUNS:
        return False
    if others.kind != "roles_and_subordinates" or PARTY_NOUNS[some.kind] != "role":
        return others.kind == EVERYBODY
    chain = [name_key(some.name)]
    while (parent := parents.get(chain[-1])) and parent not in chain:
        chain.append(parent)
    return name_key(others.name) in chain
