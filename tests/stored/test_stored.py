"""What users stored opens, whole, in every later release. The folders here are never edited."""

import json
from datetime import date
from pathlib import Path

import pytest

from zoho_access import apply_plan, check, load_plan, render

VERSIONS = sorted(path.parent for path in Path(__file__).parent.glob("*/plan.json"))
pytestmark = pytest.mark.parametrize("version", VERSIONS, ids=lambda folder: folder.name)


def holds(new, old):
    """Whether `new` has all that `old` had. A later release may add keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_the_file_and_the_snapshot_give_the_same_plan(version, monkeypatch):
    monkeypatch.chdir(version)
    stored = json.loads(Path("plan.json").read_text())
    plan = check(snapshot="snapshot.json", as_of=date.fromisoformat(stored["as_of"]))
    today = json.loads(render(plan, "json"))
    for finding in stored["findings"]:
        del finding["message"]  # wording is no promise
    for change in stored["resource_changes"]:
        del change["warning"]  # nor is the absence of advice
    for key in ("verdict", "findings", "resource_changes", "guards", "waivers", "desired", "live"):
        assert holds(today[key], stored[key]), key


def test_the_saved_plan_opens_whole_and_applies(version, start_zoho):
    plan = load_plan(version / "plan.json")
    assert holds(json.loads(render(plan, "json")), json.loads((version / "plan.json").read_text()))
    start_zoho(json.loads((version / "snapshot.json").read_text()))
    outcomes = apply_plan(plan).outcomes
    assert {outcome.status for outcome in outcomes} == {"done"}
    assert {outcome.change.type for outcome in outcomes} >= {"user", "role", "profile", "group", "territory"}
    assert len(outcomes) == len(plan.resource_changes)
