"""For random orgs: after export, any change to access is drift, and a rename is nothing more than that."""

import os
import random

import pytest

from tests.support.worlds import random_org
from zoho_access import apply_plan, check
from zoho_access.access_file.export import export
from zoho_access.engine.reading import everything, read_live

SEEDS = range(int(os.environ.get("SEEDS", 40)))
COLLECTIONS = {"role": "roles", "profile": "profiles", "group": "user_groups", "territory": "territories"}


def ref(row):
    return {"id": row["id"], "name": row.get("name", "")}


def other(chance, rows, held):
    return ref(chance.choice([row for row in rows if row["id"] != (held or {}).get("id")] or [None]) or {"id": None})


def changes(chance, state):
    """Each makes one change to somebody's access in the simulator's state, or says False where it cannot."""
    user = chance.choice([each for each in state["users"][2:] if each["status"] == "active"])
    profile = chance.choice([each for each in state["profiles"] if each["name"] != "Administrator"])
    role, territory = chance.choice(state["roles"]), state["territories"][-1]
    group = chance.choice(state["user_groups"] or [None])

    def hold(key):
        new = other(chance, state[f"{key}s"], user[key])
        return bool(new["id"]) and user.update({key: new})

    def switch():
        permission = chance.choice(profile["permissions_details"])
        permission["enabled"] = not permission["enabled"]

    def new_permission():
        row = {"id": "99", "name": "Crm_Implied_Export_Secrets", "enabled": True}
        profile["permissions_details"].append(profile["permissions_details"][0] | row)

    def move_role():
        parents = {(each["reporting_to"] or {}).get("id") for each in state["roles"]}
        leaf = chance.choice([each for each in state["roles"] if each["id"] not in parents])
        new = other(chance, [each for each in state["roles"] if each is not leaf], leaf["reporting_to"])
        return bool(new["id"]) and leaf.update(reporting_to=new)

    def group_member(type, row):
        if group is None:
            return False
        kept = [each for each in group["sources"] if each["source"]["id"] != row["id"]]
        group["sources"] = kept if kept != group["sources"] else [*kept, {"type": type, "source": ref(row)}]
        return None

    def subordinates():
        sources = [each for each in (group or {}).get("sources", ()) if each["type"] == "roles"]
        return bool(sources) and sources[0].update(subordinates=not sources[0]["subordinates"])

    def status():
        row = chance.choice([each for each in state["users"][2:] if each["status"] != "deleted"] or [None])
        return row is not None and row.update(status="disabled" if row["status"] == "active" else "active")

    return [
        lambda: hold("role"),
        lambda: hold("profile"),
        status,
        lambda: state["users"].append(user | {"id": "98", "email": "new@example.com"}),
        switch,
        new_permission,
        move_role,
        lambda: role.update(share_with_peers=not role["share_with_peers"]),
        lambda: group_member("users", user),
        lambda: group_member("roles", role),
        subordinates,
        lambda: territory.update(user_ids=sorted({*territory["user_ids"]} ^ {user["id"]})),
        lambda: territory.update(reporting_to=ref(state["territories"][0])),
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_after_export_any_change_to_access_is_drift(start_zoho, folder, seed):
    chance, zoho = random.Random(seed), start_zoho(random_org(seed))
    (folder / "access.yaml").write_text(export(read_live(everything()), ids=seed % 2 == 0))
    assert check().failing == []
    state = zoho.snapshot()
    options = changes(chance, state)
    turn = seed % len(options)
    assert any(change() is not False for change in options[turn:] + options[:turn])
    start_zoho(state)
    assert check().failing


@pytest.mark.parametrize("seed", SEEDS[:15])
def test_names_that_are_shuffled_in_zoho_are_only_renames(start_zoho, folder, impatient, seed):
    chance, zoho = random.Random(seed), start_zoho(random_org(seed))
    (folder / "access.yaml").write_text(export(read_live(everything())))
    before, state = check().live, zoho.snapshot()
    for noun, key in COLLECTIONS.items():
        names = [each["name"] for each in state[key] if each["name"] != "Administrator" and each.get("sources", True)]
        for name in names:
            zoho.rename(noun, name, f"Old {name}")
        for name, new in zip(names, chance.sample([*names, "Spare"], len(names)), strict=True):
            zoho.rename(noun, f"Old {name}", new)
    plan = check()
    assert {each.rule for each in plan.failing} == {"renamed"}
    assert (plan.live, plan.effects, plan.guards.new_admins, plan.guards.removals) == (before, (), (), ())
    assert {each.status for each in apply_plan(plan).outcomes} == {"done"}
    assert (check().failing, check().live) == ([], before)
