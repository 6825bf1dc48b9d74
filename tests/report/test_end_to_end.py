"""Every format from the installed command, with names that came from the simulator over HTTP."""

import csv
import json
import re
import shlex
from html.parser import HTMLParser

import pytest
from junitparser import JUnitXml
from markdown_it import MarkdownIt
from sarif.loader import load_sarif_file

from tests.report import samples
from tests.support.shared import ROOT
from zoho_access.report import FORMATS
from zoho_access.simulator import example_company

REPORTS = [f"--report={name}=report.{name}" for name in FORMATS]


def org_that_says(text):
    """The example company, with `text` in names of the org, people, roles, profiles and groups, and in an email."""
    data = json.dumps(example_company())
    for name in ("Acme GmbH", "Lindqvist", "Ada Byron", "Sales Manager", "Support Agent", "Deal Desk", "mallory"):
        assert name in data
        data = data.replace(name, json.dumps(f"{text} {name}")[1:-1])
    return json.loads(data)


def tags(page):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, *(name for name, _ in attributes)))
    parser.feed(page)
    return sorted(found)


def structure(folder):
    """What other people's readers make of each report, less the words."""
    with (folder / "report.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.reader(stream))
    assert not [cell for row in rows for cell in row if re.search(r"(^|;)\s*[=+@-]", cell)]
    text = {name: (folder / f"report.{name}").read_text(encoding="utf-8") for name in FORMATS}
    markdown = MarkdownIt("commonmark").enable("table").render(text["markdown"])
    return {
        "text": len(text["text"].splitlines()),
        "json": len(json.loads(text["json"])["findings"]),
        "markdown": [tag for tag in tags(markdown) if tag != ("code",)],
        "github": sorted(re.findall(r"^\s*::(\S+)", text["github"], re.MULTILINE)),
        "gitlab": len(json.loads(text["gitlab"])),
        "sarif": len(load_sarif_file(str(folder / "report.sarif")).get_records()),
        "junit": JUnitXml.fromfile(str(folder / "report.junit")).tests,
        "html": tags(text["html"]),
        "csv": list(map(len, rows)),
    }


def test_hostile_names_stay_text(start_zoho, cli, folder):
    (folder / "access.yaml").write_text("users:\n  bo@example.com: {last_name: L, role: Sales}\nroles:\ngroups:\n")
    structures = []
    for text in ("x", *samples.HOSTILE):
        start_zoho(org_that_says(text))
        run = cli("plan", *REPORTS, expect=2)
        structures.append(structure(folder))
        for name in FORMATS:
            report = (folder / f"report.{name}").read_text(encoding="utf-8-sig")
            assert "mallory" in report, name
            assert not re.search(r"##(vso)?\[", report + run.out + run.err), name
            assert all(line.isprintable() for line in report.split("\n")), name
            assert name == "github" or not re.search(r"^\s*::", report, re.MULTILINE), name
        assert structures[-1] == structures[0], text


@pytest.mark.parametrize("command", ["plan", "validate"])
def test_a_clean_run_writes_every_report(start_zoho, cli, folder, command):
    start_zoho()
    cli("export", "--out", "access.yaml", expect=0)
    cli(command, *REPORTS, expect=0)
    found = structure(folder)
    assert (found["json"], found["gitlab"], found["sarif"], found["github"]) == (0, 0, 0, [])
    assert found["junit"] > 0


def test_the_manuals_command(acme, cli, folder):
    (command,) = re.findall(r"```sh\nzoho-access (.*)\n```", (ROOT / "docs/reports.md").read_text())
    cli(*shlex.split(command), expect=2)
    assert "mallory@outside.example" in (folder / "access-review.html").read_text()
    assert JUnitXml.fromfile(str(folder / "access.xml")).failures == 6
