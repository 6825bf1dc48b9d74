"""The lines that an edit changed, each with the keys that it stands under."""

from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import NamedTuple


class Hunk(NamedTuple):
    line: int  # in the new text
    parents: list[str]
    removed: list[str]
    added: list[str]


def changed_lines(before: str, after: str) -> Iterator[Hunk]:
    old, new = before.splitlines(), after.splitlines()
    parents: list[str] = []
    passed = 0
    for removed, start, end in _differences(old, new):
        for line in filter(_is_content, new[passed:start]):
            parents = [*_above(line, parents), line]
        passed = start
        first = next(filter(_is_content, removed + new[start:end]), "")
        yield Hunk(start + 1, _above(first, parents), removed, new[start:end])


def _differences(old: list[str], new: list[str]) -> Iterator[tuple[list[str], int, int]]:
    """difflib is quadratic, so it gets only the pieces between lines that each text holds once."""
    landmarks = _unique(old) & _unique(new)
    for (old_start, old_end), (start, end) in zip(_pieces(old, landmarks), _pieces(new, landmarks), strict=True):
        if (piece := old[old_start:old_end]) != new[start:end]:
            for kind, left, right, first, last in SequenceMatcher(None, piece, new[start:end]).get_opcodes():
                if kind != "equal":
                    yield piece[left:right], start + first, start + last


def _unique(lines: list[str]) -> set[str]:
    return {line for line, count in Counter(lines).items() if count == 1}


def _pieces(lines: list[str], landmarks: set[str]) -> Iterator[tuple[int, int]]:
    cuts = [number for number, line in enumerate(lines) if line in landmarks]
    return zip([0, *cuts], [*cuts, len(lines)], strict=True)


def _is_content(line: str) -> bool:
    return line.lstrip()[:1] not in ("", "#")


def _above(line: str, parents: list[str]) -> list[str]:
    return [parent for parent in parents if _depth(parent) < _depth(line)]


def _depth(line: str) -> tuple[int, bool]:
    # A list's dashes may stand right under its key.
    return len(line) - len(line.lstrip()), line.lstrip().startswith("- ")
