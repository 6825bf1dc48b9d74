"""What a plan says that its writes give and take, and what becomes of it when Zoho moves on."""

import pytest

from tests.support.orgs import declare
from tests.support.shared import ROOT
from zoho_access import ZohoAccessError, apply_plan, check, load_plan, render
from zoho_access.model.errors import RefusedError


def saved(folder):
    (folder / "plan.json").write_text(render(check(), "json"))
    return load_plan(folder / "plan.json")


def test_admin_rights_come_first_then_gains_then_losses(tidy, folder):
    declare(
        folder,
        bo="role: Sales Manager",
        dara="role: Sales Manager",
        emil="status: inactive",
        lena="profile: Administrator",
    )
    plan = check()
    said = [
        "1 person gains: admin rights",
        "2 people gain: the records of Sales",
        "1 person loses: access",
        "wrong role",
    ]
    for format in ("text", "markdown", "html"):
        text = render(plan, format)
        places = [text.index(each) for each in said]
        assert places == sorted(places) and "do not cover groups" in text
    assert plan.not_checked == () and "groups" in plan.effects_not_covered


def test_long_lists_fold_and_the_page_has_them_all(tidy, folder):
    roles = "roles:\n  Marketing:\n" + "".join(
        f"  R{n}: {{reports_to: CEO, share_with_peers: true}}\n" for n in range(20)
    )
    joiners = {f"new{n}": f"first_name: A, last_name: B, role: R{n}" for n in range(20)}
    with tidy.editing() as state:
        state["free_licences"] = 50
    declare(folder, roles, **joiners)
    plan = check()
    for format in ("text", "markdown"):
        text = render(plan, format)
        assert "15 more roles" in text and " permissions and the records of" in text
        assert "In addition, 9 people gain other things." in text
    assert render(plan, "html").count("<details>") == 21


@pytest.mark.parametrize(
    ("entry", "more", "meddle", "words"),
    [
        (
            "profile: Support Agent",
            "",
            lambda zoho: zoho.set_permission("Support Agent", "Manage_Sandbox", True),
            "bo@example.com would now gain manage sandbox",
        ),
        (
            "",
            "roles: {Sales: {share_with_peers: true}}",
            lambda zoho: zoho.add_user("zed@example.com", role="Sales", profile="Standard"),
            "zed@example.com would now gain the records of Sales",
        ),
    ],
)
def test_writes_that_would_now_give_more_are_refused(tidy, folder, entry, more, meddle, words):
    declare(folder, more, bo=entry)
    plan = saved(folder)
    meddle(tidy)
    with pytest.raises(RefusedError, match=words):
        apply_plan(plan)
    assert tidy.writes == []


def test_a_group_that_no_write_touches_is_read_again(tidy, folder):
    declare(folder, "groups: {Deal Desk: }", bo="role: Support")
    plan = saved(folder)
    with tidy.editing() as state:
        support = next(each for each in state["roles"] if each["name"] == "Support")
        state["user_groups"][0]["sources"] = [{"type": "roles", "source": {"id": support["id"]}}]
    with pytest.raises(RefusedError, match="would now gain the group Deal Desk"):
        apply_plan(plan)


def test_a_second_run_may_give_back_what_the_first_took_for_a_moment(tidy, folder):
    members = "{users: [omar@example.com, bo@example.com], roles_and_subordinates: [Sales Manager]}"
    declare(folder, f"groups: {{Deal Desk: {members}}}", bo="role: Marketing")
    plan = saved(folder)
    assert plan.effects == ()
    tidy.edit_user("bo@example.com", role="Marketing")  # as a run that was cut off would leave it
    assert apply_plan(plan).failures == [] and check().writes == []


def test_a_plan_of_the_first_format_does_not_claim_that_nobody_gains():
    plan = load_plan(ROOT / "tests/stored/1.0/plan.json")
    assert "Nobody gains" not in render(plan)
    with pytest.raises(ZohoAccessError, match=r"format 1\.0"):
        plan.live.can(plan.live.users[0])


def test_all_that_comes_with_access_is_summed_up(acme):
    assert "1 person gains: access to the CRM, and with it 5 modules, 11 permissions, the records of" in render(check())
