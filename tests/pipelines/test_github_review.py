import pytest

from tests.pipelines.host import PERSON
from tests.pipelines.world import ROOT, access_file, mirror_opa
from tests.support.programs import require

REVIEW = (ROOT / "examples/github/review.yml").read_text()
WITH_POLICIES = REVIEW.replace("# policy:", "policy:")
NEW_ADMIN = {"access.yaml": access_file("cy@example.com: {role: CEO, profile: Administrator}")}
NO_CY = """package main

deny contains "Cy may not join" if {
	some user in input.desired.users
	user.email == "cy@example.com"
}
"""


@pytest.mark.parametrize("identity", [None, {"login": "access-bot", "type": "User"}], ids=["job token", "own token"])
def test_one_comment_is_kept_up_to_date(github, host, org, identity):
    host.identity = identity or host.identity
    lookalike = host.add_comment(5, "<!-- zoho-access review [] -->", PERSON)
    run = github.pull_request(REVIEW, NEW_ADMIN)
    _, comment = host.comments
    assert run.results == {"review": "success"}
    assert "**New admin** | `cy@example.com`" in comment["body"]

    run = github.pull_request(REVIEW, {"access.yaml": "users: [oops"})
    assert (run.results, run.outputs["verdict"]) == ({"review": "failure"}, "error")
    assert host.comments == [lookalike, comment]
    assert "The check failed" in comment["body"]
    assert "✅" not in comment["body"]
    assert lookalike["body"] == "<!-- zoho-access review [] -->"
    assert org.calls == []


def test_what_others_merged_meanwhile_is_not_blamed_on_it(github, host, repository):
    repository.commit(NEW_ADMIN)
    github.pull_request(REVIEW, {"README.md": "Hello"})
    assert "Nobody gains or loses access" in host.comments[0]["body"]


@pytest.mark.parametrize(("strict", "verdict", "result"), [("false", "clean", "success"), ("true", "drift", "failure")])
def test_strict_counts_what_could_not_be_checked_as_drift(github, repository, strict, verdict, result):
    repository.commit({"access.yaml": access_file() + "policies: {max-invitation-days: 30}\n"})
    workflow = REVIEW.replace("review\n          # policy: policies", f"validate\n          strict: {strict}")
    run = github.pull_request(workflow, {"README.md": "Hello"})
    assert (run.outputs["verdict"], run.outputs["not-checked"], run.results) == (verdict, "1", {"review": result})


def test_a_fork_gets_the_summary_and_no_comment(github, host):
    run = github.pull_request(REVIEW, NEW_ADMIN, source="someone/access")
    assert (run.results, host.comments) == ({"review": "success"}, [])
    assert "cy@example.com" in run.summary


def test_a_pull_request_cannot_remove_the_rule_that_judges_it(github, repository):
    pytest.importorskip("regopy")
    repository.commit({"policies/rules.rego": NO_CY})
    run = github.pull_request(WITH_POLICIES, NEW_ADMIN | {"policies/rules.rego": "package main\n"})
    assert run.outputs["verdict"] == "drift"
    assert "Cy may not join" in run.summary


@pytest.mark.parametrize(("name", "verdict"), [("rules.rego", "drift"), ("rules_test.rego", "clean")])
def test_an_edit_to_a_rule_fails_the_review(github, repository, host, name, verdict):
    pytest.importorskip("regopy")
    repository.commit({"policies/rules.rego": NO_CY, "policies/rules_test.rego": NO_CY})
    run = github.pull_request(WITH_POLICIES, {f"policies/{name}": "package main\n"})
    assert run.outputs["verdict"] == verdict
    assert ("❌ This pull request edits" in host.comments[0]["body"]) == (verdict == "drift")


def test_none_of_a_pull_requests_code_is_run(github, host, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    names = ("policies/rules.py", "venv.py", "pip.py", "json.py", "rest.py", "sitecustomize.py", "zoho_access.py")
    run = github.pull_request(WITH_POLICIES, dict.fromkeys(names, code))
    assert run.results == {"review": "success"}
    assert not (tmp_path / "ran").exists()
    assert "Policies that this pull request adds were not run" in host.comments[0]["body"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("policy: polices", "is in neither this pull request nor its base"),
        ("policy: ../policies", "is outside the repository"),
        ("fail-on-drift: nope", "takes true or false"),
        ("strict: yes", "The input strict takes true or false"),
        ("issue: true", "Only a plan outside a pull request"),
        ("name: a --> b", "The name takes"),
        ("file: $(echo access.yaml)", "$(echo access.yaml)"),
    ],
)
def test_a_wrong_input_fails_with_its_cause(github, given, message):
    run = github.pull_request(REVIEW.replace("# policy: policies", given), NEW_ADMIN)
    assert run.results == {"review": "failure"}
    assert message in run.log
    assert "Traceback" not in run.log


def test_pull_request_target_is_refused(github):
    event = "pull_request_target"
    run = github.pull_request(REVIEW.replace("on: [pull_request,", f"on: [{event},"), NEW_ADMIN, event=event)
    assert run.outputs["verdict"] == "error"
    assert "Use the event pull_request" in run.log


def test_a_merge_queue_is_judged_by_the_rules_of_its_base(github, repository, host):
    github.machine["ZOHO_ACCESS_OPA"] = require("opa")
    repository.commit({"policies/rules.rego": NO_CY})
    run = github.merge_queue(WITH_POLICIES, {"README.md": "Hello"})
    assert run.results == {"review": "success"}
    run = github.merge_queue(WITH_POLICIES, NEW_ADMIN | {"policies/rules.rego": "package main\n"})
    assert (run.results, host.comments) == ({"review": "failure"}, [])
    assert all(text in run.summary for text in ("Cy may not join", "edits or removes policy files", "judged by OPA"))


def test_without_a_download_regopy_judges_and_a_wrong_download_is_not_run(github, repository, tmp_path, without_opa):
    pytest.importorskip("regopy")
    repository.commit({"policies/rules.rego": NO_CY})
    run = github.pull_request(WITH_POLICIES, {"README.md": "Hello"})
    assert (run.outputs["verdict"], run.outputs["not-checked"]) == ("clean", "1")
    assert "::warning title=zoho-access::OPA v1" in run.log

    mirror_opa(tmp_path, f"#!/bin/sh\ntouch {tmp_path}/ran".encode())
    run = github.pull_request(WITH_POLICIES, {"README.md": "Hello"})
    assert (run.outputs["verdict"], (tmp_path / "ran").exists()) == ("error", False)
    assert "does not have the pinned SHA-256" in run.log
