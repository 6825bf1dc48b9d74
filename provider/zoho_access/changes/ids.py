"""Changes say names, so a saved plan keeps the id that each name stood for when it was reviewed."""

from collections.abc import Iterator

from zoho_access.kinds import KINDS, OBJECT_KINDS, USER, kind_of
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.org import Org
from zoho_access.model.plan import Plan


def ids_for(plan: Plan, org: Org) -> dict[str, str]:
    """Those of all objects, so that a later rename can be told from a creation, and of the users that writes name."""
    if not plan.writes:
        return {}
    ids = {kind.subject(each.name): each.id for kind in OBJECT_KINDS.values() for each in kind.live(org) or ()}
    if emails := [name for noun, name in _references(plan) if noun == USER.noun]:
        now = WorkingOrg(org, plan.resource_changes, plan.guards)
        ids |= {email: found for email in emails if (found := USER.id_of(email, now))}
    return dict(sorted(ids.items()))


def moved_names(plan: Plan, now: WorkingOrg) -> Iterator[str]:
    if plan.ids is None:
        return
    old = {*plan.ids.values(), *(person.id for person in (plan.live.users if plan.live else ()))}
    for noun, name in _references(plan):
        kind = KINDS[noun]
        then, found = plan.ids.get(kind.subject(name)), kind.id_of(name, now)
        if then and found is None:
            yield f"The {noun} {name} (id {then}) has been renamed or deleted."
        elif found != then and (then or found in old):
            yield f"The name {name} now belongs to another {noun} (id {found}) than the plan meant."


def _references(plan: Plan) -> list[tuple[str, str]]:
    """The kind and name of all that the writes create, give or take away."""
    found = set()
    for change in plan.writes:
        before, after = change.change.before, change.change.after
        if before is None:
            found.add((change.type, change.name))
        for key, noun in kind_of(change).named_in_values.items():
            value = after.get(key)
            if isinstance(value, dict):
                found.update((noun, name) for name in value)
                continue
            names = set(value) ^ set((before or {}).get(key) or ()) if isinstance(value, list) else {value}
            found.update((noun, name) for name in names if name)
    return sorted(found)
