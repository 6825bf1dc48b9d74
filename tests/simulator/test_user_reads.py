import pytest

from zoho_access.simulator import generate_company


@pytest.mark.parametrize(
    ("user_type", "count"),
    [
        ("AllUsers", 15),
        ("ActiveUsers", 11),
        ("DeactiveUsers", 3),
        ("ConfirmedUsers", 13),
        ("NotConfirmedUsers", 1),
        ("DeletedUsers", 1),
        ("ActiveConfirmedUsers", 10),
        ("AdminUsers", 5),
        ("ActiveConfirmedAdmins", 3),
        ("CurrentUser", 1),
    ],
)
def test_each_type_lists_and_counts_the_same_users(api, user_type, count):
    api.sim.add_user("invited@example.com", role="CEO", profile="Administrator", confirm=False)
    api.sim.add_user("dormant@example.com", role="CEO", profile="Administrator", status="inactive")
    assert len(api.get(f"/users?type={user_type}").mailboxes) == count
    assert api.get(f"/users/actions/count?type={user_type}").json == {"count": count}


def test_pages_hold_200_users_and_end_in_204(serve):
    api = serve(generate_company(201))
    first, second, third = (api.get(f"/users?page={page}&per_page=500") for page in (1, 2, 3))
    assert first.json["info"] == {"per_page": 200, "count": 200, "page": 1, "more_records": True}
    assert (second.mailboxes, second.json["info"]["more_records"]) == (["user000200"], False)
    assert (third.status, third.content) == (204, b"")


def test_rows_are_as_odd_as_zohos(api):
    answer = api.get("/users")
    caller, *others = answer.json["users"]
    assert "theme" in caller
    assert all("theme" not in row and len(row) > 40 and row["sort_order_preference__s"] == "null" for row in others)
    assert {row["status"] for row in others} == {"active", "disabled", "deleted"}
    assert answer.headers["Date"].endswith("GMT")


@pytest.mark.parametrize(
    ("version", "keys"), [("v2", set()), ("v2.1", set()), ("v5", {"category"}), ("v7", {"type__s"})]
)
def test_the_kind_of_user_depends_on_the_version(api, version, keys):
    assert api.get("/users", version=version).item.keys() & {"category", "type__s"} == keys


def test_users_by_id(api):
    bo, cy = api.user("bo"), api.user("cy")
    assert api.get(f"/users/{bo['id']}").json == {"users": [bo]}
    assert api.get("/users/1").status == 204
    assert api.get(f"/users?ids={cy['id']},1,{bo['id']}").mailboxes == ["bo", "cy"]
    assert api.get("/users?ids=" + ",".join(["1"] * 101)).outcome == (400, "INVALID_DATA")


def test_if_modified_since_narrows_the_list(api):
    since = {"If-Modified-Since": "2025-11-16T00:00:00+01:00"}
    assert api.get("/users", headers=since).status == 304
    api.sim.edit_user("kim@example.com", Modified_Time="2025-11-15T23:30:00+00:00")
    assert api.get("/users", headers=since).mailboxes == ["kim"]
    assert api.get("/users", headers={"If-Modified-Since": "Sun, 16 Nov 2025 00:00:00 GMT"}).status == 400


@pytest.mark.parametrize("query", ["type=Everyone", "page=0", "per_page=many"])
def test_malformed_parameters_are_refused(api, query):
    assert api.get(f"/users?{query}").outcome == (400, "PATTERN_NOT_MATCHED")


def test_unknown_paths_and_versions_are_404(api):
    assert api.get("/people").outcome == api.get("/users", version="v9").outcome == (404, "INVALID_URL_PATTERN")


def test_deleted_rows_and_the_count_can_be_switched_off(serve):
    api = serve(list_deleted=False)
    assert api.get("/users/actions/count").json["count"] == len(api.get("/users").mailboxes) == 12
    assert serve(count_endpoint=False).get("/users/actions/count").status == 404


def test_the_org_names_its_super_admin_and_its_licences(api):
    assert api.get("/org").item["primary_zuid"] == api.user("ada")["zuid"]
    details = api.get("/__features/user_licenses").item["details"]
    assert details == {"limits": {"total": 15}, "used_count": {"total": 10}, "available_count": {"total": 5}}


def test_every_kind_of_change_shows_in_the_next_read(api):
    def bo():
        return next(row for row in api.get("/users").json["users"] if row["email"] == "bo@example.com")

    assert bo()["city"] is None
    api.update("bo", city="Lyon")
    assert bo()["city"] == "Lyon"
    api.sim.edit_user("bo@example.com", role="Sales", Reporting_To="ada@example.com")
    assert (bo()["role"]["name"], bo()["Reporting_To"]["name"]) == ("Sales", "Ada Byron")
    with api.sim.editing() as state:
        state["profiles"][1]["name"] = "Basic"
    assert bo()["profile"]["name"] == "Basic"
