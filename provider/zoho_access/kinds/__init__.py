"""The registry of kinds. The other layers loop over it, so a kind that is listed here takes part in everything."""

from functools import reduce
from operator import or_
from typing import Any

from zoho_access.kinds.base.kind import Kind
from zoho_access.kinds.base.object_kind import AnyKind
from zoho_access.kinds.field import FIELD
from zoho_access.kinds.group import GROUP
from zoho_access.kinds.module import MODULE
from zoho_access.kinds.profile import PROFILE
from zoho_access.kinds.role import ROLE
from zoho_access.kinds.sharing_rule import SHARING_RULE
from zoho_access.kinds.territory import TERRITORY
from zoho_access.kinds.user import USER
from zoho_access.model.desired import Desired
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.findings import Finding
from zoho_access.model.org import Org, Wanted
from zoho_access.model.people import PEOPLE_RULES
from zoho_access.model.plan import Change, Names
from zoho_access.model.rules import NAME_RULES, NOTICE_RULES, POLICY_RULES, finding_of

__all__ = ["DRIFT_RULES", "KINDS", "OBJECT_KINDS", "PROFILE", "ROLE", "RULES", "USER"]

KINDS: dict[str, Kind[Any]] = {USER.noun: USER}
OBJECT_KINDS: dict[str, AnyKind] = {}  # all but users, by noun, in the order of their sections
DRIFT_RULES = {**USER.rules, **NAME_RULES}
RULES = DRIFT_RULES | NOTICE_RULES | POLICY_RULES | PEOPLE_RULES


def register(*kinds: AnyKind) -> None:
    """Must come before the other layers are imported, since they build their tables once."""
    for kind in kinds:
        KINDS[kind.noun] = OBJECT_KINDS[kind.noun] = kind
        DRIFT_RULES.update(kind.rules)
        RULES.update(kind.rules)


register(ROLE, PROFILE, GROUP, TERRITORY, MODULE, SHARING_RULE, FIELD)


def kind_of(change: Change) -> Kind[Any]:
    if change.type not in KINDS:
        raise ZohoAccessError(f"This release cannot change a {change.type}. Upgrade zoho-access, or make a new plan.")
    return KINDS[change.type]


def finding(rule: str, subject: str, message: str, **details: Any) -> Finding:
    """A finding of one of our own rules, at that rule's severity."""
    return finding_of(RULES, rule, subject, message, **details)


def wanted_by(desired: Desired) -> Wanted:
    """What must be read from Zoho to check this file."""
    pinned = Wanted(required=frozenset(["org"] if desired.org_id else ()))
    return reduce(or_, (kind.wanted_by(desired) for kind in KINDS.values()), pinned)


def names_in_file(desired: Desired, org: Org) -> Names:
    """What the file calls each object that has another name in Zoho."""
    found = {
        noun: kind.file_names(kind.declared(desired) or (), kind.live(org) or ()) for noun, kind in OBJECT_KINDS.items()
    }
    return {noun: names for noun, names in found.items() if names}


def with_names(org: Org, names: Names) -> Org:
    """The org with these objects called so everywhere, and all others as in Zoho."""
    for noun, kind in OBJECT_KINDS.items():
        org = kind.with_names(org, names.get(noun, {}))
    return org
