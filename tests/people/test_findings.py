"""What a list adds to a plan, and what it must never do."""

import pytest

from tests.support.orgs import declare, found
from zoho_access import ZohoAccessError, apply_plan, check, load_plan, render
from zoho_access.report import FORMATS

WAIVER = "waivers: [{rule: left-company, subject: bo@example.com, reason: Handover, until: 2999-01-01}]"


def test_each_rule_and_no_write(listed):
    plan = listed(omar="Inactive,", bo="Active,2020-01-31", dara=None, emil="Active,2998-01-31", zoe="Inactive,")
    assert found(plan) == [
        ("left-company", "omar"),
        ("left-company", "bo"),
        ("not-in-people", "dara"),
        ("leaving-soon", "emil"),
    ]
    assert [each.severity for each in plan.findings] == ["critical", "high", "medium", "info"]
    assert (plan.resource_changes, plan.verdict) == ((), "drift")


def test_either_side_gives_access(listed, tidy, folder):
    declare(folder, bo=None, dara="status: inactive", emil="", lena="status: inactive", zoe="from: 2998-01-01")
    tidy.edit_user("emil@example.com", status="disabled")
    tidy.edit_user("lena@example.com", status="disabled")
    plan = listed(bo="Left,", dara="Left,", emil="Left,", lena="Left,")
    left = [
        (each.subject[:-12], each.source, each.fixed_by_apply) for each in plan.findings if each.rule == "left-company"
    ]
    assert left == [("bo", "zoho", False), ("dara", "zoho", True), ("emil", "file", False)]
    assert plan.people.absent == 0


@pytest.mark.parametrize(("until", "count"), [("2998-01-30", 0), ("2998-01-31", 0), ("2998-02-01", 1)])
def test_an_end_in_the_file_that_is_as_early(listed, folder, until, count):
    declare(folder, bo=f"until: {until}")
    assert len(listed(bo="Active,2998-01-31").findings) == count


@pytest.mark.parametrize("rows", [{"bo": "Left,"}, {"bo": None, "lind": "Left,"}, {"bo": "Left,", "lind": "Left,"}])
def test_either_email_of_a_pinned_user(listed, tidy, folder, rows):
    declare(folder, bo=None, lind=f'id: "{tidy.user("bo@example.com")["id"]}"')
    assert found(listed(**rows)) == [("left-company", "lind"), ("wrong-field", "lind")]


def test_a_former_email_counts_only_where_no_other_does(listed, tidy, folder):
    declare(folder, bo="was: old@example.com")
    assert found(listed(bo=None, old="Left,")) == found(listed(bo="Left,", old="Active,")) == [("left-company", "bo")]
    assert found(listed(old="Left,")) == []
    tidy.add_user("old@example.com", role="Sales", profile="Standard")
    assert ("not-in-people", "bo") in found(listed(bo=None, old="Active,"))


def test_a_rename_that_zoho_lacks_is_one_person(listed, folder):
    declare(folder, bo=None, lind="was: bo@example.com")
    assert found(listed(bo="Left,")) == [("left-company", "lind"), ("wrong-field", "lind")]


def test_exceptions_and_waivers(listed, folder):
    declare(folder, f"people: {{except: [DARA@example.com, 'e*@example.com']}}\n{WAIVER}")
    plan = listed(bo="Left,", dara=None, emil="Left,")
    assert (found(plan), plan.verdict) == ([("left-company", "bo")], "clean")
    assert "2 people with access are under people.except" in render(plan, "text")
    assert found(check()) == []  # without the list, nobody can tell that the waiver is unused
    assert found(listed()) == [("unused-waiver", "bo")]


def test_a_saved_plan_applies_without_the_list(listed, tidy, folder, write):
    declare(folder, bo="last_name: Berg", emil="")
    tidy.edit_user("emil@example.com", status="disabled")
    plan = listed(emil="Left,", dara="Left,", lena=None)
    assert plan.resource_changes == check().resource_changes
    write("plan.json", render(plan, "json"))
    (folder / "staff.csv").unlink()
    result = apply_plan(load_plan("plan.json"))
    assert ([each.status for each in result.outcomes], result.exit_code) == (["done", "done"], 2)
    assert tidy.user("dara@example.com")["status"] == "active"


def test_several_lists(listed, write):
    listed(bo="Left,", dara=None)
    write("temps.tsv", "mail\taccountEnabled\nbo@example.com\tTrue\ndara@example.com\tTrue\n")
    plan = check(people=["staff.csv", "temps.tsv"])
    assert (found(plan), plan.people.disputed) == ([], ("bo@example.com",))
    assert "one of the lists says that they have left: bo@example.com" in render(plan, "text")


def test_a_filtered_list_is_said_first_in_every_format(listed):
    assert not listed(bo=None, dara=None, emil=None).people.probably_filtered
    plan = listed(bo=None, dara=None, emil=None, lena=None)
    assert len(plan.failing) == 4
    assert render(plan, "text").startswith("The staff list is probably filtered: it lacks 4 of the 7 people")
    for format in set(FORMATS) - {"json"}:
        report = render(plan, format)
        assert report.index("probably filtered") < report.index("bo@example.com"), format


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_has_the_findings_and_the_columns_and_nothing_else(tidy, cli, write, format):
    rows = ["SECRET title", "Name,Email,Status,Last day,SECRET pay", "SECRET,bo@example.com,Left,,SECRET"]
    write("staff.csv", "\n".join([*rows, "SECRET,secret@example.com,Deceased,2021-07-19,SECRET"]))
    run = cli("plan", "--people", "staff.csv", "--format", format, expect=2)
    shown = run.out + run.err
    assert all(each in shown for each in ("bo@example.com", "says that they have left", "Last day"))
    assert ('"left": 2' if format == "json" else "0 still here, 2 no longer") in shown
    assert not any(each in shown.lower() for each in ("secret", "deceased", "2021-07-19"))


@pytest.mark.parametrize(
    "content",
    [
        "SECRET,secret@example.com,Active",
        "SECRET,Email\nSECRET,secret@example.com",
        "Email,Status,SECRET\nsecret@example.com,Seconded,SECRET",
        "Email,Home,Status\nsecret@example.com,1 SECRET Road, SECRET Town,Active",
        "Email,Home,Status,Name\nsecret@example.com,Active,SECRET",
        "Email,Status\nsecret@example.com,12 SECRET Road",
        "Email,Last day\nsecret@example.com,SECRET",
        'Email,Status,Home\nsecret@example.com,"Active,SECRET\nb@example.com,"Active",SECRET',
        '[{"userName": "secret@example.com", "active": {"SECRET": 1}}]',
        '[{"userName": "secret@example.com", "pay": SECRET}]',
    ],
)
def test_no_error_quotes_another_cell(refusal, content):
    assert "secret" not in refusal(content).lower()


def test_the_list_is_not_overwritten_and_a_missing_one_costs_no_call(tidy, cli, write):
    with pytest.raises(ZohoAccessError, match="There is no such file"):
        check(people="staff.csv")
    assert tidy.calls == []
    write("staff.csv", "Email,Status\nbo@example.com,Left")
    assert "will not be overwritten" in cli("plan", "--people", "staff.csv", "--report", "csv=staff.csv", expect=1).err
