"""What the kinds grant, and what that adds up to for each class of people.

A grant says "whoever has this token gets that one". A word, such as `role:Sales`, is a token that people are shown.
Other tokens, such as `holds:role:Sales`, only lead to words. A set of tokens is held as the bits of an int, so that
an org with thousands of classes costs a few operations for each.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from zoho_access.model.text import name_key
from zoho_access.model.view import OrgView, Person

ACCESS, ADMIN = "access", "admin"
UNLISTED = "unlisted"
NOBODY: tuple[str, ...] = ()


class Grant(NamedTuple):
    """A grant to NOBODY says that the view knows the word. Of any other word, a file leaves open who has it."""

    to: str | tuple[str, ...]  # a token, or some people's emails
    gives: str
    through: str = ""  # for `who`; when empty, whatever gave `to`
    needs: str = ""  # a second token, without which it gives nothing
    sure: bool = True  # False where the view leaves it open


def holds(noun: str, name: str) -> str:
    """The token of an object's own holders or members. With no name, of those whose one the file does not give."""
    return f"holds:{noun}:{name}"


def unlisted(noun: str, name: str) -> Grant:
    """Says that an object may give its holders more than the view shows."""
    return Grant(holds(noun, name), f"{UNLISTED}:{noun}:{name}", sure=False)


def names_in(words: Iterable[str], prefix: str) -> list[str]:
    """Sales, for `role:Sales` and the prefix `role`."""
    return [word[len(prefix) + 1 :] for word in words if word.startswith(f"{prefix}:")]


class Tokens:
    """Numbers the tokens. Two views that share it can be compared bit by bit."""

    def __init__(self, view: OrgView) -> None:
        self._key = name_key if view.source == "file" else str  # the file may spell one name in several ways
        self._numbers: dict[str, int] = {}
        self.names: list[str] = []

    def number(self, token: str) -> int:
        number = self._numbers.setdefault(self._key(token), len(self.names))
        if number == len(self.names):
            self.names.append(token)
        return number

    def bits(self, tokens: Iterable[str]) -> int:
        return sum(1 << number for number in set(map(self.number, tokens)))

    def among(self, bits: int) -> Iterator[str]:
        while bits:
            lowest = bits & -bits
            yield self.names[lowest.bit_length() - 1]
            bits ^= lowest


class Held(NamedTuple):
    sure: int = 0
    possible: int = 0  # the sure ones too


# People who differ in nothing that a grant looks at:
# role, profile, whether an admin, and a token for each grant that names the person. None has no access.
Class = tuple[str | None, str | None, bool, tuple[int, ...]] | None


class Access:
    """What the people of one view can do."""

    def __init__(self, view: OrgView, grants: Iterable[Grant], tokens: Tokens | None = None) -> None:
        self.view, self.grants, self.tokens = view, list(grants), tokens or Tokens(view)
        self.known = self.tokens.bits(grant.gives for grant in self.grants)
        self.named: dict[str, tuple[int, ...]] = {}  # by email
        self._sure, self._possible = _Closure(), _Closure()
        self._is_open = not all(grant.sure for grant in self.grants)
        self._bases: dict[tuple[str | None, str | None, bool], Held] = {}
        for grant in self.grants:
            if isinstance(grant.to, str):
                source = self.tokens.number(grant.to)
            else:
                source = self.tokens.number(f"named:{len(self.tokens.names)}")
                again = {email: (*self.named[email], source) for email in grant.to if email in self.named}
                self.named |= dict.fromkeys(grant.to, (source,)) | again
            needs = self.tokens.number(grant.needs) if grant.needs else None
            for closure in (self._sure, self._possible) if grant.sure else (self._possible,):
                closure.add(source, needs, self.tokens.number(grant.gives))

    def class_of(self, person: Person) -> Class:
        if person.status == "inactive":
            return None
        return person.role, person.profile, person.admin, self.named.get(person.email, ())

    @cached_property
    def classes(self) -> dict[Class, list[Person]]:
        """People who differ in nothing that a grant looks at."""
        classes = defaultdict(list)
        for person in self.view.users:
            classes[self.class_of(person)].append(person)
        return classes

    @cached_property
    def _by_tokens(self) -> list[tuple[int, list[Person]]]:
        return [(self.held_by(key).sure, people) for key, people in self.classes.items()]

    def held_by(self, people: Class) -> Held:
        """Classes multiply, but their parts are few: each role with a profile, and each grant that names somebody."""
        if people is None:
            return Held()
        if (base := self._bases.get(people[:3])) is None:
            first = self._first((*people[:3], ()))
            base = self._bases[people[:3]] = Held(self._sure.of(first), self._possible.of(first))
        if not (named := people[3]):
            return base
        sure = self._sure.of(named, base.sure)
        return Held(sure, self._possible.of(named, base.possible) if self._is_open else sure)

    def people_with(self, token: str) -> list[str]:
        """The emails of those who surely have it."""
        wanted = 1 << self.tokens.number(token)
        having = (people for bits, people in self._by_tokens if bits & wanted)
        return sorted({person.email for people in having for person in people})

    def holders_with(self, noun: str, token: str) -> list[str]:
        """The objects of a kind whose holders surely have a token, the nearest first."""
        givers = defaultdict(list)
        for grant in self.grants:
            if grant.sure and not grant.needs and isinstance(grant.to, str):
                givers[self.tokens.number(grant.gives)].append(grant.to)
        found = [token]
        for each in found:
            found += givers.pop(self.tokens.number(each), ())
        return list(dict.fromkeys(names_in(found, f"holds:{noun}")))

    def ways(self, person: Person) -> dict[str, list[str]]:
        """Each token that one person surely has, the nearest first, with what it comes through."""
        key, number = self.class_of(person), self.tokens.number
        held, leading = self.held_by(key).sure, defaultdict[str, list[Grant]](list)
        for grant in self.grants:
            if grant.sure and (not grant.needs or held >> number(grant.needs) & 1):
                if isinstance(grant.to, str):
                    leading[grant.to].append(grant)
                elif key and person.email in grant.to:
                    leading[ACCESS].append(grant)
        ways: dict[str, list[str]] = {self.tokens.names[each]: [] for each in self._first(key)}
        queue = list(ways)
        for token in queue:
            for grant in leading[token]:
                is_new, known = grant.gives not in ways, ways.setdefault(grant.gives, [])
                more = [each for each in ([grant.through] if grant.through else ways[token]) if each not in known]
                known += more
                queue += [grant.gives] if is_new or more else []
        return ways

    def own(self, people: Class) -> list[int]:
        """The tokens of their role and profile."""
        given = zip(("role", "profile"), people or (), strict=False)
        is_file = self.view.source == "file"
        return [self.tokens.number(holds(noun, str(name or ""))) for noun, name in given if name or is_file]

    def _first(self, people: Class) -> list[int]:
        if people is None:
            return []
        _, _, admin, named = people
        return [*map(self.tokens.number, [ACCESS, ADMIN] if admin else [ACCESS]), *self.own(people), *named]


class _Closure:
    """All that some tokens lead to."""

    def __init__(self) -> None:
        self._next: dict[int, list[int]] = defaultdict(list)
        self._joint: dict[int, list[int]] = defaultdict(list)  # by the bits of the two tokens that it takes
        self._inputs = 0
        self._reached: dict[int, int] = {}
        self._added: dict[int, int] = {}

    def add(self, source: int, needs: int | None, gives: int) -> None:
        if needs is None:
            self._next[source].append(gives)
        else:
            both = 1 << source | 1 << needs
            self._joint[both].append(gives)
            self._inputs |= both

    def of(self, tokens: Iterable[int], bits: int = 0) -> int:
        for token in tokens:
            bits |= self._reached.get(token) or self._reach(token)
        while self._inputs and (more := self._jointly(bits & self._inputs) & ~bits):
            bits |= more
        return bits

    def _jointly(self, inputs: int) -> int:
        if inputs not in self._added:
            bits = 0
            for token in (each for both, given in self._joint.items() if inputs & both == both for each in given):
                bits |= self._reached.get(token) or self._reach(token)
            self._added[inputs] = bits
        return self._added[inputs]

    def _reach(self, start: int) -> int:
        bits, stack = 0, [start]
        while stack:
            token = stack.pop()
            if token in self._reached:
                bits |= self._reached[token]
            elif not bits >> token & 1:
                bits |= 1 << token
                stack += self._next.get(token, ())
        self._reached[start] = bits
        return bits
