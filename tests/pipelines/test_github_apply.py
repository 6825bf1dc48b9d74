import re

import pytest

from tests.pipelines.world import ROOT, access_file

APPLY = (ROOT / "examples/github/apply.yml").read_text()
PROMOTED = access_file().replace("role: Sales", "role: Sales Manager")


def review(state="approved", environment="zoho-write"):
    return {"state": state, "environments": [{"name": environment}]}


def merge(github):
    before = github.repository.head
    github.repository.commit({"access.yaml": PROMOTED})
    return github.run(APPLY, "push", {"before": before})


def approve_by_hand(github, planned, **inputs):
    run, digest = re.search(r"plan of run `(\d+)`, digest `(\w+)`", planned.summary).groups()
    return github.run(APPLY, "workflow_dispatch", inputs={"plan-run": run, "plan-digest": digest} | inputs)


def test_a_reviewers_approval_applies_the_plan_that_the_summary_showed(github, host, org):
    host.approvals.append(review())
    run = merge(github)
    assert run.results == {"plan": "success", "apply": "success"}
    assert "role: Sales → Sales Manager<br><sub>from this change" in run.summary
    assert org.user("bo@example.com")["role"]["name"] == "Sales Manager"


def test_drift_that_apply_cannot_cure_does_not_fail_it(github, host, org):
    host.approvals.append(review())
    org.add_user("eve@example.net", role="Sales", profile="Standard")
    run = merge(github)
    assert (run.results["apply"], run.outputs["verdict"]) == ("success", "drift")
    assert org.user("bo@example.com")["role"]["name"] == "Sales Manager"


def test_with_nothing_to_change_nobody_is_asked(github):
    assert github.run(APPLY, "push", {"before": "0" * 40}).results == {"plan": "success", "apply": "skipped"}


def test_a_force_push_is_planned_without_the_commit_that_it_dropped(github):
    assert github.run(APPLY, "push", {"before": "1" * 40, "forced": True}).results["plan"] == "success"


def test_a_failed_plan_applies_nothing(github, host):
    host.approvals.append(review())
    github.environments["zoho-read"] = {}
    assert merge(github).results == {"plan": "failure", "apply": "skipped"}


def test_without_a_reviewer_it_waits_for_an_approval_by_hand(github, host, org):
    host.approvals += [review("rejected"), review(environment="zoho-read")]
    planned = merge(github)
    assert (planned.results, org.writes) == ({"plan": "success", "apply": "failure"}, [])
    assert "Nobody has approved this plan" in planned.log

    org.edit_user("ada@example.com", role="Marketing")  # drift that nobody has reviewed
    assert approve_by_hand(github, planned, **{"allow-removals": "0"}).results == {
        "plan": "skipped",
        "apply": "success",
    }
    assert [org.user(f"{name}@example.com")["role"]["name"] for name in ("bo", "ada")] == ["Sales Manager", "Marketing"]


def swap_the_plan(github, planned, org):
    plan = planned.artifacts["zoho-plan"][0]
    plan.write_text(plan.read_text().replace("Sales Manager", "CEO"))


@pytest.mark.parametrize(
    ("event", "message"),
    [
        (swap_the_plan, "does not have the digest"),
        (lambda github, planned, org: github.repository.commit({"access.yaml": access_file()}), "main has moved on"),
        (lambda github, planned, org: github.host.runs[planned.id].update(event="pull_request"), "did not plan"),
        (lambda github, planned, org: org.edit_user("bo@example.com", role="Support"), "zoho-access apply failed"),
    ],
    ids=["swapped", "reverted", "from a pull request", "zoho moved"],
)
def test_a_plan_that_is_no_longer_what_was_reviewed_is_refused(github, org, event, message):
    planned = merge(github)
    event(github, planned, org)
    run = approve_by_hand(github, planned)
    assert (run.results["apply"], run.outputs["verdict"], org.writes) == ("failure", "error", [])
    assert message in run.log
