"""The formats that CI systems read, each through a reader that is not ours."""

import json
from pathlib import Path

import pytest
from junitparser import Failure, JUnitXml, Skipped
from msgspec.structs import replace
from sarif.loader import load_sarif_file

from tests.report import samples
from zoho_access.model.findings import Location, Severity
from zoho_access.report import github, render


def moved(plan, location):
    return replace(plan, findings=tuple(replace(each, location=location) for each in plan.findings))


def sarif_run(plan):
    return json.loads(render(plan, "sarif"))["runs"][0]


def cases(plan):
    (suite,) = JUnitXml.fromstring(render(plan, "junit").encode())
    found = {(case.classname.removeprefix("zoho-access."), case.name): case for case in suite}
    assert len(found) == suite.tests
    assert sum(isinstance(result, Failure) for case in suite for result in case.result) == suite.failures
    return found


def test_annotations_point_at_the_line_or_at_the_first_file():
    lines = render(samples.drifted(), "github").splitlines()
    assert "::error file=access.yaml,line=8,title=wrong role (high)::bo@example.com: Holds the role CEO" in lines[4]
    assert lines[3].startswith("::error file=access.yaml,line=1,title=unexpected admin (critical)::eve@example.net")
    assert lines[0].startswith("::warning file=access.yaml,line=1,title=not checked::")
    assert any(line.startswith("::notice ") and "(waived)::pat@partner.example" in line for line in lines)


def test_annotations_escape_their_properties():
    assert "file=a%2Cb%3A%25.yaml,line=2," in render(moved(samples.drifted(), Location("a,b:%.yaml", 2)), "github")


def test_annotations_stop_at_ten_and_say_so():
    report = render(samples.large(25), "github")
    assert report.count("::error ") == 10
    assert "15 more are not annotated" in report


def test_findings_below_the_threshold_are_no_errors():
    assert render(replace(samples.drifted(), fail_on=Severity.CRITICAL), "github").count("::error ") == 1


def test_the_summary_and_outputs():
    files = github.side_files(samples.drifted())
    assert files["GITHUB_OUTPUT"] == "verdict=drift\nfindings=4\nchanges=1\nnot-checked=1\n"
    assert files["GITHUB_STEP_SUMMARY"].startswith("### ❌ Drift")
    assert 900_000 < len(github.side_files(samples.large(8_000))["GITHUB_STEP_SUMMARY"].encode()) < 1024 * 1024


def test_code_quality_has_what_gitlab_needs():
    items = json.loads(render(samples.drifted(), "gitlab"))
    by_rule = {item["check_name"]: item for item in items}
    assert len({item["fingerprint"] for item in items}) == len(items)
    assert by_rule["unexpected-admin"]["severity"] == "blocker"
    assert by_rule["unexpected-user"]["severity"] == "info"  # waived
    assert by_rule["wrong-role"]["location"] == {"path": "access.yaml", "lines": {"begin": 8}}
    assert json.loads(render(samples.clean(), "gitlab")) == []


@pytest.mark.parametrize("file", ["./team/a.yaml", f"{Path.cwd().as_posix()}/team/a.yaml"], ids=["dot", "absolute"])
def test_paths_are_relative_to_the_repository(file):
    items = json.loads(render(moved(samples.large(1), Location(file, 0)), "gitlab"))
    assert items[-1]["location"] == {"path": "team/a.yaml", "lines": {"begin": 1}}


def test_fingerprints_outlast_moved_lines_and_differ_between_orgs():
    def prints(plan):
        return [result["partialFingerprints"]["primaryLocationLineHash"] for result in sarif_run(plan)["results"]]

    plan = samples.drifted()
    assert len(set(prints(plan))) == len(prints(plan))
    assert prints(moved(plan, Location("other.yaml", 99))) == prints(plan)
    assert not set(prints(replace(plan, org=replace(plan.org, id="1")))) & set(prints(plan))


def test_sarif_tools_reads_the_findings(tmp_path):
    path = tmp_path / "report.sarif"
    path.write_text(render(moved(samples.drifted(), Location("my team.yaml", 8)), "sarif"))
    records = {record["Code"]: record for record in load_sarif_file(str(path)).get_records()}
    assert (records["wrong-role"]["Location"], int(records["wrong-role"]["Line"])) == ("my%20team.yaml", 8)
    levels = {rule: records[rule]["Severity"] for rule in ("unexpected-admin", "no.interns", "unexpected-user")}
    assert levels == {"unexpected-admin": "error", "no.interns": "warning", "unexpected-user": "note"}


@pytest.mark.parametrize("plan", [samples.drifted(), samples.validated(), *map(samples.hostile, samples.HOSTILE)])
def test_sarif_describes_every_rule_that_it_uses(plan):
    run = sarif_run(plan)
    rules = run["tool"]["driver"]["rules"]
    assert rules
    assert {result["ruleId"] for result in run["results"]} <= {rule["id"] for rule in rules}
    assert all(rule[key]["text"] for rule in rules for key in ("shortDescription", "fullDescription", "help"))


def test_a_sarif_region_has_all_that_github_asks_for():
    (location,) = sarif_run(samples.drifted())["results"][4]["locations"]
    assert location["physicalLocation"]["region"] == {"startLine": 8, "startColumn": 1, "endLine": 8, "endColumn": 2}


def test_sarif_suppresses_what_is_waived():
    suppressed = [result for result in sarif_run(samples.drifted())["results"] if "suppressions" in result]
    assert [each["suppressions"][0]["justification"] for each in suppressed] == ["Until 2027-02-01: Migration"]


def test_a_name_is_no_link_or_placeholder_in_sarif():
    text = sarif_run(samples.hostile("[a](1) {0}"))["results"][0]["message"]["text"]
    assert text.startswith("\\[a\\](1) {{0}}")


def test_sarif_stays_within_the_limit_and_says_so():
    results = sarif_run(samples.large(25_100))["results"]
    assert len(results) == 25_000
    assert "102 more did not fit" in results[-1]["message"]["text"]


def test_junit_fails_skips_and_passes():
    found = cases(samples.drifted())
    (failure,) = found["wrong-role", "bo@example.com role"].result
    assert isinstance(failure, Failure)
    assert failure.message == failure.text
    assert "Holds the role CEO" in failure.text
    assert isinstance(found["unexpected-user", "pat@partner.example"].result[0], Skipped)
    assert isinstance(found["not-checked", "profile permissions"].result[0], Skipped)
    assert found["dormant-admin", "cy@example.com"].is_passed
    assert found["missing-user", "no findings"].is_passed
    assert ("no_interns", "role:Sales (2)") in found


@pytest.mark.parametrize("plan", [samples.clean, samples.validated])
def test_junit_has_passing_cases_on_a_clean_run(plan):
    found = cases(plan())
    assert len(found) == 1 + len(plan().checked_rules)
    assert all(case.is_passed for case in found.values())


@pytest.mark.parametrize("text", samples.HOSTILE)
def test_junit_stays_well_formed(text):
    assert len(cases(samples.hostile(text))) == len(cases(samples.hostile("x")))


def test_junit_stays_within_the_limit_and_says_so():
    report = render(samples.large(400, name="x" * 50_000), "junit")
    assert len(report) < 30_000_000
    assert "more did not fit" in report[-600:]
