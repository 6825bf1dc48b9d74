"""Many alike read as one, and those who approve still see every name."""

import re

import pytest

from tests.support.orgs import reorg, territory_change
from zoho_access import check, render
from zoho_access.pulumi import diagnostics

MOVE = "200 people: role Sales → Support"


@pytest.fixture
def moving(start_zoho, folder):
    """The emails of 200 people whom the file moves to another role."""
    company = reorg(folder, 200)
    start_zoho(company)
    return [user["email"] for user in company["users"][1:]]


def unnamed(people, text):
    return [email for email in people if email not in text]


def test_a_plan_fits_on_a_screen_and_all_lists_everybody(moving, cli):
    brief = cli("plan", expect=2).out
    assert MOVE in brief and "and 195 more" in brief and "--all" in brief
    assert len(brief.splitlines()) <= 60
    whole = cli("plan", "--all", expect=2).out
    assert unnamed([f"~ {email}  role: Sales -> Support" for email in moving], whole) == []


def test_a_console_without_the_arrow_gets_a_plain_one(moving, cli):
    assert MOVE.replace("→", "->") in cli("plan", expect=2, env={"PYTHONIOENCODING": "cp1252"}).out


def test_apply_names_everybody_before_it_asks_and_sums_up_after(moving, cli):
    asked = cli("apply", expect=1).out
    assert MOVE in asked and unnamed(moving, asked) == [] and len(asked.splitlines()) < 100
    assert f"DONE      {MOVE}" in cli("apply", "--yes", expect=0).out


def test_the_comment_has_every_name_inside_details(moving):
    comment = render(check(), "markdown")
    (row,) = (line for line in comment.splitlines() if "role Sales → Support" in line)
    assert row.startswith("| 200 people |") and unnamed(moving, row) == []
    assert len(unnamed(moving, re.sub("<details>.*</details>", "", row))) == 195
    assert len(comment.splitlines()) < 40


def test_pulumi_has_every_name_in_a_few_lines(moving):
    class Log(list):
        info = warn = list.append

    log, plan = Log(), check()
    diagnostics.show_findings(log, "crm", plan, ())
    diagnostics.show_writes(log, plan, enforcing=True, whole=True, users_write=False)
    assert f"up: {MOVE}" in log and len(log) < 30 and unnamed(moving, "".join(log)) == []


@pytest.mark.parametrize("format", ["json", "csv", "sarif", "junit", "gitlab", "html"])
def test_formats_for_programs_stay_whole(moving, format):
    assert unnamed(moving, render(check(), format)) == []


@pytest.mark.parametrize("change", ["profile: Administrator", "status: inactive"])
@pytest.mark.parametrize("format", ["text", "markdown"])
def test_new_admins_and_deactivations_are_never_folded(start_zoho, folder, change, format):
    company = reorg(folder, 30, change=change)
    start_zoho(company)
    lines = render(check(), format).splitlines()
    words = "deactivate" if "inactive" in change else "Administrator"
    for user in company["users"][1:]:
        assert any(user["email"] in line and words in line and line.count("@") == 1 for line in lines)


def test_critical_findings_are_never_folded(start_zoho, folder):
    company = reorg(folder, 30, change="")
    for user in company["users"]:
        user["profile"] = company["users"][0]["profile"]
    start_zoho(company)
    assert render(check()).count("CRITICAL") == 30


def test_members_fold_too(start_zoho, folder, cli):
    company = territory_change(folder, 200)
    start_zoho(company)
    people = [user["email"] for user in company["users"][1:]]
    assert len(cli("plan", expect=2).out.splitlines()) < 40
    assert unnamed(people, cli("apply", expect=1).out) == []
    (row,) = (line for line in render(check(), "markdown").splitlines() if "users: add" in line)
    assert unnamed(people, row) == []
