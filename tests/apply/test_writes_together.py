"""Independent writes go together. The rest stay in order, and however a run ends, its account is true."""

import json
import signal
import subprocess
import threading
import time
from subprocess import PIPE

import pytest

from tests.support.command import PROGRAM
from tests.support.orgs import declare, reorg, tidy_company
from zoho_access import apply_plan, check

PEOPLE, LIMIT = 45, 20  # an Enterprise org takes 20 calls at once
PATIENCE = 60


class Hold:
    """Lets the first write pass, which goes alone, and keeps the next `count` in flight until they are released."""

    def __init__(self, zoho, count=LIMIT, then=None):
        self.full, self.released = threading.Event(), threading.Event()
        self._count, self._then, self._seen, self._lock = count, then, 0, threading.Lock()
        zoho.before_call(lambda call: call.method != "GET" and self._arrive())

    def _arrive(self):
        with self._lock:
            self._seen += 1
            number = self._seen - 1
        if number == self._count:
            self.full.set()
            if self._then:
                self._then()
                self.released.set()
        if number:
            self.released.wait(PATIENCE)


def overlaps(zoho):
    """Fills a list with each write that met another in flight. Each lingers, to give another the time to come."""
    inside, met = [], []

    def linger(call):
        inside.append(call)
        time.sleep(0.03)
        if len(inside) > 1:
            met.append(call)
        inside.remove(call)

    zoho.before_call(lambda call: call.method != "GET" and linger(call))
    return met


def moved(zoho):
    return {user["email"] for user in zoho.snapshot()["users"][1:] if user["role"]["name"] == "Support"}


def named(result, status):
    return {each.change.name for each in result.outcomes if each.status == status}


@pytest.fixture
def zoho(start_zoho, folder, monkeypatch):
    monkeypatch.setenv("ZOHO_ACCESS_READ_BACK", "0")
    return start_zoho(reorg(folder, PEOPLE))


@pytest.mark.parametrize(("edition", "limit"), [("free", 5), ("professional", 15), ("enterprise", 20)])
def test_as_many_writes_go_together_as_the_edition_allows(start_zoho, folder, edition, limit):
    zoho = start_zoho(reorg(folder, PEOPLE, edition=edition))
    hold = Hold(zoho, limit, then=lambda: time.sleep(0.05))
    assert len(named(apply_plan(check()), "done")) == len(moved(zoho)) == len(zoho.writes) == PEOPLE
    assert (hold.full.is_set(), zoho.peak_concurrency) == (True, limit)


@pytest.mark.parametrize("role", ["Sales Manager", "Support"])
def test_managers_and_their_reports_move_in_an_order_that_zoho_takes(start_zoho, folder, role):
    zoho = start_zoho(reorg(folder, 24, 3, change=f"role: {role}"))
    managers = [user["Reporting_To"] for user in zoho.snapshot()["users"]]
    met = overlaps(zoho)
    assert apply_plan(check()).failures == []
    assert met and {call.status for call in zoho.writes} == {200}
    assert [user["Reporting_To"] for user in zoho.snapshot()["users"]] == managers
    assert check().writes == []


@pytest.mark.parametrize("change", ["profile: Administrator", "status: inactive"])
def test_admin_rights_and_licences_change_one_at_a_time(start_zoho, folder, change):
    zoho = start_zoho(reorg(folder, 5, change=change))
    met = overlaps(zoho)
    assert len(named(apply_plan(check(), allow_removals=5), "done")) == 5
    assert met == []


def test_invitations_groups_and_territories_go_one_at_a_time(start_zoho, folder):
    company = reorg(folder, 4, change="role: Sales")
    company["org"]["license_details"]["users_license_purchased"] = 20
    company["territories_enabled"] = True
    company["territories"] = [{"id": "7001", "name": "Europe", "user_ids": []}]
    company["user_groups"] = [{"id": "7002", "name": "Deals", "sources": []}]
    emails = json.dumps([user["email"] for user in company["users"][1:]])
    with (folder / "access.yaml").open("a", encoding="utf-8") as file:
        file.writelines(f"  new{number}@example.com: {{role: Sales, profile: Standard}}\n" for number in range(3))
        file.write(f"territories:\n  Europe: {emails}\ngroups:\n  Deals: {emails}\n")
    zoho = start_zoho(company)
    met = overlaps(zoho)
    assert apply_plan(check()).failures == []
    assert (len(zoho.writes), met) == (3 + 4 + 4, [])


def test_a_refusal_among_writes_in_flight_fails_only_its_own_change(zoho):
    Hold(zoho, then=lambda: zoho.inject("hidden_error", method="PUT", skip=7))
    result = apply_plan(check())
    assert (named(result, "done"), len(named(result, "failed"))) == (moved(zoho), 1)
    assert len(zoho.writes) == PEOPLE


@pytest.mark.parametrize(("fault", "repeated"), [("drop_after", 0), ("server_error_after", 0), ("drop", 5)])
def test_of_lost_answers_only_the_writes_that_were_not_made_are_sent_again(zoho, fault, repeated):
    Hold(zoho, then=lambda: zoho.inject(fault, method="PUT", skip=3, times=5))
    assert len(named(apply_plan(check()), "done")) == len(moved(zoho)) == PEOPLE
    assert len(zoho.writes) == PEOPLE + repeated


def test_fewer_go_together_when_zoho_says_that_they_are_too_many(start_zoho, folder):
    zoho = start_zoho(reorg(folder, PEOPLE), concurrency=6, latency=0.02)
    Hold(zoho, 6, then=lambda: time.sleep(0.1))
    assert len(named(apply_plan(check()), "done")) == len(moved(zoho)) == PEOPLE
    statuses = [call.status for call in zoho.writes]
    assert (statuses.count(200), set(statuses)) == (PEOPLE, {200, 429})


def test_a_token_that_expires_with_writes_in_flight_is_renewed_once(zoho):
    plan, issued = check(), []
    Hold(zoho, then=lambda: (issued.append(zoho.tokens_issued), zoho.expire_tokens()))
    assert len(named(apply_plan(plan), "done")) == len(moved(zoho)) == PEOPLE
    assert zoho.tokens_issued == issued[0] + 1


def test_a_failed_sign_in_stops_the_writes(zoho):
    def revoke():
        zoho.inject_reply(200, {"error": "invalid_code"}, path="oauth", times=None)
        zoho.expire_tokens()

    Hold(zoho, then=revoke)
    result = apply_plan(check())
    assert (len(named(result, "skipped")), len(zoho.writes)) == (PEOPLE - 1 - LIMIT, 1 + LIMIT)
    assert {each.change.name for each in result.outcomes if "may have been made" in each.reason} == moved(zoho)


def test_spent_credits_stop_the_writes_and_no_made_write_is_denied(zoho):
    Hold(zoho, then=lambda: zoho.inject("no_credits", times=None))
    result = apply_plan(check())
    assert (len(named(result, "skipped")), len(zoho.writes)) == (PEOPLE - 1 - LIMIT, 1 + LIMIT)
    assert {each.change.name for each in result.outcomes if "may have been made" in each.reason} == moved(zoho)


def test_a_lost_answer_beside_spent_credits_may_have_been_made(zoho):
    def fail():
        zoho.inject("drop_after", method="PUT", times=3)
        zoho.inject("no_credits", times=None)

    Hold(zoho, then=fail)
    result = apply_plan(check())
    assert {each.change.name for each in result.outcomes if "may have been made" in each.reason} == moved(zoho)
    assert len(moved(zoho)) == 1 + 3


def applying(hold, *arguments):
    """The command, once the writes are held. It must take signals even where the tests' shell ignores them."""
    ignoring = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(
        [PROGRAM, "apply", "--yes", "--format", "json", *arguments], stdout=PIPE, stderr=PIPE, text=True
    )
    signal.signal(signal.SIGINT, ignoring)
    assert hold.full.wait(PATIENCE)
    return process


def ask_to_stop(process, how=signal.SIGINT):
    process.send_signal(how)
    assert any(line.startswith("Stopping") for line in process.stderr)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_sends_nothing_more_and_reports_the_writes_in_flight(zoho, how):
    hold = Hold(zoho)
    process = applying(hold)
    ask_to_stop(process, how)
    hold.released.set()
    outcomes = json.loads(process.communicate()[0])["outcomes"]
    assert (process.returncode, len(zoho.writes)) == (1, 1 + LIMIT)
    assert {each["change"]["name"] for each in outcomes if each["status"] == "done"} == moved(zoho)
    rest = [(each["status"], each["reason"]) for each in outcomes if each["status"] != "done"]
    assert rest == [("skipped", "The apply stopped early. It was interrupted.")] * (PEOPLE - 1 - LIMIT)


def test_a_stop_names_what_is_half_made_and_the_same_plan_finishes_it(start_zoho, folder, cli):
    zoho = start_zoho(reorg(folder, 6, 1))
    before = [user["Reporting_To"] for user in zoho.snapshot()["users"]]
    cli("plan", "--out", "plan.json", expect=2)
    hold = Hold(zoho, 1)
    process = applying(hold, "plan.json")
    ask_to_stop(process)
    hold.released.set()
    outcomes = json.loads(process.communicate()[0])["outcomes"]
    half_made = [each["reason"] for each in outcomes if each["status"] == "failed"]
    assert len(half_made) == len(zoho.writes) >= 2
    manager = zoho.snapshot()["users"][1]["email"]
    assert set(half_made) == {
        "The apply stopped early. It was interrupted. Part of this change is in place. Still to do: reports_to and "
        f"role. They are left without a manager (it was {manager}), since nothing more was sent."
    }
    cli("apply", "plan.json", "--yes", expect=0)
    assert [user["Reporting_To"] for user in zoho.snapshot()["users"]] == before


def test_a_stop_does_not_even_undo_a_rehire_and_says_so(start_zoho, folder):
    zoho = start_zoho(tidy_company())
    declare(folder)
    zoho.edit_user("bo@example.com", status="disabled", profile="Administrator")
    hold = Hold(zoho, 0)
    answer = threading.Event()
    zoho.before_call(lambda call: call.method == "PUT" and answer.wait(PATIENCE))
    process = applying(hold)
    ask_to_stop(process)
    answer.set()
    (outcome,) = json.loads(process.communicate()[0])["outcomes"]
    assert len(zoho.writes) == 1
    assert "still active with their old role or profile, since nothing more was sent" in outcome["reason"]
    assert "demote or deactivate them at once" in outcome["reason"]


@pytest.mark.parametrize("how", ["twice", "kill"])
def test_the_same_plan_finishes_a_run_that_quit_with_writes_in_flight(zoho, cli, how):
    cli("plan", "--out", "plan.json", expect=2)
    hold = Hold(zoho)
    process = applying(hold, "plan.json")
    if how == "twice":
        ask_to_stop(process)
    process.send_signal(signal.SIGINT if how == "twice" else signal.SIGKILL)
    said = process.communicate()[1]
    hold.released.set()
    assert process.returncode != 0
    assert how == "kill" or "Some changes may have been made" in said
    while len(zoho.writes) < 1 + LIMIT:
        time.sleep(0.01)
    cli("apply", "plan.json", "--yes", expect=0)
    assert len(moved(zoho)) == PEOPLE
