"""Names and managers that the file itself contradicts."""

from datetime import date

import pytest

from zoho_access import check
from zoho_access.access_file.load import load_bytes
from zoho_access.engine.judging import Terms, judge

SECTIONS = "roles: {Sales: {}}\nprofiles: {Standard: {}}\n"
BO = "users: {bo@example.com: {%s}}\n"


def validated(text):
    plan = judge(load_bytes({"access.yaml": text.encode()}), None, Terms(day=date(2027, 1, 10)))
    return plan.exit_code, [(each.rule, each.subject) for each in plan.findings]


@pytest.mark.parametrize(
    ("text", "subject"),
    [
        (SECTIONS + BO % "role: Salse", "role:Salse"),
        (SECTIONS + "defaults: {profile: Ops}\nusers: [a@example.com, b@example.com]", "profile:Ops"),
        (SECTIONS + BO % "profile: standard, elevated: {profile: Ops, until: 2027-09-01}", "profile:Ops"),
        (BO % "" + "roles: {Sales: {reports_to: CEO}}", "role:CEO"),
        (SECTIONS + BO % "" + "groups: {G: {roles_and_subordinates: [CEO]}}", "role:CEO"),
        (BO % "" + "groups: {G: {groups: [H]}}", "group:H"),
        (BO % "" + "territories: {T: {}}\ngroups: {G: {territories: [U]}}", "territory:U"),
        (SECTIONS + BO % "" + "admin_profiles: [Ops]", "profile:Ops"),
        (SECTIONS + BO % "" + "policies: {role-profiles: {CEO: [Standard]}}", "role:CEO"),
        (SECTIONS + BO % "role: SALES", None),
        (BO % "role: CEO", None),
    ],
)
def test_a_name_that_its_section_lacks_is_reported_once_and_fails_nothing(text, subject):
    assert validated(text) == (0, [("unknown-name", subject)] * bool(subject))


@pytest.mark.parametrize(
    ("manager", "report", "reported"),
    [
        ("status: inactive", "", True),
        ("until: 2027-01-09", "", True),
        ("from: 2027-02-01", "", True),
        ("until: 2027-02-01", "from: 2027-03-01", True),
        ("from: 2027-02-01", "from: 2027-02-01", False),
        ("status: inactive", "status: inactive", False),
        ("", "", False),
    ],
)
def test_an_inactive_manager_is_reported_and_fails_nothing(manager, report, reported):
    text = f"users: {{ada@example.com: {{{manager}}}, bo@example.com: {{reports_to: ada@example.com, {report}}}}}"
    assert validated(text) == (0, [("inactive-manager", "bo@example.com")] * reported)


def test_the_policy_on_managers_speaks_alone():
    users = "users: {a@example.com: {status: inactive}, b@example.com: {reports_to: a@example.com}}"
    assert validated("policies: {active-manager: true}\n" + users) == (2, [("active-manager", "b@example.com")])


def test_a_plan_does_not_repeat_that_the_section_lacks_a_role_of_zoho(tidy, folder):
    path = folder / "access.yaml"
    path.write_text(path.read_text() + "\nroles: {}\n")
    assert "unknown-name" in dict(validated(path.read_text())[1])
    assert {each.rule for each in check().findings} == {"unexpected-role"}
