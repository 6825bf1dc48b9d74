"""Export, accept, review, diff and the policy."""

import json

import pytest

from tests.sharing.test_findings import WON, amount, group
from zoho_access import check, diff


def text(folder):
    return (folder / "access.yaml").read_text()


def test_export_writes_every_module_and_keeps_what_it_does_not_know(zoho, cli, folder):
    (folder / "access.yaml").unlink()
    zoho.set_sharing("Cases", "partners")
    zoho.set_field_permission("Leads", "Phone", "Standard", "masked")
    owner = {"field": "Owner", "comparator": "within", "value": [{"id": "7", "name": "null"}, None, True, " 1"]}
    criteria = group("or", group("and", WON, amount([5, 1], "between")), owner)
    zoho.add_sharing_rule(
        "Cases", "yes: #1", criteria=criteria, shared_to={"groups": "Deal Desk"}, permission_type="peek"
    )
    assert "--field-permissions" in cli("export", expect=0).err
    run = cli("export", "--out", "access.yaml", "--field-permissions", "Leads,Contacts", expect=0)
    assert "written for Contacts and Leads" in run.err
    assert "  Campaigns: {default: private, rules: {}}\n" in text(folder)
    assert all(word in text(folder) for word in ("zoho:partners", "zoho:masked", "zoho:peek", "within"))
    assert check().findings == ()
    criteria["group"][0]["group"][1]["value"] = [1, 5]
    zoho.edit_sharing_rule("Cases", "yes: #1", criteria=criteria)
    zoho.add_sharing_rule("Campaigns", "New", shared_from="all_users", shared_to="all_users")
    assert [each.rule for each in check().failing] == ["unexpected-sharing-rule", "wrong-sharing-rule"]


WIDER = {
    "module:Deals": lambda zoho: zoho.set_sharing("Deals", "public_read_only"),
    "module:Leads": lambda zoho: zoho.set_sharing("Leads", "partners"),
    "field:Contacts.Phone": lambda zoho: zoho.set_field_permission("Contacts", "Phone", "Support Agent", "read_only"),
    "sharing-rule:Deals/New": lambda zoho: zoho.add_sharing_rule("Deals", "New", criteria=WON, shared_to="all_users"),
    "sharing-rule:Deals/Won deals": lambda zoho: zoho.edit_sharing_rule("Deals", "Won deals", criteria=WON),
    "sharing-rule:Deals/Sales to support": lambda zoho: zoho.edit_sharing_rule(
        "Deals", "Sales to support", criteria=WON
    ),
}


@pytest.mark.parametrize("subject", WIDER)
def test_accept_holds_back_what_is_wider_until_it_is_named(zoho, cli, folder, subject):
    before = text(folder)
    WIDER[subject](zoho)
    assert f"Held back: {subject}." in cli("accept", expect=0).out
    assert text(folder) == before
    cli("accept", subject, expect=0)
    assert check().findings == ()
    assert "# sales keep their own" in text(folder) and "# for the forecast" in text(folder)


def test_accept_takes_what_is_narrower_and_edits_no_other_line(zoho, cli, folder):
    before = text(folder)
    zoho.set_sharing("Leads", "private")
    zoho.set_field_permission("Contacts", "Phone", "Standard", "read_only")
    zoho.edit_sharing_rule("Deals", "Won deals", shared_to={"roles": "Sales"}, status="inactive")
    zoho.remove_sharing_rule("Deals", "Sales to support")
    cli("accept", expect=0)
    assert [line.strip() for line in text(folder).splitlines() if line not in before.splitlines()] == [
        "Leads: private",
        "to: {roles: Sales}  # for the forecast",
        "active: false",
        "Phone: {Support Agent: hidden, Standard: read_only}",
    ]
    assert check().findings == ()


def test_accept_adds_a_rule_in_the_file_that_has_its_module(zoho, cli, write, folder):
    write("more.yaml", "sharing:\n  Cases:\n    default: private\n    rules:\n")
    zoho.add_sharing_rule("Cases", "Open", criteria=WON, shared_to="all_users", status="inactive")
    cli("accept", "-f", "access.yaml", "-f", "more.yaml", expect=0)
    assert "Open: {where: {field: Stage, equal: Closed Won}" in (folder / "more.yaml").read_text()


def test_accept_drops_a_name_that_zoho_lacks_only_when_it_is_named(zoho, cli, shared, folder):
    shared(("Leads:", "Laeds:"), ("Standard: read", "Standrad: read"), more="    Fone: {Standard: hidden}\n")
    assert cli("accept", expect=0).out.count("stop checking") == 3
    cli("accept", "module:Laeds", "field:Contacts.Phone", "field:Contacts.Fone", expect=0)
    assert (check().findings, "Phone: {Support Agent: hidden}" in text(folder)) == ((), True)


def test_accept_carries_renames_through_rules_and_fields(zoho, cli, folder):
    (folder / "access.yaml").write_text(cli("export", "--field-permissions", "Contacts", expect=0).out)
    zoho.rename("role", "Sales", "Sellers")
    zoho.rename("profile", "Support Agent", "Helpdesk")
    zoho.edit_sharing_rule("Deals", "Won deals", name="Wins")
    assert {each.rule for each in check().failing} == {"renamed"}
    cli("accept", expect=0)
    assert all(each in text(folder) for each in ("from: {roles: Sellers}", "Helpdesk: hidden", "      Wins:"))
    assert check().findings == ()


@pytest.fixture
def review(shared, commit, cli):
    def review(*replacements, more=""):
        shared(more=more)
        commit()
        shared(*replacements, more=more)
        return cli("review", "--base", "HEAD", "--format", "json").json

    return review


@pytest.mark.parametrize(
    ("old", "new", "gains", "people"),
    [
        ("default: private", "default: public_read_only", ["module:Deals:read"], 7),
        ("Standard: read_write", "Standard: read_write", None, 0),
        (
            "{roles_and_subordinates: Support Manager}",
            "{roles: Sales Manager}",
            ["sharing-rule:Deals/Sales to support"],
            1,
        ),
        ("greater_than: 1000", "greater_than: 10", ["sharing-rule:Deals/Won deals"], 7),
    ],
)
def test_a_review_shows_who_gains(review, old, new, gains, people):
    plan = review((old, new))
    gaining = [(each["gains"], len(each["subjects"])) for each in plan["effects"] if each["gains"]]
    assert gaining == ([(gains, people)] if gains else [])
    assert [each["kind"] for each in plan["access_changes"]] == (["gain"] if gains else [])
    assert plan["findings"] == []


@pytest.mark.parametrize(
    ("old", "new", "subject"),
    [
        ("  Leads: public\n", "", "module:Leads"),
        ("default: private", "", "module:Deals"),
        ("Support Agent: hidden, ", "", "field:Contacts.Phone"),
        ("Phone:", "Email:", "field:Contacts.Phone"),
        (
            "field_permissions:\n  Contacts:\n    Phone: {Support Agent: hidden, Standard: read_write}",
            "",
            "section:field_permissions",
        ),
    ],
)
def test_to_stop_managing_it_is_a_loosened_control(review, old, new, subject):
    assert [(each["rule"], each["subject"]) for each in review((old, new))["findings"]] == [
        ("loosened-control", subject)
    ]


def test_so_is_dropping_a_modules_rules_or_raising_a_cap(write, commit, cli):
    users = "users: {ada@example.com: {}}\n"
    write(
        "access.yaml",
        users + "sharing: {Deals: {default: private, rules: {}}}\npolicies: {max-sharing: {Deals: private}}",
    )
    commit()
    write("access.yaml", users + "sharing: {Deals: private}\npolicies: {max-sharing: {Deals: public}}")
    found = cli("review", "--base", "HEAD", "--format", "json", expect=2).json["findings"]
    assert [each["message"] for each in found] == [
        "No longer checked: its sharing rules.",
        "The cap on Deals goes from private to public.",
    ]


def test_the_cap_holds_for_the_file_and_for_a_module_that_the_file_leaves_out(zoho, shared):
    shared(more="policies: {max-sharing: {Leads: public_read_only, Accounts: private, Deals: private, Dealz: private}}")
    assert [(each.rule, each.subject, each.source) for each in check().failing] == [
        ("max-sharing", "module:Accounts", "zoho"),
        ("max-sharing", "module:Dealz", "zoho"),
        ("max-sharing", "module:Leads", "file"),
    ]


def test_a_diff_sees_a_rule_that_shares_more_and_no_gain_in_a_module_that_one_side_lacks(zoho, folder):
    old = zoho.snapshot()
    del old["fields"]["Leads"]
    zoho.edit_sharing_rule("Deals", "Sales to support", permission_type="read_write_delete")
    for name, state in (("old.json", old), ("new.json", zoho.snapshot())):
        (folder / name).write_text(json.dumps(state))
    (effect,) = diff("old.json", "new.json").effects
    assert (effect.subjects, effect.gains) == (("omar@example.com",), ("sharing-rule:Deals/Sales to support",))


def test_a_review_takes_a_renamed_rule_for_no_gain_and_an_opened_field_for_one(review):
    plan = review(("Won deals:", "Wins:\n        was: Won deals"))
    assert (plan["effects"], [each["kind"] for each in plan["access_changes"]]) == ([], ["change"])
    (change,) = review(("Agent: hidden", "Agent: read_only"))["access_changes"]
    assert (change["kind"], change["subject"]) == ("gain", "field:Contacts.Phone")


def test_a_review_names_nobody_whose_profile_the_file_bars_from_the_module(review):
    plan = review(("default: private", "default: public"), more="profiles: {Standard: {View_Deals: false}}")
    assert [each["subjects"] for each in plan["effects"]] == [["ada@example.com", "omar@example.com"]]


def test_accept_leaves_a_rule_alone_whose_role_may_only_be_renamed(zoho, cli, folder):
    (folder / "access.yaml").write_text(before := cli("export", "--no-ids", expect=0).out)
    zoho.rename("role", "Sales", "Sellers")
    cli("accept", "sharing-rule:Deals/Sales to support", expect=0)
    assert text(folder) == before


def test_accept_edits_one_of_two_entries_that_share_an_anchor(zoho, cli, shared):
    shared(("Leads: public", "Leads: public\n  Cases: &closed {default: private}\n  Campaigns: *closed"))
    zoho.set_sharing("Campaigns", "public")
    cli("accept", "module:Campaigns", expect=0)
    assert check().findings == ()
