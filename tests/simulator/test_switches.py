"""Each switch changes what it names. tests/contract holds the defaults."""

import time

import pytest

from tests.support.command import simulating
from tests.support.shared import ROOT
from zoho_access import ZohoAccessError
from zoho_access.simulator import Simulator
from zoho_access.simulator.behaviour import SWITCHES


def test_every_switch_is_documented():
    page = (ROOT / "docs/simulator.md").read_text(encoding="utf-8")
    assert [name for name in SWITCHES if f"| `{name}` |" not in page] == []


@pytest.mark.parametrize(
    ("switches", "message"),
    [({"read_dely": 1}, "no switch 'read_dely'"), ({"group_put": "x"}, "cannot be 'x'"), ({"count_gap": -1}, ">= 0")],
)
def test_a_wrong_switch_is_named(switches, message):
    with pytest.raises(ZohoAccessError, match=message):
        Simulator(**switches)


def test_the_command_sets_switches(cli):
    with simulating("--set", "empty_profiles=[Administrator, Standard]") as variables:
        report = cli("doctor", "--out", "-", env=variables).json
    assert {each["name"]: each["result"] for each in report["assumptions"]}["permissions"] == "broken"
    assert "has no value" in cli("simulate", "--set", "typed_fields", expect=1).err


def test_a_late_read_hides_writes_but_not_an_admins_edits(serve):
    api = serve(read_delay=600)
    api.update("bo", city="Graz")
    invited = api.invite().item["details"]["id"]
    api.sim.edit_user("bo@example.com", last_name="Other")
    row = api.get(f"/users/{api.user('bo')['id']}").item
    assert (row["city"], row["last_name"], api.user("bo")["city"]) == (None, "Other", "Graz")
    assert api.get(f"/users/{invited}").status == 204
    assert api.invite().outcome == (400, "DUPLICATE_DATA")


def test_a_late_read_catches_up(serve):
    api = serve(read_delay=0.05)
    api.update("bo", city="Graz")
    time.sleep(0.06)
    assert api.get(f"/users/{api.user('bo')['id']}").item["city"] == "Graz"


def test_the_count(serve):
    api = serve(count_gap=2)
    counts = [api.get(f"/users/actions/count?type={kind}").json["count"] for kind in ("AllUsers", "AdminUsers")]
    assert counts == [len(api.get("/users").mailboxes) + 2, len(api.get("/users?type=AdminUsers").mailboxes)]
    assert serve(count_endpoint=False).get("/users/actions/count").status == 404


def test_values_come_back_in_another_form(serve):
    api = serve(collapse_spaces=True, reorder_lists=True, rename_time_zones=True)
    api.update("ada", first_name="Ada  Mary", Skills=["a", "b"], time_zone="Asia/Kolkata")
    row = api.get("/users?type=CurrentUser").item
    assert (row["first_name"], row["Skills"], row["time_zone"]) == ("Ada Mary", ["b", "a"], "Asia/Calcutta")


def test_a_custom_field_has_the_type_of_other_users_values(serve):
    api = serve(typed_fields=True)
    api.sim.edit_user("bo@example.com", Quota=5)
    assert api.invite(Quota="10").outcome == (400, "INVALID_DATA")
    assert api.invite(Quota=10).outcome == (201, "SUCCESS")


def test_a_first_name_is_mandatory(serve):
    api = serve(require_first_name=True)
    assert api.invite().outcome == (400, "MANDATORY_NOT_FOUND")
    assert api.update("bo", first_name=None).outcome == (400, "INVALID_DATA")
    assert api.invite(first_name="New").status == 201


@pytest.mark.parametrize("key", ["paid_type", "trial_type"])
def test_a_suite_goes_by_its_prefix(api, key):
    with api.sim.editing() as state:
        state["org"]["license_details"][key] = "zohooneenterprise"
    assert api.invite().outcome == (400, "UNAPPROVABLE")


def profile_path(api, name):
    return f"/settings/profiles/{api.named('profiles', name)['id']}"


@pytest.mark.parametrize(("keeps", "status"), [(True, 400), (False, 200)])
def test_a_clones_locks(serve, keeps, status):
    api = serve(clone_keeps_locks=keeps, standard_profile="locked")
    with api.sim.editing() as state:
        export = next(each for each in state["profiles"][1]["permissions_details"] if "Export_Leads" in each["name"])
        export["customizable"] = False
    assert api.call("PUT", profile_path(api, "Standard"), {"profiles": [{}]}).outcome == (400, "NOT_ALLOWED")
    api.call("POST", f"{profile_path(api, 'Standard')}/actions/clone", {"profiles": [{"name": "Agent"}]})
    body = {"profiles": [{"permissions_details": [{"id": export["id"], "enabled": False}]}]}
    assert api.call("PUT", profile_path(api, "Agent"), body).status == status


@pytest.mark.parametrize(
    ("mode", "listed"), [("needed", [False, True]), ("optional", [True, True]), ("refused", [False, False])]
)
def test_team_profiles(serve, mode, listed):
    api = serve(include_types=mode)
    with api.sim.editing() as state:
        state["profiles"].append({"id": "7", "name": "Team", "type": "lite_profile"})
    answers = [api.get(f"/settings/profiles{query}") for query in ("", "?include_types=Lite,Support")]
    assert [b'"Team"' in answer.content for answer in answers] == listed
    assert answers[1].status == (400 if mode == "refused" else 200)


def test_permissions_that_are_not_whole(serve):
    api = serve(
        permission_limit=3, bare_permissions={"Manage_Users": ["name", "enabled"]}, empty_profiles=["Marketing"]
    )
    profile = api.get(profile_path(api, "Standard")).item
    assert (len(profile["permissions_details"]), profile["$has_more"]) == (3, True)
    assert profile["permissions_details"][0].keys() & {"id", "name", "enabled"} == {"id"}
    assert api.get(profile_path(api, "Marketing")).status == 204


def put_sources(api, *sources):
    path = f"/settings/user_groups/{api.named('user_groups', 'Deal Desk')['id']}"
    status = api.call("PUT", path, {"user_groups": [{"name": "Deal Desk", "sources": sources}]}).status
    return status, {
        each["source"]["name"]: each["subordinates"] for each in api.named("user_groups", "Deal Desk")["sources"]
    }


@pytest.mark.parametrize(
    ("mode", "left"),
    [
        ("merge", {"Sales Manager": True, "Europe": True}),
        ("replace", {"Europe": True}),
        ("overwrite", {"Omar Haddad": False, "Europe": False}),
    ],
)
def test_a_group_update(serve, mode, left):
    api = serve(group_put=mode)
    leaver = {"type": "users", "source": {"id": api.user("omar")["id"]}, "_delete": True}
    europe = {"type": "territories", "source": api.ref("territories", "Europe"), "subordinates": True}
    assert put_sources(api, leaver, europe) == (200, left)


@pytest.mark.parametrize(
    ("mode", "status", "kept"), [("accept", 200, True), ("drop", 200, False), ("refuse", 400, False)]
)
def test_a_group_in_a_group(serve, mode, status, kept):
    api = serve(nested_groups=mode)
    answered, sources = put_sources(api, {"type": "groups", "source": api.ref("user_groups", "Customer Voice")})
    assert (answered, "Customer Voice" in sources) == (status, kept)
