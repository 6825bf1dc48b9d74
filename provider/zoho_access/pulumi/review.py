"""One roster's look at the org, for the dynamic resource and the plugin alike. It does not import Pulumi's SDK."""

from collections.abc import Container, Iterable, Mapping
from typing import Any

from zoho_access.apply import preflight
from zoho_access.changes.guards import Allowance
from zoho_access.engine.judging import Terms, judge
from zoho_access.model.desired import Desired
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.org import Org
from zoho_access.model.plan import Plan
from zoho_access.model.text import did_you_mean
from zoho_access.pulumi import diagnostics, lines, shares
from zoho_access.pulumi.settings import allow_removals

_MODES = ("audit", "enforce")


def is_enforcing(mode: str) -> bool:
    if mode not in _MODES:
        raise ZohoAccessError(f"There is no mode '{mode}'. Choose audit or enforce.{did_you_mean(str(mode), _MODES)}")
    return mode == "enforce"


class Review:
    """`resources` holds the emails that User resources answer for. Unless `whole`, some of their values are to come."""

    def __init__(
        self, desired: Desired, org: Org, terms: Terms, resources: Iterable[str] = (), *, whole: bool = True
    ) -> None:
        self.desired, self.terms, self.resources = desired, terms, frozenset(resources)
        self.plan = judge(desired, org, terms)
        later = shares.after_the_users(self.plan, org, self.resources)
        self._whole, self._users_write = whole, later is not org
        self._own = shares.own_share(judge(desired, later, terms) if self._users_write else self.plan, self.resources)
        self.guarded, self._guarded_org = (self.plan, org) if whole else (self._own, later)

    def show(self, log: diagnostics.Log, who: str, *, enforcing: bool, hidden: Container[str] = ()) -> None:
        diagnostics.show_findings(log, who, self.plan, hidden)
        diagnostics.show_writes(log, self._own, enforcing=enforcing, whole=self._whole, users_write=self._users_write)

    def refuse_what_up_would(self) -> None:
        preflight.check_plan(self.guarded, self.terms.day)
        if self.guarded.resource_changes:
            preflight.check_org(self.guarded, self._guarded_org, Allowance(allow_removals()))

    def is_final(self, *, enforcing: bool) -> bool:
        """Whether `up` leaves the org as this review saw it."""
        return self._whole and not self._users_write and not (enforcing and self._own.writes)

    def inputs(self) -> dict[str, Any]:
        """What Pulumi stores and compares. None stands for one that is not known yet."""
        return {
            "drift": lines.shortened(map(lines.drift_line, self._own.failing)) if self._whole else None,
            "changes": lines.shortened(lines.write_lines(self._own)),
            "digest": shares.digest(self._own),
        }


def outputs_of(plan: Plan) -> Mapping[str, Any]:
    assert plan.live
    summary = plan.summary
    counts = {"users": summary.users, "active": summary.active, "admins": summary.admins}
    return {
        "verdict": plan.verdict,
        "counts": counts | {"findings": len(plan.failing)},
        "admins": [each.email for each in plan.live.admins],
        "user_ids": {each.email: each.id for each in sorted(plan.live.users, key=lambda each: each.active)},
    }
