"""The ways in which a change to the `people` section can hide a leaver."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

from zoho_access.model.people import PeopleSettings, word_key
from zoho_access.model.text import listed, name_key
from zoho_access.people.columns import Column
from zoho_access.people.vocabulary import meaning


def loosenings(old: PeopleSettings, new: PeopleSettings) -> Iterator[tuple[str, str]]:
    """Each as a subject and a message."""
    if wider := [each for each in new.excepted if not any(_covers(pattern, each) for pattern in old.excepted)]:
        yield "people:except", f"No longer checked against the staff list: {listed(wider, len(wider))}."
    words = {word_key(each): each for each in (*old.left, *new.here)}.values()
    if moved := [word for word in words if _no_longer_left(word, old, new)]:
        yield "people:here", f"No longer taken to have left: those with the status {listed(moved, len(moved))}."
    if ways := [way for purpose in ("email", "status", "until", "from") if (way := _other_column(purpose, old, new))]:
        yield "people:columns", " ".join(ways)
    for key, before, after in (("dates", old.dates, new.dates), ("sheet", old.sheet, new.sheet)):
        if before and after and name_key(before) != name_key(after):
            yield f"people:{key}", f"It goes from {before} to {after}, which may hide a leaver."


def _covers(pattern: str, other: str) -> bool:
    """Whether `pattern` matches every email that `other` does. A ? cannot stand for all that a * can."""
    if "*" in other and "?" in pattern:
        return pattern == other
    return fnmatchcase(other, pattern.replace("[", "[[]"))


def _no_longer_left(word: str, old: PeopleSettings, new: PeopleSettings) -> bool:
    # Review has no list, so a word such as "true" is tried under a header of each sense.
    headers = [Column(0, name).key for name in new.columns.get("status") or ("Active", "Block credential")]
    moves = {(meaning(word, header, old), meaning(word, header, new)) for header in headers}
    return bool(moves & {("left", "here"), ("left", "resigned"), ("resigned", "here")})


def _other_column(purpose: str, old: PeopleSettings, new: PeopleSettings) -> str | None:
    before, after = old.columns.get(purpose), new.columns.get(purpose)
    if after == ():
        # Without first days nobody is a rehire, which hides no leaver.
        return None if before == () or purpose == "from" else f"The list's {purpose} column is no longer read."
    if before and not set(map(word_key, before)) <= set(map(word_key, after or ())):
        return (
            f"The {purpose} column goes from {listed(before)} to {listed(after or ['whichever has a usual header'])}."
        )
    return None
