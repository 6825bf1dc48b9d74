"""Guesses about changing and inviting users."""

import secrets

import pytest

from tests.contract.org_under_test import ids, new_name, reference


def test_a_write_can_be_read_at_once(zoho, person):
    city = new_name()
    assert zoho.update_user(person["id"], city=city, wait=False).outcome == "200 SUCCESS"
    shown = zoho.user(person["id"])["city"]
    zoho.update_user(person["id"], city=person["city"])
    assert shown == city


def test_a_deactivated_user_reads_as_disabled_and_cannot_be_edited(zoho, person):
    assert zoho.update_user(person["id"], status="inactive").outcome == "200 SUCCESS"
    assert zoho.user(person["id"])["status"] == "disabled"
    assert zoho.update_user(person["id"], status="inactive").outcome == "400 ID_ALREADY_DEACTIVATED"
    assert zoho.update_user(person["id"], city="Graz").outcome == "400 NOT_ALLOWED"
    assert zoho.update_user(person["id"], status="active", city="Graz").outcome == "400 NOT_ALLOWED"


def test_one_call_can_edit_and_deactivate(zoho, person):
    assert zoho.update_user(person["id"], status="inactive", city="Graz").outcome == "200 SUCCESS"
    after = zoho.user(person["id"])
    assert (after["status"], after["city"]) == ("disabled", "Graz")


def test_one_call_takes_one_user(zoho, person):
    caller = zoho.users("CurrentUser")[0]
    unchanged = [{"id": user["id"], "city": user["city"]} for user in (person, caller)]
    assert zoho.write("PUT", "/users", {"users": unchanged}).outcome == "400 INVALID_DATA"


def test_a_role_and_a_profile_need_no_name(zoho, person):
    by_id = {key: {"id": person[key]["id"]} for key in ("role", "profile")}
    assert zoho.update_user(person["id"], **by_id).outcome == "200 SUCCESS"


def test_a_first_name_can_be_cleared(zoho, person):
    assert zoho.update_user(person["id"], first_name=None).outcome == "200 SUCCESS"


def test_inner_spaces_of_a_name_are_kept(zoho, person):
    assert zoho.update_user(person["id"], first_name="Mary  Ann").outcome == "200 SUCCESS"
    assert zoho.user(person["id"])["first_name"] == "Mary  Ann"


def test_a_manager_needs_the_reporting_hierarchy(zoho, person):
    hierarchy = zoho.get("/org").rows[0]["hierarchy_preferences"]["type"]
    manager = person.get("Reporting_To")
    outcome = zoho.update_user(person["id"], Reporting_To=manager and reference(manager)).outcome
    assert outcome == ("400 FEATURE_NOT_ENABLED" if hierarchy == "Role_Hierarchy" else "200 SUCCESS")


def test_admin_users_leaves_out_a_clone_of_administrator(zoho, person):
    name, source = new_name(), zoho.built_in_profile("Administrator")["id"]
    clone = zoho.write("POST", f"/settings/profiles/{source}/actions/clone", {"profiles": [{"name": name}]}).new_id
    assert zoho.update_user(person["id"], profile={"id": clone, "name": name}).outcome == "200 SUCCESS"
    assert person["id"] not in ids(zoho.users("AdminUsers"))


@pytest.fixture
def invite(zoho, person):
    """Invites an address at example.com, where no mail arrives, and deactivates the user afterwards."""
    if zoho.kind == "sandbox":
        pytest.skip("a sandbox cannot invite: it takes a developer org")
    invited = []

    def send(email=None, **names):
        access = {key: reference(person[key]) for key in ("role", "profile")}
        user = {"email": email or f"contract-{secrets.token_hex(4)}@example.com", **access, **names}
        answer = zoho.write("POST", "/users", {"users": [user]})
        if answer.status == 201:
            invited.append(answer.new_id)
        elif answer.outcome == "400 LICENSE_LIMIT_EXCEEDED":
            pytest.skip("this org has no free licence")
        return answer

    yield send
    for user_id in invited:
        assert zoho.update_user(user_id, status="inactive").outcome in ("200 SUCCESS", "400 ID_ALREADY_DEACTIVATED")


def test_an_invitation_needs_a_last_name(invite):
    assert invite(first_name="Contract").outcome == "400 MANDATORY_NOT_FOUND"


def test_an_invitation_needs_no_first_name(invite):
    assert invite(last_name="Contract").outcome == "201 SUCCESS"


def test_an_invited_user_is_active_and_keeps_their_email_in_any_case(zoho, invite):
    names = {"first_name": "Contract", "last_name": "Test"}
    user = zoho.user(invite(**names).new_id)
    assert (user["status"], user["confirm"], user["zuid"]) == ("active", False, None)
    assert invite(user["email"].upper(), **names).outcome == "400 DUPLICATE_DATA"
    assert zoho.update_user(user["id"], status="inactive").outcome == "200 SUCCESS"
    assert invite(user["email"], **names).outcome == "400 DUPLICATE_DATA"
