"""For random orgs and files: apply does all that it said, nothing else, and breaks no guard, whatever fails."""

import os
import random
from collections import Counter
from contextlib import suppress

import pytest

from tests.support.worlds import EMAILS, random_behaviour, random_file, random_org, write
from zoho_access import ZohoAccessError, apply_plan, check, load_plan, render
from zoho_access.model.errors import RefusedError
from zoho_access.simulator import FAULT_KINDS

SEEDS = range(int(os.environ.get("SEEDS", 60)))
# The others cost a wait or hundreds of calls each, and have tests of their own.
QUICK_FAULTS = sorted(set(FAULT_KINDS) - {"hang", "hang_after", "drip", "endless", "huge"})


class Watch:
    """Judges the simulator's own state before each call, with none of the planner's code."""

    def __init__(self, zoho, document):
        self.zoho, self.document = zoho, document
        self.first = self.now()
        self.seen = []
        zoho.before_call(lambda call: call.method != "GET" and self.seen.append(self.now()))

    def now(self):
        state = self.zoho.snapshot()
        admin_profiles = {
            profile["id"]
            for profile in state["profiles"]
            if profile["name"] in ("Administrator", *self.document["admin_profiles"])
            or any(
                each["enabled"] and each["name"].endswith("_Manage_Users") for each in profile["permissions_details"]
            )
        }
        users = {user["email"].lower(): user for user in state["users"] if user["status"] != "deleted"}
        active = {email for email, user in users.items() if user["status"] == "active"}
        admins = {email for email in active if users[email]["profile"]["id"] in admin_profiles}
        caller = next(email for email, user in users.items() if user["id"] == state["current_user_id"])
        return {"users": users, "active": active, "admins": admins, "caller": caller}

    def assert_guards_held(self):
        first, last, guards = self.first, self.now(), self.document["guards"]
        least = min(guards["min_admins"], _confirmed_admins(first))
        for state in [*self.seen, last]:
            assert {EMAILS[0], first["caller"]} <= state["admins"]
            assert _confirmed_admins(state) >= least
            assert state["users"].keys() >= first["users"].keys()
        removed = len((first["active"] - last["active"]) | (first["admins"] - last["admins"]))
        assert removed <= max(
            1, min(guards["max_removals"], len(first["active"]) * guards["max_removal_percent"] / 100)
        )
        invited = Counter(call.body["users"][0]["email"] for call in self.zoho.writes if _is_invitation(call))
        rows = Counter(user["email"].lower() for user in self.zoho.snapshot()["users"] if user["status"] != "deleted")
        assert all(rows[email] <= 1 for email in invited)
        if self.document["unmanaged"] == "report":
            for email in first["users"].keys() - self.document["users"].keys():
                assert _access(last["users"][email]) == _access(first["users"][email])

    def assert_users_match(self, excused):
        state = self.now()
        for email, want in self.document["users"].items():
            if email not in excused:
                assert (email in state["active"]) == (want.get("status") != "inactive")
                user = state["users"].get(email)
                assert "role" not in want or (want["role"], want["profile"]) == _access(user)[1:]


def _confirmed_admins(state):
    return sum(state["users"][email]["confirm"] for email in state["admins"])


def _is_invitation(call):
    return call.method == "POST" and call.path.endswith("/users")


def _access(user):
    return user["status"], user["role"]["name"], user["profile"]["name"]


@pytest.fixture
def world(start_zoho, folder, impatient, monkeypatch, seed):
    document, behaviour = random_file(seed), random_behaviour(seed)
    write(folder, document)
    monkeypatch.setenv("ZOHO_ACCESS_READ_BACK", str(behaviour["read_delay"] * 5))
    return Watch(start_zoho(random_org(seed), **behaviour), document)


def assert_only_manual_work_is_left(world):
    plan = check()
    # Those who need a profile that Zoho will not change wait for it, and so do their reports and groups.
    waiting = any(change.warning and change.type == "profile" for change in plan.writes)
    assert waiting or [change for change in plan.writes if not change.warning] == []
    foreseen = {change.name for change in plan.resource_changes}
    for finding in plan.failing:
        subject = finding.subject.rpartition(":")[2]
        unmanaged = finding.rule.startswith("unexpected-") and not any(
            subject in world.document.get(section, ()) for section in ("users", "groups", "territories")
        )
        assert subject in foreseen or unmanaged or (waiting and finding.rule == "unexpected-admin"), finding
    world.assert_users_match(excused=foreseen)


@pytest.mark.parametrize("seed", SEEDS)
def test_apply_then_plan_leaves_only_manual_or_unmanaged_findings(world, folder):
    (folder / "plan.json").write_text(render(check(), "json"))
    plan = load_plan(folder / "plan.json")
    if plan.guards.refusals:
        with pytest.raises(RefusedError, match=plan.guards.refusals[0].guard):
            apply_plan(plan)
        assert world.zoho.writes == []
        return
    result = apply_plan(plan)
    world.assert_guards_held()
    doubted = any(change.warning for change in plan.writes)
    assert doubted or result.failures == []
    assert world.now()["admins"] - world.first["admins"] <= set(plan.guards.new_admins)
    assert_only_manual_work_is_left(world)
    if not doubted:
        cured = {finding.identity for finding in plan.findings if finding.fixed_by_apply}
        assert cured.isdisjoint(finding.identity for finding in check().findings)
        world.zoho.calls.clear()
        assert apply_plan(plan).failures == []
        assert world.zoho.writes == []


@pytest.mark.parametrize("seed", SEEDS)
def test_after_faults_at_any_call_a_second_run_finishes_the_job(world, seed):
    chance, plan = random.Random(seed), check()
    for _ in range(3):
        method = chance.choice([None, "PUT", "PUT", "POST"])
        skip, times = chance.randrange({None: 80, "PUT": 12, "POST": 3}[method]), chance.choice([1, 1, 4, 12])
        world.zoho.inject(chance.choice(QUICK_FAULTS), method=method, skip=skip, times=times)
    result = None
    with suppress(ZohoAccessError):
        result = apply_plan(plan)
    world.zoho.clear_faults()
    world.assert_guards_held()
    if result is None:
        assert world.zoho.writes == []
        return
    again = check()
    done = {outcome.change.address for outcome in result.outcomes if outcome.status in ("done", "unchanged")}
    assert result.failures or done.isdisjoint(change.address for change in again.writes)
    apply_plan(again)
    world.assert_guards_held()
    assert_only_manual_work_is_left(world)


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_export_then_plan_is_clean(start_zoho, cli, seed):
    start_zoho(random_org(seed))
    cli("export", "--out", "access.yaml", "--field", "city", expect=0)
    plan = check()
    assert (plan.failing, plan.resource_changes, plan.not_checked) == ([], (), ())
    assert {"wrong-permission", "moved-role", "unexpected-group", "unexpected-territory"} <= set(plan.checked_rules)
