"""For random orgs: after export, any change to access is drift, and a rename is nothing more than that."""

import os
import random

import pytest

from tests.support.worlds import DEFAULTS, FIELD_PERMISSIONS, random_org
from zoho_access import apply_plan, check
from zoho_access.access_file.export import export
from zoho_access.engine.reading import everything, read_live
from zoho_access.kinds.field import FIELD

SEEDS = range(int(os.environ.get("SEEDS", 42)))
FIELDS_TOO = FIELD.wanted_in(["Contacts"])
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

    def another(row, key, values):
        row[key] = chance.choice([each for each in values if each != row[key]])

    def rule(**changed):
        return bool(state["sharing_rules"]) and chance.choice(state["sharing_rules"]).update(changed)

    def switch_rule(key, values):
        return bool(state["sharing_rules"]) and another(chance.choice(state["sharing_rules"]), key, values)

    new_rule = {"id": "97", "name": "New", "module": chance.choice(state["data_sharing"])["module"]}
    new_rule |= {key: {"type": "all_users"} for key in ("shared_from", "shared_to")}
    on_field = chance.choice(chance.choice(state["fields"]["Contacts"])["profiles"])

    return [
        lambda: another(chance.choice(state["data_sharing"]), "share_type", [*DEFAULTS, "unheard_of"]),
        lambda: state["sharing_rules"].append(new_rule),
        lambda: switch_rule("status", ["active", "inactive"]),
        lambda: switch_rule("permission_type", ["read_write_delete", "unheard_of"]),
        lambda: switch_rule("superiors_allowed", [True, False]),
        lambda: rule(criteria={"field": "Amount", "comparator": "unheard_of", "value": "1000"}),
        lambda: rule(shared_to={"type": "territories", "resource": ref(territory)}),
        lambda: another(on_field, "permission_type", [*FIELD_PERMISSIONS, "unheard_of"]),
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
    (folder / "access.yaml").write_text(export(read_live(everything() | FIELDS_TOO), ids=seed % 2 == 0))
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
    (folder / "access.yaml").write_text(export(read_live(everything() | FIELDS_TOO)))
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
