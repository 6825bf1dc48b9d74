"""A rename is one finding, and it moves nobody."""

import re

import pytest

from tests.support.orgs import found
from zoho_access import ZohoAccessError, apply_plan, check, load_plan, render

OBJECTS = [("role", "Sales Manager"), ("profile", "Support Agent"), ("group", "Deal Desk"), ("territory", "Europe")]
every_kind = pytest.mark.parametrize(("noun", "name"), OBJECTS)


def applied(zoho, folder):
    """Applies a saved plan, and checks that it leaves no drift and touches no user."""
    (folder / "plan.json").write_text(render(check(), "json"))
    assert {each.status for each in apply_plan(load_plan("plan.json")).outcomes} == {"done"}
    assert check().failing == []
    assert [call for call in zoho.writes if "/users" in call.path] == []


def swap(file, first, second):
    file.path.write_text(re.sub(f"{first}|{second}", lambda each: first if each[0] == second else second, file.text))


@every_kind
def test_a_rename_in_zoho_is_one_finding_and_apply_takes_it_back(zoho, pinned, folder, noun, name):
    zoho.rename(noun, name, "Other")
    plan = check()
    assert [(each.rule, each.subject, each.actual) for each in plan.findings] == [
        ("renamed", f"{noun}:{name}", "Other")
    ]
    applied(zoho, folder)


@every_kind
def test_was_renames_the_object_in_zoho(zoho, unpinned, folder, noun, name):
    unpinned.replace(name, "Other")
    unpinned.path.write_text(
        re.sub(
            r"\n  Other:( \{|\n)",
            lambda m: m[0] + (f"was: {name}, " if "{" in m[1] else f"    was: {name}\n"),
            unpinned.text,
        )
    )
    assert found(check()) == [("renamed", f"{noun}:Other")]
    applied(zoho, folder)
    assert len(zoho.writes) == 1


@pytest.mark.parametrize(
    "pair", [("Support Manager", "Sales Manager"), ("Support Agent", "Standard"), ("France", "Germany")]
)
def test_names_swap_when_there_are_ids(zoho, pinned, folder, pair):
    swap(pinned, *pair)
    assert [each.rule for each in check().findings] == ["renamed", "renamed"]
    applied(zoho, folder)
    assert len(zoho.writes) == 3


def test_a_swap_that_stopped_half_way_is_finished_by_the_same_plan(zoho, pinned):
    swap(pinned, "France", "Germany")
    plan = check()
    (first,) = (each for each in plan.writes if each.first)
    zoho.rename("territory", first.change.before["name"], first.first["name"])
    assert {each.status for each in apply_plan(plan).outcomes} == {"done"}
    assert check().findings == ()


def test_other_changes_go_by_id_while_a_rename_is_waived(zoho, pinned):
    zoho.rename("role", "Sales", "Vertrieb")
    zoho.rename("group", "Deal Desk", "Desk")
    zoho.edit_user("bo@example.com", role="Marketing")
    pinned.replace(
        "reports_to: Sales Manager, share_with_peers: false", "reports_to: Sales Manager, share_with_peers: true"
    )
    pinned.replace("users: [omar@example.com]", "users: [omar@example.com, ada@example.com]")
    pinned.add("waivers: [{rule: renamed, subject: '*', reason: Translated, until: 2999-01-01}]\n")
    assert [each.status for each in apply_plan(check()).outcomes] == ["done"] * 3
    assert zoho.user("bo@example.com")["role"]["name"] == "Vertrieb"
    assert [(each.rule, each.actual) for each in check().findings] == [("renamed", "Desk"), ("renamed", "Vertrieb")]


def test_a_new_object_can_take_the_name_that_a_rename_frees(zoho, pinned, folder):
    pinned.replace("  Support: {", "  Support: {reports_to: CEO}\n  Service: {")
    assert found(check()) == [("missing-role", "role:Support"), ("renamed", "role:Service")]
    applied(zoho, folder)


def test_an_object_that_has_taken_a_pinned_name_is_not_mistaken_for_it(zoho, pinned):
    zoho.rename("role", "Sales", "Old")
    zoho.rename("role", "Support", "Sales")
    pinned.path.write_text(re.sub(r"  Support: .*\n", "", pinned.text))
    plan = check()
    assert [each.rule for each in plan.findings] == ["unexpected-role", "renamed"]
    assert plan.writes == [] and "Rename that first" in plan.resource_changes[0].manual


def test_an_id_that_zoho_lacks_makes_all_that_rests_on_it_manual(zoho, pinned):
    pinned.path.write_text(re.sub(r'Sales: \{id: "\d+"(.*)false', r'Sales: {id: "7"\1true', pinned.text))
    zoho.edit_user("bo@example.com", role="Marketing")
    plan = check()
    assert ("wrong-field", "role:Sales") in found(plan)
    assert plan.writes == [] and ["another id" in each.manual for each in plan.resource_changes] == [True, True]


def test_was_makes_no_new_object_while_the_old_one_is_declared_too(unpinned):
    unpinned.replace("profiles:\n", "profiles:\n  Service: {was: Support Agent}\n")
    unpinned.replace("profile: Support Agent", "profile: Service")
    plan = check()
    assert plan.writes == [] and all("take 'was' out" in each.manual for each in plan.resource_changes)


def test_a_former_name_still_means_its_entry(unpinned):
    unpinned.replace("  Support Agent:\n", "  Service:\n    was: Support Agent\n")
    unpinned.add("policies: {forbidden-pairs: [{role: Sales, profile: Support Agent}]}\n")
    assert found(check()) == [("forbidden-pairs", "lena"), ("renamed", "profile:Service")]


def test_an_id_cannot_hide_the_administrator_behind_another_name(zoho, pinned):
    pinned.replace("Administrator", "Helper")
    pinned.replace("role: Sales, profile: Support Agent", "role: Sales, profile: Helper")
    plan = check()
    assert plan.writes == []
    assert {("unexpected-admin", "ada"), ("unexpected-admin", "omar")} <= set(found(plan))


@pytest.mark.parametrize("key", ['id: "7"', "was: Old"])
def test_two_entries_cannot_claim_one_object(write, key):
    write("access.yaml", f"users: [a@example.com]\nroles:\n  A: {{{key}}}\n  B: {{{key}}}\n")
    with pytest.raises(ZohoAccessError, match=r"access.yaml:4.*both here and at access.yaml:3"):
        check()


def test_a_moved_territory_is_drift_and_is_moved_back(start_zoho, zoho, pinned, folder):
    zoho.move_territory("France", "Germany")
    assert found(check()) == [("moved-territory", "territory:France")]
    applied(zoho, folder)


def test_a_saved_plan_is_refused_when_a_name_has_moved_to_another_id(zoho, unpinned):
    unpinned.replace("last_name: Vogel, role: Sales,", "last_name: Vogel, role: Support,")
    plan = check()
    for old, new in (("Support", "x"), ("Marketing", "Support"), ("x", "Marketing")):
        zoho.rename("role", old, new)
    with pytest.raises(ZohoAccessError, match="The name Support now belongs to another role"):
        apply_plan(plan)
    assert zoho.writes == []


def test_a_saved_creation_is_refused_when_an_old_object_has_taken_its_name(zoho, unpinned):
    unpinned.replace("roles:\n", "roles:\n  Legal: {reports_to: CEO}\n")
    plan = check()
    zoho.rename("role", "Marketing", "Legal")
    with pytest.raises(ZohoAccessError, match="The name Legal now belongs to another role"):
        apply_plan(plan)


def test_a_saved_plan_is_refused_when_an_email_has_moved_to_another_user(zoho, unpinned):
    unpinned.replace("users: [ines@example.com]", "users: [ines@example.com, bo@example.com]")
    plan = check()
    zoho.edit_user("bo@example.com", email="old@example.com")
    zoho.edit_user("emil@example.com", email="bo@example.com")
    with pytest.raises(ZohoAccessError, match=r"bo@example\.com now belongs to another user"):
        apply_plan(plan)


def test_a_changed_email_is_one_finding_with_was(zoho, unpinned):
    unpinned.replace("  ines@example.com: {", "  ines.m@example.com: {was: ines@example.com, ")
    unpinned.add("unmanaged: deactivate\n")
    plan = check()
    assert (found(plan), plan.writes) == ([("wrong-field", "ines.m")], [])


def test_a_copied_entry_does_not_bring_the_leaver_back_unless_was_names_them(zoho, pinned):
    zoho.edit_user("dara@example.com", status="disabled")
    pinned.replace("dara@", "new@")
    plan = check()
    assert plan.writes == [] and "add 'was: dara@example.com'" in plan.resource_changes[0].manual
    pinned.replace("  new@example.com: {", "  new@example.com: {was: dara@example.com, ")
    assert [each.change.after for each in check().writes] == [{"status": "active"}]


def test_an_invitation_that_goes_to_another_mailbox_is_a_possible_gain(zoho, write):
    invited = zoho.add_user("new@example.com", role="CEO", profile="Administrator", confirm=False)
    write("access.yaml", f'users: {{eve@outside.example: {{id: "{invited}", profile: Administrator}}}}\n')
    plan = check()
    (effect,) = plan.possible_effects
    assert (plan.effects, effect.subjects, effect.loses) == ((), ("eve@outside.example",), ())
    assert {"access", "admin", "permission:Export_Leads"} <= set(effect.gains)


@pytest.mark.parametrize(("noun", "name", "twin"), [("role", "Sales", "Support"), ("territory", "France", "Germany")])
def test_an_export_picks_neither_of_two_objects_of_one_name(zoho, cli, noun, name, twin):
    zoho.rename(noun, twin, name)
    cli("export", "--out=access.yaml", expect=0)
    plan = check()
    assert (found(plan), plan.writes) == ([("duplicate-name", f"{noun}:{name}")], [])


@pytest.mark.parametrize("was", ["was: Support, ", ""])
def test_an_entry_that_reuses_a_former_name_does_not_change_the_object_that_still_has_it(unpinned, was):
    unpinned.replace("  Sales: {", "  Reps: {was: Sales, ")
    unpinned.replace("role: Sales,", "role: Reps,")
    unpinned.replace("  Support: {", f"  Sales: {{{was}")
    unpinned.replace("role: Sales Manager,", "role: Sales,")
    plan = check()
    assert plan.writes == [] and all("give Reps its id" in each.manual for each in plan.resource_changes)


def test_a_new_profile_is_a_copy_of_standard_whatever_that_is_called(pinned):
    pinned.replace("Standard", "Staff")
    pinned.replace("profiles:\n", "profiles:\n  Interns: {}\n")
    assert [each.change.after for each in check().writes] == [{"clone_of": "Staff"}, {"name": "Staff"}]


def test_a_saved_plan_is_refused_when_what_it_names_has_been_renamed(zoho, unpinned):
    unpinned.replace("last_name: Vogel, role: Sales,", "last_name: Vogel, role: Support,")
    plan = check()
    zoho.rename("role", "Support", "Other")
    with pytest.raises(ZohoAccessError, match=r"The role Support \(id \d+\) has been renamed or deleted"):
        apply_plan(plan)


def test_nobody_is_invited_while_their_former_email_is_declared_too(unpinned):
    entry = "{was: bo@example.com, first_name: B, last_name: L, role: Sales, profile: Standard}"
    unpinned.replace("users:\n  ada@", f"users:\n  bo.l@example.com: {entry}\n  ada@")
    plan = check()
    assert plan.writes == [] and "another entry stands for that user" in plan.resource_changes[0].manual
