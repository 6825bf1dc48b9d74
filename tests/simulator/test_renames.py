import json

import pytest

from zoho_access import ZohoAccessError


@pytest.mark.parametrize("over_http", [True, False])
@pytest.mark.parametrize(
    ("kind", "collection", "name"),
    [
        ("role", "roles", "Support Manager"),
        ("profile", "profiles", "Support Agent"),
        ("group", "user_groups", "Deal Desk"),
        ("territory", "territories", "Europe"),
    ],
)
def test_a_rename_keeps_the_id_and_shows_in_every_reference(api, over_http, kind, collection, name):
    api.sim.add_sharing_rule("Leads", "Desk", shared_from={"groups": "Deal Desk"}, shared_to="all_users")
    before, path = json.dumps(api.sim.snapshot()), f"/settings/{collection}/{api.named(collection, name)['id']}"
    if over_http:
        assert api.call("PUT", path, {collection: [{"name": "New name"}]}).outcome == (200, "SUCCESS")
    else:
        api.sim.rename(kind, name, "New name")
    assert api.get(path).item["name"] == "New name"
    assert before.count(f'"{name}"') > 1
    expected = json.loads(before.replace(f'"{name}"', '"New name"'))
    assert api.sim.snapshot() | {"taken_at": None} == expected | {"taken_at": None}


def put_territory(api, territory, **fields):
    body = {"territories": [{"id": api.named("territories", territory)["id"], **fields}]}
    return api.call("PUT", "/settings/territories", body)


def parents(api):
    rows = api.get("/settings/territories").json["territories"]
    return {row["name"]: row["reporting_to"] and row["reporting_to"]["name"] for row in rows}


def test_moving_a_territory(api):
    assert put_territory(api, "France", reporting_to=api.ref("territories", "Germany")).status == 200
    assert parents(api) == {"Europe": None, "France": "Germany", "Germany": "Europe"}
    api.sim.move_territory("France", "Europe")
    assert parents(api)["France"] == "Europe"


def test_a_refused_update_of_a_territory_changes_nothing(api):
    before = parents(api)
    below = api.ref("territories", "France")
    assert put_territory(api, "Europe", name="EU", reporting_to=below).outcome == (400, "INVALID_DATA")
    assert put_territory(api, "France", reporting_to=None).outcome == (400, "INVALID_DATA")
    assert put_territory(api, "France", name="germany").outcome == (400, "DUPLICATE_DATA")
    assert parents(api) == before


def test_a_territory_may_need_its_permission_type_again(serve):
    api = serve(require_permission_type=True)
    assert put_territory(api, "France", name="Gaul").outcome == (400, "MANDATORY_NOT_FOUND")
    assert put_territory(api, "France", name="Gaul", permission_type="read_write_delete").status == 200


def test_an_unknown_kind_or_name(api):
    with pytest.raises(ZohoAccessError, match="cannot rename a 'user'"):
        api.sim.rename("user", "Bo", "Bob")
    with pytest.raises(ZohoAccessError, match="no territory 'Spain'"):
        api.sim.move_territory("France", "Spain")
