import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.pulumi.observing import findings, held
from tests.support.programs import require, require_node_modules
from tests.support.pulumi_engine import is_full_install
from tests.support.shared import ROOT

EXAMPLES = ROOT / "examples" / "pulumi"
LOCK = EXAMPLES / "typescript" / "package-lock.json"
PAGE = (ROOT / "docs" / "pulumi.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.S | re.M)


@pytest.fixture
def example(acme, open_project, folder):
    return lambda name: open_project(shutil.copytree(EXAMPLES / name, folder / name))


def test_the_page_starts_with_two_files_that_show_an_unexpected_admin(acme, open_yaml_project, folder):
    copy = shutil.copytree(EXAMPLES / "yaml", folder / "yaml")
    assert sorted(each.name for each in copy.iterdir()) == ["Pulumi.yaml", "access.yaml"]
    assert (copy / "Pulumi.yaml").read_text() == blocks("yaml")[0]
    project = open_yaml_project(copy)
    printed = [project.plain(line.removeprefix("pulumi ")) for line in blocks("sh")[0].splitlines()][-1]
    shown = blocks("text")[0].removeprefix("Diagnostics:\n")  # the stack's own warnings may come first
    assert "CRITICAL unexpected-admin mallory@outside.example" in shown and shown in printed, printed
    assert not acme.writes


def test_the_typescript_example(acme, example):
    node, packages, project = require("node"), require_node_modules(), example("typescript")
    (project.folder / "node_modules").symlink_to(packages)

    def run(*arguments):
        env = os.environ | project.env
        done = subprocess.run([node, *arguments], cwd=project.folder, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run(packages / "typescript" / "bin" / "tsc")
    printed = run(Path(__file__).with_name("automation.js"), project.folder / "bin" / "index.js", "preview", "up")
    preview, up = map(json.loads, printed.splitlines())
    assert ("CRITICAL", "unexpected-admin", "mallory@outside.example") in findings(preview["stdout"])
    assert [up["outputs"][name]["value"] for name in ("verdict", "signedInAs")] == ["clean", "ada@example.com"]
    assert held(acme, "mallory@outside.example")[0] == "disabled"


def test_the_requirements_install_this_package_and_ask_no_index_for_it(tmp_path):
    projects = [each.parent for each in (*EXAMPLES.glob("*/__main__.py"), ROOT / "policies/crossguard/__main__.py")]
    texts = {(each / "requirements.txt").read_text() for each in projects}
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--dry-run", "--ignore-installed"]
    env = os.environ | {"ZOHO_ACCESS_SOURCE": ROOT.as_uri().removeprefix("file://")}
    for text in texts:
        (tmp_path / "requirements.txt").write_text(text)
        command = [sys.executable, "-m", "pip", "install", *offline, "-r", "requirements.txt"]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert re.search("Would install zoho.access-", done.stdout), done.stdout + done.stderr
    assert len(projects) == 4 and '"resolved"' not in LOCK.read_text()


def test_the_audit_example(acme, example):
    project = example("audit")
    assert project.up().outputs["verdict"] == "drift"
    assert [subject for *_, subject in findings(project.preview(expect_no_changes=True, ok=False))] == [
        "mallory@outside.example",
        "bo@example.com",
    ]
    assert not acme.writes
    if is_full_install(require("pulumi")):
        done = project.command("preview", "--expect-no-changes")
        assert done.returncode and "unexpected-admin mallory@outside.example" in done.stdout, done.stdout


def test_the_enforce_example_prints_what_the_page_shows(acme, example):
    project = example("enforce")
    printed = project.preview(plan="plan.json").text.splitlines()
    shown = blocks("text")[1].splitlines()
    assert len(shown) > 3 and not [line for line in shown if line not in printed], "\n".join(printed)
    assert project.up(plan="plan.json").outputs["verdict"] == "clean"
    assert held(acme, "mallory@outside.example")[0] == "disabled"
    project.preview(expect_no_changes=True)
    if is_full_install(require("pulumi")):
        acme.edit_user("bo@example.com", role="Sales Manager")
        for command in ("preview --save-plan plan.json", "up --plan plan.json --yes", "preview --expect-no-changes"):
            done = project.command(*command.split())
            assert done.returncode == 0, done.stdout


def test_the_users_example(acme, example):
    project = example("users")
    outputs = project.up().outputs
    assert outputs["bot_ids"] == [acme.user(f"{name}@example.com")["id"] for name in ("billing", "webshop")]
    assert outputs["signed_in_as"] == "ada@example.com"
    project.preview(expect_no_changes=True)
    if is_full_install(require("pulumi")):
        done = project.command("preview", "--expect-no-changes")
        assert done.returncode == 0, done.stdout
    project.run("destroy")
    assert [held(acme, f"{name}@example.com")[0] for name in ("emil", "billing")] == ["active", "disabled"]
