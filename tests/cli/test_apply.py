"""`apply` as installed: showing, asking and reporting."""

import pytest

from tests.support.orgs import declare
from tests.support.terminal import on_a_terminal


def test_with_no_terminal_it_needs_yes(acme, cli):
    run = cli("apply", stdin="yes\n", expect=1)
    assert "~ bo@example.com  role: Sales Manager -> Sales" in run.out
    assert "--yes" in run.err and acme.writes == []


@pytest.mark.parametrize(("answer", "code", "writes"), [("yes\n", 2, 3), ("no\n", 1, 0), ("\n", 1, 0), ("\x04", 1, 0)])
def test_on_a_terminal_it_asks(acme, answer, code, writes):
    assert on_a_terminal("apply", answering={"Type yes: ": lambda: answer})[0] == code
    assert len(acme.writes) == writes


def test_what_moves_while_the_question_stands_is_refused(acme):
    def answer():
        acme.edit_user("bo@example.com", role="CEO")
        return "yes\n"

    code, screen = on_a_terminal("apply", answering={"Type yes: ": answer})
    assert (code, acme.writes) == (1, [])
    assert "role is now 'CEO'" in screen


def test_each_outcome_is_reported_as_json(acme, cli):
    acme.inject("hidden_error", method="PUT", path="/users")
    run = cli("apply", "--yes", "--format", "json", expect=1)
    assert sorted(each["status"] for each in run.json["outcomes"]) == ["done", "done", "failed"]
    assert [each["subject"] for each in run.json["remaining"]] == ["mallory@outside.example"]
    assert "Apply would make these changes" in run.err


def test_a_guard_shows_in_the_plan_and_only_a_number_passes_it(tidy, cli):
    declare(cli.folder, bo="status: inactive", dara="status: inactive")
    assert "guard max_removal_percent: 2 users" in cli("plan", expect=2).out
    assert "nothing was written" in cli("apply", "--yes", expect=1).err
    assert "No such option" in cli("apply", "--yes", "--force", expect=1).err
    assert tidy.writes == []
    run = cli("apply", "--yes", "--allow-removals", 2, expect=0)
    assert "refuse" not in run.out and run.out.endswith("Apply: 2 done and read back.\n")


def test_what_it_cannot_cure_is_named(acme, cli):
    assert "cannot fix 1 finding: unexpected admin mallory@outside.example." in cli("apply", "--yes", expect=2).out


def test_a_clean_org_needs_no_question(tidy, cli):
    assert cli("apply", expect=0).out.endswith("No drift.\n\nApply: nothing to change.\n")


@pytest.mark.parametrize("arguments", [["access.yaml"], ["plan.json", "-f", "access.yaml"], ["review.json"]])
def test_only_a_saved_plan_is_taken_for_one(acme, cli, arguments):
    cli("plan", "--out", "plan.json", expect=2)
    cli("validate", "--out", "review.json", expect=0)
    cli("apply", "--yes", *arguments, expect=1)
    assert acme.writes == []
