"""Apply is right whichever way Zoho behaves where its sources leave that open."""

import pytest

from tests.support.orgs import declare, found, tidy_company
from zoho_access import apply_plan, check
from zoho_access.simulator.permissions import find_permission

pytestmark = pytest.mark.usefixtures("impatient")
BO, INES = "bo@example.com", "ines@example.com"


def statuses(result):
    return [outcome.status for outcome in result.outcomes]


def named(records, name):
    return next(each for each in records if each["name"] == name)


def with_profiles(company, more):
    return "profiles:\n" + "".join(f"  {each['name']}: {{}}\n" for each in company["profiles"]) + f"  {more}\n"


@pytest.mark.parametrize("lost_answer", [False, True])
def test_writes_that_reads_show_late_are_done_and_sent_once(start_zoho, folder, monkeypatch, lost_answer):
    monkeypatch.delenv("ZOHO_ACCESS_READ_BACK")
    zoho = start_zoho(tidy_company(), read_delay=1.5 if lost_answer else 0.3)
    declare(folder, zoe="first_name: Zoe", lena="profile: Administrator", omar="role: Support Manager")
    if lost_answer:
        zoho.inject("server_error_after", method="POST")
    assert statuses(apply_plan(check())) == ["done"] * 3
    assert len(zoho.writes) == 3


@pytest.mark.parametrize("key", ["paid_type", "trial_type"])
@pytest.mark.parametrize("edition", ["zohooneenterprise", "crmplusenterprise"])
def test_a_suite_gets_no_invitation(start_zoho, folder, key, edition):
    company = tidy_company()
    company["org"]["license_details"][key] = edition
    zoho = start_zoho(company)
    declare(folder, zoe="")
    assert (statuses(apply_plan(check())), zoho.writes) == (["manual"], [])


@pytest.mark.parametrize("keeps_locks", [False, True])
def test_a_clone_of_a_locked_profile_is_given_out_only_once_it_holds(start_zoho, folder, keeps_locks):
    company = tidy_company()
    find_permission(named(company["profiles"], "Standard"), "Export_Leads").update(enabled=True, customizable=False)
    zoho = start_zoho(company, clone_keeps_locks=keeps_locks)
    declare(folder, with_profiles(company, "Agent: {permissions: {Export_*: false}}"), bo="profile: Agent")
    plan = check()
    assert [each.manual for each in plan.resource_changes] == [None, None]
    assert statuses(apply_plan(plan)) == (["failed", "skipped"] if keeps_locks else ["done", "done"])
    apply_plan(check())
    assert zoho.user(BO)["profile"]["name"] == ("Standard" if keeps_locks else "Agent")


def company_with_groups():
    company = tidy_company()
    ids = {user["email"]: user["id"] for user in company["users"]}
    europe = {"id": named(company["territories"], "Europe")["id"]}
    users = [{"type": "users", "source": {"id": ids[email]}} for email in (BO, INES)]
    territory = {"type": "territories", "source": europe, "subordinates": True, "sub_territories": True}
    company["user_groups"] = [
        {"id": "71", "name": "Desk", "sources": [*users, territory]},
        {"id": "72", "name": "Outer", "sources": [*users, {"type": "groups", "source": {"id": "71"}}]},
    ]
    return company


@pytest.mark.parametrize("group_put", ["merge", "replace", "overwrite"])
def test_a_leaver_leaves_a_group_and_the_others_stay(start_zoho, folder, group_put):
    start_zoho(company_with_groups(), group_put=group_put)
    desk = f"Desk: {{users: [{INES}], territories_and_children: [Europe]}}"
    declare(folder, f"groups:\n  {desk}\n  Outer: {{users: [{INES}], groups: [Desk]}}")
    assert statuses(apply_plan(check())) == ["done", "done"]
    assert found(check()) == []


def test_a_group_that_loses_its_inner_group_is_not_called_done(start_zoho, folder):
    start_zoho(company_with_groups(), group_put="replace", nested_groups="drop")
    declare(folder, f"groups:\n  Desk: {{}}\n  Outer: {{users: [{INES}], groups: [Desk]}}")
    (outcome,) = apply_plan(check()).outcomes
    assert (outcome.status, "no longer holds the group Desk" in outcome.reason) == ("failed", True)


def test_a_field_without_a_value_takes_its_type_from_other_users(start_zoho, folder):
    zoho = start_zoho(tidy_company(), typed_fields=True)
    zoho.edit_user(INES, Remote=False, Quota=5)
    zoho.edit_user(BO, Remote=None, Quota=None)
    declare(folder, **dict.fromkeys(("zoe", "bo"), "first_name: Bo, fields: {Remote: true, Quota: 10}"))
    assert statuses(apply_plan(check())) == ["done", "done"]
    assert [(call.body["users"][0]["Remote"], call.body["users"][0]["Quota"]) for call in zoho.writes] == [
        (True, 10)
    ] * 2


def test_the_plan_warns_of_a_missing_or_cleared_first_name(tidy, folder):
    declare(folder, zoe="", zed="first_name: Zed", bo="first_name: null")
    warned = {each.name: each.warning for each in check().writes if each.warning}
    assert warned.keys() == {BO, "zoe@example.com"}
    assert all("first name" in warning for warning in warned.values())


def test_under_a_role_hierarchy_the_role_does_not_fail_with_the_manager(start_zoho, folder):
    company = tidy_company()
    company["org"]["hierarchy_preferences"] = {"type": "Role_Hierarchy"}
    zoho = start_zoho(company)
    declare(folder, bo="role: Sales Manager, reports_to: ada@example.com")
    plan = check()
    assert "does not let a manager be set" in plan.writes[0].warning
    apply_plan(plan)
    assert zoho.user(BO)["role"]["name"] == "Sales Manager"


def test_a_manager_and_their_report_move_together(tidy, folder, cli):
    for name in ("dara", "emil", "lena"):
        tidy.edit_user(f"{name}@example.com", Reporting_To=None)
    tidy.edit_user(BO, Reporting_To=INES)
    declare(folder, ines="role: Support Manager", bo="role: Support")
    assert "cleared for the move" in cli("plan", expect=2).out
    plan = check()
    assert [each.warning for each in plan.writes] == [None, None]
    assert statuses(apply_plan(plan)) == ["done", "done"]
    assert (tidy.user(BO)["Reporting_To"]["id"], found(check())) == (tidy.user(INES)["id"], [])


@pytest.mark.parametrize(
    ("collection", "noun", "name"),
    [("roles", "role", "Sales"), ("user_groups", "group", "Deal Desk"), ("territories", "territory", "France")],
)
def test_two_objects_of_one_name_are_one_finding_and_no_write(tidy, folder, cli, collection, noun, name):
    (folder / "access.yaml").write_text(cli("export", "--no-ids", expect=0).out)  # ids would tell them apart
    with tidy.editing() as state:
        state[collection].append(named(state[collection], name) | {"id": "99"})
    plan = check()
    assert [(each.rule, each.subject) for each in plan.failing] == [("duplicate-name", f"{noun}:{name}")]
    assert "territorys" not in plan.failing[0].message
    assert (apply_plan(plan).exit_code, tidy.writes) == (2, [])
