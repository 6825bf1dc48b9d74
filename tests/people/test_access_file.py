"""The `people` section, its review, and the edits of `accept --people`."""

import jsonschema
import pytest
import yaml

from tests.support.orgs import TIDY_FILE
from zoho_access import ZohoAccessError
from zoho_access.access_file.load import load_bytes
from zoho_access.access_file.schema import access_file_schema
from zoho_access.model.dates import today
from zoho_access.review.loosening import loosened_controls

STAFF = """\
Email,Status,Last day
ada@example.com,Active,
omar@example.com,Active,
ines@example.com,Active,
bo@example.com,Inactive,2020-01-31
dara@example.com,Active,2998-01-31
lena@example.com,Active,
zoe@example.com,Active,
"""


def read(*sections):
    files = {f"{number}.yaml": f"people: {each}".encode() for number, each in enumerate(sections)}
    return load_bytes({"users.yaml": b"users: [ada@example.com]", **files})


def test_several_files_add_to_the_lists_and_agree_on_the_rest():
    people = read(
        "{columns: {email: A}, except: a@b.example}", "{columns: {until: [B, C]}, except: ['*@c.example']}"
    ).people
    assert (people.columns, people.excepted) == ({"email": ("A",), "until": ("B", "C")}, ("a@b.example", "*@c.example"))


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        (["{dates: day-first}", "{dates: month-first}"], "1.yaml:1:10: 'people.dates' has one value here and another"),
        (["{columns: {email: A}}", "{columns: {email: B}}"], "'people.columns.email' has one value"),
        (["{here: [On leave]}", "{left: [on_leave]}"], "under both 'here' and 'left'"),
        (["{except: [partner.example]}"], "a pattern such as"),
        (["{file: staff.csv}"], "Unknown key 'file'"),
        (["{columns: {email: []}}"], "names no header"),
        (["{columns: {emial: A}}"], "Did you mean 'email'"),
    ],
)
def test_mistakes(sections, cause):
    with pytest.raises(ZohoAccessError, match=cause):
        read(*sections)


def test_the_schema():
    validator = jsonschema.Draft7Validator(access_file_schema())
    assert validator.is_valid(yaml.safe_load("people: {columns: {status: null, until: [A]}, here: [1], except: a@b.c}"))
    assert not validator.is_valid({"people": {"dates": "iso"}})


@pytest.mark.parametrize(
    ("old", "new", "subject"),
    [
        ("{}", "{except: [a@b.example]}", "except"),
        ("{except: [a@b.example]}", "{except: ['*@b.example']}", "except"),
        ("{except: ['?@b.example']}", "{except: ['*@b.example']}", "except"),
        ("{except: ['*@b.example']}", "{except: [a@b.example, 'bot*@b.example']}", None),
        ("{except: ['*@b.example']}", "{except: ['*']}", "except"),
        ("{left: [Gone]}", "{here: [gone]}", "here"),
        ("{}", "{here: [Terminated]}", "here"),
        ("{}", "{here: [false]}", "here"),
        ("{left: [On leave]}", "{}", "here"),
        ("{}", "{here: [Seconded, Active], left: [Gone], dates: day-first, columns: {email: A}}", None),
        ("{here: [Seconded]}", "{left: [Seconded]}", None),
        ("{}", "{columns: {status: null}}", "columns"),
        ("{columns: {until: A}}", "{}", "columns"),
        ("{dates: day-first}", "{dates: month-first}", "dates"),
    ],
)
def test_loosened_controls(old, new, subject):
    subjects = [each.subject for each in loosened_controls(read(old), read(new), today())]
    assert subjects == ([f"people:{subject}"] if subject else [])


def test_a_change_that_hides_a_leaver_fails(tidy, cli, write, commit):
    commit()
    write("staff.csv", STAFF.replace("Email", "Who"))
    write("access.yaml", TIDY_FILE + "people: {columns: {email: Who}, except: [bo@example.com]}")
    plan = cli("plan", "--base", "main", "--people", "staff.csv", "--format", "json", expect=2).json
    introduced = [(each["rule"], each["introduced"]) for each in plan["findings"]]
    assert introduced == [("loosened-control", True), ("not-in-people", False), ("leaving-soon", False)]


def test_accept_needs_no_credentials_and_changes_only_leavers(cli, write):
    file = write("access.yaml", TIDY_FILE + "# The end\n")
    write("staff.csv", STAFF)
    before = file.read_text()
    assert "Would update 2 entries" in cli("accept", "--people", "staff.csv", "--dry-run", expect=0).out
    assert file.read_text() == before
    run = cli("accept", "--people", "staff.csv", expect=0)
    after = before.replace("bo@example.com: {}", "bo@example.com: {status: inactive}")
    assert file.read_text() == (after := after.replace("dara@example.com: {}", "dara@example.com: {until: 2998-01-31}"))
    assert "6 still here, 1 no longer" in run.out and "zoe" not in run.out
    command = run.out.partition("If that is meant: zoho-access ")[2].splitlines()[0]
    cli(*command.split(), expect=0)
    assert file.read_text() == after.replace("emil@example.com: {}", "emil@example.com: {status: inactive}")
    assert "No violations" in cli("validate", "--people", "staff.csv", expect=0).out


def test_accept_keeps_to_those_named_and_leaves_zoho_alone(tidy, cli, write, folder):
    write("staff.csv", STAFF)
    tidy.edit_user("lena@example.com", role="CEO")
    cli("accept", "--people", "staff.csv", "BO@example.com", "lena@example.com", expect=0)
    assert (folder / "access.yaml").read_text() == TIDY_FILE.replace(
        "bo@example.com: {}", "bo@example.com: {status: inactive}"
    )
    assert "Did you mean 'bo@example.com'" in cli("accept", "--people", "staff.csv", "bob@example.com", expect=1).err
    assert tidy.calls == []


def test_accept_leaves_a_waived_leaver(cli, write):
    write("staff.csv", STAFF)
    waiver = "waivers: [{rule: left-company, subject: bo@example.com, reason: Handover, until: 2999-01-01}]"
    write("access.yaml", f"users: [bo@example.com]\n{waiver}")
    assert "Nothing was changed" in cli("accept", "--people", "staff.csv", expect=0).out
