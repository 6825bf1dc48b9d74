"""`who`, live and from a snapshot."""

import pytest


def emails(answer):
    return [each["email"].partition("@")[0] for each in answer["users"]]


@pytest.mark.parametrize("question", [["can", "export", "leads?"], ["Export_Leads"], ["Crm_Implied_Export_Leads"]])
def test_who_can_export_leads(acme, cli, question):
    answer = cli("who", *question, "--format", "json", expect=0).json
    assert emails(answer) == ["ada", "bo", "dara", "emil", "ines", "lena", "mallory", "omar"]


def test_a_snapshot_gives_the_same_answers(acme, cli):
    cli("snapshot", "--out", "org.json", expect=0)
    for question in ("Manage_*", "INES@example.com"):
        assert cli("who", question, "--snapshot", "org.json", expect=0).out == cli("who", question).out


def test_what_a_person_can_do_and_through_what(acme, cli):
    text = cli("who", "ines@example.com", expect=0).out
    assert "Can see the records of Sales, through the role Sales Manager" in text
    assert "group Deal Desk, through the role Sales Manager with its subordinates" in text
    assert "Europe, France and Germany" in text and "Export_Leads" in text and "administer" not in text
    assert "the profile Marketing, which can manage users" in cli("who", "kim@example.com").out
    assert cli("who", "hugo@example.com", "--format", "json").json["permissions"] == []


def test_a_typo_is_never_answered_with_nobody(acme, cli):
    assert "Did you mean 'Export_Leads'?" in cli("who", "can", "exprot", "leads", expect=1).err
    assert "Did you mean 'ines@example.com'?" in cli("who", "inez@example.com", expect=1).err


def test_without_the_scope_it_says_so(start_zoho, cli):
    start_zoho(scopes=["ZohoCRM.users.READ"])
    assert "ZohoCRM.settings.profiles.READ" in cli("who", "Export_Leads", expect=1).err
    assert "\n  profile permissions: Add the scope" in cli("who", "bo@example.com", expect=0).out


def test_a_profile_that_was_renamed_during_the_read_still_counts(acme, cli):
    snapshot = cli("snapshot", expect=0).out
    renamed = snapshot.replace('"name":"Standard"', '"name":"Staff"')  # only the users' rows are this tight
    assert renamed != snapshot
    (cli.folder / "org.json").write_text(renamed)
    assert cli("who", "Export_Leads", "--snapshot", "org.json", expect=0).out == cli("who", "Export_Leads").out
