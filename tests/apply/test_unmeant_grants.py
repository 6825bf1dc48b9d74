"""Apply gives nobody access too early, a second time, or by half."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.orgs import declare, tidy_company
from zoho_access import ZohoAccessError, apply_plan, check, load_plan, render
from zoho_access.model.dates import parse_duration, today

pytestmark = pytest.mark.usefixtures("impatient")
BO = "bo@example.com"
LATER = today() + timedelta(days=180)
LONG_AGO = "2024-01-01T09:00:00+01:00"


def deactivated(zoho, **fields):
    zoho.edit_user(BO, status="disabled", Modified_Time=LONG_AGO, **fields)


@pytest.mark.parametrize(
    "users",
    [
        {"bo": f"elevated: {{profile: Administrator, from: {LATER}, until: {LATER}}}"},
        {"zoe": f"from: {LATER}"},
        {"dara": f"from: {LATER}"},
    ],
)
def test_a_grant_that_has_not_begun_is_refused_and_the_plan_says_so(tidy, folder, cli, users):
    tidy.edit_user("dara@example.com", status="disabled" if "dara" in users else "active")
    declare(folder, **users)
    assert "has not begun" in cli("plan", "--as-of", LATER, "--out", "plan.json", expect=2).out
    assert "has not begun" in cli("apply", "plan.json", "--yes", expect=1).err
    assert "has not begun" in cli("apply", "--as-of", LATER, "--yes", expect=1).err
    assert tidy.writes == []


def test_access_may_be_taken_away_early(tidy, folder):
    declare(folder, bo=f"until: {LATER}")
    assert apply_plan(check(as_of=LATER + timedelta(days=1))).exit_code == 0
    assert tidy.user(BO)["status"] == "disabled"


@pytest.mark.parametrize("old", [{}, {"role": "CEO"}, {"profile": "Marketing"}])
def test_a_plan_does_not_bring_back_somebody_who_was_deactivated_again(tidy, old):
    deactivated(tidy, **old)
    plan = check()
    assert apply_plan(plan).exit_code == 0
    tidy.edit_user(BO, status="disabled")
    tidy.calls.clear()
    with pytest.raises(ZohoAccessError, match=r"bo@example\.com was modified by Ada Byron after the plan read Zoho"):
        apply_plan(plan)
    assert tidy.writes == []


def test_a_plan_does_not_promote_again_somebody_who_was_demoted(tidy, folder):
    declare(folder, bo="profile: Administrator")
    plan = check()
    apply_plan(plan)
    tidy.edit_user(BO, profile="Standard")
    with pytest.raises(ZohoAccessError, match="was modified"):
        apply_plan(plan)
    assert tidy.user(BO)["profile"]["name"] == "Standard"


def test_a_rehire_that_was_cut_off_after_its_first_step_is_finished(tidy):
    deactivated(tidy, role="CEO")
    plan = check()
    tidy.edit_user(BO, status="active")
    assert [each.status for each in apply_plan(plan).outcomes] == ["done"]
    assert tidy.user(BO)["role"]["name"] == "Sales"


def test_a_removal_is_made_though_its_user_was_modified(tidy, folder):
    declare(folder, bo="status: inactive")
    plan = check()
    tidy.edit_user(BO, city="Oslo")
    assert apply_plan(plan).exit_code == 0


@pytest.mark.parametrize("fault", ["hidden_error", "ignored"])
@pytest.mark.parametrize("old", [{"role": "CEO"}, {"profile": "Administrator"}])
def test_a_rehire_whose_new_place_is_refused_is_deactivated_again(tidy, fault, old):
    deactivated(tidy, **old)
    plan = check()
    assert "deactivates again if the rest fails" in render(plan, "text")
    tidy.inject(fault, method="PUT", skip=1)
    (outcome,) = apply_plan(plan).outcomes
    assert (outcome.status, tidy.user(BO)["status"]) == ("failed", "disabled")
    assert outcome.reason.endswith("They were deactivated again.")


def test_a_rehire_into_a_role_that_zoho_lacks_is_not_reactivated(tidy, folder):
    deactivated(tidy, role="CEO")
    declare(folder, bo="role: Dissolved")
    assert (apply_plan(check()).exit_code, tidy.writes) == (2, [])


def test_the_plan_shows_that_an_unknown_token_user_stops_a_removal(tidy, folder):
    declare(folder, bo="status: inactive")
    tidy.inject_reply(204, path="type=CurrentUser", times=None)
    plan = check()
    assert [each.guard for each in plan.guards.refusals] == ["own-user"]
    with pytest.raises(ZohoAccessError, match="own-user"):
        apply_plan(plan)


@pytest.mark.parametrize("has_time", [True, False])
def test_a_saved_plan_shows_its_age_and_an_old_one_can_be_refused(tidy, folder, cli, has_time):
    declare(folder, bo="last_name: Berg")
    document = json.loads(render(check(), "json"))
    made = datetime.now(UTC) - timedelta(days=3, hours=1)
    if has_time:
        document["read_at"] = made.isoformat()
    else:
        del document["read_at"]
        document |= {"format_version": "1.0", "as_of": str(today() - timedelta(days=3))}
    (folder / "plan.json").write_text(json.dumps(document))
    assert "It is 3 days old, and the limit is 12 hours" in cli("apply", "plan.json", "--yes", "--max-age", "12h").err
    assert tidy.writes == []
    with pytest.raises(ZohoAccessError, match="too old"):
        apply_plan(load_plan(folder / "plan.json"), max_age=timedelta(hours=12))
    run = cli("apply", "plan.json", "--yes", "--max-age", "1w", expect=0)
    assert "3 days" in run.out + run.err


@pytest.mark.parametrize(("text", "minutes"), [("12h", 720), ("1h30m", 90), (" 2 Days ", 2880), ("90s", 1.5)])
def test_lengths_of_time(text, minutes):
    assert parse_duration(text) == timedelta(minutes=minutes)


@pytest.mark.parametrize("text", ["", "12", "h", "-1h", "3 months", "1e9d"])
def test_what_is_no_length_of_time(text):
    with pytest.raises(ValueError, match="Write it as 30m, 12h or 2d"):
        parse_duration(text)


def test_exit_0_with_a_manual_change_below_the_threshold(start_zoho, folder, cli):
    start_zoho(tidy_company() | {"free_licences": 0})
    declare(folder, zoe="first_name: Zoe")
    assert "manual" in cli("apply", "--yes", "--fail-on", "high", expect=0).out.lower()
