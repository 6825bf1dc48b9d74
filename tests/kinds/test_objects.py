"""Hidden admins, and the drift of profiles, roles, groups and territories."""

import pytest

from tests.support.orgs import declare, found, tidy_company
from zoho_access import ZohoAccessError, check

STANDARD_HOLDERS = ["bo", "dara", "emil", "ines", "lena"]
PROFILES = "profiles: {Administrator: {}, Marketing: {}, Support Agent: {}, Standard: {permissions: {%s}}}"
ROLES = """
roles:
  CEO: {}
  Sales Manager: {reports_to: CEO}
  Support Manager: {}
  Support: {}
  Sales: {%s}
"""


def test_a_permission_makes_every_holder_an_admin(tidy):
    tidy.set_permission("Standard", "Manage_Users", True)
    plan = check()
    assert found(plan) == [("unexpected-admin", name) for name in STANDARD_HOLDERS]
    assert "Manage_Users" in plan.findings[0].message
    assert (plan.summary.admins, plan.writes) == (7, [])


@pytest.mark.parametrize("knowing", ["admin_profiles: [Standard]", PROFILES % "Manage Users: true"])
def test_a_holder_is_expected_only_if_the_file_knows(tidy, folder, knowing):
    tidy.set_permission("Standard", "Manage_Users", True)
    declare(folder, knowing)
    assert found(check()) == []


def test_subordinates_only_is_no_admin_permission(tidy):
    tidy.set_permission("Standard", "Manage_Subordinate_Users", True)
    assert found(check()) == []


def test_the_most_literal_pattern_wins(tidy, folder):
    declare(folder, PROFILES % "Export_*: false, export deals: true, Export_C*: true")
    assert [each.field for each in check().findings] == ["Export_Accounts", "Export_Leads"]


def test_a_misspelt_permission_is_an_error_and_not_a_pass(tidy, folder):
    declare(folder, PROFILES % "Exprot_Leads: false")
    with pytest.raises(ZohoAccessError, match=r"access.yaml:10: .*Did you mean 'Export_Leads'"):
        check()


def test_a_moved_role_says_whose_view_is_wider(tidy, folder):
    declare(folder, ROLES % "reports_to: Support Manager, share_with_peers: true")
    plan = check()
    assert found(plan) == [
        ("moved-role", "role:Sales"),
        ("unexpected-role", "role:Marketing"),
        ("wrong-peer-sharing", "role:Sales"),
    ]
    assert "Now, Sales Manager (ines@example.com) can also see" in plan.findings[0].message
    assert "Once it is moved, Support Manager (omar@example.com) can also see" in plan.findings[0].message


def test_members_of_groups_and_territories(tidy, folder):
    more = """
    groups: {Deal Desk: {users: [omar@example.com], roles: [Sales Manager]}, Night: {users: [bo@example.com]}}
    territories: {Europe: {}, France: {users: [dara@example.com, lena@example.com]}}
    """
    declare(folder, more)
    assert [(each.rule, each.subject, each.field, each.desired or each.actual) for each in check().findings] == [
        ("unexpected-member", "group:Deal Desk", "roles_and_subordinates", "Sales Manager"),
        ("unexpected-member", "territory:France", "users", "bo@example.com"),
        ("missing-member", "group:Deal Desk", "roles", "Sales Manager"),
        ("missing-group", "group:Night", None, None),
        ("missing-member", "territory:France", "users", "lena@example.com"),
        ("unexpected-territory", "territory:Germany", None, None),
    ]


@pytest.mark.parametrize(("enabled", "rule"), [(False, "territories-off"), (True, "missing-territory")])
def test_territories_off_differs_from_none(start_zoho, folder, enabled, rule):
    start_zoho(tidy_company() | {"territories_enabled": enabled, "territories": []})
    declare(folder, "territories: {Europe: {}}")
    assert [each.rule for each in check().findings] == [rule]


def test_an_absent_section_costs_no_call(tidy):
    check()
    assert [call.path for call in tidy.calls if "groups" in call.path or "territories" in call.path] == []
