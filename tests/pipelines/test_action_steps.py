"""What the action's steps hand to the programs that they start. Scripts that keep a record stand in for those."""

import json
import re
import sys
from importlib.metadata import requires

import pytest
from packaging.requirements import Requirement

from tests.pipelines.world import ROOT

NIGHTLY = (ROOT / "examples/github/nightly.yml").read_text()
RECORDER = """#!{python}
import json, os, pathlib, shutil, sys
with open({record!r}, "a") as record:
    print(json.dumps([sys.argv[1:], dict(os.environ)]), file=record)
if "venv" in sys.argv:
    programs = pathlib.Path(sys.argv[-1], "bin")
    programs.mkdir(parents=True)
    for name in ("python", "zoho-access"):
        shutil.copy(__file__, programs / name)
elif "-Es" in sys.argv:
    os.execv(sys.executable, [sys.executable, *sys.argv[1:]])
"""


@pytest.fixture
def calls(github, tmp_path):
    """Runs the nightly check with these inputs. Gives the arguments and environment of each program."""
    record, python = tmp_path / "record", tmp_path / "cache/bin/python"
    for path in (python, tmp_path / "cache/lib/libpython3.so"):
        path.parent.mkdir(parents=True)
        path.touch(0o755)
    python.write_text(RECORDER.format(python=sys.executable, record=str(record)))
    github.python, github.runner_temp = str(python), tmp_path

    def calls(inputs="issue: false"):
        github.run(NIGHTLY.replace("issue: true", inputs), "schedule")
        return [json.loads(line) for line in record.read_text().splitlines()]

    return calls


def test_the_install_has_pinned_build_tools_and_no_credentials(calls):
    started = calls()
    tool, product = installs = [each for each in started if "pip" in each[0]]
    assert (tool[0][-1], product[0][-2]) == ("hatchling", "--no-build-isolation")
    for arguments, environment in installs:
        assert arguments[arguments.index("--constraint") + 1] == str(ROOT / "constraints.txt")
        assert not [name for name in environment if name.startswith("ZOHO_")]
    assert all("ZOHO_REFRESH_TOKEN" in environment for arguments, environment in started if arguments[0] == "plan")
    needs = [Requirement(each) for each in requires("hatchling")]
    pinned = re.findall(r"^(.+)==", (ROOT / "constraints.txt").read_text(), re.M)
    assert {"hatchling", *(each.name for each in needs if not each.marker or each.marker.evaluate())} <= set(pinned)


def test_every_step_finds_the_library_of_its_python(calls, github, tmp_path):
    github.machine["LD_LIBRARY_PATH"] = "/other"
    assert {environment["LD_LIBRARY_PATH"] for _, environment in calls()} == {f"{tmp_path}/cache/lib:/other"}


@pytest.mark.parametrize(("command", "is_passed"), [("plan", True), ("validate", True), ("review", False)])
def test_each_list_of_people_is_an_argument(calls, command, is_passed):
    started = calls(f'command: {command}\n          people: "hr/all staff.csv\\n\\n temps.csv\\n"')
    (arguments,) = [arguments for arguments, _ in started if arguments[0] == command]
    expected = ["--people=hr/all staff.csv", "--people=temps.csv"] if is_passed else []
    assert [each for each in arguments if "people" in each.partition("=")[0]] == expected
