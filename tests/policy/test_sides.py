"""Which side breaks a rule, and what that means for apply."""

from datetime import date

import pytest

from zoho_access import ZohoAccessError, apply_plan, check
from zoho_access.engine.judging import Terms, judge
from zoho_access.engine.reading import read_both
from zoho_access.model.rules import POLICY_RULES


def violations(plan):
    return [
        (each.rule, each.subject, each.source, each.fixed_by_apply)
        for each in plan.findings
        if each.rule in POLICY_RULES
    ]


def test_a_violation_in_the_file_stops_apply_until_it_is_waived(acme, company):
    company("policies: {max-admins: 1}")
    with pytest.raises(ZohoAccessError, match="max-admins"):
        apply_plan(check())
    assert acme.writes == []
    company("policies: {max-admins: 1}\nwaivers: [{rule: max-admins, subject: org, reason: Soon, until: 2999-01-01}]")
    apply_plan(check())
    assert acme.writes


def test_a_violation_in_zoho_does_not_stop_its_cure(acme, company):
    company("unmanaged: deactivate\npolicies: {allowed-domains: [example.com]}")
    acme.add_user("eve@other.test", role="Sales", profile="Standard")
    plan = check()
    assert ("allowed-domains", "eve@other.test", "zoho", True) in violations(plan)
    apply_plan(plan, allow_removals=3)
    assert violations(check()) == []


def test_a_violation_that_apply_leaves_is_not_called_fixed(acme, company):
    company("policies: {allowed-domains: [example.com]}")
    acme.add_user("eve@other.test", role="Sales", profile="Standard")
    plan = check()
    assert ("allowed-domains", "eve@other.test", "zoho", False) in violations(plan)
    assert plan.blocking == []


def test_one_fact_on_both_sides_is_one_finding(company):
    company("policies: {forbidden-pairs: [{role: CEO, profile: Administrator}]}")
    assert [each for each in violations(check()) if "ada" in each[1]] == [
        ("forbidden-pairs", "ada@example.com", "file", False)
    ]


def test_a_violation_that_apply_would_bring_about_stops_it(acme, write):
    write(
        "access.yaml",
        """
        users: {dara@example.com: {role: Support, reports_to: omar@example.com}}
        policies: {forbidden-pairs: [{role: Support, profile: Standard}]}
        """,
    )
    (found,) = check().blocking
    assert (found.subject, found.message[:12]) == ("dara@example.com", "After apply:")


def test_a_renamed_administrator_counts_in_the_file(acme, write):
    with acme.editing() as seed:
        for holder in (*seed["profiles"], *(user["profile"] for user in seed["users"])):
            if holder["name"] == "Administrator":
                holder["name"] = "Chef"
    users = "users: {ada@example.com: {profile: Chef}, omar@example.com: {profile: Chef}}"
    write("access.yaml", f"{users}\npolicies: {{max-admins: 1, min-admins: 2}}")
    assert [each.rule for each in check().blocking] == ["max-admins"]


def test_a_profile_that_gained_admin_rights_in_zoho_is_not_the_fault_of_the_file(acme, company):
    company("unmanaged: deactivate\nguards: {max_removal_percent: 100}\npolicies: {max-admins: 2}")
    acme.set_permission("Standard", "Manage_Users", True)
    assert violations(check()) == [("max-admins", "org", "zoho", True)]


def test_an_invitation_goes_stale(acme, company):
    company("policies: {max-invitation-days: 9}")
    acme.edit_user("dara@example.com", confirm=False, created_time="2027-01-01T10:00:00+01:00")
    for day, stale in ((10, False), (11, True)):
        found = violations(check(as_of=date(2027, 1, day)))
        assert (("max-invitation-days", "dara@example.com", "zoho", False) in found) is stale


def test_what_zoho_did_not_send_is_not_checked(folder, write):
    write(
        "access.yaml", "users: [a@example.com, b@example.com]\npolicies: {active-manager: on, max-invitation-days: 1}"
    )
    row = '{"id": "%s", "email": "%s@example.com", "status": "active", "confirm": false, "profile": %s, "role": %s}'
    parts = '{"id": "7", "name": "Administrator"}', '{"id": "8", "name": "CEO"}'
    write("users.json", f'{{"users": [{row % (1, "a", *parts)}, {row % (2, "b", *parts)}]}}')
    plan = check(snapshot="users.json")
    assert violations(plan) == []
    assert {"active-manager for 2 users", "max-invitation-days for 2 users"} <= {each.what for each in plan.not_checked}


def test_some_users_alone_answer_only_for_themselves(acme, write):
    write(
        "access.yaml",
        "users: {dara@example.com: {}}\npolicies: {min-admins: 9, max-admins: 0, allowed-domains: [other.test]}",
    )
    plan = judge(*read_both(["access.yaml"]), Terms(day=date(2027, 1, 10)), declared_only=True)
    assert violations(plan) == [("allowed-domains", "dara@example.com", "file", False)]
