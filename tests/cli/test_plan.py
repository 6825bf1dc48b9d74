"""`plan`, `validate`, `export`, `snapshot` and `schema`, as installed."""

import json

import jsonschema
import pytest

from tests.support.shared import shared

ACME_DRIFT = [
    ("unexpected-admin", "kim@example.com"),
    ("unexpected-admin", "mallory@outside.example"),
    ("wrong-role", "bo@example.com"),
    ("wrong-permission", "profile:Marketing"),
    ("deactivated-user", "hugo@example.com"),
]


def test_the_json_plan_keeps_the_contract(acme, cli):
    run = cli("plan", "--format", "json", "--as-of", "10 Jan 2027", "--out", "plan.json", expect=2)
    plan = run.json
    assert (run.err, run.out) == ("", (cli.folder / "plan.json").read_text())
    assert (plan["format_version"], plan["verdict"], plan["as_of"]) == ("1.1", "drift", "2027-01-10")
    assert (plan["org"]["name"], plan["not_checked"]) == ("Acme GmbH", [])
    assert plan["summary"] == {"users": 12, "active": 10, "admins": 4, "api_calls": len(acme.calls)}
    assert [(each["rule"], each["subject"]) for each in plan["findings"]] == ACME_DRIFT
    assert (
        plan["findings"][2].items()
        >= {
            "severity": "high",
            "field": "role",
            "desired": "Sales",
            "actual": "Sales Manager",
            "location": {"file": "access.yaml", "line": 27},
            "last_modified": {"by": "Ada Byron", "at": "2025-11-03T14:12:00+01:00"},
            "waiver": None,
        }.items()
    )
    assert (
        plan["resource_changes"][1].items()
        >= {
            "address": "user[bo@example.com]",
            "type": "user",
            "name": "bo@example.com",
            "change": {"actions": ["update"], "before": {"role": "Sales Manager"}, "after": {"role": "Sales"}},
        }.items()
    )
    jsonschema.validate(plan, cli("schema", "plan", expect=0).json)
    again = cli("plan", "--format", "json", "--as-of", "2027-01-10")
    assert again.out.replace(again.json["read_at"], plan["read_at"]) == run.out


def test_a_snapshot_gives_the_same_plan_and_keeps_only_what_it_needs(acme, cli):
    acme.edit_user("bo@example.com", phone="555 0100", city="Lyon")
    file = cli.folder / "access.yaml"
    file.write_text(file.read_text().replace("Lindqvist,", "Lindqvist, fields: {city: Oslo},"))
    live = cli("plan", "--format", "json", expect=2).json
    cli("snapshot", "--out", "org.json", expect=0)
    acme.stop()
    offline = cli("plan", "--format", "json", "--snapshot", "org.json", expect=2).json
    assert offline == live | {"read_at": offline["read_at"], "summary": live["summary"] | {"api_calls": 0}}
    assert "555 0100" not in (cli.folder / "org.json").read_text()


def test_a_snapshot_that_lacks_a_declared_field_is_refused(acme, cli):
    cli("snapshot", "--out", "org.json", expect=0)
    (cli.folder / "other.yaml").write_text("users: {bo@example.com: {fields: {city: Oslo}}}")
    assert "Lacks the fields city" in cli("plan", "-f", "other.yaml", "--snapshot", "org.json", expect=1).err


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "org.json:1:1: Is not a snapshot"),
        ('{"users": [\n{"id": "1",', "org.json:2:"),
        ('{"users": []}', "No users are listed"),
        ('{"code": "INVALID_TOKEN"}', "missing required field `users`"),
        ('{"users": [{"id": "1"}], "info": {"more_records": true}}', "one page of a longer list"),
        ('{"users": [{"id": "1"}, {"id": "1"}]}', "one user id twice"),
        ('{"format_version": "2.0"}', "Upgrade"),
        pytest.param('{"x": ' + "[" * 100_000, "nested", id="deep"),
    ],
)
def test_a_partial_or_damaged_snapshot_is_no_plan(tidy, cli, content, words):
    (cli.folder / "org.json").write_text(content)
    run = cli("plan", "--snapshot", "org.json", expect=1)
    assert words in run.err and run.out == ""


def test_zohos_own_sample_exports_and_plans_clean(cli):
    sample = shared("replies/users-v5-sample.json")
    assert "Left out: profile permissions" in cli("export", "--snapshot", sample, "--out", "access.yaml", expect=0).err
    text = cli("plan", "--snapshot", sample, expect=0).out
    assert text.startswith("Zoho CRM: 4 users (2 active), 1 admin\n")
    assert text.endswith("No drift in what was checked. Not failing: 2 info.\n")


def test_the_file_can_name_the_data_centre(acme, cli):
    assert cli("plan", env={"ZOHO_DATACENTER": ""}, expect=2).out.startswith("Acme GmbH (eu)")


def test_nothing_that_a_user_wrote_is_overwritten(acme, cli):
    before = (cli.folder / "access.yaml").read_bytes()
    for command in ("plan", "validate", "export", "snapshot"):
        assert "access.yaml: " in cli(command, "--out", "access.yaml", expect=1).err
    assert (cli.folder / "access.yaml").read_bytes() == before


def test_one_read_gives_many_reports(acme, cli):
    cli("plan", "--report", "json=out/a.json", "--report", "TEXT=out/a.txt", expect=2)
    assert json.loads((cli.folder / "out/a.json").read_text())["summary"]["api_calls"] == len(acme.calls)
    assert "Drift: 2 critical" in (cli.folder / "out/a.txt").read_text()


def test_a_report_that_cannot_be_written_is_an_error(tidy, cli):
    run = cli("plan", "--report", "json=access.yaml/x", expect=1)
    assert "Cannot be written" in run.err and run.out == ""


def test_validate_needs_no_credentials(cli):
    (cli.folder / "access.yaml").write_text("users:\n  a@example.com: {role: CEO}\n")
    assert cli("validate", expect=0).out == "access.yaml: 1 user, 0 admins\n\nNo violations.\n"
    assert "set ZOHO_CLIENT_ID, ZOHO_CLIENT_SECRET, ZOHO_REFRESH_TOKEN" in cli("plan", expect=1).err


@pytest.mark.parametrize("padding", [0, 200_000])
def test_a_mistake_in_the_file_is_placed_whatever_its_size(tidy, cli, padding):
    (cli.folder / "access.yaml").write_text("users:\n  a@example.com: {rol: CEO}\n" + "#\n" * padding)
    assert cli("plan", expect=1).err.startswith("Error: access.yaml:2:19: ")
    assert padding or tidy.calls == []


@pytest.mark.parametrize(("encoding", "five"), [("utf-16", "5"), ("utf-8-sig", "5.0"), ("cp1252", '"5"')])
def test_a_snapshot_that_another_tool_saved_reads_the_same(acme, cli, encoding, five):
    acme.edit_user("bo@example.com", first_name="René")
    cli("snapshot", "--out", "org.json", expect=0)
    text = json.dumps(json.loads((cli.folder / "org.json").read_text()), ensure_ascii=False, indent="\t")
    text = text.replace('"free_licences": 5', f'"free_licences": {five}')
    (cli.folder / "other.json").write_text(text, encoding=encoding, newline="\r\n")
    clean = cli("plan", "--snapshot", "org.json", expect=2).out
    assert "René" in clean and cli("plan", "--snapshot", "other.json").out == clean


def test_a_large_file_is_parsed_beside_the_read_with_the_same_result_and_the_same_errors(acme, cli, folder):
    small = cli("plan", "--format=json", expect=2).json
    text = (folder / "access.yaml").read_text() + "# padding\n" * 20_000
    (folder / "access.yaml").write_text(text)
    assert cli("plan", "--format=json", expect=2).json["findings"] == small["findings"]
    (folder / "access.yaml").write_text(text + "usres: {}\n")
    assert "Did you mean 'users'?" in cli("plan", expect=1).err
