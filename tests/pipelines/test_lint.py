import re
import subprocess
import sys
from pathlib import Path

from tests.pipelines.actions import load
from tests.pipelines.world import ROOT
from tests.support.programs import require
from tools.programs import GO_TOOLS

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


def test_the_pipelines_download_the_opa_that_the_tests_build():
    version = GO_TOOLS["opa"][1]
    assert f'VERSION = "{version}"' in (ROOT / "action/opa.py").read_text()
    assert f"{version}/opa_linux" in (ROOT / "docs/action.md").read_text()


def test_the_manual_lists_every_input_and_output():
    action, manual = load((ROOT / "action.yml").read_text()), (ROOT / "docs/action.md").read_text()
    section = manual.partition("## Inputs and outputs")[2].partition("\n## ")[0]
    assert re.findall(r"^\| `([\w-]+)`", section, re.MULTILINE) == [*action["inputs"], *action["outputs"]]
