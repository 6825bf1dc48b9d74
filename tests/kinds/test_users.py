"""Each rule about users, from a live read of the simulator."""

from datetime import date

import pytest

from tests.support.orgs import declare, found, tidy_company
from zoho_access import ZohoAccessError, check
from zoho_access.simulator import generate_company

BO, DAY = "bo@example.com", date(2027, 1, 10)


def test_an_org_that_matches_is_clean(tidy):
    plan = check()
    assert (plan.verdict, plan.findings, plan.resource_changes, plan.not_checked) == ("clean", (), (), ())
    assert (plan.summary.users, plan.summary.active, plan.summary.admins) == (7, 7, 2)
    assert plan.summary.api_calls == len(tidy.calls)
    assert tidy.writes == []


@pytest.mark.parametrize(
    ("entry", "live", "rules"),
    [
        ("", {"profile": "Administrator"}, ["unexpected-admin"]),
        ("", {"profile": "Administrator", "role": "CEO"}, ["unexpected-admin", "wrong-role"]),
        (None, {"profile": "Administrator"}, ["unexpected-admin"]),
        (None, {"profile": "Administrator", "confirm": False}, ["unexpected-admin"]),
        ("status: inactive, profile: Administrator", {"profile": "Administrator"}, ["unexpected-admin"]),
        (None, {}, ["unexpected-user"]),
        (None, {"confirm": False}, ["unexpected-user"]),
        (None, {"status": "disabled"}, []),
        (None, {"status": "deleted", "profile": "Administrator"}, []),
        (None, {"status": "closed", "profile": "Administrator"}, []),
        ("status: inactive", {}, ["not-deactivated"]),
        ("until: 2027-01-09", {}, ["not-deactivated"]),
        ("until: 2027-01-10", {}, []),
        ("from: 2027-01-11", {}, ["not-deactivated"]),
        ("from: 2027-01-10", {}, []),
        ("status: inactive, role: CEO", {"status": "disabled"}, []),
        ("status: inactive", {"status": "disabled dormant"}, []),
        ("", {"profile": "Support Agent"}, ["wrong-profile"]),
        ("profile: Administrator", {}, ["wrong-profile"]),
        ("", {"role": "Support"}, ["wrong-role"]),
        ("role: ' SALES ', profile: standard", {"email": " Bo@Example.com"}, []),
        ("", {"status": "suspended"}, ["unknown-status"]),
        (None, {"status": "paused"}, ["unknown-status"]),
        ("status: inactive", {"status": "rejected"}, ["unknown-status"]),
        ("", {"status": "disabled"}, ["deactivated-user"]),
        ("", {"status": "deleted"}, ["deactivated-user"]),
        ("", {"status": "closed"}, ["deactivated-user"]),
        ("", {"email": "bo+x@example.com", "status": "disabled"}, ["missing-user"]),
        ("first_name: Beau", {}, ["wrong-field"]),
        ("reports_to: ada@example.com", {}, ["wrong-field"]),
        ("reports_to: INES@example.com", {}, []),
        ("fields: {city: Lyon}", {"city": "Oslo"}, ["wrong-field"]),
        ("fields: {zip: 01234}", {"zip": "1234"}, ["wrong-field"]),
        ("fields: {Seats: 2.0, Remote: yes}", {"Seats": 2, "Remote": True}, []),
        ("", {"confirm": False}, ["pending-invitation"]),
        ("status: inactive", {"status": "disabled", "profile": "Administrator"}, ["dormant-admin"]),
        (None, {"status": "disabled", "profile": "Administrator"}, ["dormant-admin"]),
        ("elevated: {profile: Administrator, until: 2027-03-01, reason: x}", {"profile": "Administrator"}, []),
        (
            "elevated: {profile: Administrator, until: 2027-01-09, reason: x}",
            {"profile": "Administrator"},
            ["unexpected-admin"],
        ),
    ],
)
def test_one_fact_gives_one_finding(tidy, folder, entry, live, rules):
    declare(folder, bo=entry)
    tidy.edit_user(BO, **live)
    assert found(check(as_of=DAY)) == [(rule, "bo") for rule in rules]


def test_the_threshold_decides_the_verdict(tidy):
    tidy.edit_user(BO, status="disabled")
    assert [check(fail_on=level).exit_code for level in ("info", "MEDIUM", "high")] == [2, 2, 0]
    with pytest.raises(ZohoAccessError, match="no severity 'grave'"):
        check(fail_on="grave")


def test_a_live_row_wins_over_a_deleted_one(tidy):
    tidy.edit_user(BO, status="deleted")
    tidy.add_user(BO, role="Sales", profile="Administrator")
    assert found(check()) == [("unexpected-admin", "bo")]


def test_a_second_active_row_cannot_hide_behind_a_declared_email(tidy):
    tidy.edit_user("dara@example.com", email="BO@example.com", profile="Administrator")
    assert ("unexpected-admin", "bo") in found(check())


def test_a_pinned_id_makes_a_new_email_a_rename(tidy, folder):
    declare(folder, bo=None, beau=f"id: {tidy.user(BO)['id']}")
    plan = check()
    assert found(plan) == [("wrong-field", "beau")]
    assert "confirmed user's email" in plan.resource_changes[0].manual


def test_a_field_that_zoho_did_not_send_is_not_drift_and_not_checked(tidy, folder):
    declare(folder, bo="fields: {No_Such_Field: x}")
    plan = check()
    assert (plan.verdict, [gap.what for gap in plan.not_checked]) == ("clean", ["No_Such_Field of 1 user"])


def test_an_unknown_name_is_reported_with_the_nearest(tidy, folder):
    declare(folder, bo="role: Slaes", zoe="from: 2099-01-01, profile: Standart")
    plan = check()
    assert found(plan) == [("wrong-role", "bo"), ("unknown-name", "profile:Standart")]
    assert [each.message.rpartition(". ")[2] for each in plan.findings] == [
        "Did you mean 'Sales'?",
        "Did you mean 'Standard'?",
    ]
    assert plan.writes == []


@pytest.mark.parametrize("scopes", [None, ["ZohoCRM.users.READ"]])
def test_a_renamed_administrator_is_still_one(start_zoho, folder, scopes):
    zoho = start_zoho(tidy_company(), scopes=scopes)
    with zoho.editing() as state:
        state["profiles"][0].update(name="Verwalter", api_name="Verwalter")
    zoho.edit_user(BO, profile="Verwalter")
    declare(folder, ada="role: CEO, profile: Verwalter", omar="role: Support Manager, profile: Verwalter")
    assert found(check()) == [("unexpected-admin", "bo")]


def test_admin_profiles_makes_more_admins(tidy, folder):
    declare(folder, "admin_profiles: [support agent]")
    tidy.edit_user(BO, profile="Support Agent")
    assert found(check()) == [("unexpected-admin", "bo")]


def test_one_scope_is_enough_and_the_rest_is_listed(start_zoho, folder):
    start_zoho(tidy_company(), scopes=["ZohoCRM.users.READ"])
    declare(folder)
    plan = check()
    assert plan.verdict == "clean"
    assert {gap.what: gap.reason for gap in plan.not_checked} == {
        "profile permissions": "Add the scope ZohoCRM.settings.profiles.READ.",
        "org identity": "Add the scope ZohoCRM.org.READ.",
        "role list": "Add the scope ZohoCRM.settings.roles.READ.",
    }


@pytest.mark.parametrize("declared", ["org: {id: 1}", "roles: {CEO: {}}", "profiles: {Standard: {}}", "groups: {}"])
def test_declaring_what_cannot_be_read_is_an_error(start_zoho, folder, declared):
    start_zoho(tidy_company(), scopes=["ZohoCRM.users.READ"])
    declare(folder, declared)
    with pytest.raises(ZohoAccessError, match=r"cannot be read.*Add the scope"):
        check()


def test_another_org_or_data_centre_is_refused(tidy, folder):
    declare(folder, "org: {id: 20070000000}")
    with pytest.raises(ZohoAccessError, match=r"access.yaml:10: The file is for the org 20070000000.*Acme"):
        check()
    tidy.calls.clear()
    declare(folder, "org: {datacenter: us}")
    with pytest.raises(ZohoAccessError, match="'us', and ZOHO_DATACENTER is 'eu'"):
        check()
    assert tidy.calls == []


@pytest.mark.parametrize("scopes", [None, ["ZohoCRM.users.READ"]])
def test_a_look_alike_that_zoho_lists_as_admin_does_not_pass_for_the_built_in_one(start_zoho, folder, cli, scopes):
    zoho = start_zoho(tidy_company(), scopes=scopes)
    zoho.edit_user(BO, profile="Marketing")
    rows = [zoho.user(f"{name}@example.com") for name in ("ada", "omar", "bo")]
    zoho.inject_reply(200, {"users": rows}, path="type=AdminUsers", times=None)
    declare(folder, bo="profile: Marketing", dara="profile: Marketing")
    plan = check()
    assert (found(plan), plan.writes) == ([("unexpected-admin", "bo"), ("wrong-profile", "dara")], [])
    (folder / "access.yaml").write_text(cli("export", expect=0).out)
    assert (check().findings, check().summary.admins) == ((), 3)


def test_the_first_waiver_that_fits_excuses_whether_it_is_a_pattern_or_not(tidy, folder):
    subjects = ("d?ra@*", "DARA@example.com", "Bo@Example.com", "*", "cy@example.com")
    waivers = (f"{{rule: unexpected-user, subject: '{each}', reason: x, until: 2999-01-01}}" for each in subjects)
    declare(folder, f"waivers: [{', '.join(waivers)}]", bo=None, dara=None, emil=None)
    findings = check().findings
    assert [each.waiver.subject.lower() for each in findings if each.waiver] == ["bo@example.com", "d?ra@*", "*"]
    assert [each.subject for each in findings if each.rule == "unused-waiver"] == ["cy@example.com"]


def test_drift_is_found_in_every_batch_that_deepdiff_gets(start_zoho, folder):
    company = generate_company(1100)
    start_zoho(company)
    entries = "".join(f"  {user['email']}: {{last_name: Other}}\n" for user in company["users"])
    (folder / "access.yaml").write_text(f"users:\n{entries}")
    present = sum(user["status"] != "deleted" for user in company["users"])
    assert sum(each.rule == "wrong-field" for each in check().findings) == present > 1000
