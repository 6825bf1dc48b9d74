"""Zoho may send a profile's permissions in part, or not at all, and may lock them."""

import json

import pytest

from tests.support.orgs import declare, found, tidy_company
from zoho_access import ZohoAccessError, apply_plan, check
from zoho_access.access_file.export import export
from zoho_access.engine.reading import everything, read_live

STANDARD = "permissions of the profile Standard"
PARTIAL = {
    "no name": {"bare_permissions": {"Export_Cases": ["name"]}},
    "no id": {"bare_permissions": {"Export_Cases": ["id"]}},
    "no state": {"bare_permissions": {"Export_Cases": ["enabled"]}},
    "nothing": {"bare_permissions": {"Export_Cases": ["id", "name", "enabled"]}},
    "cut short": {"permission_limit": 20},
    "204": {"empty_profiles": ["Standard"]},
}
partial = pytest.mark.parametrize("switches", PARTIAL.values(), ids=PARTIAL)


def company():
    org = tidy_company()
    org["profiles"] = [each for each in org["profiles"] if each["name"] in ("Administrator", "Standard")]
    return org


def profiles(standard="", more=""):
    return f"profiles:\n  Administrator: {{}}\n  Standard: {{{standard}}}\n  {more}"


def gaps(plan):
    return [gap.what for gap in plan.not_checked]


def profile_named(state, name):
    return next(each for each in state["profiles"] if each["name"] == name)


def lock_exports(zoho):
    with zoho.editing() as state:
        for each in profile_named(state, "Standard")["permissions_details"]:
            each["customizable"] = "Export" not in each["name"]


@partial
@pytest.mark.parametrize("section", ["", profiles(), profiles("permissions: {Export_C*: true}")])
def test_what_zoho_leaves_out_is_not_checked(start_zoho, folder, switches, section):
    start_zoho(company(), **switches)
    declare(folder, section)
    plan = check()
    assert found(plan) == [] and gaps(plan).count(STANDARD) == 1
    assert ("not-checked", STANDARD) in found(check(strict=True))


@partial
def test_a_permission_that_is_named_in_full_must_be_seen(start_zoho, folder, switches):
    start_zoho(company(), **switches)
    declare(folder, profiles("permissions: {export cases: false}"))
    with pytest.raises(ZohoAccessError, match=r"access.yaml:\d+.* of Standard cannot be checked"):
        check()


def test_what_zoho_did_send_is_still_judged(start_zoho, folder):
    start_zoho(company(), permission_limit=20)
    declare(folder, profiles("permissions: {Export_*: false, Manage_Users: false}"))
    assert [each.field for each in check().findings] == ["Export_Contacts", "Export_Leads"]


@pytest.mark.parametrize("name", ["no state", "cut short", "204"])
def test_a_snapshot_and_an_export_keep_the_gap(start_zoho, folder, cli, name):
    start_zoho(company(), **PARTIAL[name])
    (folder / "access.yaml").write_text(export(read_live(everything())))
    cli("snapshot", "--out", "org.json", expect=0)
    assert json.loads((folder / "org.json").read_text())["format_version"] == "1.1"
    live, saved = check(), check(snapshot="org.json")
    assert found(live) == found(saved) == []
    assert set(live.not_checked) == set(saved.not_checked) and STANDARD in gaps(saved)


def test_who_says_whose_permissions_it_did_not_see(start_zoho, cli):
    start_zoho(company(), permission_limit=20)
    assert STANDARD in cli("who", "Export_*", expect=0).out
    assert "it left some out" in cli("who", "Export_Cases", expect=1).err


@pytest.mark.parametrize(
    ("clone", "switches"),
    [
        ("clone_of: Administrator", {"empty_profiles": ["Administrator"]}),
        ("clone_of: Standard", {"bare_permissions": {"Manage_Roles": ["enabled"]}}),
        ("permissions: {Export_*: false}", {"permission_limit": 20}),
        ("permissions: {'Export_?????': false}", {"permission_limit": 20}),
    ],
)
def test_a_clone_that_nobody_could_review_is_not_made(start_zoho, folder, clone, switches):
    start_zoho(company(), **switches)
    declare(folder, profiles(more=f"Agent: {{{clone}}}"), bo="profile: Agent")
    plan = check()
    assert not plan.writes
    assert any("did not send all" in each.manual for each in plan.resource_changes)


def test_apply_refuses_when_a_profile_that_the_plan_saw_goes_unseen(start_zoho, folder):
    zoho = start_zoho(company())
    declare(folder, nia="first_name: Nia")
    plan = check()
    standard = profile_named(zoho.snapshot(), "Standard")["id"]
    zoho.inject("empty", path=f"/settings/profiles/{standard}", times=None)
    with pytest.raises(ZohoAccessError, match="no longer sends Manage_Users"):
        apply_plan(plan)
    assert plan.writes and not zoho.writes


@pytest.mark.parametrize("keeps_locks", [False, True])
def test_a_clone_is_not_judged_by_the_locks_of_its_source(start_zoho, folder, keeps_locks):
    zoho = start_zoho(company(), clone_keeps_locks=keeps_locks)
    lock_exports(zoho)
    declare(folder, profiles(more="Agent: {clone_of: Standard, permissions: {Export_*: false}}"), bo="profile: Agent")
    plan = check()
    assert [each.manual for each in plan.resource_changes] == [None, None]
    apply_plan(plan)
    assert zoho.user("bo@example.com")["profile"]["name"] == ("Standard" if keeps_locks else "Agent")
    assert bool(check().findings) == keeps_locks


def test_the_plan_warns_of_an_update_of_standard_alone(start_zoho, folder, cli):
    start_zoho(company())
    declare(folder, profiles(more="Agent: {}"))
    apply_plan(check())
    declare(folder, profiles("Export_Leads: false", "Agent: {Export_Leads: false}"))
    assert {each.name: bool(each.warning) for each in check().writes} == {"Standard": True, "Agent": False}
    assert "Zoho may refuse" in cli("plan", expect=2).out


def with_team_profile():
    org = company()
    org["profiles"].append({"id": "77", "name": "Team", "type": "lite_profile", "custom": True})
    return org


def test_a_team_profile_that_nobody_holds_is_seen(start_zoho, folder):
    start_zoho(with_team_profile())
    declare(folder, profiles(more="Team: {Export_Leads: false}"))
    assert found(check()) == [("wrong-permission", "profile:Team")]


def test_profiles_are_read_where_include_types_is_refused(start_zoho, folder):
    zoho = start_zoho(with_team_profile(), include_types="refused")
    zoho.edit_user("bo@example.com", profile="Team")
    declare(folder, profiles(more="Team: {Export_Leads: false}"), bo="profile: Team")
    assert found(check()) == [("wrong-permission", "profile:Team")]
    assert any("include_types" in call.query for call in zoho.calls)


@pytest.mark.parametrize("team", [[], [{"id": "77", "name": "Team", "type": "lite_profile"}]])
def test_profiles_are_read_where_include_types_is_a_filter(start_zoho, folder, team):
    zoho = start_zoho(company())
    zoho.inject_reply(200, {"profiles": team}, path="include_types", times=None)
    declare(folder, profiles(more="Team: {}" * len(team)))
    assert found(check()) == []


@pytest.mark.parametrize("switches", [PARTIAL["204"], PARTIAL["cut short"], {"count_gap": 1}])
def test_doctor_does_not_say_that_everything_can_be_read(start_zoho, cli, switches):
    start_zoho(company(), **switches)
    run = cli("doctor", "--out", "doctor.json", env={"ZOHO_ACCESS_COUNT_GAP": "1"}, expect=0)
    assert "Ready to plan, with 1 gap." in run.out
