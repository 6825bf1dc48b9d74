"""Who receives records through a sharing rule."""

from collections.abc import Collection, Iterator, Sequence

from msgspec import Struct

from zoho_access.kinds.base.grants import ACCESS, NOBODY, Grant, holds, names_in
from zoho_access.kinds.base.modules import SHARING, module_of, viewer_grants, viewers
from zoho_access.kinds.base.tree import unplaced, within
from zoho_access.kinds.sharing_rule.terms import PARTY_NOUNS, Terms
from zoho_access.model.text import name_key
from zoho_access.model.view import OrgView

NOUN = "sharing-rule"


class RuleView(Struct, frozen=True, kw_only=True):
    name: str  # such as Deals/Won deals
    terms: Terms
    view_permission: str = ""  # on Zoho's side: what a profile needs to see any of the module's records


def grants(rules: Sequence[RuleView], view: OrgView, asked: Collection[str]) -> Iterator[Grant]:
    for module, permission in {module_of(each.name): each.view_permission for each in rules}.items():
        yield from viewer_grants(view, module, permission)
    # Where the view has all of a module's rules, it also says that nobody has any other.
    whole = {name_key(each.name) for each in view.other.get(SHARING, ()) if each.lists_rules}
    yield from (Grant(NOBODY, f"{NOUN}:{name}") for name in names_in(asked, NOUN) if name_key(module_of(name)) in whole)
    for rule in rules:
        word, receiver = f"{NOUN}:{rule.name}", holds(NOUN, rule.name)
        yield Grant(NOBODY, word)
        yield from _receivers(rule.terms, receiver, view)
        if rule.terms.active:
            yield Grant(receiver, word, needs=viewers(module_of(rule.name)))


def _receivers(terms: Terms, receiver: str, view: OrgView) -> Iterator[Grant]:
    party, through = terms.to, f"being shared with {terms.to}"
    if party.kind not in PARTY_NOUNS:  # a sort of party that we do not know may be anybody
        yield Grant(ACCESS, receiver, through)
        return
    noun, roles = PARTY_NOUNS[party.kind], [party.name]
    yield Grant((within if party.kind == "roles_and_subordinates" else holds)(noun, party.name), receiver, through)
    if party.kind == "roles_and_subordinates":
        yield Grant(unplaced(noun), receiver, sure=False)
    if noun == "group":
        if view.groups is None:
            yield Grant(ACCESS, receiver, sure=False)
        members = {
            email for each in view.groups or () if name_key(each.name) == name_key(party.name) for email in each.users
        }
        roles = sorted({each.role or "" for each in view.users if each.email in members}) if terms.superiors else []
    if terms.superiors:
        parents = {name_key(each.name): each.reports_to for each in view.roles or ()}
        for parent in dict.fromkeys(parents.get(name_key(role)) for role in roles):
            if parent != "":
                above = f"above:{parent}" if parent else ACCESS
                yield Grant(above, receiver, f"being shared with the superiors of {party}", sure=bool(parent))
