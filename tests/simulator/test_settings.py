"""Roles, profiles, groups and territories."""

import pytest


def permissions(api, profile):
    return {p["name"].removeprefix("Crm_Implied_"): p for p in api.named("profiles", profile)["permissions_details"]}


def switch(api, profile, **wanted):
    known = permissions(api, profile)
    item = {"permissions_details": [{"id": known[name]["id"], "enabled": on} for name, on in wanted.items()]}
    return api.call("PUT", f"/settings/profiles/{api.ref('profiles', profile)['id']}", {"profiles": [item]})


def user_source(api, mailbox, **extra):
    return {"type": "users", "source": {"id": api.user(mailbox)["id"]}, **extra}


def members_path(api, territory):
    return f"/settings/territories/{api.ref('territories', territory)['id']}/users"


def test_a_new_role_needs_a_parent_and_a_free_name(api):
    def create(**item):
        return api.call("POST", "/settings/roles", {"roles": [item]}).outcome

    top = api.ref("roles", "CEO")
    assert create(name="Legal") == (400, "MANDATORY_NOT_FOUND")
    assert create(name="sales", reporting_to=top) == (400, "DUPLICATE_DATA")
    assert create(name="Legal #1", reporting_to=top) == (400, "INVALID_DATA")
    assert create(name="Legal", reporting_to=top) == (201, "SUCCESS")
    listing = api.get("/settings/roles").json
    assert list(listing) == ["roles"]
    assert listing["roles"][-1]["reporting_to"] == top


def test_a_role_can_move_but_not_below_itself(api):
    def move(role, parent):
        item = {"reporting_to": api.ref("roles", parent)}
        return api.call("PUT", f"/settings/roles/{api.ref('roles', role)['id']}", {"roles": [item]}).outcome

    assert move("Marketing", "Sales") == (200, "SUCCESS")
    assert move("Sales Manager", "Marketing") == (400, "INVALID_DATA")


def test_only_a_single_profile_shows_permissions(api):
    listing = api.get("/settings/profiles").json
    assert list(listing["info"]) == ["license_limit"]
    assert all("permissions_details" not in profile for profile in listing["profiles"])
    details = api.get(f"/settings/profiles/{listing['profiles'][0]['id']}").item["permissions_details"]
    assert {p["name"] for p in details if not p["enabled"]} == {"Crm_Implied_Manage_Subordinate_Users"}
    assert api.get("/settings/profiles/1").outcome == (400, "INVALID_DATA")


def test_team_profiles_are_listed_only_on_request(api):
    with api.sim.editing() as state:
        state["profiles"].append({"id": "7", "name": "Team", "type": "lite_profile"})
    assert len(api.get("/settings/profiles").json["profiles"]) == 4
    assert len(api.get("/settings/profiles?include_types=Lite,Support").json["profiles"]) == 5


def test_a_clone_of_administrator_is_editable_and_not_among_admin_users(api):
    path = f"/settings/profiles/{api.ref('profiles', 'Administrator')['id']}/actions/clone"
    assert api.call("POST", path, {"profiles": [{"name": "Ops"}]}).outcome == (201, "SUCCESS")
    assert api.call("POST", path, {"profiles": [{"name": "Ops"}]}).outcome == (400, "DUPLICATE_DATA")
    assert switch(api, "Ops", Export_Leads=False).status == 200
    assert switch(api, "Administrator", Export_Leads=False).outcome == (400, "NOT_ALLOWED")
    api.sim.edit_user("bo@example.com", profile="Ops")
    assert "bo" not in api.get("/users?type=AdminUsers").mailboxes


def test_a_permission_cannot_be_on_while_its_parent_is_off(api):
    assert switch(api, "Standard", Manage_Roles=True).outcome == (400, "INVALID_DATA")
    assert switch(api, "Standard", Manage_Roles=True, Manage_Users=True).status == 200
    assert switch(api, "Standard", Manage_Users=False).outcome == (400, "INVALID_DATA")
    assert permissions(api, "Standard")["Manage_Users"]["enabled"]


@pytest.mark.parametrize(
    ("group_put", "names"), [("merge", ["Sales Manager", "Bo Lindqvist"]), ("replace", ["Bo Lindqvist"])]
)
def test_a_group_put_merges_or_replaces(serve, group_put, names):
    api = serve(group_put=group_put)
    path = f"/settings/user_groups/{api.ref('user_groups', 'Deal Desk')['id']}"
    item = {"sources": [user_source(api, "bo"), user_source(api, "omar", _delete=True)]}
    assert api.call("PUT", path, {"user_groups": [item]}).outcome == (400, "MANDATORY_NOT_FOUND")
    assert api.call("PUT", path, {"user_groups": [{**item, "name": "Deal Desk"}]}).status == 200
    assert [entry["source"]["name"] for entry in api.get(f"{path}/sources").json["sources"]] == names


def test_a_new_group_may_be_empty_but_holds_no_deleted_user(api):
    def create(*sources):
        return api.call("POST", "/settings/user_groups", {"user_groups": [{"name": "Night", "sources": sources}]})

    assert create(user_source(api, "noor")).outcome == (400, "INVALID_DATA")
    assert api.get(f"/settings/user_groups/{create().item['details']['id']}/sources").status == 204
    assert api.get("/settings/user_groups?include=sources_count").item["sources_count"] == {"users": 1, "roles": 1}


def test_territory_members_come_twenty_to_a_page(api):
    ids = [api.sim.add_user(f"u{n}@example.com", role="Sales", profile="Standard") for n in range(19)]
    path = members_path(api, "France")
    assert api.call("PUT", path, {"users": [{"id": user_id} for user_id in ids]}).status == 200
    assert api.get(f"{path}?per_page=200").json["info"]["more_records"]
    assert api.get(f"{path}?page=2").mailboxes == ["u18"]


@pytest.mark.parametrize(
    ("method", "mailbox", "outcome"),
    [
        ("PUT", "kim", (200, "SUCCESS")),
        ("PUT", "bo", (400, "DUPLICATE_DATA")),
        ("PUT", "noor", (400, "INVALID_DATA")),
        ("PUT", "ada", (403, "NOT_ALLOWED")),
        ("DELETE", "bo", (200, "SUCCESS")),
        ("DELETE", "kim", (400, "INVALID_DATA")),
        ("DELETE", "dara", (400, "INVALID_DATA")),
        ("DELETE", "ada", (400, "NOT_ALLOWED")),
    ],
)
def test_territory_membership_rules(api, method, mailbox, outcome):
    assert api.call(method, f"{members_path(api, 'France')}/{api.user(mailbox)['id']}").outcome == outcome


def test_bulk_removal_nests_its_successes(api):
    answer = api.call("DELETE", f"{members_path(api, 'France')}?ids={api.user('bo')['id']}")
    assert answer.json["users"][0][0]["code"] == "SUCCESS"


def test_the_users_side_mixes_results_and_capitalises_keys(api):
    path = f"/users/{api.user('bo')['id']}/territories"
    answer = api.call("PUT", path, {"territories": [api.ref("territories", name) for name in ("Germany", "France")]})
    assert (answer.status, [item["status"] for item in answer.json["territories"]]) == (207, ["success", "error"])
    assert [row["Name"] for row in api.get(path).json["territories"]] == ["France", "Germany"]


def test_territories_off_differs_from_none(api):
    path = members_path(api, "France")
    with api.sim.editing() as state:
        state["territories"] = []
    assert api.get("/settings/territories").status == 204
    with api.sim.editing() as state:
        state["territories_enabled"] = False
    assert api.get("/settings/territories").outcome == (400, "FEATURE_NOT_ENABLED")
    assert api.get(path).outcome == (403, "TERRITORY_NOT_ENABLED")
