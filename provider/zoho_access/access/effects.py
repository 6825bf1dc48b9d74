"""Who gains and loses what from one view to another."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from operator import or_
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


_NONE = _Shift()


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
        reworded = [kind.reworded(before, after) for kind in KINDS.values()]
        self._wider, self._narrower = (tokens.bits(word for each in reworded for word in each[side]) for side in (0, 1))

    @property
    def same_grants(self) -> bool:
        """If so, somebody who is as they were has no effects."""
        return self.before.grants == self.after.grants and not self._wider | self._narrower

    def effects(self, moves: Iterable[Move], readdressed: Iterable[Person] = ()) -> Effects:
        """A subject may have several moves, one for each day that matters.

        The invitations of the `readdressed` go to a new mailbox. Its owner may be somebody else, and gain it all.
        """
        class_then, class_now = self.before.class_of, self.after.class_of
        movers = defaultdict(list)
        for subject, old, new in moves:
            movers[None if old is None else class_then(old), None if new is None else class_now(new)].append(subject)
        shifts = {each.email: _Shift(may_gain=self._shift(None, class_now(each)).gains) for each in readdressed}
        for classes, subjects in movers.items():
            if any(shift := self._shift(*classes)):
                for subject in subjects:
                    shifts[subject] = _Shift(*map(or_, shifts[subject], shift)) if subject in shifts else shift
        alike = defaultdict(list)
        for subject, shift in shifts.items():
            alike[shift].append(subject)
        sure, possible = (defaultdict[tuple[int, int], list[str]](list) for _ in range(2))
        for (gains, loses, may_gain, may_lose), subjects in alike.items():
            sure[gains, loses & ~gains] += subjects
            possible[may_gain & ~gains, may_lose & ~loses & ~gains] += subjects
        return Effects(self._entries(sure), self._entries(possible), self._uncovered)

    def _shift(self, old: Class, new: Class) -> _Shift:
        then, now = self.before.held_by(old), self.after.held_by(new)
        moved = bool(old and new and old[:2] != new[:2] and self.before.own(old) != self.after.own(new))
        differing = then.sure ^ now.sure | then.possible ^ now.possible | self._wider | self._narrower
        if not (moved or differing & self._words):
            return _NONE
        words, said = self._words, self._words & self._said_then & self._said_now
        gains = now.sure & ~(then.possible if self._proven else then.sure) & words
        loses = then.sure & ~now.possible & words & (self._said_now if new else words)
        gains, loses = gains | now.sure & self._wider, loses | then.sure & self._narrower
        if old is None or new is None:  # all that is open would be listed
            return _Shift(gains, loses, _newly_held(self._unlisted_now, then, now))
        if self._proven and not moved:
            return _Shift(gains, loses)
        may_gain = (now.possible & ~then.possible | now.sure & ~then.sure) & said & ~gains
        may_lose = (then.possible & ~now.possible | (then.sure & ~now.sure if moved else 0)) & said & ~loses
        if moved:
            may_gain |= _newly_held(self._unlisted_now, then, now)
        if self._proven:  # a move must show even where only the earlier view fails to describe the object
            may_lose |= _newly_held(self._unlisted_then, now, then)
        return _Shift(gains, loses, may_gain, may_lose)

    def _entries(self, subjects: Mapping[tuple[int, int], list[str]]) -> tuple[Effect, ...]:
        entries = (
            Effect(tuple(sorted(people)), *(tuple(sorted(self._tokens.among(bits))) for bits in change))
            for change, people in subjects.items()
            if any(change)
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


def moves_by_id(before: Iterable[Person], after: Iterable[Person]) -> list[Move]:
    unpaired = {person.id: person for person in before}
    moves: list[Move] = [(person.email, unpaired.pop(person.id, None), person) for person in after]
    return moves + [(person.email, person, None) for person in unpaired.values()]
