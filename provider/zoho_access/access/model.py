"""The one model of access: every kind's grants over a view, and the plain words for what they give."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache
from itertools import groupby
from typing import Any

from msgspec.structs import force_setattr, replace

from zoho_access.kinds import KINDS
from zoho_access.kinds.base.grants import ACCESS, ADMIN, UNLISTED, Access, Class, Tokens
from zoho_access.kinds.base.kind import Kind
from zoho_access.model.view import OrgView


def access_of(view: OrgView, asked: Collection[str] = (), tokens: Tokens | None = None) -> Access:
    """`asked` are further words that matter, for a pattern or an unread part of the view to stand for."""
    return Access(view, (grant for kind in KINDS.values() for grant in kind.grants(view, asked)), tokens)


def kind_giving(token: str) -> Kind[Any] | None:
    """None for a token that is no word."""
    prefix = token.partition(":")[0]
    return next((kind for kind in KINDS.values() if prefix in kind.words), None)


def words_of(view: OrgView) -> list[str]:
    """All that the view speaks of, whether or not anybody has it."""
    tokens = dict.fromkeys(grant.gives for kind in KINDS.values() for grant in kind.grants(view, ()))
    return [token for token in tokens if kind_giving(token)]


def with_access(view: OrgView) -> OrgView:
    """The view with what each person can do. Each list of words is held once, however many people have it.

    Its people must be newly made: they are filled in where they are, since copying them would double the cost.
    """
    access = access_of(view)
    by_kind = defaultdict(list)
    for token in [ACCESS, ADMIN, *(grant.gives for grant in access.grants)]:
        by_kind[kind_giving(token)].append(token)
    masks = [access.tokens.bits(by_kind[kind]) for kind in KINDS.values()]
    places: dict[int, int] = {}

    words = sum(masks)

    @cache
    def places_of(bits: int) -> tuple[int, ...]:
        return tuple([places.setdefault(part, len(places)) for mask in masks if (part := bits & mask)])

    lists: dict[Class, tuple[int, ...]] = {}
    for person, people in zip(view.users, map(access.class_of, view.users), strict=True):
        if (found := lists.get(people)) is None:
            found = lists[people] = places_of(access.held_by(people).sure & words)
        force_setattr(person, "access", found)
    return replace(view, access=tuple(tuple(sorted(access.tokens.among(bits))) for bits in places))


def count_admins(view: OrgView) -> int:
    """Those whose status Zoho did not give are left out."""
    places = {place for place, words in enumerate(view.access or ()) if ADMIN in words}
    return sum(person.status != "unknown" for person in view.users if not places.isdisjoint(person.access))


def uncovered(*views: OrgView) -> tuple[str, ...]:
    """What effects between these views say nothing of."""
    return tuple(dict.fromkeys(each for kind in KINDS.values() for view in views for each in kind.uncovered(view)))


def plain(word: str) -> str:
    """'export leads' for `permission:Export_Leads`."""
    prefix, _, rest = word.partition(":")
    if prefix == UNLISTED:
        return "whatever else the {} {} gives".format(*rest.partition(":")[::2])
    kind = kind_giving(word)
    return kind.plain(word) if kind else word


def phrases(words: Iterable[str]) -> list[str]:
    """The same for words that are `in_order`. Those about one module or field share a phrase."""
    groups = ((kind, list(group)) for kind, group in groupby(words, kind_giving))
    return [phrase for kind, group in groups for phrase in (kind.phrases(group) if kind else map(plain, group))]


def in_order(words: Iterable[str]) -> tuple[str, ...]:
    """As a reader should meet them: admin rights, access, then each sort with its weightiest first."""

    def place(word: str) -> tuple[object, ...]:
        kind = kind_giving(word)
        sort = word.startswith("field:"), word.partition(":")[0]  # fields are many, so they come last
        return word != ADMIN, word != ACCESS, sort, -kind.weight(word) if kind else 0, word

    return tuple(sorted(words, key=place))
