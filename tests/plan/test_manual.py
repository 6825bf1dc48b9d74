"""What the API cannot do is known before anything is sent."""

import pytest

from tests.support.orgs import declare, tidy_company
from zoho_access import apply_plan, check


def _edition(name):
    return lambda state: state["org"]["license_details"].update(paid_type=name)


def _bo(**values):
    return lambda state: next(user for user in state["users"] if user["email"] == "bo@example.com").update(values)


@pytest.mark.parametrize(
    ("edit", "users", "reason"),
    [
        (_edition("zohoone"), {"zoe": ""}, "Zoho One"),
        (_edition("crmplus"), {"zoe": ""}, "CRM Plus"),
        (lambda state: state["org"].update(type="Sandbox"), {"zoe": ""}, "sandbox"),
        (lambda state: state.update(free_licences=0), {"zoe": ""}, "Too few licences"),
        (_bo(time_zone="IST"), {"bo": "fields: {time_zone: GMT}"}, "their own time zone"),
        (_bo(language="en_US"), {"bo": "fields: {language: fr_FR}"}, "their own time zone"),
        (_bo(type__s="Support User"), {"bo": "status: inactive"}, "system user"),
        (
            lambda state: state.update(current_user_id=state["users"][2]["id"]),
            {"ada": "status: inactive, role: CEO, profile: Administrator"},
            "super admin",
        ),
        (_bo(), {"bo": "profile: Marketing"}, "this would make an admin"),
        (_bo(status="disabled", profile={"id": "5310042000000027000"}), {"bo": "profile: Nonesuch"}, "no profile"),
    ],
)
def test_a_manual_change_has_its_reason_and_is_never_sent(start_zoho, folder, edit, users, reason):
    company = tidy_company()
    edit(company)
    zoho = start_zoho(company)
    declare(folder, **users)
    plan = check()
    assert [reason in change.manual for change in plan.resource_changes] == [True]
    result = apply_plan(plan)
    assert ([each.status for each in result.outcomes], result.exit_code, zoho.writes) == (["manual"], 2, [])


def test_the_possible_part_of_a_change_is_still_made(tidy, folder):
    declare(folder, bo="last_name: Berg, fields: {time_zone: GMT}")
    assert [each.status for each in apply_plan(check()).outcomes] == ["done", "manual"]
    assert [call.body for call in tidy.writes] == [{"users": [{"last_name": "Berg"}]}]


def test_a_conflict_in_the_reporting_lines_is_foreseen(tidy, folder):
    declare(folder, bo="role: Support")
    (change,) = check().writes
    assert "manager, ines@example.com, is not Support or above" in change.warning
