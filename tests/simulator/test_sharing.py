import time

import pytest

from zoho_access import ZohoAccessError
from zoho_access.simulator import Simulator

DEFAULTS, RULES = "/settings/data_sharing", "/settings/data_sharing/rules"
BUSY = (400, "CANNOT_PROCESS")


def defaults(api):
    return {row["module"]["api_name"]: row for row in api.get(DEFAULTS).json["data_sharing"]}


def share(api, **share_types):
    modules = {each["api_name"]: each["id"] for each in api.sim.snapshot()["modules"]}
    items = [
        {"module": {"api_name": name, "id": modules.get(name, "1")}, "share_type": value}
        for name, value in share_types.items()
    ]
    return api.call("PUT", DEFAULTS, {"data_sharing": items})


def rule_path(api, name, module="Deals"):
    return f"{RULES}/{api.sim.sharing_rule(module, name)['id']}"


def switch(api, method, name="Won deals", module="Deals"):
    return api.call(method, f"{rule_path(api, name, module)}/actions/activate?module={module}")


def computing(api):
    return api.get(f"{RULES}/actions/summary?module=Deals").item["rule_computation_status"]


def test_an_untouched_org_has_public_modules_and_no_rules(serve):
    api = serve({"users": []})
    shared = {name: row["share_type"] for name, row in defaults(api).items() if row["share_type"] != "private"}
    assert shared == {"Products": "public_read_only", "Emails": "public", "Visits": "public"}
    assert (api.get(RULES).status, api.get(f"{RULES}/actions/summary").status) == (204, 204)


def test_setting_a_default(api):
    answer = share(api, Deals="public")
    assert (answer.outcome, answer.item["details"]) == ((200, "SUCCESS"), {"module": "Deals"})
    assert defaults(api)["Deals"]["share_type"] == api.sim.sharing("Deals") == "public"


def test_defaults_fail_one_by_one(api):
    api.sim.set_sharing("Cases", "private", public_in_portals=True)
    answer = share(api, Leads="public", Cases="public", Deals="open", Nothing="public")
    codes = [item["code"] for item in answer.json["data_sharing"]]
    assert (answer.status, codes) == (207, ["SUCCESS", "NOT_ALLOWED", "INVALID_DATA", "INVALID_DATA"])
    assert [api.sim.sharing(name) for name in ("Leads", "Cases", "Deals")] == ["public", "private", "private"]
    assert share(api, Cases="public").outcome == (400, "NOT_ALLOWED")
    assert api.call("PUT", DEFAULTS, {"data_sharing": [{}] * 101}).json["details"]["maximum_length"] == 100


def test_only_a_rule_read_by_id_has_its_criteria(serve, api):
    by_owner, by_criteria = api.get(RULES).json["sharing_rules"]
    assert "criteria" not in by_owner and "criteria" not in by_criteria
    assert by_owner["shared_from"] == {"type": "roles", "resource": api.ref("roles", "Sales"), "subordinates": False}
    assert (by_criteria["shared_from"], by_criteria["shared_to"]) == (
        None,
        {"type": "all_users", "subordinates": False},
    )
    assert api.get(rule_path(api, "Sales to support")).item["criteria"] is None
    criteria = api.get(rule_path(api, "Won deals")).item["criteria"]
    assert (criteria["group_operator"], criteria["group"][0]["field"]["api_name"]) == ("AND", "Stage")
    assert api.get(f"{RULES}/1").outcome == (400, "INVALID_DATA")

    other = serve(list_criteria=True, lower_case_operators=True, reorder_lists=True)
    listed = other.get(RULES).json["sharing_rules"][1]["criteria"]
    assert listed == {"group_operator": "and", "group": criteria["group"][::-1]}


def test_rules_are_paged_and_filtered(serve):
    api = serve(rules_per_page=2)
    api.sim.add_sharing_rule("Leads", "All", shared_from={"groups": "Deal Desk"}, shared_to="all_users")
    pages = [api.get(f"{RULES}?per_page=200&page={page}").json for page in (1, 2)]
    assert [(len(page["sharing_rules"]), page["info"]["more_records"]) for page in pages] == [(2, True), (1, False)]
    assert api.get(f"{RULES}?module=Leads").item["name"] == "All"
    assert [api.get(f"{RULES}?module={name}").status for name in ("Cases", "Nothing")] == [204, 400]


def test_switching_a_rule_off_and_on(serve):
    api = serve(computation_calls=0)
    assert switch(api, "PUT").outcome == (400, "ID_ALREADY_ACTIVE")
    assert switch(api, "DELETE").outcome == (200, "SUCCESS")
    assert api.get(rule_path(api, "Won deals")).item["status"] == "inactive"
    assert switch(api, "DELETE").outcome == (400, "ID_ALREADY_DEACTIVATED")
    path = f"{rule_path(api, 'Won deals')}/actions/activate"
    assert api.call("PUT", path).outcome == (400, "REQUIRED_PARAM_MISSING")
    assert api.call("PUT", f"{path}?module=Leads").outcome == (400, "INVALID_DATA")
    assert switch(api, "PUT").outcome == (200, "SUCCESS")


def test_without_the_paths_tail_the_rule_is_deleted(api, requests_seen):
    assert api.call("DELETE", f"{rule_path(api, 'Won deals')}?module=Deals").outcome == (200, "SUCCESS")
    assert [rule["name"] for rule in api.get(RULES).json["sharing_rules"]] == ["Sales to support"]
    requests_seen.clear()  # or the deletion would fail this test, as it does any other


def test_a_computation_refuses_writes_until_it_ends(serve):
    api = serve(computation_calls=4)
    switch(api, "DELETE")
    assert (switch(api, "PUT").outcome, share(api, Deals="public").outcome) == (BUSY, BUSY)
    assert (api.sim.sharing_rule("Deals", "Won deals")["status"], api.sim.sharing("Deals")) == ("inactive", "private")
    assert [name for name, row in defaults(api).items() if row["rule_computation_running"]] == ["Deals"]
    assert [computing(api), computing(api)] == [True, False]
    assert switch(api, "PUT").status == 200


def test_a_computation_takes_its_time(serve):
    slow, quick = (serve(computation_calls=0, computation_seconds=seconds) for seconds in (600, 0.01))
    for api in (slow, quick):
        api.sim.start_computation("Deals")
    time.sleep(0.02)
    assert [computing(slow), computing(slow), computing(quick)] == [True, True, False]


@pytest.mark.parametrize(
    ("switches", "module", "status"),
    [
        ({}, "Deals", 400),
        ({}, "Leads", 200),
        ({"computation_blocks": "org"}, "Leads", 400),
        ({"defaults_compute": False}, "Deals", 200),
    ],
)
def test_what_a_new_default_blocks(serve, switches, module, status):
    api = serve(**switches)
    share(api, **{module: "public"})
    assert switch(api, "DELETE").status == status


def test_late_reads_hide_the_write_but_not_the_computation(serve):
    api = serve(read_delay=600)
    share(api, Leads="public")
    switch(api, "DELETE")
    assert computing(api) is True
    assert (defaults(api)["Leads"]["share_type"], api.sim.sharing("Leads")) == ("private", "public")
    assert api.get(rule_path(api, "Won deals")).item["status"] == "active"


def test_scopes(serve):
    api = serve(scopes=["ZohoCRM.settings.data_sharing.READ"])
    assert [api.get(DEFAULTS).status, api.get(RULES).status] == [200, 200]
    assert [share(api, Deals="public").status, switch(api, "DELETE").status] == [401, 401]
    assert switch(serve(scopes=["ZohoCRM.settings.data_sharing.UPDATE"]), "DELETE").status == 200
    other = serve(scopes=["ZohoCRM.settings.ALL"], rules_scope="modules")
    assert [other.get(DEFAULTS).status, other.get(RULES).status] == [200, 401]
    assert serve(rules_scope="modules").get(RULES).status == 200


@pytest.mark.parametrize(("permission", "status"), [("Manage_Data_Sharing", 200), ("Customize_Zoho_CRM", 403)])
def test_even_reading_needs_a_permission(serve, permission, status):
    api = serve(rules_permission=permission)
    api.act_as("bo")
    assert [api.get(DEFAULTS).status, api.get(RULES).status] == [403, 403]
    api.sim.set_permission("Standard", "Manage_Data_Sharing", True)
    assert [api.get(DEFAULTS).status, api.get(RULES).status] == [200, status]


@pytest.mark.parametrize(("mode", "statuses"), [("all", [200, 204]), ("built_in", [200, 400]), ("none", [400, 400])])
def test_where_rules_are_available(serve, mode, statuses):
    api = serve(rules_available=mode)
    api.sim.add_module("Projects")
    assert [api.get(f"{RULES}?module={name}").status for name in ("Deals", "Projects")] == statuses


def test_an_admin_adds_edits_and_removes_a_rule(api):
    sim = api.sim
    rule_id = sim.add_sharing_rule(
        "Leads", "A", shared_from={"roles": "Sales"}, shared_to={"roles_and_subordinates": "Support"}
    )
    odd = {"field": "Email", "comparator": "sounds_like", "value": {"id": "7"}}
    sim.edit_sharing_rule("Leads", "A", name="B", criteria=odd, permission_type="read_write")
    row = api.get(f"{RULES}/{rule_id}").item
    assert (row["name"], row["type"], row["shared_from"]) == ("B", "Criteria_Based", None)
    assert (row["permission_type"], row["criteria"]["comparator"]) == ("read_write", "sounds_like")
    assert row["shared_to"] == {"type": "roles", "resource": api.ref("roles", "Support"), "subordinates": True}
    sim.remove_sharing_rule("Leads", "B")
    assert api.get(f"{RULES}?module=Leads").status == 204


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"shared_to": {"roles": "Nobody"}}, "no role 'Nobody'"),
        ({"shared_to": {"users": "bo@example.com"}}, "or with one of roles"),
        ({"criteria": None}, "either"),
        ({"criteria": {"group": 3}}, "criteria.group"),
    ],
)
def test_a_wrong_edit_changes_nothing(edit, message):
    sim = Simulator()
    before = sim.sharing_rule("Deals", "Won deals")
    with pytest.raises(ZohoAccessError, match=message):
        sim.edit_sharing_rule("Deals", "Won deals", **edit)
    assert sim.sharing_rule("Deals", "Won deals") == before


def test_a_seed_keeps_its_own_modules_and_ids(serve):
    seed = {
        "users": [],
        "data_sharing": [{"module": {"api_name": "Deals", "id": "7"}, "share_type": "public"}],
        "fields": {"Projects": [{"api_name": "Budget", "id": "8"}]},
    }
    api = serve(seed)
    rows = defaults(api)
    assert {name: row["share_type"] for name, row in rows.items()} == {"Deals": "public", "Projects": "private"}
    assert (rows["Deals"]["module"]["id"], api.get("/settings/fields?module=Projects").item["id"]) == ("7", "8")
