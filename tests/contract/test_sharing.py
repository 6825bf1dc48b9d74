"""Guesses about sharing and field permissions. What a test changes is put back."""

import time

import pytest

from tests.contract.org_under_test import ids, some

DEFAULTS, RULES = "/settings/data_sharing", "/settings/data_sharing/rules"


def test_every_default_is_one_that_we_know(zoho):
    known = {"private", "public_read_only", "public_read_write", "public"}
    assert {row["share_type"] for row in some(zoho.rows(DEFAULTS), "default sharing")} <= known


def test_only_a_rule_read_by_id_has_its_criteria(zoho):
    rule = some([each for each in zoho.rows(RULES) if each["type"] == "Criteria_Based"], "rule with criteria")[0]
    read = zoho.get(f"{RULES}/{rule['id']}").rows[0]
    assert ("criteria" in rule, bool(read.get("criteria"))) == (False, True)


def test_the_list_without_a_module_has_every_rule(zoho):
    counts = [row["rule_count"] for row in some(zoho.get(f"{RULES}/actions/summary").rows, "sharing rule")]
    assert len(zoho.rows(RULES)) == sum(counts)


def test_a_field_lists_every_ordinary_profile(zoho):
    ordinary = ids(each for each in zoho.rows("/settings/profiles") if each["type"] == "normal_profile")
    assert ordinary <= ids(contacts_field(zoho, "Phone")["profiles"])


def test_the_permission_to_view_deals_is_named_after_deals(zoho):
    rows = zoho.get(f"/settings/profiles/{zoho.built_in_profile('Standard')['id']}").rows[0]["permissions_details"]
    names = {row.get("name") for row in rows} & {"Crm_Implied_View_Deals", "Crm_Implied_View_Potentials"}
    assert names == {"Crm_Implied_View_Deals"}


def wait_for_computations(zoho):
    for pause in (0, 0, *[10] * 30):
        time.sleep(pause)
        summary = zoho.get(f"{RULES}/actions/summary").rows
        if not any(row["rule_computation_status"] for row in summary):
            return
    pytest.fail("Zoho still computes after five minutes. A rule may be left switched off.")


def test_a_rule_can_be_switched_off_and_on_once_zoho_has_computed(writable):
    rule = some([each for each in writable.rows(RULES) if each["status"] == "active"], "active sharing rule")[0]

    def switch(method):
        wait_for_computations(writable)
        path = f"{RULES}/{rule['id']}/actions/activate"
        return writable.write(method, path, module=rule["module"]["api_name"]).outcome

    outcomes = [switch("DELETE"), switch("DELETE"), switch("PUT")]
    assert outcomes == ["200 SUCCESS", "400 ID_ALREADY_DEACTIVATED", "200 SUCCESS"]


def contacts_field(zoho, name):
    fields = zoho.rows("/settings/fields", module="Contacts")
    return some([field for field in fields if field["api_name"] == name], f"field Contacts.{name}")[0]


@pytest.mark.parametrize(
    ("field", "profile", "outcome"),
    [
        ("Phone", "Standard", "200 SUCCESS"),
        ("Phone", "Administrator", "400 NOT_ALLOWED"),
        ("Last_Name", "Standard", "400 INVALID_OPERATION"),
    ],
)
def test_restricting_a_built_in_field(writable, field, profile, outcome):
    field_id, profile_id = contacts_field(writable, field)["id"], writable.built_in_profile(profile)["id"]

    def read():
        return {each["id"]: each["permission_type"] for each in contacts_field(writable, field)["profiles"]}

    def write(permission):
        body = {"fields": [{"id": field_id, "profiles": [{"id": profile_id, "permission_type": permission}]}]}
        return writable.write("PATCH", "/settings/fields", body, module="Contacts").outcome

    before = read()
    wanted = "hidden" if before[profile_id] == "read_only" else "read_only"
    answered, after = write(wanted), read()
    if after != before:
        write(before[profile_id])
    assert answered == outcome
    assert after == (before | {profile_id: wanted} if outcome == "200 SUCCESS" else before)
