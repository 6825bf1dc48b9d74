"""The manual's five steps, from its own text, and then the nightly check that they set up."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

from tests.pipelines.world import ROOT, Repository, lend_dependencies, machine_environment
from tests.support.programs import require
from zoho_access.zoho import scopes


def steps():
    section = (ROOT / "docs/ci.md").read_text().partition("## A nightly check in five steps")[2].partition("\n## ")[0]
    return [dedent(block) for block in re.findall(r"```sh\n(.*?) *```", section, re.DOTALL)]


def copy_of_this_repository(path):
    copy = Repository(path)
    for folder in ("provider", "examples/github"):
        shutil.copytree(ROOT / folder, path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    copy.commit({name: (ROOT / name).read_text() for name in ("pyproject.toml", "README.md", ".gitignore")})
    lend_dependencies(path / ".venv")
    return copy


def machine_with_gh(home):
    gh = home / "bin/gh"
    gh.parent.mkdir()
    gh.write_text(f'#!/bin/sh\nexec "{sys.executable}" "{ROOT}/tests/pipelines/gh.py" "$@"\n')
    gh.chmod(0o755)
    (home / ".gitconfig").write_text("[user]\nname = Test\nemail = test@example.com\n")
    (gh.parent / "python3").symlink_to(Path(sys.executable).resolve())
    (gh.parent / "git").symlink_to(require("git"))
    # The tests' own environment is off the path, so that no step can use it or install into it.
    path = f"{gh.parent}:{os.defpath}"
    return machine_environment(home) | {"PATH": path, "GH_STATE": str(home / "environments.json")}


def test_they_end_in_a_nightly_check_that_opens_and_closes_an_issue(github, repository, org, host, tmp_path):
    tool, checkout = copy_of_this_repository(tmp_path / "tool"), tmp_path / "checkout"
    repository.git("rm", "access.yaml")
    repository.commit()
    repository.git("config", "receive.denyCurrentBranch", "updateInstead")
    repository.git("clone", repository.path, checkout)
    assert len(steps()) == 5
    script = "".join(steps())
    for placeholder, value in {
        "YOUR-CLIENT-ID": org.env["ZOHO_CLIENT_ID"],
        "YOUR-CLIENT-SECRET": org.env["ZOHO_CLIENT_SECRET"],
        "YOUR-ACCESS-REPOSITORY": str(checkout),
        "action=YOUR-ORG": "action=acme",
    }.items():
        script = script.replace(placeholder, value)

    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=tool.path,
        env=machine_with_gh(tmp_path) | dict.fromkeys(("ZOHO_API_URL", "ZOHO_ACCOUNTS_URL"), org.url),
        input=org.grant_code(scopes.FOR_PLAN) + "\n",
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "No drift." in done.stdout
    stored = json.loads((tmp_path / "environments.json").read_text())["zoho-read"]
    assert (stored["branches"], list(stored["variable"])) == (["main"], ["ZOHO_DATACENTER"])
    assert stored["secret"]["ZOHO_REFRESH_TOKEN"] not in done.stdout + done.stderr

    workflow = repository.git("show", "main:.github/workflows/zoho-drift.yml")
    assert f"uses: acme/zoho-access@{tool.head} " in workflow
    github.environments = {"zoho-read": stored["secret"] | stored["variable"]}
    for role, verdict, state in (("CEO", "drift", "open"), ("Sales", "clean", "closed")):
        org.edit_user("bo@example.com", role=role)
        assert github.run(workflow, "schedule").outputs["verdict"] == verdict
        assert [issue["state"] for issue in host.issues] == [state]
