"""The GitLab jobs' own scripts, run by bash as its runner would."""

import hashlib
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from string import Template

import pytest
from junitparser import JUnitXml

from tests.pipelines.actions import load
from tests.pipelines.host import PERSON, TOKEN
from tests.pipelines.world import ROOT, Repository, access_file, lend_dependencies, machine_environment, mirror_opa
from tests.support.programs import require

OPA = b'#!/bin/sh\nexec "$HOME/opa" "$@"'  # stands in for the release, and is pinned in its place
PIPELINE = load((ROOT / "examples/gitlab/gitlab-ci.yml").read_text())
PROMOTED = {"access.yaml": access_file().replace("role: Sales", "role: Sales Manager")}


@pytest.fixture(scope="module")
def tool(tmp_path_factory):
    """A team's copy of this repository. Each job clones it, but only the first pays for the install."""
    copy = Repository(tmp_path_factory.mktemp("tool") / "copy")
    shutil.copytree(ROOT / "action", copy.path / "action")
    (copy.path / "action/install.sh").write_text(
        f'[ -z "$BROKEN" ] && bash "{ROOT}/action/install.sh" "$SHARED_VENV" && ln -sfn "$SHARED_VENV" "$1"'
    )
    script = copy.path / "action/opa.py"
    script.write_text(re.sub("[0-9a-f]{64}", hashlib.sha256(OPA).hexdigest(), script.read_text()))
    venv = copy.path.parent / "venv"
    lend_dependencies(venv)
    return {"TOOL_REPOSITORY": str(copy.path), "TOOL_COMMIT": copy.commit(), "SHARED_VENV": str(venv)}


@pytest.fixture
def run_job(tool, repository, host, org, tmp_path):
    def run(name, *, commit=None, artifacts=None, **variables):
        job, commit = PIPELINE[PIPELINE[name]["extends"]] | PIPELINE[name], commit or repository.head
        folder = Path(tempfile.mkdtemp(dir=tmp_path))
        repository.clone(folder, commit)
        for path in PIPELINE[job["needs"][0]]["artifacts"]["paths"] if "needs" in job else ():
            (folder / path).parent.mkdir(exist_ok=True)
            shutil.copy(artifacts / path, folder / path)
        runner = {"CI_API_V4_URL": host.url, "CI_PROJECT_ID": "7", "CI_JOB_URL": "https://gitlab.example/jobs/1"}
        runner |= {"CI_REPOSITORY_URL": str(repository.path), "CI_DEFAULT_BRANCH": "main", "CI_COMMIT_SHA": commit}
        scoped = {**org.env, "ISSUE_TOKEN": TOKEN} if "environment" in job else {}
        environment = machine_environment(tmp_path) | PIPELINE["variables"] | tool | runner | scoped | variables
        script = "\n".join(job["before_script"] + job["script"])
        return subprocess.run(["bash", "-eo", "pipefail", "-c", script], cwd=folder, env=environment).returncode, folder

    return run


def test_a_merge_request_gets_its_reports_without_credentials(run_job, repository):
    head, _ = repository.propose(PROMOTED)
    code, folder = run_job("zoho-review", commit=head, CI_MERGE_REQUEST_DIFF_BASE_SHA=repository.head)
    artifacts = PIPELINE["zoho-review"]["artifacts"]
    (item,) = json.loads((folder / artifacts["reports"]["codequality"]).read_text())
    assert code == 0
    assert "Sales Manager" in item["description"]
    assert JUnitXml.fromfile(str(folder / artifacts["reports"]["junit"])).failures == 0
    assert "Who gains and loses what" in (folder / artifacts["paths"][0]).read_text()


def test_one_confidential_issue_follows_the_drift_and_outlasts_a_failure(run_job, host, org):
    lookalike = host.add_issue("<!-- zoho-access drift [] -->", PERSON)
    org.edit_user("bo@example.com", role="CEO")
    assert run_job("zoho-drift")[0] == 2
    _, issue = host.issues
    assert issue["confidential"]

    org.edit_user("bo@example.com", role="Sales")
    for trouble in ({"BROKEN": "yes"}, {"ACCESS_FILE": "nowhere.yaml"}):
        assert run_job("zoho-drift", **trouble)[0] == 1
        assert issue["state"] == "open"
        assert "The check failed" in issue["body"]
        assert "bo@example.com" in issue["body"]

    assert run_job("zoho-drift")[0] == 0
    assert (issue["state"], lookalike["state"]) == ("closed", "open")


def test_the_manual_job_applies_the_saved_plan(run_job, repository, org):
    org.add_user("eve@example.net", role="Sales", profile="Standard")  # stays, so apply exits with 2
    repository.commit(PROMOTED)
    code, planned = run_job("zoho-plan")
    assert (code, org.writes, PIPELINE["zoho-apply"]["when"]) == (0, [], "manual")
    assert run_job("zoho-apply", artifacts=planned, ALLOW_REMOVALS="3")[0] == 0
    assert org.user("bo@example.com")["role"]["name"] == "Sales Manager"


def test_a_plan_from_an_older_commit_is_refused(run_job, repository, org):
    commit = repository.commit(PROMOTED)
    _, planned = run_job("zoho-plan")
    repository.commit({"access.yaml": access_file()})
    assert (run_job("zoho-apply", commit=commit, artifacts=planned)[0], org.writes) == (1, [])


def test_a_failed_plan_fails_its_job(run_job):
    assert run_job("zoho-plan", ACCESS_FILE="nowhere.yaml")[0] == 1


def test_each_org_has_its_own_issue(run_job, repository, host):
    several = load((ROOT / "examples/gitlab/several-orgs.yml").read_text())
    assert {name for name in several if name.startswith("zoho-")} == {name for name in PIPELINE if "zoho-" in name}
    repository.commit({"orgs/europe/a.yaml": PROMOTED["access.yaml"], "orgs/america/a.yaml": access_file()})
    each = several[".each-org"]
    for name in each["parallel"]["matrix"][0]["ORG"]:
        run_job("zoho-drift", ORG=name, ACCESS_FILE=Template(each["variables"]["ACCESS_FILE"]).substitute(ORG=name))
    assert [(issue["title"], issue["state"]) for issue in host.issues] == [("Zoho CRM access: drift (europe)", "open")]


def test_no_job_names_a_person_in_its_log(run_job, repository, capfd):
    base = repository.head
    repository.commit(PROMOTED)
    folders = {}
    for job in ("zoho-review", "zoho-drift", "zoho-plan", "zoho-apply"):
        _, folders[job] = run_job(job, artifacts=folders.get("zoho-plan"), CI_MERGE_REQUEST_DIFF_BASE_SHA=base)
        artifacts = PIPELINE[job]["artifacts"]
        assert "bo@example.com" in (folders[job] / artifacts["paths"][-1]).read_text()
        assert artifacts["access"] == "developer"
    log = "".join(capfd.readouterr())
    assert "zoho-reports/apply.txt" in log and "@example.com" not in log


def test_the_default_branch_has_a_code_quality_report_from_a_downloaded_opa(run_job, repository, tmp_path, without_opa):
    (tmp_path / "opa").symlink_to(require("opa"))
    mirror_opa(tmp_path, OPA)
    repository.commit({"rules/p.rego": 'package main\ndeny contains "It fired." if concat(",", {"b", "a"}) == "a,b"'})
    code, folder = run_job("zoho-validate", POLICY="rules")
    (item,) = json.loads((folder / PIPELINE["zoho-validate"]["artifacts"]["reports"]["codequality"]).read_text())
    assert (code, "It fired." in item["description"]) == (0, True)
