"""Parts a roster's plan between the roster and the User resources that it lists."""

import hashlib
from collections.abc import Container

import msgspec
from msgspec.structs import replace

from zoho_access.changes.dry_run import DryRun
from zoho_access.kinds import with_names
from zoho_access.model.org import Org
from zoho_access.model.plan import Change, Plan


def _is_theirs(change: Change, resources: Container[str]) -> bool:
    return change.type == "user" and change.name in resources and change.address == f"user[{change.name}]"


def after_the_users(plan: Plan, org: Org, resources: Container[str]) -> Org:
    """The org as the roster will find it in `up`, where the User resources go first."""
    theirs = [change for change in plan.writes if _is_theirs(change, resources)]
    return DryRun(with_names(org, plan.names), theirs, plan.guards).after.result() if theirs else org


def own_share(plan: Plan, resources: Container[str]) -> Plan:
    return replace(plan, resource_changes=tuple(c for c in plan.resource_changes if not _is_theirs(c, resources)))


def digest(plan: Plan) -> str:
    """Stands for the writes in full, where the input `changes` has only their words.

    Stacks and saved updates hold it, so the same writes must give the same digest in every release. No time enters it.
    """
    writes = [(each.address, each.id, each.change, each.basis, *filter(None, [each.first])) for each in plan.writes]
    whole = (plan.org.id, writes, plan.guards.new_admins, plan.guards.removals)
    return hashlib.sha256(msgspec.json.encode(whole, order="deterministic")).hexdigest()[:32]
