"""Compares a rule in Zoho with its entry, and words each difference."""

from typing import Any

from msgspec.structs import replace

from zoho_access.kinds.base.directory import Directory
from zoho_access.kinds.base.object_kind import ObjectKind
from zoho_access.kinds.group import GROUP
from zoho_access.kinds.role import ROLE
from zoho_access.kinds.sharing_rule import criteria
from zoho_access.kinds.sharing_rule.terms import (
    ACCESS_LEVELS,
    PARTY_NOUNS,
    Difference,
    Party,
    Terms,
    differences,
)
from zoho_access.kinds.sharing_rule.wire import SharingRule
from zoho_access.model.text import name_key

PARTY_KINDS: dict[str, ObjectKind[Any, Any, Any]] = {"role": ROLE, "group": GROUP}
_MESSAGES = {
    "from": "Shares {actual} in Zoho, should share {wanted}.",
    "to": "Shares with {second} in Zoho, should share with {first}.",
    "access": "Gives {second} access in Zoho, should give {first}.",
    "superiors": "Sharing with superiors is {second} in Zoho, should be {first}.",
    "active": "Is switched {second} in Zoho, should be {first}.",
}


def named_terms(rule: SharingRule, names: Directory) -> Terms:
    """With its parties by name."""

    def named(party: Party) -> Party:
        kind = PARTY_KINDS.get(PARTY_NOUNS.get(party.kind, ""))
        known = names.catalog(kind).by_id.get(party.name) if kind else None
        name = known.name.strip() if known else rule.party_names.get(party.name)
        return replace(party, name=name or (party.name and f"id:{party.name}"))

    return replace(rule.terms, source=rule.terms.source and named(rule.terms.source), to=named(rule.terms.to))


def differences_from(wanted: Terms, live: SharingRule, names: Directory) -> list[Difference]:
    def key(party: Party) -> str:
        """Where look-alikes exist, only the exact spelling picks one. Looking one up reports twins."""
        kind = PARTY_KINDS.get(PARTY_NOUNS.get(party.kind, ""))
        return found.id if kind and (found := names.catalog(kind).named(party.name)) else name_key(party.name)

    parents = {name_key(each.name): name_key(names.roles.name_of(each.parent_id or "")) for each in names.roles}
    return list(differences(wanted, named_terms(live, names), parents, key))


def message_for(found: Difference, wanted: Terms, actual: Terms) -> str:
    if found.key == "where" and wanted.where and actual.where:
        return criteria.difference(wanted.where, actual.where)
    template = _MESSAGES.get(found.key, _MESSAGES["from"])
    message = template.format(first=found.first, second=found.second, wanted=wanted.records, actual=actual.records)
    return message + (ACCESS_LEVELS.caveat(found.second, found.first) if found.key == "access" else "")
