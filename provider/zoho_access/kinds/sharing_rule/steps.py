"""Switches a rule on or off. It is never switched on with other terms than were reviewed."""

import json
from collections.abc import Iterable

import msgspec
from msgspec.structs import replace

from zoho_access.kinds.base.modules import (
    SharingStep,
)
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.sharing_rule import criteria, wire
from zoho_access.kinds.sharing_rule.wire import SharingRule
from zoho_access.model.plan import Change
from zoho_access.model.wire import Call


class Switch(SharingStep[SharingRule]):
    done_codes = ("ID_ALREADY_ACTIVE", "ID_ALREADY_DEACTIVATED")

    @property
    def narrows(self) -> bool:
        return not self.values["active"]

    def blockers(self, target: SharingRule, org: WorkingOrg) -> Iterable[str]:
        return filter(None, [edited_since(self.change, target)])

    def needs_fresh_read(self) -> bool:
        """It goes last, perhaps minutes after the rule was read."""
        return not self.narrows

    def call(self, org: WorkingOrg) -> Call:
        return wire.switch_call(self.target(org), on=self.values["active"])

    def result(self, org: WorkingOrg, new_id: str) -> SharingRule:
        rule = self.target(org)
        return replace(rule, terms=replace(rule.terms, active=self.values["active"]))


def fingerprint(rule: SharingRule) -> str:
    """All that it says but whether it is active, with its parties by id."""
    terms = msgspec.to_builtins(replace(rule.terms, active=True, where=None))
    return json.dumps([terms, rule.terms.where and criteria.compared(rule.terms.where), rule.unclear], sort_keys=True)


def edited_since(change: Change, rule: SharingRule) -> str | None:
    if change.basis.get("terms", now := fingerprint(rule)) == now:
        return None
    return f"The sharing rule {change.name} has been edited in Zoho, and nobody reviewed what it shares now."
