"""A kind that is added from outside the package takes part in everything, and half a kind fails mypy."""

import json
import subprocess
import sys
from pathlib import Path

from tests.support.shared import ROOT

TAB = Path(__file__).with_name("tab.py")


def run(*arguments, expect):
    done = subprocess.run([sys.executable, "-P", TAB, *arguments], capture_output=True, text=True)
    assert done.returncode == expect, done.stdout + done.stderr
    return done.stdout


def test_a_new_kind_goes_through_export_plan_snapshot_apply_and_accept(tidy, folder):
    def label(text):
        tidy.clear_faults()
        tidy.inject_reply(200, {"modules": [{"code": "SUCCESS", "status": "success"}]}, method="PUT", times=None)
        tabs = {"modules": [{"id": "7", "api_name": "Deals", "plural_label": text}]}
        tidy.inject_reply(200, tabs, method="GET", path="/settings/modules", times=None)

    tidy.before_call(lambda call: call.method == "PUT" and label(call.body["modules"][0]["plural_label"]))
    label("Deals")
    exported = run("export", expect=0)
    assert "tabs:\n  Deals: {" in exported
    (folder / "access.yaml").write_text(exported)
    run("plan", expect=0)

    label("Opportunities")
    run("snapshot", "--out", "org.json", expect=0)
    run("plan", "--snapshot", "org.json", "--out", "plan.json", expect=2)
    (finding,) = json.loads((folder / "plan.json").read_text())["findings"]
    assert (finding["rule"], finding["subject"]) == ("wrong-label", "tab:Deals")
    assert "DONE      tab:Deals  label: Opportunities -> Deals" in run("apply", "plan.json", "--yes", expect=0)
    run("plan", expect=0)

    label("Pipeline")
    run("accept", "tab:Deals", expect=0)
    assert "label: Pipeline" in (folder / "access.yaml").read_text()


def test_a_kind_with_a_missing_piece_fails_mypy(folder):
    whole = TAB.read_text()
    (folder / "whole.py").write_text(whole)
    (folder / "half.py").write_text(
        whole.replace("def steps_for(", "def stages(").replace("    scopes = ", "    reach = ")
    )
    said = subprocess.run(
        [sys.executable, "-m", "mypy", folder / "whole.py", folder / "half.py"],
        cwd=ROOT,
        capture_output=True,
        text=True,
    ).stdout
    assert 'Cannot instantiate abstract class "TabKind" with abstract attributes "scopes" and "steps_for"' in said
    assert "whole.py" not in said
