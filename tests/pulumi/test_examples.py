import re
import shutil

import pytest

from tests.pulumi.observing import findings, held
from tests.support.programs import require
from tests.support.pulumi_engine import is_full_install
from tests.support.shared import ROOT

EXAMPLES = ROOT / "examples" / "pulumi"
PAGE = (ROOT / "docs" / "pulumi.md").read_text(encoding="utf-8")


@pytest.fixture
def example(acme, open_project, folder):
    return lambda name: open_project(shutil.copytree(EXAMPLES / name, folder / name))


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
    shown = re.search(r"```text\n(.*?)```", PAGE, re.S)[1].splitlines()
    assert len(shown) > 5 and not [line for line in shown if line not in printed], "\n".join(printed)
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
