"""Finds which values differ, with deepdiff."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import chain, islice

Record = dict[str, object]
_PAIRS_AT_ONCE = 500  # deepdiff's tree takes kilobytes for each difference


def differing_keys(unequal: Mapping[str, tuple[Record, Record]]) -> dict[str, set[str]]:
    """For each pair of wanted and live records, which have the same keys, the keys whose values differ.

    Callers leave out equal pairs: deepdiff takes seconds to walk ten thousand of them.
    """
    if not unequal:
        return {}
    from deepdiff import DeepDiff

    found = defaultdict(set)
    pairs = iter(unequal.items())
    while batch := list(islice(pairs, _PAIRS_AT_ONCE)):
        wanted, live = ({name: pair[side] for name, pair in batch} for side in (0, 1))
        # By default deepdiff skips keys that start with two underscores, as a custom field's may.
        diff = DeepDiff(wanted, live, view="tree", ignore_private_variables=False, threshold_to_diff_deeper=0)
        for level in chain.from_iterable(diff.values()):
            name, key, *_ = level.path(output_format="list")
            found[name].add(key)
    return found


def differing(wanted: Record, live: Record) -> list[str]:
    """The same for one pair, sorted."""
    return sorted(differing_keys({"": (wanted, live)})[""]) if wanted != live else []
