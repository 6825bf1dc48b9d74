"""Guesses that reads alone can settle."""

import pytest

from tests.contract.org_under_test import ids, some
from zoho_access.zoho.assumptions import ASSUMPTIONS, RawOrg
from zoho_access.zoho.transport import Transport

_NO_SUCH_ID = "999999999999999999"


@pytest.mark.parametrize("assumption", ASSUMPTIONS, ids=lambda each: each.name)
def test_what_doctor_assumes(zoho, assumption):
    with Transport(zoho.connection) as transport:
        result = assumption.result(RawOrg(transport))
    if result == "not tried":
        pytest.skip("this org or token has nothing to try it on")
    assert result == "held", assumption.statement


def test_the_default_type_is_all_users(zoho):
    assert ids(zoho.rows("/users")) == ids(zoho.users("AllUsers"))


def test_all_users_lists_deleted_users(zoho):
    assert ids(some(zoho.users("DeletedUsers"), "deleted user")) <= ids(zoho.users())


def test_all_users_lists_team_users_unasked(zoho):
    everybody = zoho.rows("/users", type="AllUsers", include_lite_users="true")
    special = [user for user in everybody if user.get("type__s") == "Team User"]
    assert ids(some(special, "Team user")) <= ids(zoho.users())


@pytest.mark.parametrize(
    ("user_type", "statuses", "confirmed"),
    [
        ("ActiveUsers", {"active"}, {True, False}),
        ("ActiveConfirmedUsers", {"active"}, {True}),
        ("DeactiveUsers", {"disabled", "disabled dormant"}, {True, False}),
        ("ConfirmedUsers", {"active", "disabled", "disabled dormant"}, {True}),
        ("NotConfirmedUsers", {"active", "disabled", "disabled dormant"}, {False}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_whom_a_type_lists(zoho, user_type, statuses, confirmed):
    expected = [user for user in zoho.users() if user["status"] in statuses and user["confirm"] in confirmed]
    assert ids(zoho.users(user_type)) == ids(some(expected, "such user"))


def test_nobody_is_read_as_inactive_or_rejected(zoho):
    assert {user["status"] for user in zoho.users()} & {"inactive", "rejected"} == set()


def test_an_unknown_user_is_204(zoho):
    assert zoho.get(f"/users/{_NO_SUCH_ID}").outcome == "204"


def test_a_deleted_user_can_be_read_by_id(zoho):
    deleted = some(zoho.users("DeletedUsers"), "deleted user")[0]
    assert [row["status"] for row in zoho.get(f"/users/{deleted['id']}").rows] == ["deleted"]


def test_no_change_since_is_304(zoho):
    assert zoho.get("/users", {"If-Modified-Since": "2037-01-01T00:00:00+00:00"}, type="AllUsers").outcome == "304"


def test_a_page_past_2000_users_is_no_error(zoho):
    assert zoho.get("/users", type="AllUsers", page=11, per_page=200).outcome in ("200", "204")


def test_the_count_is_that_of_the_list(zoho):
    count = zoho.get("/users/actions/count", type="ActiveUsers").json.get("count")
    assert str(count) == str(len(zoho.users("ActiveUsers")))


def test_a_pending_invitation_holds_a_licence(zoho):
    active = [user for user in zoho.users("ActiveUsers") if user.get("type__s") != "Team User"]
    some([user for user in active if not user["confirm"]], "pending invitation")
    used = zoho.get("/__features/user_licenses").rows[0]["details"]["used_count"]
    assert (used["total"] if isinstance(used, dict) else used) >= len(active)


def test_team_profiles_are_listed_only_on_request(zoho):
    everything = zoho.rows("/settings/profiles", include_types="Lite,Support")
    team = some([each for each in everything if each["type"] == "lite_profile"], "Team profile")
    assert ids(team) & ids(zoho.rows("/settings/profiles")) == set()


def test_the_top_role_reports_to_null(zoho):
    assert [role.get("reporting_to", "absent") for role in zoho.rows("/settings/roles")].count(None) == 1


def test_a_territorys_users_are_paged(zoho):
    paths = [f"/settings/territories/{each['id']}/users" for each in zoho.get("/settings/territories").rows]
    path = some([path for path in paths if len(zoho.rows(path)) > 1], "territory with two users")[0]
    first, second = (zoho.get(path, per_page=1, page=page) for page in (1, 2))
    assert (len(first.rows), first.json["info"]["more_records"]) == (1, True)
    assert ids(first.rows) != ids(second.rows)


def test_a_bad_refresh_token_is_an_error_inside_200(zoho):
    assert zoho.ask_for_token(grant_type="refresh_token", refresh_token="1000.0.0").outcome == "200 invalid_code"


def test_soid_is_the_zgid_and_the_token_names_its_host(zoho):
    soid = f"ZohoCRM.{zoho.get('/org').rows[0]['zgid']}"
    answer = zoho.ask_for_token(grant_type="client_credentials", scope="ZohoCRM.org.READ", soid=soid)
    outcome, host = answer.outcome, answer.json.get("api_domain")
    assert (outcome, host) == ("200", zoho.connection.api_base.partition("/crm/")[0])
