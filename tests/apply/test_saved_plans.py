"""Only what was reviewed is written."""

import json
from datetime import timedelta

import pytest

from tests.support.orgs import declare, tidy_company
from zoho_access import ZohoAccessError, apply_plan, check, load_plan, render
from zoho_access.model.dates import today

BO = "bo@example.com"


@pytest.fixture
def saved(tidy, folder):
    declare(folder, bo="profile: Support Agent", zoe="")
    path = folder / "plan.json"
    path.write_text(render(check(), "json"))
    (folder / "access.yaml").unlink()
    return path


def test_a_saved_plan_needs_no_file_and_a_second_run_is_harmless(tidy, saved):
    assert [each.status for each in apply_plan(load_plan(saved)).outcomes] == ["done", "done"]
    assert [each.status for each in apply_plan(load_plan(saved)).outcomes] == ["unchanged", "unchanged"]
    assert len(tidy.writes) == 2


def test_drift_since_the_review_is_not_written(tidy, saved):
    tidy.edit_user("dara@example.com", role="Sales Manager")
    apply_plan(load_plan(saved))
    assert tidy.user("dara@example.com")["role"]["name"] == "Sales Manager"


@pytest.mark.parametrize(
    ("move", "words"),
    [
        (lambda zoho: zoho.edit_user(BO, profile="Administrator"), "profile is now 'Administrator'"),
        (lambda zoho: zoho.edit_user(BO, role="CEO"), "role is now 'CEO'"),
        (lambda zoho: zoho.edit_user(BO, status="deleted"), "status is now 'deleted'"),
        (lambda zoho: zoho.edit_user(BO, email="eve@example.com"), "email is now 'eve@example.com'"),
        (lambda zoho: zoho.add_user("zoe@example.com", role="CEO", profile="Standard"), "role is now 'CEO'"),
        (lambda zoho: zoho.edit_user("omar@example.com", status="disabled"), "admins have changed: omar"),
        (lambda zoho: zoho.edit_user("lena@example.com", profile="Administrator"), "admins have changed: lena"),
        (lambda zoho: zoho.set_permission("Support Agent", "Manage_Users", True), "Support Agent"),
    ],
)
def test_what_has_moved_is_refused_with_no_write(tidy, saved, move, words):
    move(tidy)
    with pytest.raises(ZohoAccessError, match=words):
        apply_plan(load_plan(saved))
    assert tidy.writes == []


def test_another_org_is_refused(saved, start_zoho):
    twin = tidy_company()
    twin["org"]["id"] = "777"
    other = start_zoho(twin)
    with pytest.raises(ZohoAccessError, match="another org"):
        apply_plan(load_plan(saved))
    assert other.writes == []


def test_credentials_that_see_less_than_the_plan_did_are_refused(saved, start_zoho):
    blind = start_zoho(tidy_company(), scopes=["ZohoCRM.users.ALL", "ZohoCRM.org.READ", "ZohoCRM.settings.roles.READ"])
    with pytest.raises(ZohoAccessError, match=r"Add the scope ZohoCRM\.settings\.profiles\.READ"):
        apply_plan(load_plan(saved))
    assert blind.writes == []


def test_an_elevation_that_has_ended_since_is_not_granted(tidy, folder):
    yesterday = today() - timedelta(days=1)
    declare(folder, bo=f"elevated: {{profile: Administrator, until: {yesterday}, reason: x}}")
    with pytest.raises(ZohoAccessError, match=r"elevation of bo@example\.com ended"):
        apply_plan(check(as_of=yesterday))
    assert tidy.writes == []


@pytest.mark.parametrize(
    "damage",
    [
        lambda plan: plan.update(format_version="2.0"),
        lambda plan: plan.update(kind="validate"),
        lambda plan: plan.pop("summary"),
        lambda plan: plan["org"].update(datacenter="moon"),
        lambda plan: plan["resource_changes"][0]["change"]["after"].update(profile=7),
        lambda plan: plan["resource_changes"][0]["change"].update(actions=["delete"]),
        lambda plan: plan["resource_changes"][0].update(
            manual="x", change={"actions": ["update"], "before": {}, "after": {"status": {}}}
        ),
        lambda plan: plan["resource_changes"][0].update(name="ada@example.com"),
        lambda plan: plan["resource_changes"][0].update(id=plan["live"]["users"][2]["id"]),
        lambda plan: plan["resource_changes"][1]["change"]["after"].update(email="eve@example.com"),
        lambda plan: plan["resource_changes"].append(plan["resource_changes"][1]),
    ],
)
def test_a_damaged_plan_is_refused(tidy, saved, damage):
    document = json.loads(saved.read_text())
    damage(document)
    saved.write_text(json.dumps(document))
    with pytest.raises(ZohoAccessError):
        apply_plan(load_plan(saved))
    assert tidy.writes == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_plan_that_windows_saved_reads_the_same(saved, encoding):
    plan = load_plan(saved)
    saved.write_text(saved.read_text(), encoding=encoding, newline="\r\n")
    assert load_plan(saved) == plan


def test_an_old_plan_does_not_invite_again_somebody_who_was_deleted_since(tidy, saved):
    apply_plan(load_plan(saved))
    tidy.edit_user("zoe@example.com", status="deleted")
    with pytest.raises(ZohoAccessError, match="added and deleted since"):
        apply_plan(load_plan(saved))
    assert len(tidy.writes) == 2


def test_an_old_invitation_does_not_overwrite_a_manager_who_was_set_since(tidy, folder):
    declare(folder, zoe="reports_to: ines@example.com")
    plan = check()
    apply_plan(plan)
    tidy.edit_user("zoe@example.com", Reporting_To="ada@example.com")
    with pytest.raises(ZohoAccessError, match=r"reports_to is now 'ada@example\.com'"):
        apply_plan(plan)


def test_credentials_that_list_profiles_but_cannot_open_them_are_refused(tidy, saved):
    tidy.inject_reply(403, {"code": "NO_PERMISSION"}, path="/settings/profiles/", times=None)
    with pytest.raises(ZohoAccessError, match=r"permissions of the profile .* cannot be read"):
        apply_plan(load_plan(saved))
    assert tidy.writes == []
