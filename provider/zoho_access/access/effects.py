"""Who gains and loses what from one view to another."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from zoho_access.access.model import access_of, kind_giving, uncovered, words_of
from zoho_access.kinds import KINDS
from zoho_access.kinds.base.grants import ACCESS, ADMIN, UNLISTED, Access, Class, Held, Tokens
from zoho_access.model.plan import Effect, Effects
from zoho_access.model.view import OrgView, Person

Move = tuple[str, Person | None, Person | None]  # a subject, as they were and as they are; None has no access


class _Shift(NamedTuple):
    gains: int = 0
    loses: int = 0
    may_gain: int = 0
    may_lose: int = 0


class Difference:
    """Two views, compared once for each pair of classes that somebody moves between.

    What is given now, and may have been given before, counts as a gain, so that no unknown hides one. With `proven`,
    it is only a possible gain, and only for somebody whose own role or profile changed.
    """

    def __init__(self, before: OrgView, after: OrgView, *, proven: bool = False) -> None:
        self._tokens = tokens = Tokens(after)
        asked = list(dict.fromkeys([ACCESS, ADMIN, *words_of(after), *words_of(before)]))
        every = tokens.bits(asked)
        self.after, self.before = access_of(after, asked, tokens), access_of(before, asked, tokens)
        self._proven, self._uncovered = proven, uncovered(after, before)
        views = (before, after) if after.source == "zoho" else ()
        unread = {kind for kind in KINDS.values() if not all(map(kind.is_in, views))}
        self._words = every & ~tokens.bits(word for word in asked if kind_giving(word) in unread)
        # Where a file has stopped speaking of a word, nobody's access changes. That is a loosened control.
        own = tokens.bits([ACCESS, ADMIN])
        self._said_then, self._said_now = (
            every if after.source == "zoho" else side.known | own for side in (self.before, self.after)
        )
        self._unlisted_then, self._unlisted_now = _unlisted(self.before), _unlisted(self.after)
        self._shifts: dict[tuple[Class, Class], _Shift] = {}

    def effects(self, moves: Iterable[Move]) -> Effects:
        """A subject may have several moves, one for each day that matters."""
        shifts: dict[str, _Shift] = {}
        nothing, class_then, class_now = _Shift(), self.before.class_of, self.after.class_of
        for subject, old, new in moves:
            key = (None if old is None else class_then(old), None if new is None else class_now(new))
            if (shift := self._shifts.get(key)) is None:
                shift = self._shifts[key] = self._shift(*key)
            if shift != nothing:
                earlier = shifts.get(subject)
                shifts[subject] = _Shift(*map(int.__or__, earlier, shift)) if earlier else shift
        sure = {subject: (each.gains, each.loses & ~each.gains) for subject, each in shifts.items()}
        possible = {
            subject: (each.may_gain & ~each.gains, each.may_lose & ~each.loses & ~each.gains)
            for subject, each in shifts.items()
        }
        return Effects(self._entries(sure), self._entries(possible), self._uncovered)

    def _shift(self, old: Class, new: Class) -> _Shift:
        then, now = self.before.held_by(old), self.after.held_by(new)
        words, said = self._words, self._words & self._said_then & self._said_now
        gains = now.sure & ~(then.possible if self._proven else then.sure) & words
        loses = then.sure & ~now.possible & words & (self._said_now if new else words)
        if old is None or new is None:  # all that is open would be listed
            return _Shift(gains, loses, _newly_held(self._unlisted_now, then, now))
        moved = self.before.own(old) != self.after.own(new)
        if self._proven and not moved:
            return _Shift(gains, loses)
        may_gain = (now.possible & ~then.possible | now.sure & ~then.sure) & said & ~gains
        may_lose = (then.possible & ~now.possible | (then.sure & ~now.sure if moved else 0)) & said & ~loses
        may_gain |= _newly_held(self._unlisted_now, then, now)
        return _Shift(gains, loses, may_gain, may_lose | _newly_held(self._unlisted_then, now, then))

    def _entries(self, changes: dict[str, tuple[int, int]]) -> tuple[Effect, ...]:
        subjects = defaultdict(list)
        for subject, change in changes.items():
            if any(change):
                subjects[change].append(subject)
        entries = (
            Effect(tuple(sorted(people)), *(tuple(sorted(self._tokens.among(bits))) for bits in change))
            for change, people in subjects.items()
        )
        return tuple(sorted(entries, key=lambda e: (ADMIN not in e.gains, not e.gains, -len(e.subjects), e.subjects)))


def _unlisted(access: Access) -> set[tuple[int, int]]:
    """The bit of each word for what an object may give besides, with the bit of its holders."""
    number = access.tokens.number
    found = (grant for grant in access.grants if grant.gives.startswith(f"{UNLISTED}:"))
    return {(1 << number(grant.gives), 1 << number(str(grant.to))) for grant in found}


def _newly_held(unlisted: set[tuple[int, int]], first: Held, second: Held) -> int:
    fresh = second.sure & ~first.sure
    return sum(word for word, holder in unlisted if fresh & holder)


def effects_by_id(before: OrgView, after: OrgView, *, proven: bool = False) -> Effects:
    """Between two views of Zoho, in which the objects have the same names."""
    unpaired = {person.id: person for person in before.users}
    moves: list[Move] = [(person.email, unpaired.pop(person.id, None), person) for person in after.users]
    moves += ((person.email, person, None) for person in unpaired.values())
    return Difference(before, after, proven=proven).effects(moves)
