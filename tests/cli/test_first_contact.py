"""`demo`, `login`, `doctor`, `users` and `simulate`."""

import csv
import shlex

import pytest

from tests.support.command import simulating
from zoho_access.kinds import OBJECT_KINDS
from zoho_access.zoho import scopes


def test_the_demo_shows_the_main_job_and_its_advice_works(cli):
    run = cli("demo", env={"ZOHO_DATACENTER": "nonsense", "HTTP_PROXY": "http://127.0.0.1:1"}, expect=0)
    assert "gain: read/edit/delete everybody's Deals" in run.out and "Is public in Zoho, should be private" in run.out
    for words in ("unexpected admin", "wrong role", "deactivated user", "(Manage_Users)", "demo --save acme"):
        assert words in run.out
    assert (run.err, list(cli.folder.iterdir())) == ("", [])

    advice = cli("demo", "--save", "my acme", expect=0).out.partition("Try next:\n")[2].splitlines()
    plan, leavers, who, simulate, apply = (shlex.split(line, comments=True)[1:] for line in advice)
    cli(*plan, expect=2)
    assert "lena@example.com" in cli(*leavers, expect=2).out
    cli(*who, expect=0)
    with simulating(*simulate[1:]) as variables:
        assert "3 done" in cli(*apply, "--yes", env=variables, expect=2).out
    assert "Exists already" in cli("demo", "--save", "my acme", expect=1).err


def test_a_rehearsal_changes_only_the_copy(acme, cli):
    cli("snapshot", "--out", "org.json", expect=0)
    with simulating("--snapshot", "org.json") as variables:
        cli("apply", "--yes", env=variables, expect=2)
        assert len(cli("plan", "--format", "json", env=variables).json["findings"]) == 1
    assert acme.writes == []


def test_simulate_has_faults_and_scopes_on_demand(cli):
    with simulating("--fault", "no_credits") as variables:
        assert "credits are spent" in cli("users", env=variables, expect=1).err
    with simulating("--scopes", "ZohoCRM.org.READ") as variables:
        assert "ZohoCRM.users.READ" in cli("users", env=variables, expect=1).err


def test_login_names_the_scopes_and_gives_a_working_token(acme, cli):
    code = acme.grant_code(scopes.FOR_PLAN)
    run = cli("login", stdin=f" {code}\r\n", env={"ZOHO_REFRESH_TOKEN": ""}, expect=0)
    assert ",".join(scopes.FOR_PLAN) in run.err and "https://api-console.zoho.eu" in run.err
    assert run.out.strip() not in run.err
    assert "everything can be read" in cli("doctor", env={"ZOHO_REFRESH_TOKEN": run.out}, expect=0).out
    assert "used up" in cli("login", code, expect=1).err


def test_login_explains_itself_before_there_is_a_client(cli):
    run = cli("login", expect=1)
    assert "Self Client" in run.err and "Error: Set ZOHO_CLIENT_ID" in run.err


@pytest.mark.parametrize("granted", [scopes.FOR_USER_CHANGES, scopes.FOR_ALL_CHANGES])
def test_the_scopes_that_login_names_are_enough(acme, start_zoho, cli, granted):
    start_zoho(scopes=granted)
    outcomes = cli("apply", "--yes", "--format", "json").json["outcomes"]
    assert [each["status"] for each in outcomes] == ["done" if granted is scopes.FOR_ALL_CHANGES else "failed"] + [
        "done"
    ] * 2


def test_doctor_gives_the_cure_for_each_gap(start_zoho, cli):
    zoho = start_zoho(scopes=["ZohoCRM.users.READ", "ZohoCRM.org.READ"])
    lines = cli("doctor", expect=0).out.splitlines()
    assert "ada@example.com, with the profile Administrator" in lines[3] and "Acme GmbH" in lines[4]
    gaps = [line for line in lines if line.startswith("GAP")]
    missing = [*(kind.scopes.read for kind in OBJECT_KINDS.values()), scopes.LICENCES]
    assert [scope in gap for scope, gap in zip(missing, gaps, strict=True)] == [True] * 8
    assert zoho.writes == []


def test_doctor_fails_when_no_plan_could_work(start_zoho, cli):
    start_zoho(scopes=["ZohoCRM.org.READ"])
    assert "ZohoCRM.users.READ" in cli("doctor", expect=1).err


def test_users_in_each_format(acme, cli):
    acme.edit_user("omar@example.com", first_name="=1+1\x1b[2J")
    table = cli("users", "--type", "adminusers", expect=0).out
    assert table.endswith("3 users\n") and "\x1b" not in table
    omar = acme.user("omar@example.com")
    assert cli("users", omar["id"], "--format", "json", expect=0).json == [omar]
    sheet = cli("users", "--ids", f"{omar['id']}, 1", "--format", "csv", expect=0).out
    assert [row["name"] for row in csv.DictReader(sheet.lstrip("\ufeff").splitlines())] == ["'=1+1\\x1b[2J Haddad"]
    assert cli("users", "--modified-since", "2999-01-01T00:00+01:00", expect=0).out == "0 users\n"


@pytest.mark.parametrize("command", ["plan", "doctor", "snapshot", "users", "apply --yes", "export"])
def test_no_secret_shows_even_when_zoho_echoes_it(acme, cli, command):
    secrets = [acme.env["ZOHO_CLIENT_SECRET"], acme.env["ZOHO_REFRESH_TOKEN"], acme.issue_token()]
    env = {"ZOHO_ACCESS_TOKEN": secrets[2], "PYTHONDEVMODE": "1"}
    runs = [cli(*command.split(), env=env)]
    acme.inject_reply(400, {"code": "BAD", "message": " ".join(secrets)}, times=None)
    runs.append(cli(*command.split(), env=env, expect=1))
    acme.inject_reply(200, {"error": secrets[1]}, path="oauth", times=None)
    runs.append(cli(*command.split(), expect=1))
    assert [secret for secret in secrets for run in runs if secret in run.out + run.err] == []
