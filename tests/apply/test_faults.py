"""A failed write stops no other, is never repeated blindly, and is never called done."""

import subprocess

import pytest

from tests.support.command import PROGRAM
from tests.support.orgs import declare, tidy_company
from tests.support.shared import shared
from zoho_access import apply_plan, check

pytestmark = pytest.mark.usefixtures("impatient")
RENAMES = dict.fromkeys(("bo", "dara", "emil", "lena"), "last_name: New")


def statuses(result):
    return [outcome.status for outcome in result.outcomes]


@pytest.mark.parametrize("fault", ["hidden_error", "ignored"])
def test_one_failure_stops_no_other_change(tidy, folder, fault):
    declare(folder, **RENAMES)
    tidy.inject(fault, method="PUT", skip=1)
    result = apply_plan(check())
    assert (sorted(statuses(result)), result.exit_code) == (["done", "done", "done", "failed"], 1)
    assert [each.change.name for each in result.failures] == [each.name for each in check().writes]


@pytest.mark.parametrize("fault", ["server_error_after", "drop_after", "hang_after", "cut"])
def test_an_invitation_whose_answer_was_lost_is_not_sent_again(tidy, folder, fault):
    declare(folder, zoe="")
    tidy.inject(fault, method="POST")
    assert statuses(apply_plan(check())) == ["done"]
    assert len(tidy.writes) == 1


@pytest.mark.parametrize("fault", ["server_error", "drop", "html", "empty"])
def test_a_write_is_tried_again_only_after_a_read(tidy, folder, fault):
    declare(folder, bo="last_name: New")
    plan = check()
    tidy.inject(fault, method="PUT")
    assert statuses(apply_plan(plan)) == ["done"]
    assert [call.method for call in tidy.calls[-4:]] == ["PUT", "GET", "PUT", "GET"]


def test_an_invitation_is_not_repeated_when_the_read_fails_too(tidy, folder):
    declare(folder, zoe="", zed="")
    tidy.inject("server_error_after", method="POST")
    tidy.before_call(lambda call: call.method == "POST" and tidy.inject("server_error", method="GET", times=None))
    assert statuses(apply_plan(check())) == ["failed", "skipped"]
    assert len(tidy.writes) == 1


@pytest.mark.parametrize(("fault", "tried"), [("no_credits", 1), ("server_error", 3)])
def test_it_stops_when_no_write_can_work(tidy, folder, fault, tried):
    declare(folder, **RENAMES)
    tidy.inject(fault, method="PUT", times=None)
    assert statuses(apply_plan(check())) == ["failed"] * tried + ["skipped"] * (4 - tried)


def test_a_write_that_cannot_be_read_back_is_not_called_done(tidy, folder):
    declare(folder, bo="last_name: New")
    tidy.before_call(lambda call: call.method == "PUT" and tidy.inject("html", method="GET", times=None))
    (outcome,) = apply_plan(check()).outcomes
    assert (outcome.status, outcome.reason[:46]) == ("failed", "It may have been made, but reading back failed")


def test_a_missing_write_scope_is_named(start_zoho, folder):
    start_zoho(tidy_company(), scopes=["ZohoCRM.users.READ"])
    declare(folder, bo="last_name: New")
    assert "lacks the scope ZohoCRM.users.UPDATE" in apply_plan(check()).outcomes[0].reason


@pytest.mark.parametrize(
    ("reply", "status", "users", "words"),
    [
        ("write-add-zoho-one.json", 400, {"zoe": ""}, "UNAPPROVABLE"),
        ("write-already-deactivated.json", 400, {"bo": "status: inactive"}, "ID_ALREADY_DEACTIVATED"),
        ("write-add-success.json", 201, {"zoe": ""}, "Zoho accepted the write, but reading back"),
    ],
)
def test_published_replies_to_writes(tidy, folder, reply, status, users, words):
    declare(folder, **users)
    tidy.inject_reply(status, shared(f"replies/{reply}").read_bytes(), method="POST" if "zoe" in users else "PUT")
    assert words in apply_plan(check()).outcomes[0].reason
    assert len(tidy.writes) == 1


@pytest.mark.parametrize("write", [1, 2, 3])
def test_the_same_plan_finishes_a_killed_run(tidy, folder, cli, write):
    tidy.edit_user("bo@example.com", status="disabled")
    declare(folder, bo="last_name: New", zoe="reports_to: ines@example.com")
    cli("plan", "--out", "plan.json", expect=2)
    process = subprocess.Popen([PROGRAM, "apply", "plan.json", "--yes"], stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def kill(call):
        if call.method != "GET" and len(tidy.writes) + 1 == write and process.returncode is None:
            process.kill()
            process.wait()

    tidy.before_call(kill)
    process.communicate()
    assert process.returncode != 0
    cli("apply", "plan.json", "--yes", expect=0)
    cli("plan", expect=0)
    assert [call.method for call in tidy.writes].count("POST") == 1


def test_an_admin_whom_a_half_made_change_brought_back_is_named(tidy):
    tidy.edit_user("bo@example.com", status="disabled", profile="Administrator")
    tidy.inject("hidden_error", method="PUT", skip=1, times=None)
    assert "active with their old admin profile now" in apply_plan(check()).failures[0].reason
