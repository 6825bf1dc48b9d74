"""What roles and profiles share: each user holds one."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.likeness import Traits
from zoho_access.model.desired import DesiredUser
from zoho_access.model.org import Ref, User, ZohoObject
from zoho_access.model.text import name_key


def holder_traits(
    comparison: Comparison, wanted: Callable[[DesiredUser], str | None], held: Callable[[User], Ref | None]
) -> tuple[Mapping[str, Traits], Mapping[str, Traits]]:
    """Counts only those for whom both sides say what they hold."""
    declared, live = defaultdict(set), defaultdict(set)
    for email, user in comparison.matches.items():
        if user.status != "deleted" and (name := wanted(comparison.declared[email])) and (ref := held(user)):
            declared[name_key(name)].add(email)
            live[ref.id].add(email)
    return {key: Traits(each) for key, each in declared.items()}, {key: Traits(each) for key, each in live.items()}


def renamed_refs(before: Iterable[ZohoObject], after: Iterable[ZohoObject]) -> dict[str, Ref]:
    """By id, what a user must hold of each object that goes by another name now."""
    names = {each.id: each.name for each in before}
    return {each.id: Ref(each.id, each.name) for each in after if each.name != names[each.id]}
