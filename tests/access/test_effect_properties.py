"""For random orgs and files, effects are what a naive count of each person's access finds."""

import json
import os
import random

import pytest

from tests.access import naive
from tests.support.worlds import random_file, random_org, write
from zoho_access import apply_plan, check, diff, load_plan, render
from zoho_access.model.errors import RefusedError
from zoho_access.simulator import Simulator

SEEDS = range(int(os.environ.get("SEEDS", 40)))


def nested_org(seed):
    """Also with a territory below another, and groups that hold territories and groups."""
    chance, org = random.Random(f"nested {seed}"), random_org(seed)
    europe, asia = org["territories"]
    asia["reporting_to"] = chance.choice([None, {"id": europe["id"]}])
    for group in org["user_groups"][:1] if "territories" in random_file(seed) else ():
        source = {"id": chance.choice([europe, asia])["id"]}
        group["sources"].append({"type": "territories", "source": source, "subordinates": chance.random() < 0.5})
    for group in org["user_groups"][1:] if chance.random() < 0.3 else ():
        group["sources"].append({"type": "groups", "source": {"id": org["user_groups"][0]["id"]}})
    return org


def meddle(zoho, chance):
    """What an admin might do between the plan and its apply."""
    state = zoho.snapshot()
    for profile in (each for each in state["profiles"] if each["name"] != "Administrator"):
        zoho.set_permission(profile["name"], chance.choice(["Export_Cases", "Import_Leads"]), chance.random() < 0.5)
    with zoho.editing() as state:
        chance.choice(state["roles"])["share_with_peers"] = chance.random() < 0.5
    roles, profiles = ([each["name"] for each in state[key]] for key in ("roles", "profiles"))
    ordinary = [name for name in profiles if name != "Administrator"]
    zoho.add_user("newcomer@example.com", role=chance.choice(roles), profile=chance.choice(ordinary))


@pytest.mark.parametrize("meddling", [False, True], ids=["at once", "after other changes"])
@pytest.mark.parametrize("seed", SEEDS)
def test_nobody_gains_anything_from_an_apply_that_its_plan_did_not_list(start_zoho, folder, impatient, seed, meddling):
    document = random_file(seed)
    document["guards"] = {"min_admins": 1, "max_removals": 10, "max_removal_percent": 100}
    write(folder, document)
    zoho = start_zoho(nested_org(seed))
    (folder / "plan.json").write_text(render(check(), "json"))
    plan = load_plan(folder / "plan.json")
    if meddling:
        meddle(zoho, random.Random(seed))
    before = naive.everybody(zoho.snapshot(), document["admin_profiles"])
    try:
        result = apply_plan(plan)
    except RefusedError:
        assert (meddling or plan.guards.refusals) and zoho.writes == []
        return
    unread = [prefix for kind, prefix in naive.PREFIXES.items() if kind in plan.effects_not_covered]
    happened = naive.shifts(before, naive.everybody(zoho.snapshot(), document["admin_profiles"]), unread)
    foreseen = naive.listed(plan.effects)
    assert {email for email, (gains, _) in foreseen.items() if "admin" in gains} == set(plan.guards.new_admins)
    if not result.failures:
        for email, (gains, _) in happened.items():
            assert gains <= foreseen.get(email, (set(),))[0], email
        assert meddling or happened == foreseen


@pytest.mark.parametrize("seed", SEEDS)
def test_a_diff_is_the_difference_of_what_each_person_can_do(folder, seed):
    states = [Simulator(nested_org(each)).snapshot() for each in (seed, seed + 1000)]
    for name, state in zip(("old.json", "new.json"), states, strict=True):
        (folder / name).write_text(json.dumps(state))
    found = diff("old.json", "new.json")
    assert naive.listed(found.effects) == naive.shifts(*map(naive.everybody, states))
    assert found.possible_effects == ()


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_rules_see_what_each_person_can_do(folder, seed):
    state = Simulator(nested_org(seed)).snapshot()
    (folder / "org.json").write_text(json.dumps(state))
    sections = {"sharing": {"Deals": {"rules": {}}}, "field_permissions": {"Contacts": {"Phone": {}}}}
    write(folder, {"users": {"u0@example.com": {}}} | sections)
    live = check(snapshot="org.json").live
    seen = {each.email: set(filter(naive.is_known, live.can(each))) for each in live.users}
    assert seen == naive.everybody(state)
