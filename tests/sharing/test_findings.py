"""What differs, how bad it is, and what it costs to find out."""

import json

import jsonschema
import pytest
import yaml

from tests.support.orgs import declare
from tests.support.shared import ROOT
from zoho_access import ZohoAccessError, apply_plan, check
from zoho_access.access_file.schema import access_file_schema
from zoho_access.zoho import scopes

WON = {"field": "Stage", "comparator": "equal", "value": "Closed Won"}


def amount(value, comparator="greater_than"):
    return {"field": "Amount", "comparator": comparator, "value": value}


def group(operator, *parts):
    return {"group_operator": operator, "group": list(parts)}


def summary(plan):
    return [(each.rule, each.subject, each.severity) for each in plan.failing]


@pytest.mark.parametrize(
    "switches",
    [{}, {"reorder_lists": True, "lower_case_operators": True}, {"rules_per_page": 1, "list_criteria": True}],
)
def test_a_file_that_says_what_zoho_holds_is_clean_and_fits_the_schema(start, folder, switches):
    start(**switches)
    assert check(strict=True).findings == ()
    jsonschema.validate(yaml.safe_load((folder / "access.yaml").read_text()), access_file_schema())


@pytest.mark.parametrize(
    ("module", "value", "severity", "words"),
    [
        ("Deals", "public_read_write", "high", "7 people can read and edit everybody's records"),
        ("Leads", "public_read_write", "medium", "should be public."),
        ("Leads", "partners_too", "high", "does not know what partners_too allows"),
    ],
)
def test_a_default(zoho, module, value, severity, words):
    zoho.set_sharing(module, value)
    zoho.set_sharing("Cases", "public")  # the file leaves it out
    plan = check()
    assert summary(plan) == [("wrong-sharing", f"module:{module}", severity)]
    assert words in plan.findings[0].message


@pytest.mark.parametrize(
    ("criteria", "severity", "words"),
    [
        (group("AND", amount(1000.0), group("and", WON)), None, ""),
        (
            group("AND", WON, amount("10")),
            "high",
            "'Amount greater_than 10' in Zoho, should have 'Amount greater_than 1000'",
        ),
        (group("AND", WON, amount("5000")), "medium", "Amount greater_than 5000"),
        (WON, "high", "Lacks the condition 'Amount greater_than 1000'"),
        (group("OR", WON, amount("1000")), "high", "Zoho joins the conditions as 'Amount greater_than 1000 or Stage"),
        (group("AND", group("AND", WON, amount("1000")), amount("9", "less_than")), "medium", "which the file lacks"),
        (group("AND", WON, amount("1000"), amount("9", "near")), "high", "does not know the comparator near"),
        (group("AND", WON | {"type": "field"}, amount("1000")), "high", "Stage equal field Closed Won"),
        (group("XOR", WON, amount("1000")), "high", "xor("),
        ({"field": "Stage"}, "high", "did not say which records it shares"),
    ],
)
def test_criteria(zoho, criteria, severity, words):
    zoho.edit_sharing_rule("Deals", "Won deals", criteria=criteria)
    plan = check()
    assert summary(plan) == ([("wrong-sharing-rule", "sharing-rule:Deals/Won deals", severity)] if severity else [])
    assert all(words in each.message and each.location.line == 16 for each in plan.findings)
    assert plan.writes == []


@pytest.mark.parametrize(
    ("edit", "severity"),
    [
        ({"shared_to": "all_users"}, "high"),
        ({"shared_to": {"groups": "Deal Desk"}}, "high"),
        ({"shared_to": {"roles": "Support"}}, "medium"),
        ({"shared_from": {"roles_and_subordinates": "Sales"}}, "high"),
        ({"criteria": WON}, "high"),
        ({"permission_type": "read_write_delete"}, "high"),
        ({"permission_type": "peek"}, "high"),
        ({"superiors_allowed": True}, "high"),
        ({"status": "inactive"}, "medium"),
        ({"status": "paused"}, "high"),
    ],
)
def test_a_rules_other_terms(zoho, edit, severity):
    zoho.edit_sharing_rule("Deals", "Sales to support", **edit)
    assert summary(check()) == [("wrong-sharing-rule", "sharing-rule:Deals/Sales to support", severity)]


def test_rules_that_only_one_side_has_are_manual_with_their_steps(zoho):
    zoho.remove_sharing_rule("Deals", "Won deals")
    for module in ("Deals", "Leads"):  # the rules of Leads are not checked
        zoho.add_sharing_rule(module, "A/B", shared_from={"roles": "CEO"}, shared_to="all_users")
    plan = check()
    assert summary(plan) == [
        ("unexpected-sharing-rule", "sharing-rule:Deals/A/B", "high"),
        ("missing-sharing-rule", "sharing-rule:Deals/Won deals", "medium"),
    ]
    deleting, adding = (each.manual for each in plan.resource_changes)
    assert "Data Sharing Settings > Deals, delete the rule A/B" in deleting
    assert "add a rule named Won deals that gives all users read access to the records where" in adding
    assert ({each.status for each in apply_plan(plan).outcomes}, zoho.writes) == ({"manual"}, [])


def test_a_renamed_rule_is_found_by_its_id_or_former_name_but_never_in_another_module(zoho, shared):
    rule_id = zoho.sharing_rule("Deals", "Won deals")["id"]
    zoho.edit_sharing_rule("Deals", "Won deals", name="Wins")
    assert "add 'was: Wins'" in next(each.message for each in check().findings if each.rule == "likely-rename")
    for key in (f"id: '{rule_id}'", "was: Wins"):
        shared(("        to: all", f"        {key}\n        to: all"))
        plan = check()
        assert summary(plan) == [("renamed", "sharing-rule:Deals/Won deals", "low")]
        assert "rename the rule Wins to Won deals" in plan.resource_changes[0].manual
    shared(("Leads: public", f"Leads: {{rules: {{Wins: {{id: '{rule_id}', from: all_users, to: all_users}}}}}}"))
    assert ("missing-sharing-rule", "sharing-rule:Leads/Wins", "medium") in summary(check())


@pytest.mark.parametrize(
    ("profile", "value", "severity"),
    [("Support Agent", "read_only", "high"), ("Standard", "hidden", "medium"), ("Standard", "masked", "high")],
)
def test_a_field(zoho, profile, value, severity):
    zoho.set_field_permission("Contacts", "Phone", profile, value)
    zoho.set_field_permission("Contacts", "Phone", "Marketing", "hidden")  # the file leaves it out
    assert summary(check()) == [("wrong-field-permission", "field:Contacts.Phone", severity)]


@pytest.mark.parametrize(
    ("old", "new", "hint"),
    [
        ("Leads: public", "Laeds: {rules: {}}", "Did you mean 'Leads'"),
        ("Phone:", "Fone:", "Did you mean 'Contacts.Phone'"),
        ("Support Agent:", "Suport Agent:", "Did you mean 'Support Agent'"),
    ],
)
def test_a_misspelt_name_is_never_clean(zoho, shared, old, new, hint):
    shared((old, new))
    plan = check()
    assert [(each.severity, hint in each.message) for each in plan.failing] == [("high", True)]
    assert plan.writes == []


def test_names_and_values_may_be_typed_loosely_and_spread_over_files(zoho, shared, write):
    loose = [("Deals:", "deals:"), ("Contacts:", "contacts:"), ("roles: Sales", "roles: [sales]"), ("hidden", "Hidden")]
    shared(*loose, ("all_users", "All Users"), ("{all: [", "["), ("1000}]}", "1000.00}]"))
    write("more.yaml", "field_permissions: {Contacts: {email: {standard: Read Write}}}\nsharing: {Cases: private}")
    assert check(["access.yaml", "more.yaml"]).findings == ()


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("Leads: public", "Leads: pubic", r"access.yaml:11:10: .*Did you mean 'public'"),
        ("hidden", "invisible", r"access.yaml:22:28: .*hidden, read_only or read_write"),
        ("roles: Sales", "roles: [Sales, CEO]", r":15:.*one role or one group"),
        ("from: {roles: Sales}, ", "", r":15:.*no 'from' or 'where'"),
        ("equal: Closed Won", "equal: Won, like: Lost", r":17:.*one comparator"),
        ("{all:", "{al:", r":17:.*but found 'al'"),
        ("Leads:", "My Leads:", r":11:.*API name"),
        ("Contacts:", "Clients:", r"no module 'Clients'"),
    ],
)
def test_a_mistake_in_the_file(zoho, shared, old, new, said):
    shared((old, new))
    with pytest.raises(ZohoAccessError, match=said):
        check()


def settings_read(zoho):
    return [
        call.path.partition("/settings/")[2]
        for call in zoho.calls
        if "sharing" in call.path or "fields" in call.path or "layouts" in call.path
    ]


def test_each_part_is_read_only_when_it_is_declared(zoho, folder):
    for section, calls in [
        ("", []),
        ("sharing: {Deals: private}", ["data_sharing"]),
        ("field_permissions: {Contacts: {Phone: {Support Agent: hidden}, Email: {}}}", ["fields"]),
    ]:
        declare(folder, section)
        zoho.calls.clear()
        assert (check().findings, settings_read(zoho)) == ((), calls)


@pytest.mark.parametrize("section", ["", "sharing: {Deals: private}\n"])
def test_the_client_credentials_grant_asks_for_a_new_scope_only_with_its_section(
    zoho, folder, monkeypatch, requests_seen, section
):
    monkeypatch.delenv("ZOHO_REFRESH_TOKEN")
    monkeypatch.setenv("ZOHO_ORG_ID", "20071234567")
    declare(folder, section + "# a large file is read while Zoho is\n" * 4000, bo="role: Sales Manager")
    assert [each.status for each in apply_plan(check()).outcomes] == ["done"]
    asked = [str(vars(request)) for request, _ in requests_seen if request.path.startswith("/oauth")]
    assert [("data_sharing" in each, "settings.fields" in each) for each in asked] == [(bool(section), False)] * 2


def test_a_plan_from_a_full_snapshot_needs_no_new_scope_to_apply(start, folder):
    zoho = start(scopes=[*scopes.USUAL, "ZohoCRM.users.UPDATE"])
    declare(folder, bo="role: Sales Manager")
    (folder / "org.json").write_text(json.dumps(zoho.snapshot()))
    assert [each.status for each in apply_plan(check(snapshot="org.json")).outcomes] == ["done"]


def test_with_an_older_token_export_snapshot_and_who_say_what_they_left_out(start, cli):
    start(scopes=scopes.USUAL)
    for command in (["export"], ["snapshot"], ["who", "bo@example.com"]):
        run = cli(*command, expect=0)
        assert "ZohoCRM.settings.data_sharing.READ" in (run.out if command[0] == "who" else run.err)
        assert "\nsharing:" not in run.out and '"data_sharing"' not in run.out
    assert "ZohoCRM.settings.data_sharing.READ" in cli("who", "can", "see", "Deals", expect=1).err


def test_an_edition_without_rules_exports_defaults_alone(start, cli):
    start(rules_available="none")
    with pytest.raises(ZohoAccessError, match="sharing rules cannot be read"):
        check()
    run = cli("export", expect=0)
    assert "Deals: {default: private}" in run.out and "Left out: sharing rules" in run.err


def test_a_snapshot_that_lacks_a_part_never_passes_for_an_empty_one(zoho, cli, shared):
    with pytest.raises(ZohoAccessError, match="Lacks the default sharing"):
        check(snapshot=ROOT / "tests/stored/1.0/snapshot.json")
    cli("snapshot", "--out", "org.json", expect=0)
    shared(more="  Leads: {Phone: {Standard: read_write}}")
    with pytest.raises(ZohoAccessError, match=r"Lacks the field permissions of Leads.*ZohoCRM.settings.fields.READ"):
        check(snapshot="org.json")


def test_a_snapshot_seeds_the_simulator(zoho, cli, start_zoho):
    start_zoho(cli("snapshot", expect=0).json)
    assert check().findings == ()
