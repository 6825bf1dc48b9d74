"""A rename is carried through the file by accept, and is no grant in a review."""

import pytest

from zoho_access import check

FILE = """\
admin_profiles: [Marketing]  # Marketing is also a role
defaults: {profile: Standard}
templates:
  rep: {role: &rep Sales, reports_to: ines@example.com}
users:
  ada@example.com: {role: CEO, profile: Administrator}
  omar@example.com: {role: Support Manager, profile: Administrator}
  ines@example.com: {role: Sales Manager, id: "%(ines)s"}
  bo@example.com: {template: rep}
  dara@example.com: {role: *rep}
  emil@example.com: {role: 'sales', elevated: {profile: Marketing, from: 2998-01-01, until: 2998-01-02}}
  lena@example.com: {template: rep, profile: Support Agent}
roles:
  CEO:
  Marketing:
  Sales Manager:
  Sales: {id: "%(sales)s", reports_to: Sales Manager}  # the field
  Support Manager:
  Support:
profiles:
  Administrator:
  Standard:
  Support Agent:
  Marketing: {id: "%(marketing)s", Export_Leads: false}
groups:
  Deal Desk: {users: [omar@example.com], roles_and_subordinates: [Sales Manager]}
territories:
  Europe: [ines@example.com]
  France:
  Germany:
policies:
  role-profiles: {Sales: [Standard, Support Agent, Marketing]}
waivers:
  - {rule: wrong-role, subject: ines@example.com, actual: Sales, reason: Sales, until: 2999-01-01}
  - {rule: wrong-permission, subject: "profile:Marketing", reason: Marketing, until: 2999-01-01}
"""


@pytest.fixture
def text(zoho, write):
    marketing = next(each["id"] for each in zoho.snapshot()["profiles"] if each["name"] == "Marketing")
    ids = {"ines": zoho.user("ines@example.com")["id"], "sales": zoho.user("bo@example.com")["role"]["id"]}
    write("access.yaml", text := FILE % (ids | {"marketing": marketing}))
    assert check().failing == []
    return text


def edited(text, *pairs):
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return text


def test_accept_renames_the_entry_and_every_reference_and_nothing_else(zoho, text, cli, folder):
    zoho.rename("role", "Sales", "Field: EMEA")
    zoho.rename("profile", "Marketing", "Growth")
    zoho.edit_user("ines@example.com", email="ines.m@example.com")
    cli("accept", expect=0)
    role = '"Field: EMEA"'
    assert (folder / "access.yaml").read_text() == edited(
        text,
        *((each % "Sales", each % role) for each in ("&rep %s", "  %s: {id", "{%s: [", "actual: %s")),
        ("'sales'", role),
        *((each % "Marketing", each % "Growth") for each in ("%s]", "profile: %s", "  %s: {id", "profile:%s")),
        ("ines@", "ines.m@"),
    )
    assert check().failing == []


@pytest.mark.parametrize("subject", ["role:Sales", "role:Field"])
def test_a_rename_is_accepted_by_either_name(zoho, text, cli, subject):
    zoho.rename("role", "Sales", "Field")
    zoho.rename("profile", "Marketing", "Growth")
    cli("accept", subject, expect=0)
    assert [each.subject for each in check().failing] == ["profile:Marketing"]


def test_accept_takes_names_that_were_swapped(zoho, pinned, cli):
    for old, new in (("France", "x"), ("Germany", "France"), ("x", "Germany")):
        zoho.rename("territory", old, new)
    cli("accept", expect=0)
    assert (check().findings, zoho.writes) == ((), [])


def test_a_renamed_administrator_stays_known_as_an_admin_profile(zoho, pinned, cli):
    zoho.rename("profile", "Administrator", "Admins")
    cli("accept", expect=0)
    assert "admin_profiles: [Marketing, Admins]" in pinned.text and check().findings == ()


def test_another_id_is_accepted_only_by_name(zoho, text, cli, write):
    write("access.yaml", text.replace('Sales: {id: "', 'Sales: {id: "1'))
    assert "Held back: role:Sales" in cli("accept", expect=0).out
    cli("accept", "role:Sales", expect=0)
    assert check().failing == []


def reviewed(cli, expect=0):
    plan = cli("review", "--base=main", "--format=json", expect=expect).json
    return [(each["kind"], each["subject"]) for each in plan["access_changes"]]


def test_a_review_shows_a_rename_as_one_line(text, cli, write, commit):
    commit()
    write(
        "access.yaml",
        edited(
            text,
            ("  Support Agent:", "  Service: {was: Helpdesk}"),
            ("Support Agent", "Service"),
            ("Helpdesk", "Support Agent"),
        ),
    )
    assert reviewed(cli) == [("change", "profile:Service")]


def test_a_review_shows_an_id_that_now_stands_for_another_object(text, cli, write, commit):
    commit()
    write("access.yaml", text.replace('Sales: {id: "', 'Sales: {id: "1'))
    assert reviewed(cli) == [("gain", "role:Sales")]


def test_a_review_takes_was_administrator_for_admin_rights(write, commit, cli):
    write("access.yaml", "users: {bo@example.com: {profile: Standard}}\n")
    commit()
    write("access.yaml", "users: {bo@example.com: {profile: Helper}}\nprofiles: {Helper: {was: Administrator}}\n")
    assert ("new-admin", "bo@example.com") in reviewed(cli)


def test_a_translated_administrator_makes_no_new_admin(zoho, pinned, cli, commit):
    commit()
    zoho.rename("profile", "Administrator", "Administrateur")
    cli("accept", expect=0)
    assert reviewed(cli) == [("change", "profile:Administrateur")]
    assert cli("review", "--base=main", "--format=json").json["effects"] == []


def test_a_review_shows_was_on_an_entry_that_keeps_its_name(text, cli, write, commit):
    commit()
    write("access.yaml", edited(text, ("  Support Agent:", "  Support Agent: {was: Auditor}")))
    assert reviewed(cli) == [("gain", "profile:Support Agent")]


def test_a_review_shows_the_id_of_a_new_entry(write, commit, cli):
    write("access.yaml", users := "users: {bo@example.com: {role: Sales}}\n")
    commit()
    write("access.yaml", users + 'roles: {Sales: {id: "4401"}}\n')
    assert "Is tied to the role with the id 4401" in cli("review", "--base=main", expect=0).out


WILDCARD = 'waivers: [{rule: %s, subject: "%s", reason: Trial, until: 2999-01-01}]\n'


@pytest.mark.parametrize(
    ("rule", "pattern", "old", "new"),
    [
        ("wrong-permission", "profile:Test*", "Support Agent", "Test 1"),
        ("wrong-role", "*@partner.example", "emil@example.com", "emil@partner.example"),
    ],
)
def test_a_rename_into_the_pattern_of_a_waiver_is_a_loosened_control(pinned, cli, commit, rule, pattern, old, new):
    pinned.add(WILDCARD % (rule, pattern))
    commit()
    pinned.replace(old, new)
    findings = cli("review", "--base=main", "--format=json", expect=2).json["findings"]
    assert [(each["rule"], each["subject"]) for each in findings] == [("loosened-control", f"waiver:{rule}")]


@pytest.mark.parametrize(("name", "is_freed"), [("Service", True), ("Support Desk", False)])
def test_a_rename_out_of_the_pattern_of_a_waiver_shows_what_apply_will_do(pinned, cli, commit, name, is_freed):
    pinned.add(WILDCARD % ("wrong-permission", "profile:Support*"))
    commit()
    pinned.replace("Support Agent", name)
    assert (
        "The waiver of wrong-permission no longer applies" in cli("review", "--base=main", expect=0).out
    ) == is_freed


def test_a_review_shows_a_moved_territory_and_fails_when_its_parent_is_dropped(pinned, cli, commit):
    commit()
    pinned.replace("reports_to: Europe, users: [bo@", "reports_to: Germany, users: [bo@")
    assert reviewed(cli) == [("gain", "territory:France")]
    pinned.replace("reports_to: Germany, ", "")
    assert "No longer checked: parent." in cli("review", "--base=main", expect=2).out


def test_half_of_a_swap_is_held_back(zoho, pinned, cli):
    before = pinned.text
    for old, new in (("Support", "x"), ("Marketing", "Support"), ("x", "Marketing")):
        zoho.rename("role", old, new)
    zoho.rename("role", "Support", "Other")
    pinned.add("waivers: [{rule: renamed, subject: 'role:Marketing', reason: Later, until: 2999-01-01}]\n")
    assert "give two entries the name Marketing" in cli("accept", expect=0).out
    assert pinned.text.startswith(before)


def test_accept_does_not_rename_a_harmless_name_to_administrator_unasked(pinned, cli):
    pinned.replace("Administrator", "Helper")
    before = pinned.text
    assert "Held back: profile:Helper" in cli("accept", expect=0).out
    assert pinned.text == before
