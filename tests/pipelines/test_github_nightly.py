import shutil

from tests.pipelines.host import BOT, PERSON, TOKEN
from tests.pipelines.world import ROOT, access_file

NIGHTLY = (ROOT / "examples/github/nightly.yml").read_text()
MARKER = "<!-- zoho-access drift [] -->"


def test_one_issue_follows_the_drift(github, org, host):
    run = github.run(NIGHTLY, "schedule")
    assert (run.results, run.outputs["verdict"], host.issues) == ({"drift": "success"}, "clean", [])

    org.add_user("eve@example.net", role="CEO", profile="Administrator", last_name="@octocat ##[error]x")
    run = github.run(NIGHTLY, "schedule")
    (issue,) = host.issues
    assert (run.results, run.outputs["verdict"], run.outputs["findings"]) == ({"drift": "failure"}, "drift", "1")
    assert all("eve@example.net" in text for text in (issue["body"], run.summary, run.log))
    assert "eve@example.net" in run.artifacts["access-review"][0].read_text()
    assert "::error file=access.yaml,line=1,title=unexpected admin (critical)::" in run.log
    assert not any(text in run.log for text in ("##[", TOKEN, org.env["ZOHO_REFRESH_TOKEN"]))

    github.run(NIGHTLY, "schedule")
    assert host.comments == []  # no news, so nobody is notified

    org.edit_user("bo@example.com", role="CEO")
    github.run(NIGHTLY, "schedule")
    assert "bo@example.com" in issue["body"]
    assert [comment["body"].partition(":")[0] for comment in host.comments] == ["The findings have changed"]

    org.edit_user("bo@example.com", role="Sales")
    org.edit_user("eve@example.net", status="disabled", profile="Standard")
    github.run(NIGHTLY, "schedule")
    assert (host.issues, issue["state"]) == ([issue], "closed")
    assert org.writes == []


def test_a_failed_check_keeps_the_issue_and_its_findings(github, org, host):
    org.edit_user("bo@example.com", role="CEO")
    # This imitates the mark of a failure that has been announced already.
    org.add_user("<!-- error -->@example.net", role="Sales", profile="Standard")
    github.run(NIGHTLY, "schedule")
    assert "<!-- error -->" in host.issues[0]["body"]
    org.edit_user("bo@example.com", role="Sales")
    org.inject_reply(403, {"code": "NO_PERMISSION"}, path="/users", times=None)
    for _ in range(2):
        run = github.run(NIGHTLY.replace("issue: true", "issue: true\n          fail-on-drift: false"), "schedule")
    (issue,) = host.issues
    assert (run.results, run.outputs["verdict"], issue["state"]) == ({"drift": "failure"}, "error", "open")
    assert issue["body"].count("The check failed") == len(host.comments) == 1
    assert "bo@example.com" in issue["body"]


def test_a_failed_install_opens_an_issue(github, host, tmp_path):
    github.runner_temp = shutil.copy(__file__, tmp_path / "not-a-folder")
    run = github.run(NIGHTLY, "schedule")
    assert (run.results, run.outputs["verdict"]) == ({"drift": "failure"}, "error")
    assert [issue["title"] for issue in host.issues] == ["Zoho CRM access: the check failed"]


def test_finds_its_own_issue_among_many_and_no_lookalike(github, host):
    others = [host.add_issue(None, PERSON) for _ in range(120)]
    others += [host.add_issue(MARKER, PERSON), host.add_issue(MARKER, BOT, pull_request={})]
    ours = host.add_issue(MARKER, BOT)
    github.run(NIGHTLY, "schedule")
    assert ours["state"] == "closed"
    assert {issue["state"] for issue in others} == {"open"}


def test_a_missing_permission_is_named(github):
    run = github.run(NIGHTLY.replace("issues: write", "checks: write"), "schedule")
    assert run.results == {"drift": "failure"}
    assert "Give the job the permission 'issues: write'" in run.log


def test_each_org_has_its_own_issue(github, org, host, repository):
    missing = access_file("cy@example.com: {role: Sales, profile: Standard, last_name: Young}")
    repository.commit({"orgs/europe/users.yaml": missing, "orgs/america/users.yaml": access_file()})
    github.environments = {"zoho-read-europe": org.env, "zoho-read-america": org.env}
    run = github.run((ROOT / "examples/github/several-orgs.yml").read_text(), "schedule")
    assert run.results == {"drift europe": "failure", "drift america": "success"}
    assert [(issue["title"], issue["state"]) for issue in host.issues] == [("Zoho CRM access: drift (europe)", "open")]
