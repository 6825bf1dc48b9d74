"""Without `id` or `was`, a rename is noticed, and nothing is written on the guess or against it."""

import pytest

from tests.support.orgs import found
from zoho_access import check

ALIKE = [
    ("role", "Sales", "the same holders"),
    ("role", "Sales Manager", "the same holders"),
    ("role", "Marketing", "the same place in the tree"),
    ("profile", "Support Agent", "the same holders"),
    ("group", "Deal Desk", "the same members"),
    ("territory", "Europe", "the same members"),
]


@pytest.mark.parametrize(("noun", "name", "common"), ALIKE)
def test_it_is_noticed_and_neither_apply_nor_accept_takes_them_for_two(zoho, unpinned, cli, noun, name, common):
    zoho.rename(noun, name, "Other")
    plan, before = check(), unpinned.text
    (guess,) = (each for each in plan.findings if each.rule == "likely-rename")
    assert (guess.subject, guess.severity) == (f"{noun}:{name}", "info")
    assert common in guess.message and "'was: Other'" in guess.message and "give Other an entry" in guess.message
    assert {(f"missing-{noun}", f"{noun}:{name}"), (f"unexpected-{noun}", f"{noun}:Other")} <= set(found(plan))
    assert plan.writes == []
    assert f"Held back: {noun}:{name}" in cli("accept", expect=0).out
    assert unpinned.text == before


def test_an_entry_for_the_other_says_that_they_are_two(zoho, unpinned):
    zoho.rename("profile", "Support Agent", "Other")
    unpinned.replace("profiles:\n", "profiles:\n  Other: {}\n")
    assert [each.name for each in check().writes] == ["Support Agent", "lena@example.com"]


def test_objects_with_nothing_in_common_are_two(unpinned):
    unpinned.replace("  Marketing: {reports_to: CEO", "  Legal: {reports_to: Sales")
    assert [each.name for each in check().writes] == ["Legal"]


def test_a_changed_email_neither_deactivates_nor_invites(zoho, unpinned, cli):
    unpinned.add("unmanaged: deactivate\n")
    zoho.edit_user("ines@example.com", email="ines.moreau@example.com")
    plan, before = check(), unpinned.text
    assert {("likely-rename", "ines"), ("missing-user", "ines"), ("unexpected-user", "ines.moreau")} <= set(found(plan))
    assert plan.writes == []
    assert "Held back: ines@example.com" in cli("accept", expect=0).out
    assert unpinned.text == before


def test_an_entry_with_no_name_is_known_by_its_mailbox(tidy):
    tidy.edit_user("bo@example.com", email="bo@example.org")
    plan = check()
    assert (("likely-rename", "bo") in found(plan), plan.writes) == (True, [])


@pytest.mark.parametrize("dropped", ["first_name: Ines, ", "last_name: Moreau, "])
def test_an_entry_with_half_a_name_is_known_by_that_half(zoho, unpinned, dropped):
    unpinned.replace(dropped, "")
    unpinned.add("unmanaged: deactivate\n")
    zoho.edit_user("ines@example.com", email="i.m@example.com")
    plan = check()
    assert (("likely-rename", "ines") in found(plan), plan.writes) == (True, [])


def test_it_is_noticed_when_the_same_edit_moves_more_people_onto_it(unpinned):
    unpinned.replace("Support Agent", "Service")
    unpinned.replace("profile: Standard", "profile: Service")
    plan = check()
    assert (("likely-rename", "profile:Service") in found(plan), plan.writes) == (True, [])


def test_accept_holds_back_a_leaver_who_is_active_under_another_email(zoho, unpinned, cli):
    unpinned.replace("emil@example.com: {", "emil@example.com: {status: inactive, ")
    zoho.edit_user("emil@example.com", email="e.b@example.com")
    assert "Held back: e.b@example.com" in cli("accept", expect=0).out
    assert ("unexpected-user", "e.b") in found(check())
    cli("accept", "e.b@example.com", expect=0)
    assert ("unexpected-user", "e.b") not in found(check())
