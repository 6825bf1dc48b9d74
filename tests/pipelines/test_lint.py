import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.pipelines.actions import load
from tests.pipelines.world import ROOT, access_file, machine_environment
from tests.support.programs import require

WORKFLOWS = sorted((ROOT / "examples/github").glob("*.yml"))


def passes(*command, cwd=ROOT):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    print(done.stdout, done.stderr)
    return done.returncode == 0


def test_actionlint_passes_the_workflows_and_their_use_of_the_action(repository):
    # As a local action, ours has its inputs and outputs checked too.
    placeholder = f"YOUR-ORG/zoho-access@{'0' * 40}"
    files = {"tool/action.yml": (ROOT / "action.yml").read_text()}
    for path in WORKFLOWS:
        files[f".github/workflows/{path.name}"] = path.read_text()
        files[f".github/workflows/local-{path.name}"] = path.read_text().replace(placeholder, "./tool")
    repository.commit(files)
    assert passes(require("actionlint"), cwd=repository.path)


def test_zizmor_finds_nothing():
    zizmor = Path(sys.executable).with_name("zizmor")
    assert len(WORKFLOWS) == 4
    assert passes(zizmor, "--offline", "--strict-collection", "--persona=pedantic", "action.yml", *WORKFLOWS)


def test_no_input_is_pasted_into_a_script():
    scripts = [step["run"] for step in load((ROOT / "action.yml").read_text())["runs"]["steps"] if "run" in step]
    assert scripts
    assert not any("${{" in script for script in scripts)


@pytest.mark.parametrize(("extra", "code"), [("cy@example.com: {}", 0), ("cy@example.com: {rol: CEO}", 1)])
def test_the_pre_commit_hook_validates(repository, extra, code):
    (hook,) = load((ROOT / ".pre-commit-hooks.yaml").read_text())
    repository.commit({"access.yaml": access_file(extra)})
    environment = machine_environment(repository.path.parent)
    done = subprocess.run(shlex.split(hook["entry"]), cwd=repository.path, env=environment, capture_output=True)
    assert hook["pass_filenames"] == "false"
    assert done.returncode == code
    assert (b"access.yaml:4" in done.stderr) == bool(code)


def test_the_manual_lists_every_input_and_output():
    action, manual = load((ROOT / "action.yml").read_text()), (ROOT / "docs/ci.md").read_text()
    section = manual.partition("## The action")[2].partition("\n## ")[0]
    assert re.findall(r"^\| `([\w-]+)`", section, re.MULTILINE) == [*action["inputs"], *action["outputs"]]
