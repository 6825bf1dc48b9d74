"""states/ holds exports that a release wrote. Add a file when the format grows, and never rewrite one."""

import json
from pathlib import Path

import pytest

from tests.pulumi.observing import held, zoho_resources
from zoho_access.pulumi.declarations import Declared

STATES = Path(__file__).parent / "states"
PROGRAMS = {
    "roster": "Roster('crm', file='access.yaml', mode='enforce')",
    "user": """
User('dara', email='dara@example.com', first_name='Dara', last_name='Novak', role='Sales', profile='Standard',
     reports_to='ines@example.com', from_='2020-01-01', until='2999-01-01', id='5310042000000100005',
     elevated={'profile': 'Administrator', 'until': '2020-02-01'}, fields={'city': ''}, meta={'owner': 'ada'})
""",
}


def opened(project, path):
    done = project.command("stack", "import", "--file", str(path))
    assert done.returncode == 0, done.stdout
    project.write(PROGRAMS[path.stem.partition("-")[0]])
    project.preview(expect_no_changes=True)
    project.run("refresh", expect_no_changes=True)


@pytest.mark.parametrize("path", sorted(STATES.glob("roster-*.json")), ids=lambda path: path.stem)
def test_a_stored_roster_opens(tidy, project, path):
    opened(project, path)
    stored = zoho_resources(json.loads(path.read_text())["deployment"])["crm"]
    assert len(Declared.unpack(json.loads(stored["inputs"]["declared"]["plaintext"])).load()[0].users) == 11
    tidy.edit_user("bo@example.com", role="Sales Manager")
    assert project.up().changes == {"update": 1}
    assert held(tidy, "bo@example.com")[1] == "Sales"
    # The release cured the same drift at another time, so all that it stored must come out again.
    made = zoho_resources(project.state())["crm"]
    assert made["outputs"] == stored["outputs"]
    assert made["inputs"] | {"declared": None} == stored["inputs"] | {"declared": None}


@pytest.mark.parametrize("path", sorted(STATES.glob("user-*.json")), ids=lambda path: path.stem)
def test_a_stored_user_opens(tidy, project, path):
    opened(project, path)
    project.run("destroy")  # with no program: the provider comes out of the state alone
    assert held(tidy, "dara@example.com")[0] == "disabled"
