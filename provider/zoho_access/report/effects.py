"""Who gains and loses what, in plain words. It is raw text: each format escapes it its own way."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from zoho_access.access.model import in_order, phrases
from zoho_access.kinds.base.grants import ACCESS, ADMIN, UNLISTED
from zoho_access.model.diff import Diff
from zoho_access.model.plan import Plan
from zoho_access.model.text import counted, listed

MOST_LINES = 12
_MOST_OF_A_SORT = 5
_MOST_WITH_ACCESS = 8
_MOST_NAMES = 5
_OF_ONE = {"gain": "gains", "lose": "loses"}
NOBODY = "Nobody gains or loses access."


class Line(NamedTuple):
    """People who all gain, or all lose, the same."""

    verb: str  # gain, may gain, lose or may lose
    subjects: Sequence[str]
    words: Sequence[str]

    @property
    def makes_admins(self) -> bool:
        return self.verb == "gain" and ADMIN in self.words

    @property
    def is_grave(self) -> bool:
        """Whether every name must be shown, however many there are."""
        return self.makes_admins or (self.verb == "lose" and (ACCESS in self.words or ADMIN in self.words))

    @property
    def lead(self) -> str:
        verb = _OF_ONE.get(self.verb, self.verb) if len(self.subjects) == 1 else self.verb
        return f"{counted(len(self.subjects), 'person', 'people')} {verb}"

    @property
    def phrases(self) -> list[str]:
        return phrases(self.words)

    @property
    def sentence(self) -> str:
        """'12 people gain: export leads, the records of Sales'. Each sort folds alone, and hides no other."""
        sorts = [(sort, phrases(group)) for sort, group in groupby(self.words, lambda word: word.partition(":")[0])]
        if self.words[0] == ACCESS and sum(len(words) for _, words in sorts) > _MOST_WITH_ACCESS:
            # Somebody who joins gains all that their role and profile give, which nobody reads through.
            rest = [
                listed(words) if len(words) == 1 or sort == UNLISTED else _count(words, sort)
                for sort, words in sorts[1:]
            ]
            return f"{self.lead}: {sorts[0][1][0]}, and with it {listed(rest, len(rest))}"
        said: list[str] = []
        for sort, words in sorts:
            shown = words if len(words) <= _MOST_OF_A_SORT + 1 or sort == UNLISTED else words[:_MOST_OF_A_SORT]
            said += shown
            if more := words[len(shown) :]:
                said.append(_count(more, f"more {sort}"))
        return f"{self.lead}: {', '.join(said)}"

    @property
    def who(self) -> str:
        return listed(self.subjects, len(self.subjects) if self.is_grave else _MOST_NAMES)


def _count(words: Sequence[str], sort: str) -> str:
    return counted(len(words), sort.replace("-", " "))


class Summary(NamedTuple):
    heading: str
    lines: list[Line]
    notes: list[str]

    def folded(self, most: int = MOST_LINES) -> tuple[list[Line], list[str]]:
        """The first lines, and the notes with one that counts the others."""
        shown, rest = self.lines[:most], defaultdict[str, set[str]](set)
        for line in self.lines[most:]:
            rest[line.verb].update(line.subjects)
        counts = listed(Line(verb, list(people), ()).lead for verb, people in rest.items())
        more = [f"In addition, {counts} other things. The HTML and JSON reports list them all."] if rest else []
        return shown, [*more, *self.notes]


def summary(source: Plan | Diff) -> Summary | None:
    """None where there is nothing that could have effects."""
    found, notes = list(lines(source)), []
    if isinstance(source, Diff):
        heading, notes = "Between the two snapshots", [] if found else [NOBODY]
    elif source.format_version == "1.0" or not (source.kind == "review" or source.writes):
        return None
    elif source.kind == "review":
        heading, notes = "With this change", [] if found or source.access_changes else [NOBODY]
    else:
        heading, notes = "If this plan is applied", [] if found else [NOBODY]
        if any(line.verb == "lose" for line in found):
            notes.append("The losses are drift: Zoho gives that access today, but the file does not.")
    if gaps := source.effects_not_covered:
        notes.append(f"Gains and losses do not cover {listed(gaps, len(gaps))}.")
    return Summary(heading, found, notes)


def lines(source: Plan | Diff) -> Iterator[Line]:
    """New admins, other gains, then losses; of each, what is sure first and the most people first."""
    if admins := sorted(subject for each in source.effects if ADMIN in each.gains for subject in each.subjects):
        yield Line("gain", admins, [ADMIN])
    sides = {
        "gain": [(each, tuple(word for word in each.gains if word != ADMIN)) for each in source.effects],
        "may gain": [(each, each.gains) for each in source.possible_effects],
        "lose": [(each, _worth_saying(each.loses)) for each in source.effects],
        "may lose": [(each, each.loses) for each in source.possible_effects],
    }
    for verb, entries in sides.items():
        alike = defaultdict[tuple[str, ...], list[str]](list)
        for effect, words in entries:
            alike[words] += effect.subjects
        found = (Line(verb, sorted(people), in_order(words)) for words, people in alike.items() if words)
        yield from sorted(found, key=lambda line: (ADMIN not in line.words, -len(line.subjects), line.subjects))


def _worth_saying(lost: tuple[str, ...]) -> tuple[str, ...]:
    """All else goes with access itself."""
    return tuple(word for word in lost if word in (ADMIN, ACCESS)) if ACCESS in lost else lost
