"""No run passes a guard, and a refusal writes nothing."""

import pytest

from tests.support.orgs import declare, tidy_company
from zoho_access import ZohoAccessError, apply_plan, check

LEAVERS = dict.fromkeys(("bo", "dara", "emil"), "status: inactive")
DEMOTED_OMAR = {"omar": "role: Support Manager"}
PROFILES = "profiles: {Administrator: {}, Support Agent: {}, Standard: {}, Marketing: {permissions: {%s}}}\n"


@pytest.fixture
def as_omar(start_zoho):
    company = tidy_company()
    company["current_user_id"] = next(user["id"] for user in company["users"] if user["email"].startswith("omar"))
    return start_zoho(company)


def assert_refused(zoho, words, **options):
    plan = check()
    assert plan.guards.refusals
    with pytest.raises(ZohoAccessError, match=words):
        apply_plan(plan, **options)
    assert zoho.writes == []


@pytest.mark.parametrize(
    ("users", "words"),
    [
        ({"omar": "status: inactive"}, "own-user: omar@example.com .* deactivated"),
        (DEMOTED_OMAR, "own-user: omar@example.com .* demoted"),
        ({"ada": "role: CEO"}, "super-admin: ada@example.com"),
    ],
)
def test_the_tokens_user_and_the_super_admin_are_safe(as_omar, folder, users, words):
    declare(folder, lena="last_name: Other", **users)
    assert_refused(as_omar, words, allow_removals=100)


def test_an_admin_who_may_be_the_super_admin_is_safe(start_zoho, folder):
    zoho = start_zoho(tidy_company(), scopes=["ZohoCRM.users.ALL"])
    declare(folder, **DEMOTED_OMAR)
    assert_refused(zoho, "may be the super admin. Add the scope ZohoCRM.org.READ")


def test_an_invited_admin_does_not_count_toward_min_admins(tidy, folder):
    declare(folder, "guards: {min_admins: 2}", zoe="profile: Administrator", **DEMOTED_OMAR)
    assert_refused(tidy, "Only 1 active, confirmed admin would be left, and min_admins is 2", allow_removals=100)


@pytest.mark.parametrize(
    ("guards", "words"),
    [
        ("max_removals: 2, max_removal_percent: 100", "3 users .* max_removals is 2"),
        ("max_removal_percent: 42", "43% of 7 active users, and max_removal_percent is 42"),
    ],
)
def test_only_a_large_enough_number_passes_the_removal_limits(tidy, folder, guards, words):
    declare(folder, f"guards: {{{guards}}}", **LEAVERS)
    assert_refused(tidy, words + r"\. If that is meant, pass --allow-removals 3")
    assert_refused(tidy, words, allow_removals=2)
    assert apply_plan(check(), allow_removals=3).exit_code == 0
    assert len(tidy.writes) == 3


def test_a_single_removal_is_always_allowed(tidy, folder):
    declare(folder, "guards: {max_removals: 0, max_removal_percent: 0}", bo="status: inactive")
    assert apply_plan(check()).exit_code == 0
    assert tidy.user("bo@example.com")["status"] == "disabled"


def test_a_permission_that_takes_admin_rights_counts(tidy, folder):
    for name in ("bo", "dara"):
        tidy.edit_user(f"{name}@example.com", profile="Marketing")
    declare(folder, PROFILES % "Manage_Users: false", bo="profile: Marketing", dara="profile: Marketing")
    assert_refused(tidy, "2 users would be deactivated or lose admin rights")


@pytest.mark.parametrize("fault", ["hidden_error", "ignored"])
def test_an_old_admin_stays_when_the_new_one_did_not_come(tidy, folder, impatient, fault):
    declare(folder, "guards: {min_admins: 2}", lena="profile: Administrator", **DEMOTED_OMAR)
    tidy.inject(fault, method="PUT")
    assert [each.status for each in apply_plan(check()).outcomes] == ["failed", "skipped"]
    assert tidy.user("omar@example.com")["profile"]["name"] == "Administrator"


@pytest.mark.parametrize("fault", ["hidden_error", "ignored"])
def test_a_permission_never_reaches_somebody_whose_move_failed(tidy, folder, fault):
    tidy.set_permission("Marketing", "Manage_Users", False)
    tidy.edit_user("bo@example.com", profile="Marketing")
    declare(folder, PROFILES % "Manage_Users: true")
    tidy.inject(fault, method="PUT", path="/users")
    held_up, _ = apply_plan(check()).outcomes
    assert held_up.reason == "bo@example.com would gain admin rights, which the plan did not show."
    assert check().summary.admins == 2
