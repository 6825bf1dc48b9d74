"""`diff`, on snapshots that the product took."""

import csv
import json

import pytest

from tests.support.shared import ROOT
from zoho_access import diff, render

DARA = "dara@example.com"


@pytest.fixture
def later(acme, cli):
    """Takes old.json now. Calling it takes new.json, and compares the two."""
    cli("snapshot", "--out", "old.json", expect=0)

    def later():
        cli("snapshot", "--out", "new.json", expect=0)
        return diff("old.json", "new.json")

    return later


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


def named(rows, name):
    return next(row for row in rows if row["name"] == name)


def test_every_format_says_who_gained_what(acme, later, cli):
    acme.edit_user(DARA, role="Sales Manager")
    acme.rename("role", "Sales", "<b>=Reps")
    found = later()
    for format in ("text", "markdown", "html"):
        text = cli("diff", "old.json", "new.json", "--format", format, expect=2, env={"ZOHO_REFRESH_TOKEN": ""}).out
        assert text == render(found, format) and "1 person gains: the records of" in text
    assert "<b>=Reps" not in render(found, "html") and "`<b>=Reps`" in render(found, "markdown")
    (effect,) = cli("diff", "old.json", "new.json", "--format=json", expect=2).json["effects"]
    assert effect["subjects"] == [DARA] and {"role:<b>=Reps", "role:Sales Manager"} <= set(effect["gains"])
    rows = list(csv.reader(render(found, "csv").splitlines()))
    assert [DARA, "gains", "role:Sales Manager", "the records of Sales Manager"] in rows


def test_new_names_and_emails_change_nothing(acme, later, cli):
    for kind, name, new in [("role", "Sales", "X"), ("role", "Support", "Sales"), ("role", "X", "Support")]:
        acme.rename(kind, name, new)
    for kind, name in [("profile", "Marketing"), ("group", "Deal Desk"), ("territory", "France")]:
        acme.rename(kind, name, f"New {name}")
    acme.edit_user(DARA, email="dara.novak@example.com")
    assert later().exit_code == 0
    assert "Nobody gains or loses access." in cli("diff", "old.json", "new.json", expect=0).out


def test_another_object_under_the_same_name_is_another_object(later, folder):
    later()
    edit(folder / "new.json", lambda org: named(org["user_groups"], "Customer Voice").update(id="77"))
    effect = diff("old.json", "new.json").effects[0]
    assert effect.gains == ("group:Customer Voice",) and effect.loses[0].startswith("group:Customer Voice (id ")


@pytest.mark.parametrize("lacking", ["old.json", "new.json"])
def test_what_one_snapshot_lacks_is_not_covered_and_never_empty(acme, later, folder, lacking):
    def trim(org):
        org.update(territories=None, roles=None)
        named(org["profiles"], "Marketing")["permissions_details"] = None

    later()
    edit(folder / lacking, trim)
    found = diff("old.json", "new.json")
    assert found.exit_code == 0 and "No difference in what is covered" in render(found)
    assert {"roles", "the unlisted permissions of Marketing", "territories"} <= set(found.effects_not_covered)

    acme.edit_user(DARA, profile="Marketing")
    acme.edit_user("emil@example.com", role="Support")
    later()
    edit(folder / lacking, trim)
    found = diff("old.json", "new.json")
    assert found.exit_code == 2
    assert {who for each in (*found.effects, *found.possible_effects) for who in each.subjects} == {
        DARA,
        "emil@example.com",
    }


def test_two_orgs_are_not_compared(later, folder, cli):
    later()
    edit(folder / "new.json", lambda org: org["org"].update(id="1"))
    assert "Compare two snapshots of one org" in cli("diff", "old.json", "new.json", expect=1).err
    stranger = {"id": "5", "email": "x@example.com", "status": "active", "profile": {"id": "6", "name": "P"}}
    (folder / "new.json").write_text(json.dumps({"users": [stranger]}))
    assert "no user in common" in cli("diff", "old.json", "new.json", expect=1).err


def test_a_snapshot_of_the_first_release_is_compared_with_one_of_today(start_zoho, cli):
    stored = ROOT / "tests/stored/1.0/snapshot.json"
    zoho = start_zoho(json.loads(stored.read_text()))
    cli("snapshot", "--out", "new.json", expect=0)
    assert diff(stored, "new.json").exit_code == 0
    zoho.edit_user(DARA, profile="Administrator")
    cli("snapshot", "--out", "new.json", expect=0)
    assert f"1 person gains: admin rights\n    {DARA}\n" in render(diff(stored, "new.json"))
