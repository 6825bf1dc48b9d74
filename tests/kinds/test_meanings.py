"""Values that Zoho spells in its own way are compared by what they mean, so that they settle."""

import pytest

from tests.support.orgs import declare, found, tidy_company
from zoho_access import apply_plan, check
from zoho_access.access_file.export import export
from zoho_access.engine.reading import everything, read_live

BO = "bo@example.com"


@pytest.mark.parametrize(
    ("key", "declared", "held", "same"),
    [
        ("Skills", "Go; Rust", ["Rust", "Go"], True),
        ("Skills", "Go;Rust", ["Go", "Rust"], True),
        ("Skills", "Go; Rust", ["Rust"], False),
        ("Skills", "Go", ["Go", "Rust"], False),
        ("Steps", "Go; Rust", "Rust; Go", False),
        ("time_zone", "Asia/Kolkata", "Asia/Calcutta", True),
        ("time_zone", "Asia/Calcutta", "IST", True),
        ("time_zone", "Europe/Kiev", "Europe/Kyiv", True),
        ("time_zone", "US/Eastern", "America/New_York", True),
        ("time_zone", "Africa/Asmera", "Africa/Asmara", True),
        ("time_zone", "UTC", "GMT", True),
        ("time_zone", "Europe/Oslo", "Europe/Berlin", False),
        ("time_zone", "Asia/Kolkata", "Asia/Colombo", False),
        ("city", "Singapore", "Asia/Singapore", False),
        ("city", "New  York", "New York", True),
        ("city", "NewYork", "New York", False),
    ],
)
def test_a_field_is_compared_by_its_meaning(tidy, folder, key, declared, held, same):
    tidy.edit_user(BO, **{key: held})
    declare(folder, bo=f"fields: {{{key}: '{declared}'}}")
    assert found(check()) == ([] if same else [("wrong-field", "bo")])


def test_what_zoho_respells_is_applied_once(start_zoho, folder):
    zoho = start_zoho(tidy_company(), collapse_spaces=True, rename_time_zones=True, reorder_lists=True)
    zoho.edit_user(BO, Skills=["Go", "Rust"])
    declare(
        folder,
        ada="role: CEO, profile: Administrator, fields: {time_zone: Asia/Kolkata}",
        bo="first_name: Bo  Erik, fields: {Skills: Go; Rust}",
        nia="first_name: Nia  Mae, last_name: van  Dam",
    )
    plan = check()
    assert [each.status for each in apply_plan(plan).outcomes] == ["done"] * 3
    assert {rule for rule, _ in found(check())} <= {"pending-invitation"}
    sent = len(zoho.writes)
    apply_plan(plan)
    assert len(zoho.writes) == sent == 3


def test_objects_whose_names_zoho_collapses_are_made_once(start_zoho, folder):
    zoho = start_zoho(tidy_company(), collapse_spaces=True)
    text = export(read_live(everything()))
    for section, entry in {
        "roles": "Sales  East: {reports_to: CEO}\n  Sales  Berlin: {reports_to: Sales  East}",
        "profiles": "Field  Agent: {Export_Leads: false}",
        "groups": "East  Desk: {roles: [Sales  East]}",
        "users": "nia@example.com: {first_name: Nia, role: Sales  East, profile: Field  Agent}",
    }.items():
        text = text.replace(f"\n{section}:\n", f"\n{section}:\n  {entry}\n")
    (folder / "access.yaml").write_text(text)
    plan = check()
    assert [each.status for each in apply_plan(plan).outcomes] == ["done"] * 5
    assert {rule for rule, _ in found(check())} <= {"pending-invitation"}
    sent = len(zoho.writes)
    apply_plan(plan)
    assert len(zoho.writes) == sent


def test_accept_leaves_another_spelling_alone(tidy, folder, cli):
    tidy.edit_user(BO, first_name="Bo Erik", time_zone="Asia/Calcutta", Skills=["Rust", "Go"], Tools=["b", "a"])
    declare(folder, bo="first_name: Bo  Erik, fields: {time_zone: Asia/Kolkata, Skills: Go; Rust, Tools: a}")
    before = (folder / "access.yaml").read_text()
    cli("accept", expect=0)
    assert (folder / "access.yaml").read_text() == before.replace("Tools: a", 'Tools: "b; a"')
    tidy.edit_user(BO, Tools=["a", "b"])
    assert found(check()) == []
