"""The nightly job of docs/leavers.md."""

import re

from tests.pipelines.world import ROOT, access_file
from tests.support.programs import require


def test_a_leaver_opens_the_issue_and_their_deactivation_closes_it(github, org, host, repository, tmp_path):
    require("curl")
    steps = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/leavers.md").read_text(), re.DOTALL)[-1]
    nightly = (ROOT / "examples/github/nightly.yml").read_text()
    workflow = nightly[: nightly.index("      - id: check")] + steps + nightly[nightly.index("      - if: ") :]
    export = tmp_path / "export.csv"
    github.environments = {"zoho-read": org.env | {"STAFF_LIST_URL": export.as_uri()}}

    assert github.run(workflow, "schedule").outputs["verdict"] == "error"
    assert "failed" in host.issues[0]["title"]

    export.write_text("Email,Status,Pay\nada@example.com,Active,98765\nbo@example.com,Inactive,98765\n")
    run = github.run(workflow, "schedule")
    (issue,) = host.issues
    assert (run.outputs["verdict"], run.outputs["findings"]) == ("drift", "1")
    assert "left company" in issue["body"] and "98765" not in issue["body"] + run.log + run.summary

    repository.commit({"access.yaml": access_file().replace("role: Sales", "status: inactive")})
    org.edit_user("bo@example.com", status="disabled")
    github.run(workflow, "schedule")
    assert (issue["state"], org.writes) == ("closed", [])
