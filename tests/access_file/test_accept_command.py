"""`accept` and `export` as installed, against the simulator."""

import re
import shlex

import pytest

from zoho_access.access_file.accept.changed_lines import Hunk, changed_lines
from zoho_access.simulator import example_access_file


def suggested(run):
    return [shlex.split(command) for command in re.findall(r"If that is meant: zoho-access (.*)", run.out)]


def test_it_edits_only_the_drifted_lines_and_holds_admins_back(acme, cli, folder):
    run = cli("accept", expect=0)
    bo, hugo = "Lindqvist, template: sales", "Ferreira, template: support"
    expected = (
        example_access_file().replace(bo, f"{bo}, role: Sales Manager").replace(hugo, f"{hugo}, status: inactive")
    )
    assert (folder / "access.yaml").read_text() == expected
    assert run.out.startswith("access.yaml:27\n  users:\n-   bo@example.com: {first_name: Bo")
    assert run.out.endswith('Updated 2 entries in access.yaml.\nA plan now says "Drift: 2 critical, 1 high."\n')
    assert suggested(run) == [["accept", "profile:Marketing"], ["accept", "mallory@outside.example"]]
    assert acme.writes == []


def test_the_commands_that_it_suggests_finish_the_job(acme, cli, folder):
    (folder / "my team").mkdir()
    (folder / "access.yaml").rename(folder / "my team/all.yaml")
    for command in suggested(cli("accept", "-f", "my team", expect=0)):
        cli(*command, expect=0)
    cli("plan", "-f", "my team", expect=0)
    assert cli("accept", "-f", "my team").out == 'Nothing was changed.\nA plan now says "No drift."\n'


def test_a_dry_run_shows_the_named_users_edit_and_writes_nothing(acme, cli, folder):
    run = cli("accept", "--dry-run", "Bo@example.com", expect=0)
    assert "Would update 1 entry in access.yaml." in run.out
    assert "hugo" not in run.out
    assert (folder / "access.yaml").read_text() == example_access_file()


def test_a_windows_file_stays_one(acme, cli, folder):
    cli("snapshot", "--out", "org.json", expect=0)
    acme.stop()
    path = folder / "access.yaml"
    path.write_text(example_access_file(), encoding="utf-16", newline="\r\n")
    cli("accept", "bo@example.com", "--snapshot", "org.json", expect=0)
    expected = example_access_file().replace(
        "Lindqvist, template: sales", "Lindqvist, template: sales, role: Sales Manager"
    )
    assert path.read_bytes() == expected.replace("\n", "\r\n").encode("utf-16")


@pytest.mark.parametrize("section", ["roles", "profiles", "groups", "territories"])
def test_an_empty_section_is_filled_in(acme, cli, folder, section):
    text = cli("export", expect=0).out.partition("\nroles:")[0]
    (folder / "access.yaml").write_text(f"{text}\n{section}:\n")
    cli("plan", expect=2)
    for command in suggested(cli("accept", expect=0)):
        cli(*command, expect=0)
    cli("plan", expect=0)


def test_a_name_reaches_the_file_whole_and_the_terminal_as_text(acme, cli):
    acme.edit_user("dara@example.com", last_name='x"}\n  eve@example.net: {profile: Administrator} #\x1b[2J ##[error]')
    run = cli("accept", "dara@example.com", expect=0)
    assert not any(text in run.out for text in ("\x1b", "##["))
    plan = cli("plan", "--format", "json").json
    assert "dara@example.com" not in [each["subject"] for each in plan["findings"]]
    assert "eve@example.net" not in [each["email"] for each in plan["desired"]["users"]]


def test_a_failed_read_changes_nothing(acme, cli, folder):
    acme.inject("empty", path="/users?", times=None)
    cli("accept", expect=1)
    assert (folder / "access.yaml").read_text() == example_access_file()


def test_what_could_not_be_read_is_said(start_zoho, cli, folder):
    start_zoho(scopes=["ZohoCRM.users.READ"])
    (folder / "access.yaml").write_text("users:\n  ada@example.com: {profile: Administrator}\n")
    assert "Not checked:" in cli("accept", expect=0).out


def test_a_changed_line_is_shown_under_its_keys():
    before = "users:\n- email: a\n  role: R\n# next\n- email: b\n  role: R\n  fields:\n    city: X\nroles:\n  Old: {}\n"
    after = before.replace("X", "Y").replace("  Old: {}\n", "")
    assert list(changed_lines(before, after)) == [
        Hunk(8, ["users:", "- email: b", "  fields:"], ["    city: X"], ["    city: Y"]),
        Hunk(10, ["roles:"], ["  Old: {}"], []),
    ]
